//! Recording orders, and what happens to them afterwards.

pub mod commissions;
pub mod conversions;
pub mod customers;
mod late_clicks;
mod list;
pub mod losses;
pub mod milestones;
mod order;
pub(crate) mod payments;
mod recruiter_shares;
mod refunds;
mod review;
mod subscriptions;
mod verdicts;

pub use self::late_clicks::trace;
pub use self::list::{OrderFilter, OrderSort, OrderStats, export, list, stats, with_affiliates};
pub use self::order::{OrderDetail, get, get_all, shop_ids};
pub(crate) use self::order::{detail, load, save};
pub use self::refunds::refund;
pub(crate) use self::review::review_next;
pub use self::review::{review, review_bonus};
pub(crate) use self::subscriptions::attribute_next;
pub use self::verdicts::{Verdict, judge, judge_all, reassign, try_reassigning, void};
