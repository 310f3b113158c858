use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::commissions::guards::Refusal;
use tributary_domain::commissions::{AttributedBy, Audience, Flag, LossReason, LostOrder, Source, Suspicion};
use tributary_domain::ids::{AffiliateId, LinkId, OrderId};
use tributary_domain::money::{Currency, DecimalNumber, DecimalText};
use tributary_domain::orders::{HistoryEntry, OrderStatus, PREVIEW, RefundedLine};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, DiscountKind, Reward, RewardKind, Traffic};

use super::{MetadataView, Sight};
use crate::orders::OrderDetail;

#[derive(Serialize, JsonSchema)]
struct OrderAffiliate {
    /// Names the affiliate in `/v1/affiliates/{id}`.
    id: AffiliateId,
    /// The affiliate's name as it is now. Null to a key without `orders:read`.
    name: Option<String>,
    /// The affiliate's present code, whether or not the order came with it.
    referral_code: String,
    /// The affiliate's own percentage as it is now, or null. It need not be what priced this order.
    commission_rate: Option<DecimalText>,
}

/// An order in a list.
#[derive(Serialize, JsonSchema)]
pub struct OrderSummary {
    /// Tributary's id for the order, which `/v1/orders/{id}` takes.
    #[schemars(with = "OrderId")]
    id: Option<OrderId>,
    /// The shop's own id for the order, which a refund takes.
    #[schemars(with = "String")]
    order_id: Option<String>,
    /// What people call the order, such as `#1001`, or null.
    order_name: Option<String>,
    /// Who is credited with the order. Null if its evidence named nobody who could be.
    affiliate: Option<OrderAffiliate>,
    /// The buyer as the shop named them. Null if it did not, or once they are erased.
    customer: Option<Contact>,
    /// The goods before discount, tax and shipping, in major units of `currency`.
    subtotal: DecimalText,
    /// What was taken off `subtotal`, in major units of `currency`. The rest is what earns.
    discount_applied: DecimalText,
    /// The tax charged, in major units of `currency`. It earns nothing.
    tax: DecimalText,
    /// The charge for delivery, in major units of `currency`. It earns nothing.
    shipping: DecimalText,
    /// What the customer was charged, before refunds, in major units of `currency`.
    order_total: DecimalText,
    /// The sum of the order's refunds, in major units of `currency`.
    refunded_amount: DecimalText,
    /// The percentage that priced the order. Where no single uncapped one did, the original commission as a
    /// percentage of `explanation.base`.
    commission_rate: DecimalText,
    /// The commission after refunds, in major units of `currency`. A rejected order is owed none of it.
    commission_amount: DecimalText,
    /// The ISO 4217 currency of the order's amounts, and of its commission.
    currency: Currency,
    /// Commission can be paid out once the order is `approved`. `cancelled` means refunded in full.
    status: OrderStatus,
    /// The guard that rejected the order, or `exchange_rate_missing` while it waits for one. Else null.
    refusal: Option<Refusal>,
    /// The signs of abuse that the order met. With any, it is never approved automatically.
    flags: Vec<Flag>,
    /// Where it came from: by its click, its first order, or else the shop. Null to a key without `orders:read`.
    traffic: Option<Traffic>,
    /// When the sale took place. Windows, holds and reports go by this time.
    converted_at: Timestamp,
    /// When Tributary stored the order.
    created_at: Timestamp,
}

