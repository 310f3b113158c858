//! Ids that are needed in the middle of a decision, reserved a block ahead so that they cost no round trip.

use std::ops::Range;

use tributary_domain::ids::{BusinessId, Id};

use crate::runtime::app::Cache;
use crate::{Cx, Result};

const BLOCK: u64 = 100;

pub(crate) type IdPool = Cache<(BusinessId, &'static str), Range<u64>>;

impl Cx {
    /// Makes sure that an id is at hand. Run beside a read, it saves [`Cx::pooled_id`] a step.
    pub(crate) async fn stock_ids<T: Id>(&self) -> Result<()> {
        let (pool, name) = (&self.app.caches().ids, (self.business.id, T::SEQUENCE));
        if pool.get(&name).is_none_or(|left| left.is_empty()) {
            let first = self.table().reserve::<T>(Some(self.t), BLOCK).await?;
            // Of blocks reserved at once the highest is kept, so that one process's ids only grow.
            let mut pool = pool.entries();
            let left = pool.entry(name).or_default();
            if left.end <= first {
                *left = first..first + BLOCK;
            }
        }
        Ok(())
    }

    pub(crate) async fn pooled_id<T: Id>(&self) -> Result<T> {
        loop {
            let id = self
                .app
                .caches()
                .ids
                .entries()
                .get_mut(&(self.business.id, T::SEQUENCE))
                .and_then(Iterator::next);
            match id {
                Some(id) => return Ok(id.into()),
                None => self.stock_ids::<T>().await?,
            }
        }
    }
}
