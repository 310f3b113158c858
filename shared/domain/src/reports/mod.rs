//! What reports are made over.

mod period;

pub use self::period::*;
