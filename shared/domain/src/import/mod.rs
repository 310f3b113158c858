//! Reads CSV files of affiliates and leads, however a spreadsheet saved them.
//!
//! `encoding` turns bytes into text, `records` splits it, and `table` finds the header. `cell` and
//! `date` undo what spreadsheets do to values, and `draft` hands each row to the API's own rules.

mod affiliate;
mod cell;
mod date;
mod draft;
mod encoding;
mod lead;
mod records;
mod table;
#[cfg(test)]
mod tests;

pub use self::affiliate::{ImportedAffiliate, affiliates};
pub use self::lead::{ImportedLead, leads};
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
