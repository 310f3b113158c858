//! What the partner API shows: no more than the portal does.

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Cx;
use tributary_app::runtime::paging::Page;
use tributary_app::tracking::links::CountedLink;
use tributary_app::views::BalanceView;
use tributary_domain::affiliates::{Affiliate, AffiliateStatus, PayoutMethod, PostbackUrl};
use tributary_domain::commissions::{AttributedBy, Audience};
use tributary_domain::ids::{AffiliateId, DeliveryId, LinkId, OrderId, PayoutId};
use tributary_domain::integrations::{Attempt, Delivery, DeliveryStatus};
use tributary_domain::money::{Currency, DecimalText};
use tributary_domain::orders::{Order, OrderStatus};
use tributary_domain::payouts::{Balance, Payout, PayoutStatus};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Traffic, masked};

#[derive(Serialize, JsonSchema)]
struct PartnerBalance {
    /// The ISO 4217 currency of this balance.
    currency: Currency,
    #[serde(flatten)]
    parts: BalanceView,
}

#[derive(Serialize, JsonSchema)]
pub struct Partner {
    /// The business's number for the affiliate.
    id: AffiliateId,
    /// The affiliate's name.
    name: String,
    /// The address that they sign in with.
    email: String,
    /// The code that credits them, as in `?via=CODE`.
    referral_code: String,
    /// Only an `active` affiliate earns.
    status: AffiliateStatus,
    /// The name of their program.
    program_id: String,
    /// The name of the business that runs it.
    business: String,
    /// The IANA time zone that decides the days of filters and breakdowns.
    timezone: String,
    /// One for each currency that they have earned in.
    balances: Vec<PartnerBalance>,
}

impl Partner {
    pub fn new(
        cx: &Cx,
        Affiliate { id, profile, status, .. }: Affiliate,
        balances: Vec<(Currency, Balance)>,
    ) -> Self {
        let balance =
            |(currency, balance)| PartnerBalance { currency, parts: BalanceView::new(balance, currency) };
        Self {
            id,
            name: profile.name,
            email: profile.email,
            referral_code: profile.referral_code,
            status,
            program_id: profile.program_id,
            business: cx.business.name.clone(),
            timezone: cx.business.timezone.to_string(),
            balances: balances.into_iter().map(balance).collect(),
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct PartnerLink {
    /// The link's `link_id` in breakdowns and `traffic`.
    id: LinkId,
    /// The end of `tracking_url`.
    slug: String,
    /// The address to share. Add `?sub_id=…` to label a click.
    tracking_url: String,
    /// Where visitors are sent.
    destination_url: String,
    /// The label that breakdowns group the link under, or null.
    campaign: Option<String>,
    /// Whether the link redirects.
    is_active: bool,
    /// Clicks so far: one for each visitor and UTC hour, without crawlers and previews.
    click_count: u64,
    /// When the link was made.
    created_at: Timestamp,
}

impl PartnerLink {
    pub fn new(cx: &Cx, CountedLink { link, clicks }: CountedLink) -> Self {
        Self {
            id: link.id,
            tracking_url: cx.url(&format!("/r/{}", link.details.slug)),
            slug: link.details.slug,
            destination_url: link.details.destination_url,
            campaign: link.details.campaign,
            is_active: link.details.is_active,
            click_count: clicks,
            created_at: link.created_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct PartnerCommission {
    /// A postback's `{commission_id}`.
    id: OrderId,
    /// It can be paid out once it is `approved`. `cancelled` means refunded in full.
    status: OrderStatus,
    /// The commission after refunds, in major units of `currency`. A rejected one is not owed.
    amount: DecimalText,
    /// The ISO 4217 currency of the amounts.
    currency: Currency,
    /// What the customer was charged, in major units.
    order_total: DecimalText,
    /// What has been given back of that, in major units.
    refunded_amount: DecimalText,
    /// The customer's email, masked, or null.
    customer: Option<String>,
    /// The evidence that credited the order.
    attributed_by: Option<AttributedBy>,
    /// Where the order came from, as the breakdowns have it.
    traffic: Traffic,
    /// Sentences that tell how the amount was worked out.
    steps: Vec<String>,
    /// When the sale took place.
    converted_at: Timestamp,
    /// When it is to be approved automatically. Null if it is not going to be.
    approve_at: Option<Timestamp>,
}

impl From<Order> for PartnerCommission {
    fn from(order: Order) -> Self {
        let (sale, currency) = (&order.sale, order.sale.currency);
        Self {
            id: order.id,
            status: order.status,
            amount: currency.text(order.commission),
            currency,
            order_total: currency.text(sale.order_total),
            refunded_amount: currency.text(order.refunded()),
            customer: sale.customer.email.as_deref().map(masked),
            attributed_by: order.attributed_by,
            traffic: order.traffic().clone(),
            steps: order.explained(Audience::Affiliate, |_| Some("you".into())),
            converted_at: sale.converted_at,
            approve_at: order.approve_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct PartnerPayout {
    /// The number on the payout's statement.
    id: PayoutId,
    /// The money sent, in major units of `currency`.
    amount: DecimalText,
    /// The ISO 4217 currency of the balance that it is paid from.
    currency: Currency,
    /// How it is paid. Null if no method was chosen.
    method: Option<PayoutMethod>,
    /// A failed payout's amount has gone back to the balance.
    status: PayoutStatus,
    /// When the money was sent. Null unless the payout is completed.
    paid_at: Option<Timestamp>,
    /// When the payout was made.
    created_at: Timestamp,
}

impl From<Payout> for PartnerPayout {
    fn from(Payout { id, amount, currency, method, status, paid_at, created_at, .. }: Payout) -> Self {
        let method = Some(method).filter(|method| *method != PayoutMethod::None);
        Self { id, amount: currency.text(amount), currency, method, status, paid_at, created_at }
    }
}

#[derive(Serialize, JsonSchema)]
struct LoggedPostback {
    /// Tells this postback from the others.
    id: DeliveryId,
    /// The commission that it tells of.
    commission_id: Option<OrderId>,
    /// `pending` until the receiver answers 2xx, or the attempts run out.
    status: DeliveryStatus,
    /// The last 20 tries, oldest first.
    attempts: Vec<Attempt>,
    /// When it is next tried. Null once it is delivered or has failed.
    next_attempt_at: Option<Timestamp>,
    /// When the commission was made or changed. The entry is kept for 30 days.
    created_at: Timestamp,
}

#[derive(Serialize, JsonSchema)]
pub struct PostbackSettings {
    /// The address with its placeholders. Null while there is none.
    url: Option<String>,
    /// The log, newest first.
    deliveries: Page<LoggedPostback>,
}

impl PostbackSettings {
    pub fn new(url: Option<PostbackUrl>, log: Page<Delivery>) -> Self {
        let entry = |Delivery { id, postback, status, attempts, due_at, created_at, .. }| LoggedPostback {
            id,
            commission_id: postback.map(|it| it.order_id),
            status,
            attempts,
            next_attempt_at: due_at,
            created_at,
        };
        Self { url: url.map(|url| url.0), deliveries: log.map(entry) }
    }
}
