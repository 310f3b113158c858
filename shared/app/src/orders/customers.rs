//! Finding referred customers, and telling each one's story.

use tributary_domain::accounts::Permission::OrdersRead;
use tributary_domain::commissions::OrderKind;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, CustomerId, LeadId, OrderId};
use tributary_domain::input::{Fields, Input, choice, id, trimmed};
use tributary_domain::money::Currency;
use tributary_domain::orders::Order;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Click, Contact, Customer, CustomerProfile, CustomerStatus, Lead, mailbox};
use tributary_domain::{Decimal, limits, named};
use tributary_store::keys;
use tributary_store::records::CustomerRow;

use crate::commissions::stored_leads;
use crate::runtime::listing::{Listing, Selection, mentions};
use crate::runtime::paging::{Page, Paging};
use crate::tracking::customers;
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Customer");

#[derive(Clone, Debug, Default)]
pub struct CustomerFilter {
    /// In lowercase.
    pub search: Option<String>,
    pub affiliate_id: Option<AffiliateId>,
    pub status: Option<CustomerStatus>,
}

impl Input for CustomerFilter {
    fn read(&mut self, f: &Fields) {
        let search = trimmed(limits::TEXT_CHARS).map(|text| text.to_lowercase());
        f.nullable(
            "search",
            search.about("Text to find in the email, the name or the shop's id, in any case."),
            &mut self.search,
        );
        f.nullable(
            "affiliate_id",
            id().about("Keeps those whom this affiliate referred."),
            &mut self.affiliate_id,
        );
        f.filter(
            "status",
            choice().about("Keeps those who have come this far. By default `all`."),
            &mut self.status,
        );
    }
}

impl CustomerFilter {
    fn keeps(&self, CustomerRow { status, contact: Contact { id, email, name } }: &CustomerRow) -> bool {
        let is_found = |text: &String| {
            mentions(text, &[id, email, name].map(|it| it.as_deref().unwrap_or_default()))
                || text.contains('@') && email.as_deref().map(mailbox) == Some(mailbox(text))
        };
        self.status.is_none_or(|wanted| wanted == *status) && self.search.as_ref().is_none_or(is_found)
    }
}

/// The latest to be referred first. An affiliate may list their own, and may not search them.
#[boxed]
pub async fn list(cx: &Cx, filter: &CustomerFilter, paging: &Paging) -> Result<Page<CustomerProfile>> {
    cx.require_unless_own(OrdersRead, filter.affiliate_id.filter(|_| filter.search.is_none()))?;
    let mut listing =
        Listing::of(filter.affiliate_id.map_or(keys::customers(cx.t), |id| keys::customers_of(cx.t, id)));
    if filter.search.is_some() || filter.status.is_some() {
        listing = listing.keeping(|row| filter.keeps(row));
    }
    Ok(listing.page(cx, filter, paging).await?.map(|customer: Customer| customer.profile.unwrap_or_default()))
}

/// The id of the order's customer, if they are in the lists.
#[boxed]
pub async fn id_of(cx: &Cx, order: &Order) -> Result<Option<CustomerId>> {
    cx.require(OrdersRead)?;
    let Some(digest) = &order.customer else { return Ok(None) };
    Ok(customers::load(cx, &mut cx.draft(), digest).await?.profile.map(|profile| profile.id))
}

named! {
    pub enum TimelineKind {
        Click = "click",
        Lead = "lead",
        Trial = "trial",
        Order = "order",
        Renewal = "renewal",
        Refund = "refund",
    }
}

#[derive(Clone, Debug)]
pub struct TimelineEntry {
    pub at: Timestamp,
    pub kind: TimelineKind,
    pub affiliate_id: Option<AffiliateId>,
    /// The place of its order among [`CustomerDetail::orders`], and the money paid or given back.
    pub order: Option<(usize, Decimal)>,
}

