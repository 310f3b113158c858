//! The affiliates of a batch.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, BatchId};

use crate::keys::at;
use crate::{At, ItemCollection, Record, Tenant};

/// One page of the affiliates that a batch is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Roster(pub Vec<AffiliateId>);

pub fn batch_roster_page(t: Tenant, id: BatchId, page: usize) -> At<Roster> {
    at(format!("{t}#LB#{id}"), format!("A#{page:04}"))
}

pub fn batch_roster(t: Tenant, id: BatchId) -> ItemCollection {
    ItemCollection::table(format!("{t}#LB#{id}"), "A#")
}

impl Record for Roster {
    const KIND: &'static str = "batch_roster";
}
