use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::ids::{AffiliateId, CommissionId, CustomerId, LeadId, OrderId};
use tributary_domain::money::{Currency, DecimalText};
use tributary_domain::orders::OrderStatus;
use tributary_domain::tally::Metric;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, CustomerProfile, CustomerStatus, Lead, RewardRefusal, Traffic};

use super::Sight;
use crate::Cx;
use crate::orders::customers::{CustomerDetail, TimelineEntry, TimelineKind};
use crate::runtime::paging::Page;

/// All but the customer is null where the evidence named nobody.
#[derive(Serialize, JsonSchema)]
pub struct LeadView {
    /// Tributary's id for the lead. Null if the evidence named nobody, so that nothing was stored.
    id: Option<LeadId>,
    /// The affiliate whom the customer was first tied to, which stands. Null for nobody.
    affiliate_id: Option<AffiliateId>,
    /// The customer as the sign-up named them.
    customer: Contact,
    /// When the customer signed up, which starts the lead's window. Null without a lead.
    occurred_at: Option<Timestamp>,
    /// When a subscriber brought over from another tracker first paid. Null for other leads.
    subscribed_at: Option<Timestamp>,
    /// When the lead was qualified. Null if it has not been.
    qualified_at: Option<Timestamp>,
    /// The commission that the lead earned. Null if it has earned none.
    commission_id: Option<CommissionId>,
    /// Why it earned nothing when a reward was due. Null otherwise.
    reward_refusal: Option<RewardRefusal>,
    /// Where the customer came from, by their click. Null without a lead, or to a key without `orders:read`.
    traffic: Option<Traffic>,
}

impl LeadView {
    pub fn new(lead: Option<&Lead>, customer: Contact) -> Self {
        Self {
            id: lead.map(|lead| lead.id),
            affiliate_id: lead.map(|lead| lead.affiliate_id),
            customer,
            occurred_at: lead.map(|lead| lead.occurred_at),
            subscribed_at: lead.and_then(|lead| lead.subscribed_at),
            qualified_at: lead.and_then(|lead| lead.qualified_at),
            commission_id: lead.and_then(Lead::bonus).map(CommissionId::Bonus),
            reward_refusal: lead.and_then(|lead| lead.reward?.err()),
            traffic: lead.map(|lead| lead.provenance.traffic.clone()),
        }
    }

    pub fn within(mut self, sight: &Sight) -> Self {
        if sight.is_limited() {
            self.traffic = None;
            sight.limit(&["/customer/id"], &mut self.customer.id);
            sight.limit(&["/customer/email"], &mut self.customer.email);
            sight.limit(&["/customer/name"], &mut self.customer.name);
        }
        self
    }
}

/// A page of a list that lacks release 1's records until they are upgraded.
#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Upgraded<T> {
    #[serde(flatten)]
    page: Page<T>,
    /// False until `tributary upgrade` has brought in the records of release 1.
    complete: bool,
}

impl<T> Upgraded<T> {
    pub fn new(cx: &Cx, page: Page<T>) -> Self {
        Self { page, complete: cx.business.is_upgraded }
    }
}

/// Somebody with a lead or a credited order.
#[derive(Serialize, JsonSchema)]
pub struct CustomerSummary {
    /// Names the customer in `/v1/customers/{id}`.
    id: CustomerId,
    /// The shop's own id for them. Null if none was sent, or once they are erased.
    external_id: Option<String>,
    /// Their email as last sent. Null if none was, or once they are erased.
    email: Option<String>,
    /// Their name as last sent. Null if none was, or once they are erased.
    name: Option<String>,
    /// Who referred them: the affiliate of their first credited order, or else of their lead.
    affiliate_id: AffiliateId,
    /// How far they have come. It never goes back.
    status: CustomerStatus,
    /// That of their first credited order, or else of their lead.
    traffic: Traffic,
    /// The total of their pending and approved orders in `currency`, less refunds, in major units.
    revenue: DecimalText,
    /// What those orders earn, for whichever affiliate, in major units.
    commission: DecimalText,
    /// The one currency that the sums cover: the one asked for, or else the business's.
    currency: Currency,
    /// All the currencies that they have sums in.
    currencies: Vec<Currency>,
    /// The time of their lead or their first order, whichever is earlier.
    created_at: Timestamp,
}

impl CustomerSummary {
    pub fn new(profile: CustomerProfile, currency: Currency) -> Self {
        let CustomerProfile { id, contact, status, affiliate_id, traffic, since, sums, .. } = profile;
        Self {
            id,
            external_id: contact.id,
            email: contact.email,
            name: contact.name,
            affiliate_id,
            status,
            traffic,
            revenue: currency.text(sums.get(Metric::Revenue(currency))),
            commission: currency.text(sums.get(Metric::Earned(currency))),
            currency,
            currencies: sums.currencies().into_iter().collect(),
            created_at: since,
        }
    }
}

#[derive(Serialize, JsonSchema)]
struct TimelineOrder {
    /// Names the order in `/v1/orders/{id}`.
    id: OrderId,
    /// The shop's own id for the order.
    order_id: String,
    /// The order's status now.
    status: OrderStatus,
    /// The order's commission now, after refunds, in major units of `currency`.
    commission_amount: DecimalText,
    /// The ISO 4217 currency of the order, and of the entry's `amount`.
    currency: Currency,
}

#[derive(Serialize, JsonSchema)]
struct TimelineView {
    /// What happened. An `order` is a payment that is neither a trial nor a renewal.
    r#type: TimelineKind,
    /// When it happened.
    at: Timestamp,
    /// Whose click, lead or order it is.
    affiliate_id: Option<AffiliateId>,
    /// What was paid or given back, in major units. Null for a click and a lead.
    amount: Option<DecimalText>,
    /// The order that was made or refunded. Null for a click and a lead.
    order: Option<TimelineOrder>,
}

#[derive(Serialize, JsonSchema)]
pub struct CustomerView {
    #[serde(flatten)]
    summary: CustomerSummary,
    /// Names their lead in `PATCH /v1/leads/{id}`. Null without one.
    lead_id: Option<LeadId>,
    /// Their clicks, lead, credited orders and refunds, oldest first. It has the first order and the latest 99.
    timeline: Vec<TimelineView>,
    /// False until `tributary upgrade` has brought in the records of release 1.
    complete: bool,
}

impl CustomerView {
    pub fn new(
        cx: &Cx,
        CustomerDetail { profile, lead, orders, timeline }: CustomerDetail,
        currency: Currency,
    ) -> Self {
        let entry = |TimelineEntry { at, kind, affiliate_id, order }| {
            let order = order.map(|(place, amount)| (&orders[place], amount));
            let amount = order.map(|(order, amount)| order.currency.text(amount));
            let order = order.map(|(order, _)| TimelineOrder {
                id: order.id,
                order_id: order.order_id.clone(),
                status: order.status,
                commission_amount: order.currency.text(order.commission),
                currency: order.currency,
            });
            TimelineView { r#type: kind, at, affiliate_id, amount, order }
        };
        Self {
            summary: CustomerSummary::new(profile, currency),
            lead_id: lead.map(|lead| lead.id),
            timeline: timeline.into_iter().map(entry).collect(),
            complete: cx.business.is_upgraded,
        }
    }
}
