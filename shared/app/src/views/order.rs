use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::commissions::guards::Refusal;
use tributary_domain::commissions::{AttributedBy, Audience, Source};
use tributary_domain::ids::{AffiliateId, LeadId, LinkId, OrderId};
use tributary_domain::money::{Currency, DecimalNumber, DecimalText};
use tributary_domain::orders::{HistoryEntry, OrderStatus, PREVIEW, RefundedLine};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, DiscountKind, Lead, Reward, RewardKind};

use super::{MetadataView, Sight};
use crate::orders::OrderDetail;

#[derive(Serialize, JsonSchema)]
struct OrderAffiliate {
    id: AffiliateId,
    /// Null to a key without `orders:read`.
    name: Option<String>,
    referral_code: String,
    commission_rate: Option<DecimalText>,
}

/// An order in a list.
#[derive(Serialize, JsonSchema)]
pub struct OrderSummary {
    #[schemars(with = "OrderId")]
    id: Option<OrderId>,
    #[schemars(with = "String")]
    order_id: Option<String>,
    affiliate: Option<OrderAffiliate>,
    customer: Option<Contact>,
    subtotal: DecimalText,
    discount_applied: DecimalText,
    tax: DecimalText,
    shipping: DecimalText,
    order_total: DecimalText,
    refunded_amount: DecimalText,
    commission_rate: DecimalText,
    commission_amount: DecimalText,
    currency: Currency,
    status: OrderStatus,
    refusal: Option<Refusal>,
    converted_at: Timestamp,
    created_at: Timestamp,
}

