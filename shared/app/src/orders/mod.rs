//! Recording orders, and what happens to them afterwards.

pub mod conversions;
pub mod customers;
mod late_clicks;
mod list;
pub mod losses;
mod order;
pub(crate) mod payments;
mod postbacks;
mod refunds;
mod review;
mod subscriptions;
mod verdicts;

pub use self::late_clicks::trace;
pub use self::list::{OrderFilter, OrderSort, OrderStats, export, list, stats, with_affiliates};
pub use self::order::{OrderDetail, get, get_all, shop_ids};
pub(crate) use self::order::{detail, load, save};
pub use self::refunds::refund;
pub use self::review::review;
pub(crate) use self::review::review_next;
pub(crate) use self::subscriptions::attribute_next;
pub use self::verdicts::{Verdict, judge, judge_all, reassign, try_reassigning, void};
