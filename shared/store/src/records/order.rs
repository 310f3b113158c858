//! An order, and the shop's own id that finds it.

use serde::{Deserialize, Serialize};
use tributary_domain::Decimal;
use tributary_domain::ids::{AffiliateId, Digest, OrderId};
use tributary_domain::money::Currency;
use tributary_domain::orders::{Order, OrderStatus};
use tributary_domain::tally::Tally;

use super::Pointer;
use crate::keys::{Index, ONLY, at, hash};
use crate::{At, Error, ItemCollection, Placement, Record, RowRenewal, Tenant, Work};

#[derive(Debug, Serialize, Deserialize)]
pub struct OrderRow {
    pub id: OrderId,
    pub order_id: String,
    pub affiliate: Option<AffiliateId>,
    pub status: OrderStatus,
    pub total: Decimal,
    pub commission: Decimal,
    /// The keyed hash of the customer's email, or else the key of their record.
    pub person: Option<Digest>,
    /// `None` in storage format 1.
    #[serde(default)]
    pub currency: Option<Currency>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coupon: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_flagged: bool,
}

impl OrderRow {
    /// Storage format 1 has no currency or coupon in the row.
    pub const RENEWAL: RowRenewal = RowRenewal {
        is_outdated: |row| !row.contains(r#""currency":"#),
        row_of: |item| serde_json::to_string(&Self::of(&item.value()?)).map_err(Error::fault),
    };

    fn of(order: &Order) -> Self {
        Self {
            id: order.id,
            order_id: order.sale.order_id.clone(),
            affiliate: order.affiliate_id,
            status: order.status,
            total: order.sale.order_total,
            commission: order.commission,
            person: order.person(),
            currency: Some(order.sale.currency),
            name: order.sale.name.clone(),
            coupon: order.coupon_code.clone(),
            is_flagged: order.is_flagged(),
        }
    }
}

pub fn order(t: Tenant, id: OrderId) -> At<Order> {
    at(format!("{t}#O#{id}"), ONLY)
}

pub fn order_number(t: Tenant, order_id: &str) -> At<Pointer<OrderId>> {
    at(format!("{t}#U#order#{}", hash(order_id)), ONLY)
}

pub fn orders(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#O"), t.shards)
}

pub fn orders_of(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#O#{affiliate}"))
}

pub fn orders_by_status(t: Tenant, status: OrderStatus) -> ItemCollection {
    ItemCollection::sharded(Some(Index::Facet), &format!("{t}#O#{status}"), t.shards)
}

impl Record for Order {
    const KIND: &'static str = "order";
    const IS_DATED: bool = true;

    fn placement(&self, t: Tenant) -> Placement {
        let row = OrderRow::of(self);
        let owner = self.affiliate_id.map(|affiliate| orders_of(t, affiliate));
        let collections = [Some(orders(t)), Some(orders_by_status(t, self.status)), owner];
        let due = self.approve_at.map(|at| (at, Work::Review(self.id)));
        Placement { due, ..Placement::listed(self.id.0, self.sale.converted_at, collections, &row) }
    }

    fn tally(&self, tally: &mut Tally) {
        Order::tally(self, tally);
    }
}
