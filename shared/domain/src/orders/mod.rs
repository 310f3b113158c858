//! An order, from its first decision to its last refund.

mod approval;
mod assess;
mod conversion;
mod explained;
mod ledger;
mod order;
mod provenance;
mod refund;
mod renewal;
mod reversal;
mod take_back;

pub use self::assess::*;
pub use self::conversion::*;
pub use self::order::*;
pub use self::refund::*;
pub use crate::status::OrderStatus;
