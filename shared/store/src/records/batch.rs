//! A batch of links.

use tributary_domain::ids::BatchId;
use tributary_domain::tracking::Batch;

use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant, Work};

pub fn batch(t: Tenant, id: BatchId) -> At<Batch> {
    at(format!("{t}#LB#{id}"), ONLY)
}

pub fn batches(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#LB"))
}

impl Record for Batch {
    const KIND: &'static str = "batch";

    fn placement(&self, t: Tenant) -> Placement {
        let due = self.due_at.map(|at| (at, Work::FanOut(self.id)));
        Placement { due, ..Placement::listed(self.id.0, self.created_at, [Some(batches(t))], &()) }
    }
}
