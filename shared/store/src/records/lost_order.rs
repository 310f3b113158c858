//! An order that an affiliate's click lost, and their question about it.

use tributary_domain::commissions::LostOrder;
use tributary_domain::ids::AffiliateId;
use tributary_domain::orders::Order;
use tributary_domain::tally::{Metric, Scope, Tally};

use crate::keys::{Index, at, position};
use crate::{At, ItemCollection, Placement, Record, Tenant};

pub fn lost_order(t: Tenant, affiliate: AffiliateId, order: &Order) -> At<LostOrder> {
    at(format!("{t}#LOST#{affiliate}"), position(order.sale.converted_at, order.id.0))
}

pub fn lost_orders(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::table(format!("{t}#LOST#{affiliate}"), "")
}

/// Those that wait for the merchant, by when they were asked about.
pub fn questions(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#ASKED"))
}

impl Record for LostOrder {
    const KIND: &'static str = "lost_order";

    fn placement(&self, t: Tenant) -> Placement {
        let listed = |at| Placement::listed(self.order_id.0, at, [Some(questions(t))], &());
        self.open_since().map(listed).unwrap_or_default()
    }

    fn tally(&self, tally: &mut Tally) {
        tally.add(Scope::Business, Metric::Questions, u8::from(self.open_since().is_some()));
    }
}
