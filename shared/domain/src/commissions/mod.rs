//! Whom a sale is credited to and what it earns: the rules, and the one precedence among them.

mod attribution;
mod bonuses;
mod condition;
mod config;
mod exchange;
mod explanation;
mod flags;
mod flow;
pub(crate) mod format_1;
mod fraud;
pub mod guards;
mod link_rule;
mod loss;
mod pricing;
mod product;
mod program;
mod sale;
mod tiers;
pub(crate) mod wording;

pub use self::attribution::*;
pub use self::bonuses::*;
pub use self::condition::*;
pub use self::config::*;
pub use self::exchange::*;
pub use self::explanation::*;
pub use self::flags::*;
pub use self::flow::*;
pub use self::fraud::*;
pub use self::link_rule::*;
pub use self::loss::*;
pub use self::pricing::*;
pub use self::product::*;
pub use self::program::*;
pub use self::sale::*;
pub use self::tiers::*;
