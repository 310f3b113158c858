//! What an order earns: the rule systems, and the one precedence among them.

mod exchange;
mod flow;
mod link_rule;
mod pricing;
mod terms;
mod tiers;

pub use self::exchange::{Exchange, RateMissing};
pub use self::flow::{Condition, ConditionField, Flow, FlowEvent, Operator};
pub use self::link_rule::{LinkRule, LinkRules, RuleStatus};
pub use self::pricing::{Price, PricingFacts, Source, price, tells_of_losing_flow};
pub use self::terms::{Group, Product, Terms, TermsKind};
pub use self::tiers::{AmountTier, CountTier, ProgramCommission, ProgramCommissionKind, place_tier};
