//! From an order's evidence to its commission: attribution, guards, the rule systems and rewards.

pub mod setup;

mod amounts;
mod attribution;
mod currencies;
mod explanations;
mod flows;
mod guards;
mod identity;
mod leads;
mod link_rules;
mod load;
mod manual;
mod precedence;
mod preview;
mod products;
mod programs;
mod reassign;
mod repeat_business;
mod retyping;
mod rewards;
mod subscriptions;
