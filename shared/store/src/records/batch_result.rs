//! What a batch made for one affiliate from one chunk.

use tributary_domain::ids::{AffiliateId, BatchId};
use tributary_domain::tally::Tally;
use tributary_domain::tracking::{BatchResult, PROGRESS_SHARDS};

use crate::keys::{at, padded};
use crate::{At, ItemCollection, Record, Tenant};

pub fn batch_result(t: Tenant, id: BatchId, affiliate: AffiliateId, chunk: usize) -> At<BatchResult> {
    at(batch_results(t, id).partition_for(affiliate.0).into(), format!("{}#{chunk:04}", padded(affiliate.0)))
}

/// In the order of the affiliates' padded ids.
pub fn batch_results(t: Tenant, id: BatchId) -> ItemCollection {
    ItemCollection::sharded(None, &format!("{t}#LB#{id}#R"), PROGRESS_SHARDS.into())
}

impl Record for BatchResult {
    const KIND: &'static str = "batch_result";

    fn tally(&self, tally: &mut Tally) {
        BatchResult::tally(self, tally);
    }
}
