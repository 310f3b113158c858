//! An import's bad rows.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::JobId;
use tributary_domain::integrations::import::RowError;

use crate::keys::{at, padded};
use crate::{At, ItemCollection, Record, Tenant};

/// The bad rows that one step of an import met.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RowErrors(pub Vec<RowError>);

pub fn import_errors_from(t: Tenant, id: JobId, row: u64) -> At<RowErrors> {
    at(format!("{t}#J#{id}"), format!("E#{}", padded(row)))
}

pub fn import_errors(t: Tenant, id: JobId) -> ItemCollection {
    ItemCollection::table(format!("{t}#J#{id}"), "E#")
}

impl Record for RowErrors {
    const KIND: &'static str = "import_errors";
}
