//! A batch of links.

use tributary_domain::ids::BatchId;
use tributary_domain::tracking::Batch;

use crate::keys::{ONLY, at};
use crate::{At, Placement, Record, Tenant, Work};

pub fn batch(t: Tenant, id: BatchId) -> At<Batch> {
    at(format!("{t}#LB#{id}"), ONLY)
}

impl Record for Batch {
    const KIND: &'static str = "batch";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(self.due_at, Work::FanOut(self.id))
    }
}
