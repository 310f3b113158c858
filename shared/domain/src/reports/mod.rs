//! What reports are made over.

mod breakdown;
mod outstanding;
mod period;

pub use self::breakdown::*;
pub use self::outstanding::{Outstanding, Owed};
pub use self::period::*;
