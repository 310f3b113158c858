//! How far an import has come, and the rows that it refused.

use serde::{Deserialize, Serialize};

use crate::integrations::import::ImportKind;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Import {
    pub kind: ImportKind,
    pub dry_run: bool,
    /// How many items the file is stored in.
    pub pieces: usize,
    pub total_rows: u64,
    pub created_count: u64,
    pub skipped_count: u64,
    pub error_count: u64,
}

impl Import {
    pub fn rows_done(&self) -> u64 {
        self.created_count + self.skipped_count + self.error_count
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct RowError {
    pub line: u64,
    pub message: String,
}