impl From<&OrderDetail> for OrderSummary {
    fn from(OrderDetail { order, affiliate }: &OrderDetail) -> Self {
        let (sale, currency) = (&order.sale, order.sale.currency);
        Self {
            id: Some(order.id).filter(|id| *id != PREVIEW),
            order_id: Some(sale.order_id.clone()).filter(|id| !id.is_empty()),
            order_name: sale.name.clone(),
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
            flags: order.flags(),
            traffic: Some(order.traffic().clone()),
            converted_at: sale.converted_at,
            created_at: order.created_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
struct LineItemView {
    /// The shop's own id for the product, as in `/v1/products/{product_id}`, or null.
    product_id: Option<String>,
    /// What the shop calls the item, or null.
    name: Option<String>,
    /// How many units were bought, refunded ones included.
    quantity: u64,
    /// The price of one unit, in major units of the order's currency.
    price: DecimalText,
    /// What the line came to after its own discounts, in major units of the order's currency.
    total: DecimalText,
}

#[derive(Serialize, JsonSchema)]
struct ClickView {
    /// The click's number. It is not the signed click id that an order is sent with.
    id: u64,
    /// The link that was followed. Null for a click made from a referral code.
    referral_link_id: Option<LinkId>,
    /// The address that the visitor arrived at. Null if unknown, or to a key without `orders:read`.
    landing_page: Option<String>,
    /// The address that the visitor came from. Null if unknown, or to a key without `orders:read`.
    referrer: Option<String>,
    /// When the visitor clicked.
    created_at: Timestamp,
}

#[derive(Serialize, JsonSchema)]
struct RefundView {
    /// The id under which the shop or the payment provider reported the refund.
    refund_id: String,
    /// The money given back, tax and shipping included, in major units of the order's currency.
    amount: DecimalText,
    /// The units that were returned. Empty if the refund named none.
    line_items: Vec<RefundedLine>,
    /// When the refund was recorded.
    created_at: Timestamp,
}

#[derive(Serialize, JsonSchema)]
struct Explanation {
    /// What could earn: `subtotal` less the discount and ineligible products, in major units.
    base: DecimalText,
    /// The kind of rule that set the commission. Null if no rule priced the order.
    source: Option<Source>,
    /// Sentences that tell how the order was attributed and priced. Show them, and do not parse them.
    steps: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct RewardView {
    /// `discount` is a single-use code, and `credit` is money in the customer's wallet.
    r#type: RewardKind,
    /// Percent if `value_type` is `percentage`, or else major units of the business's currency.
    value: DecimalText,
    /// Whether `value` is a percentage or a fixed amount. A credit is always `fixed`.
    value_type: DiscountKind,
    /// The single-use code to give the customer. Null for a credit.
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
    /// The commission before any refund, in major units of `currency`.
    original_commission_amount: DecimalText,
    /// Units of the business's currency for one of the order's, if the order came with a rate. Else null.
    exchange_rate: Option<DecimalNumber>,
    /// Whether the customer has paid. Under `fraud.requirePaidOrder`, approval waits for this.
    paid: bool,
    /// Where the order came from: `stripe`, `shopify`, or the name sent, by default `api`.
    provider: String,
    /// The name of the program that the order was credited in. Null without an affiliate.
    program_id: Option<String>,
    /// The evidence that won, or `manual` after a reassignment. Null without an affiliate.
    attributed_by: Option<AttributedBy>,
    /// The discount code that the order came with, whether or not it credited anyone, or null.
    coupon_code: Option<String>,
    /// The shop's own id for the subscription that the order pays for, or null.
    subscription_id: Option<String>,
    /// Whether this is a charge for a change of plan, which earns percentages and no flat amounts.
    is_proration: bool,
    /// The items as they were sent, so that a refund's `index` counts in this list. Null without any.
    line_items: Option<Vec<LineItemView>>,
    /// The customer's address as it was sent. Null if none was, or once they are erased.
    ip_address: Option<String>,
    /// The credited affiliate's click behind the order. Null if there was none.
    click: Option<ClickView>,
    /// What the program gave the customer with this order. Null if nothing.
    referred_reward: Option<RewardView>,
    /// The refunds that make up `refunded_amount`.
    refunds: Vec<RefundView>,
    /// Your own JSON object as it was sent. Null if none was, or once the customer is erased.
    metadata: Option<MetadataView>,
    /// Why the order earned what it did. Later changes to the rules do not alter it.
    explanation: Explanation,
    /// A sentence for each of `flags`. Empty to a key without `orders:read`.
    flag_evidence: Vec<String>,
    /// Every change to the order, oldest first.
    history: Vec<HistoryEntry>,
    /// When the order is to be approved automatically. Null if it is not going to be.
    approve_at: Option<Timestamp>,
    /// When the order last changed.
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
        if sight.is_limited() {
            (self.summary.traffic, self.flag_evidence) = Default::default();
        }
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
            flag_evidence: order.suspicions.iter().map(Suspicion::evidence).collect(),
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

/// An affiliate's request to look at an order that came with their click, and was not credited to them.
#[derive(Serialize, JsonSchema)]
pub struct QuestionView {
    /// Names the order in `/v1/orders/{id}`.
    order_id: OrderId,
    /// The affiliate who asks.
    affiliate_id: AffiliateId,
    /// Why their click lost.
    reason: LossReason,
    /// When the sale took place.
    converted_at: Timestamp,
    /// When they asked.
    asked_at: Timestamp,
}

impl From<LostOrder> for QuestionView {
    fn from(LostOrder { order_id, converted_at, loss, asked_at, .. }: LostOrder) -> Self {
        let asked_at = asked_at.unwrap_or_default();
        Self { order_id, affiliate_id: loss.affiliate_id, reason: loss.reason, converted_at, asked_at }
    }
}
