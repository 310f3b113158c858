//! An import's file.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{JobId, Sealed};
use tributary_domain::time::Timestamp;

use crate::keys::at;
use crate::{At, Placement, Record, Tenant};

/// Part of an uploaded file, kept until its import ends.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FilePiece {
    pub content: Sealed,
    pub expires_at: Timestamp,
}

pub fn import_piece(t: Tenant, id: JobId, piece: usize) -> At<FilePiece> {
    at(format!("{t}#J#{id}"), format!("F#{piece:04}"))
}

impl Record for FilePiece {
    const KIND: &'static str = "import_file";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.expires_at)
    }
}
