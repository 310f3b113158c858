//! A subscription's affiliate, and its orders that wait for one.

use tributary_domain::commissions::ReferredSubscription;
use tributary_domain::ids::OrderId;
use tributary_domain::orders::Order;

use super::Pointer;
use crate::keys::{ONLY, at, hash, position};
use crate::{At, ItemCollection, Record, Tenant};

pub fn subscription(t: Tenant, subscription_id: &str) -> At<ReferredSubscription> {
    at(format!("{t}#U#subscription#{}", hash(subscription_id)), ONLY)
}

/// Says that an order of this subscription found no affiliate, so that late evidence can reach it.
pub fn unattributed_order(t: Tenant, subscription_id: &str, order: &Order) -> At<Pointer<OrderId>> {
    at(subscription(t, subscription_id).0.pk, format!("O#{}", position(order.sale.period_start, order.id.0)))
}

/// In the order of their billing periods.
pub fn unattributed_orders(t: Tenant, subscription_id: &str) -> ItemCollection {
    ItemCollection::table(subscription(t, subscription_id).0.pk, "O#")
}

impl Record for ReferredSubscription {
    const KIND: &'static str = "subscription";
}