#[derive(Clone, Debug)]
pub struct OrderOutline {
    pub id: OrderId,
    pub order_id: String,
    pub name: Option<String>,
    pub status: tributary_domain::orders::OrderStatus,
    pub currency: Currency,
    pub commission: Decimal,
}

#[derive(Clone, Debug)]
pub struct CustomerDetail {
    pub profile: CustomerProfile,
    pub lead: Option<Lead>,
    pub orders: Vec<OrderOutline>,
    /// Oldest first.
    pub timeline: Vec<TimelineEntry>,
}

impl CustomerDetail {
    fn note_click(&mut self, click: Click) {
        let (at, affiliate_id) = (click.at, Some(click.affiliate_id));
        if !self
            .timeline
            .iter()
            .any(|it| (it.kind, it.at, it.affiliate_id) == (TimelineKind::Click, at, affiliate_id))
        {
            self.timeline.push(TimelineEntry { at, kind: TimelineKind::Click, affiliate_id, order: None });
        }
    }

    fn note_order(&mut self, order: Order) {
        order.click.as_ref().inspect(|it| self.note_click(it.click));
        let kind = match order.standing {
            OrderKind::Trial => TimelineKind::Trial,
            OrderKind::First => TimelineKind::Order,
            OrderKind::Renewal => TimelineKind::Renewal,
        };
        let (place, affiliate_id, sale) = (self.orders.len(), order.affiliate_id, order.sale);
        let refunds = order.refunds.iter().map(|refund| (refund.at, TimelineKind::Refund, refund.amount));
        let entry =
            |(at, kind, amount)| TimelineEntry { at, kind, affiliate_id, order: Some((place, amount)) };
        self.timeline
            .extend([(sale.converted_at, kind, sale.order_total)].into_iter().chain(refunds).map(entry));
        self.orders.push(OrderOutline {
            id: order.id,
            order_id: sale.order_id,
            name: sale.name,
            status: order.status,
            currency: sale.currency,
            commission: order.commission,
        });
    }
}

/// An order can be a megabyte, and a timeline needs little of it.
fn without_details(mut order: Order) -> Order {
    (order.sale.line_items, order.price.line_parts, order.sale.metadata) = Default::default();
    (order.steps, order.history) = Default::default();
    order.refunds.iter_mut().for_each(|refund| refund.lines = Vec::new());
    order
}

#[boxed]
pub async fn get(cx: &Cx, id: CustomerId) -> Result<CustomerDetail> {
    cx.require(OrdersRead)?;
    let listed = cx.table().walk(keys::customer_with_id(cx.t, id)).take(1).await?.pop().ok_or(NOT_FOUND)?;
    let Customer { profile, lead, .. } = cx.table().get(listed.at()).await?.ok_or(NOT_FOUND)?;
    let profile = profile.ok_or(NOT_FOUND)?;
    let orders = profile.purchases.iter().map(|purchase| keys::order(cx.t, purchase.1)).collect();
    let mut detail = CustomerDetail { profile, lead: lead.clone(), orders: Vec::new(), timeline: Vec::new() };
    if let Some(Lead { click, occurred_at: at, affiliate_id, .. }) = lead {
        click.inspect(|click| detail.note_click(*click));
        detail.timeline.push(TimelineEntry {
            at,
            kind: TimelineKind::Lead,
            affiliate_id: Some(affiliate_id),
            order: None,
        });
    }
    let mut orders = Selection::new(keys::orders(cx.t), orders);
    while let Some(chunk) = orders.next_chunk_of(cx, without_details).await? {
        chunk.into_iter().for_each(|order| detail.note_order(order));
    }
    detail.timeline.sort_by_key(|entry| entry.at);
    Ok(detail)
}

/// The customer whose lead this is.
#[boxed]
pub async fn of_lead(cx: &Cx, lead: Option<LeadId>) -> Result<Option<CustomerProfile>> {
    cx.require(OrdersRead)?;
    let Some(lead) = lead else { return Ok(None) };
    Ok(stored_leads::holder(cx, &mut cx.draft(), lead).await?.profile)
}
