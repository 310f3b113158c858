//! What the partner API shows: no more than the portal does.

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Cx;
use tributary_app::runtime::paging::Page;
use tributary_app::tracking::links::CountedLink;
use tributary_app::views::BalanceView;
use tributary_domain::address::masked_email;
use tributary_domain::affiliates::{Affiliate, AffiliateStatus, PayoutMethod, PostbackUrl};
use tributary_domain::commissions::{AttributedBy, Audience, MilestoneMetric};
use tributary_domain::ids::{AffiliateId, CommissionId, DeliveryId, LinkId, PayoutId};
use tributary_domain::integrations::{Attempt, Delivery, DeliveryStatus};
use tributary_domain::money::{Currency, DecimalNumber, DecimalText};
use tributary_domain::orders::{CommissionDetail, CommissionKind, MilestoneProgress, OrderStatus};
use tributary_domain::payouts::{Balance, Payout, PayoutStatus};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::Traffic;

#[derive(Serialize, JsonSchema)]
struct PartnerBalance {
    /// The ISO 4217 currency of this balance.
    currency: Currency,
    #[serde(flatten)]
    parts: BalanceView,
}

#[derive(Serialize, JsonSchema)]
struct NextMilestone {
    /// What is counted: `customers`, or `revenue` in the business's currency.
    metric: MilestoneMetric,
    /// Where the count stands.
    value: DecimalNumber,
    /// The count that earns the bonus.
    threshold: DecimalNumber,
    /// In major units of the business's currency.
    bonus: DecimalText,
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
    /// The next one for each metric that has any left.
    milestones: Vec<NextMilestone>,
}

impl Partner {
    pub fn new(
        cx: &Cx,
        Affiliate { id, profile, status, .. }: Affiliate,
        balances: Vec<(Currency, Balance)>,
        progress: Vec<MilestoneProgress>,
    ) -> Self {
        let milestone = |MilestoneProgress { next, value }| NextMilestone {
            metric: next.metric,
            value: DecimalNumber::plain(value),
            threshold: DecimalNumber::plain(next.threshold),
            bonus: cx.business.currency.text(next.bonus),
        };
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
            milestones: progress.into_iter().map(milestone).collect(),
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
    /// A postback's `{commission_id}`. Treat it as opaque text.
    id: CommissionId,
    /// What earned it: a `sale`, a `lead`, a `milestone`, or a `recruit`'s sale.
    kind: CommissionKind,
    /// It can be paid out once it is `approved`. `cancelled` means that what earned it was undone.
    status: OrderStatus,
    /// The commission after refunds, in major units of `currency`. It is owed only while pending or approved.
    amount: DecimalText,
    /// The ISO 4217 currency of the amounts.
    currency: Currency,
    /// What the customer was charged, in major units. Null unless it is a sale.
    order_total: Option<DecimalText>,
    /// What has been given back of that, in major units. Null unless it is a sale.
    refunded_amount: Option<DecimalText>,
    /// A sale's customer's email, masked, or null.
    customer: Option<String>,
    /// The evidence that credited a sale, or null.
    attributed_by: Option<AttributedBy>,
    /// Where a sale or a lead came from, as the breakdowns have it.
    traffic: Traffic,
    /// Sentences that tell how the amount was worked out.
    steps: Vec<String>,
    /// When it was earned.
    earned_at: Timestamp,
    /// When the sale took place. Null unless it is a sale.
    converted_at: Option<Timestamp>,
    /// When it is to be approved automatically. Null if it is not going to be.
    approve_at: Option<Timestamp>,
}

impl From<CommissionDetail> for PartnerCommission {
    fn from(detail: CommissionDetail) -> Self {
        let (it, order) = (&detail.commission, detail.order.as_deref());
        Self {
            id: it.id,
            kind: it.kind(),
            status: it.status,
            amount: it.currency.text(it.amount),
            currency: it.currency,
            order_total: order.map(|order| it.currency.text(order.sale.order_total)),
            refunded_amount: order.map(|order| it.currency.text(order.refunded())),
            customer: order.and_then(|order| order.sale.customer.email.as_deref()).map(masked_email),
            attributed_by: order.and_then(|order| order.attributed_by),
            traffic: it.traffic.clone(),
            steps: detail.explained(Audience::Affiliate, |_| Some("you".into())),
            earned_at: it.earned_at,
            converted_at: order.map(|order| order.sale.converted_at),
            approve_at: it.approve_at,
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
    commission_id: Option<CommissionId>,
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
            commission_id: postback.map(|it| it.commission_id),
            status,
            attempts,
            next_attempt_at: due_at,
            created_at,
        };
        Self { url: url.map(|url| url.0), deliveries: log.map(entry) }
    }
}
