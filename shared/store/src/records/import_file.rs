//! An import's file.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{JobId, Sealed};
use tributary_domain::time::Timestamp;

use crate::keys::{at, padded};
use crate::{At, ItemCollection, Placement, Record, Tenant};

/// Part of an uploaded file, or cells that an import quotes from it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FilePiece {
    pub content: Sealed,
    pub expires_at: Timestamp,
}

pub fn import_piece(t: Tenant, id: JobId, piece: usize) -> At<FilePiece> {
    at(format!("{t}#J#{id}"), format!("F#{piece:04}"))
}

pub fn import_preview(t: Tenant, id: JobId) -> At<FilePiece> {
    at(format!("{t}#J#{id}"), "PREVIEW")
}

/// Who made an upload.
pub fn import_sender(t: Tenant, id: JobId) -> At<FilePiece> {
    at(format!("{t}#J#{id}"), "SENDER")
}

/// The values behind the errors that one step met.
pub fn import_values_from(t: Tenant, id: JobId, row: u64) -> At<FilePiece> {
    at(format!("{t}#J#{id}"), format!("V#{}", padded(row)))
}

pub fn import_values(t: Tenant, id: JobId) -> ItemCollection {
    ItemCollection::table(format!("{t}#J#{id}"), "V#")
}

impl Record for FilePiece {
    const KIND: &'static str = "import_file";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.expires_at)
    }
}
