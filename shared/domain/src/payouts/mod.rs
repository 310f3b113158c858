//! The ledger, and payouts from it.

mod ledger;
mod payout;

pub use self::ledger::*;
pub use self::payout::*;
pub use crate::status::PayoutStatus;
