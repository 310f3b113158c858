//! Reads files of affiliates and leads, however a spreadsheet saved them.
//!
//! `source` makes text of a file, through `encoding` or `workbook`. `records` splits it, `table` finds the
//! header, and `header` says what each column holds. `cell` and `date` undo what spreadsheets do to values,
//! and `request` hands each row to the API's own rules.

mod affiliate;
mod cell;
mod date;
mod encoding;
mod header;
mod lead;
mod merge;
mod number_format;
mod options;
mod progress;
mod records;
mod request;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod workbook;

pub use self::affiliate::{ImportedAffiliate, affiliate_sheet, affiliates};
pub use self::lead::{ImportedLead, lead_sheet, leads};
pub use self::options::{IGNORE, ImportOptions};
pub use self::progress::{Import, ImportWarning, PreviewRow, RowError, RowOutcome};
pub use self::source::{Reading, Sheet, SurveyedColumn};
use crate::denial::Denial;

named! {
    pub enum ImportKind {
        Affiliates = "affiliates",
        Leads = "leads",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row<T> {
    /// The line of the file on which the row starts, from 1.
    pub line: u64,
    /// Its number in a spreadsheet.
    pub row: u64,
    /// An error never quotes the row, since errors are stored and a person may ask to be erased.
    pub value: Result<T, String>,
    /// The cells that the error is about.
    pub quoted: Option<String>,
}

struct RowFault {
    message: String,
    quoted: Option<String>,
}

/// A file's columns, also where they are not yet enough to import it.
pub fn survey(
    kind: ImportKind,
    file: &[u8],
    options: &ImportOptions,
) -> Result<(Vec<SurveyedColumn>, Reading), Denial> {
    let layout = if kind == ImportKind::Leads { &lead::LAYOUT } else { &affiliate::LAYOUT };
    source::Source::open(file, options)?.survey(layout, options)
}

fn unreadable(cause: impl Into<String>) -> Denial {
    Denial::invalid("file", cause)
}
