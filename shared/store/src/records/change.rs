//! A change on its way into the report totals.

use serde::{Deserialize, Serialize};
use tributary_domain::tally::Cell;
use tributary_domain::time::Timestamp;

use super::PackedFacts;
use crate::keys::{ONLY, at};
use crate::{At, Placement, Record, Tenant, Work};

/// Changes to deferred counters, and facts for the log. The transaction that folds it deletes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Change {
    pub id: String,
    pub cells: Vec<Cell>,
    pub facts: Option<PackedFacts>,
}

pub fn change(t: Tenant, id: &str) -> At<Change> {
    at(format!("{t}#X#{id}"), ONLY)
}

impl Record for Change {
    const KIND: &'static str = "change";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(Some(Timestamp::default()), Work::Fold(self.id.clone()))
    }
}
