//! Links with their commission rules, links made in bulk, and coupons.

mod batch;
mod bulk;
mod commission_rules;
mod coupons;
mod link;
mod list;
mod owners;
mod validity;

pub use self::coupons::coupon_badge;
pub use self::list::link_badge;
pub use self::owners::{Names, at_field, preset};
use crate::route::PageRoute;

pub fn routes() -> Vec<PageRoute> {
    let parts = [
        list::routes(),
        link::routes(),
        commission_rules::routes(),
        bulk::routes(),
        batch::routes(),
        coupons::routes(),
    ];
    parts.into_iter().flatten().collect()
}
