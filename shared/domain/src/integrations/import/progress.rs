//! How far an import has come, and what it made of its rows.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ImportKind, ImportOptions, Reading};
use crate::ids::JobId;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Import {
    pub kind: ImportKind,
    pub dry_run: bool,
    /// Storage format 1 has none but `dry_run`.
    pub options: Box<ImportOptions>,
    /// How many items hold its own copy of the file.
    pub pieces: usize,
    /// The upload that holds the file instead, and that other imports may read too.
    pub upload: Option<JobId>,
    /// The import that has carried out this dry run.
    pub carried_out_by: Option<JobId>,
    pub reading: Box<Reading>,
    pub total_rows: u64,
    pub created_count: u64,
    pub updated_count: u64,
    pub skipped_count: u64,
    pub error_count: u64,
    pub warnings: Vec<ImportWarning>,
}

impl Import {
    pub fn rows_done(&self) -> u64 {
        self.created_count + self.updated_count + self.skipped_count + self.error_count
    }

    pub fn count(&mut self, outcome: RowOutcome) {
        *match outcome {
            RowOutcome::Created => &mut self.created_count,
            RowOutcome::Updated => &mut self.updated_count,
            RowOutcome::Skipped => &mut self.skipped_count,
            RowOutcome::Refused => &mut self.error_count,
        } += 1;
    }

    /// There are few messages, so the list stays short.
    pub fn warn(&mut self, row: u64, message: &'static str) {
        match self.warnings.iter_mut().find(|warning| warning.message == message) {
            Some(warning) => warning.count += 1,
            None => self.warnings.push(ImportWarning { row, count: 1, message: message.into() }),
        }
    }
}

named! {
    pub enum RowOutcome {
        Created = "created",
        Updated = "updated",
        Skipped = "skipped",
        Refused = "refused",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RowError {
    /// The line of a CSV file on which the row starts, from 1.
    pub line: u64,
    /// Its number in a spreadsheet. Null for an import that storage format 1 recorded.
    #[serde(default)]
    pub row: Option<u64>,
    /// The column, and what is wrong with it.
    pub message: String,
    /// The value that is wrong. It is kept for a day, and is null after that.
    #[serde(default)]
    pub value: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ImportWarning {
    /// The first row that it is about.
    pub row: u64,
    /// How many rows it is about. They are imported all the same.
    pub count: u64,
    /// What may surprise, and how to avoid it.
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PreviewRow {
    /// Its number in a spreadsheet.
    pub row: u64,
    /// What a real import would do with it.
    pub outcome: RowOutcome,
    /// Why it would be skipped or refused, or what would be changed.
    pub message: Option<String>,
    /// Each field that the row fills, as it was understood.
    pub values: BTreeMap<String, String>,
}
