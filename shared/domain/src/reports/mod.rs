//! What reports are made over.

mod backtest;
mod breakdown;
mod outstanding;
mod period;
mod proposal;

pub use self::backtest::*;
pub use self::breakdown::*;
pub use self::outstanding::{Outstanding, Owed};
pub use self::period::*;
pub use self::proposal::*;
