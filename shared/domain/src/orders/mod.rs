//! An order, from its first decision to its last refund, and the commissions of every kind.

mod approval;
mod assess;
mod commission;
mod commission_wording;
mod conversion;
mod explained;
mod ledger;
mod milestones;
mod order;
mod provenance;
mod refund;
mod renewal;
mod reversal;
mod take_back;

pub use self::assess::*;
pub use self::commission::*;
pub use self::conversion::*;
pub use self::milestones::*;
pub use self::order::*;
pub use self::refund::*;
pub use crate::status::{CommissionKind, OrderStatus};
