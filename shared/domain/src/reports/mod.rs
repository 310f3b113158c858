//! What reports are made over.

mod outstanding;
mod period;

pub use self::outstanding::{Outstanding, Owed};
pub use self::period::*;
