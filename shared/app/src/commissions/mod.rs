//! The rules, and applying them: whom an order or a lead is credited to, and what it earns.

pub(crate) mod assess;
pub(crate) mod attribute;
pub(crate) mod evidence;
pub mod flows;
pub(crate) mod lead_rewards;
pub mod leads;
pub(crate) mod posting;
pub mod products;
pub mod programs;
pub mod rewards;
pub mod stored_leads;
pub mod tiers;