impl From<&OrderDetail> for OrderSummary {
    fn from(OrderDetail { order, affiliate }: &OrderDetail) -> Self {
        let (sale, currency) = (&order.sale, order.sale.currency);
        Self {
            id: Some(order.id).filter(|id| *id != PREVIEW),
            order_id: Some(sale.order_id.clone()).filter(|id| !id.is_empty()),
            affiliate: affiliate.as_ref().map(|affiliate| OrderAffiliate {
                id: affiliate.id,
                name: Some(affiliate.profile.name.clone()),
                referral_code: affiliate.profile.referral_code.clone(),
                commission_rate: affiliate.commission_rate().map(DecimalText::rate),
            }),
            customer: Some(sale.customer.clone()).filter(|customer| *customer != Contact::default()),
            subtotal: currency.text(sale.subtotal),
            discount_applied: currency.text(sale.discount_applied),
            tax: currency.text(sale.tax),
            shipping: currency.text(sale.shipping),
            order_total: currency.text(sale.order_total),
            refunded_amount: currency.text(order.refunded()),
            commission_rate: DecimalText::rate(order.price.rate),
            commission_amount: currency.text(order.commission),
            currency,
            status: order.status,
            refusal: order.refusal,
            converted_at: sale.converted_at,
            created_at: order.created_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
struct LineItemView {
    product_id: Option<String>,
    name: Option<String>,
    quantity: u64,
    price: DecimalText,
    total: DecimalText,
}

#[derive(Serialize, JsonSchema)]
struct ClickView {
    id: u64,
    referral_link_id: Option<LinkId>,
    landing_page: Option<String>,
    referrer: Option<String>,
    created_at: Timestamp,
}

#[derive(Serialize, JsonSchema)]
struct RefundView {
    refund_id: String,
    amount: DecimalText,
    line_items: Vec<RefundedLine>,
    created_at: Timestamp,
}

#[derive(Serialize, JsonSchema)]
struct Explanation {
    base: DecimalText,
    source: Option<Source>,
    steps: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct RewardView {
    r#type: RewardKind,
    value: DecimalText,
    value_type: DiscountKind,
    coupon_code: Option<String>,
}

impl From<Reward> for RewardView {
    fn from(reward: Reward) -> Self {
        Self {
            r#type: reward.kind,
            value: DecimalText(reward.value),
            value_type: reward.value_kind,
            coupon_code: reward.coupon_code,
        }
    }
}

/// An order in full.
#[derive(Serialize, JsonSchema)]
pub struct OrderView {
    #[serde(flatten)]
    summary: OrderSummary,
    original_commission_amount: DecimalText,
    exchange_rate: Option<DecimalNumber>,
    paid: bool,
    provider: String,
    program_id: Option<String>,
    attributed_by: Option<AttributedBy>,
    coupon_code: Option<String>,
    subscription_id: Option<String>,
    is_proration: bool,
    line_items: Option<Vec<LineItemView>>,
    ip_address: Option<String>,
    click: Option<ClickView>,
    referred_reward: Option<RewardView>,
    refunds: Vec<RefundView>,
    metadata: Option<MetadataView>,
    explanation: Explanation,
    history: Vec<HistoryEntry>,
    /// When the order is to be approved automatically.
    approve_at: Option<Timestamp>,
    updated_at: Timestamp,
}

impl OrderView {
    pub fn within(mut self, sight: &Sight) -> Self {
        if let Some(customer) = &mut self.summary.customer {
            sight.limit(&["/customer/id"], &mut customer.id);
            sight.limit(&["/customer/email"], &mut customer.email);
            sight.limit(&["/customer/name"], &mut customer.name);
        }
        self.summary.customer.take_if(|customer| *customer == Contact::default());
        sight.limit(&["/ip_address"], &mut self.ip_address);
        sight.limit_metadata(&mut self.metadata);
        self.history.iter_mut().for_each(|entry| sight.limit(&["/reason", "/notes"], &mut entry.note));
        self.summary.affiliate.iter_mut().for_each(|affiliate| sight.limit(&[], &mut affiliate.name));
        if let Some(click) = &mut self.click {
            sight.limit(&[], &mut click.landing_page);
            sight.limit(&[], &mut click.referrer);
        }
        self
    }
}

impl From<OrderDetail> for OrderView {
    fn from(detail: OrderDetail) -> Self {
        let (summary, order) = (OrderSummary::from(&detail), detail.order);
        let steps = order.explanation(Audience::Merchant);
        let (currency, sale) = (order.sale.currency, order.sale);
        let items = sale.line_items.into_iter().map(|item| LineItemView {
            product_id: item.product_id,
            name: item.name,
            quantity: item.quantity,
            price: currency.text(item.price),
            total: currency.text(item.total),
        });
        let refunds = order.refunds.into_iter().map(|refund| RefundView {
            refund_id: refund.refund_id,
            amount: currency.text(refund.amount),
            line_items: refund.lines,
            created_at: refund.at,
        });
        Self {
            summary,
            original_commission_amount: currency.text(order.price.amount),
            exchange_rate: sale.exchange_rate.map(DecimalNumber::plain),
            paid: sale.paid,
            provider: sale.provider,
            program_id: order.program_id,
            attributed_by: order.attributed_by,
            coupon_code: order.coupon_code,
            subscription_id: sale.subscription_id,
            is_proration: sale.is_proration,
            line_items: Some(items.collect::<Vec<_>>()).filter(|items| !items.is_empty()),
            ip_address: sale.ip_address,
            click: order.click.map(|it| ClickView {
                id: it.click.number,
                referral_link_id: it.click.link_id,
                landing_page: it.landing_page,
                referrer: it.referrer,
                created_at: it.click.at,
            }),
            referred_reward: order.reward.map(Into::into),
            refunds: refunds.collect(),
            metadata: MetadataView::of(sale.metadata),
            explanation: Explanation {
                base: currency.text(order.price.base),
                source: order.price.source,
                steps,
            },
            history: order.history,
            approve_at: order.approve_at,
            updated_at: order.updated_at,
        }
    }
}

/// An order that was priced and not stored.
#[derive(Serialize)]
#[serde(transparent)]
pub struct PreviewView(pub OrderView);

impl JsonSchema for PreviewView {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "PreviewView".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let mut schema = OrderView::json_schema(generator);
        schema.insert("description".into(), "An order that was priced and not stored.".into());
        if let Some(fields) = schema.get_mut("properties") {
            fields["id"] =
                serde_json::json!({"type": "null", "description": "Null, since nothing is stored."});
            fields["order_id"]["type"] = ["string", "null"].into();
        }
        schema
    }
}

/// All but the customer is null where the evidence named nobody.
#[derive(Serialize, JsonSchema)]
pub struct LeadView {
    id: Option<LeadId>,
    affiliate_id: Option<AffiliateId>,
    customer: Contact,
    occurred_at: Option<Timestamp>,
    subscribed_at: Option<Timestamp>,
}

impl LeadView {
    pub fn new(lead: Option<&Lead>, customer: Contact) -> Self {
        Self {
            id: lead.map(|lead| lead.id),
            affiliate_id: lead.map(|lead| lead.affiliate_id),
            customer,
            occurred_at: lead.map(|lead| lead.occurred_at),
            subscribed_at: lead.and_then(|lead| lead.subscribed_at),
        }
    }
}
