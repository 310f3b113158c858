//! Reads CSV files of affiliates and leads, however a spreadsheet saved them.
//!
//! `encoding` turns bytes into text, `records` splits it, and `table` finds the header. `cell` and
//! `date` undo what spreadsheets do to values, and `request` hands each row to the API's own rules.

mod affiliate;
mod cell;
mod date;
mod encoding;
mod lead;
mod progress;
mod records;
mod request;
mod table;
#[cfg(test)]
mod tests;

pub use self::affiliate::{ImportedAffiliate, affiliates};
pub use self::lead::{ImportedLead, leads};
pub use self::progress::{Import, RowError};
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
    /// An error never quotes the row, since errors are stored and a person may ask to be erased.
    pub value: Result<T, String>,
}

fn unreadable(cause: impl Into<String>) -> Denial {
    Denial::invalid("file", cause)
}
