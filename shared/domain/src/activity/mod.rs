//! The log of who changed what.

mod entry;
mod snapshot;
mod subjects;

pub use self::entry::*;
pub use self::snapshot::Snapshot;
