//! What orders earn: programs, flows, tiers, groups and products, each beside a preview.

mod bonuses;
mod flow_form;
mod flows;
mod groups;
mod preview;
mod products;
mod program_form;
mod programs;
pub mod schedule;
mod terms;
mod tiers;

pub use self::flow_form::condition_text;
use crate::route::PageRoute;

pub fn routes() -> Vec<PageRoute> {
    let parts = [programs::routes(), flows::routes(), tiers::routes(), groups::routes(), products::routes()];
    parts.into_iter().flatten().collect()
}
