//! An order, from its first decision to its last refund.

mod approval;
mod assess;
mod conversion;
mod ledger;
mod order;
mod refund;

pub use self::assess::*;
pub use self::conversion::*;
pub use self::order::*;
pub use self::refund::*;
pub use crate::status::OrderStatus;
