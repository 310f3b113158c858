//! A program's JSON, which reads back as it is written.

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::reports::programs::ProgramStats;
use tributary_app::views::StepView;
use tributary_domain::affiliates::Application;
use tributary_domain::commissions::{
    ClickModel, Program, ProgramCommission, ProgramCommissionKind, ProgramStatus, Recurring,
};
use tributary_domain::money::{Currency, DecimalNumber};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{DiscountKind, RewardKind};

use crate::bonuses_view::{LeadRewardView, MilestoneView, RecruiterShareView};
use crate::recruiting_view::{ApplicationView, StarterView};

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct CountTierView {
    /// The fewest earlier pending or approved orders that put an affiliate in this tier.
    min_conversions: u64,
    /// The most such orders, inclusive. Absent if the tier has no upper end.
    #[serde(skip_serializing_if = "Option::is_none")]
    max_conversions: Option<u64>,
    /// The percentage of the base that the tier pays.
    percentage: DecimalNumber,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "CommissionView")]
struct ProgramCommissionView {
    /// Which of `flatAmount`, `percentage` and `tiers` prices an order.
    r#type: ProgramCommissionKind,
    /// What `flat` pays per order, in major units of the business's currency. Absent if unset.
    #[serde(skip_serializing_if = "Option::is_none")]
    flat_amount: Option<DecimalNumber>,
    /// The percentage of the base that `percentage` pays. Absent if unset.
    #[serde(skip_serializing_if = "Option::is_none")]
    percentage: Option<DecimalNumber>,
    /// What `tiered` pays, by the affiliate's number of earlier orders. Absent if there are none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tiers: Vec<CountTierView>,
    /// The most that this pays on one order, in major units of the business's currency. Absent if uncapped.
    #[serde(skip_serializing_if = "Option::is_none")]
    max_commission: Option<DecimalNumber>,
    /// Whether renewals climb the tiers.
    count_renewals: bool,
    /// The rates that take its place for renewals, by month. Absent if there are none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    schedule: Vec<StepView>,
}

fn commission(commission: ProgramCommission, currency: Currency) -> Option<ProgramCommissionView> {
    let tiers = commission.tiers.iter().map(|tier| CountTierView {
        min_conversions: tier.min,
        max_conversions: tier.max,
        percentage: DecimalNumber(tier.percentage),
    });
    Some(ProgramCommissionView {
        r#type: commission.kind?,
        flat_amount: commission.flat_amount.map(DecimalNumber),
        percentage: commission.percentage.map(DecimalNumber),
        tiers: tiers.collect(),
        max_commission: commission.max_commission.map(DecimalNumber),
        count_renewals: !commission.skips_renewals,
        schedule: StepView::all(&commission.schedule, currency),
    })
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct OfferView {
    /// A single-use `discount` code, `credit` in a wallet, or `none`.
    r#type: RewardKind,
    /// Major units of the business's currency, or a percentage if `valueType` says so. Absent for `none`.
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<DecimalNumber>,
    /// Whether a discount's `value` is a percentage or a fixed amount. Absent for other rewards.
    #[serde(skip_serializing_if = "Option::is_none")]
    value_type: Option<DiscountKind>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct AttributionView {
    /// Days after a click in which an order is credited to it.
    window_days: u32,
    /// Days after a sign-up in which the customer's order is credited to that lead.
    lead_window_days: u32,
    /// Whether the latest or the earliest click in the window wins.
    model: ClickModel,
    /// Whether affiliates earn on their own purchases.
    allow_self_referral: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct PayoutRulesView {
    /// Days from an order's `converted_at` until `autoCredit` approves it.
    hold_days: u32,
    /// The least that a payout run pays an affiliate, in major units of the business's currency.
    min_payout: DecimalNumber,
    /// Whether orders are approved automatically after `holdDays`.
    auto_credit: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct FraudView {
    /// How many of one affiliate's orders pass in a UTC day. Further ones are rejected. 0 is no limit.
    max_referrals_per_day: u64,
    /// Whether an order is rejected if its email already has one in this program. Renewals are exempt.
    require_unique_email: bool,
    /// Whether an order sent with `paid: false` must be reported paid before it can be approved.
    require_paid_order: bool,
    /// An `order_total` under this is rejected. In major units of the business's currency.
    min_order_amount: DecimalNumber,
    /// Whether an order is rejected if another customer's, from its IP address, passed for the same affiliate
    /// that UTC day.
    #[serde(rename = "blockSameIP")]
    block_same_ip: bool,
    /// Orders of visitors from these hosts or their subdomains are flagged `blocked_referrer`.
    blocked_referrers: Vec<String>,
    /// Whether orders of visitors from advertisements are flagged `paid_ad`.
    hold_paid_ads: bool,
    /// Orders this soon after their click are flagged `too_fast`. 0 flags none.
    hold_within_seconds: u32,
}

/// A program as those who may join it see it.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct PublicProgram {
    /// Names the program in paths, and as `program_id` elsewhere. It never changes.
    name: String,
    /// What people see, as on the join page. By default the `name`.
    title: String,
    /// Free text about the program, or null.
    description: Option<String>,
    /// Only an `active` program takes new orders. A `paused` one still pays renewals.
    status: ProgramStatus,
    /// A label of your own, by default `referral`. It changes no rule.
    r#type: String,
    /// Days for which the tracker keeps a click.
    tracking_cookie_age: u32,
    /// What the program pays. If null, the business's or the platform's tiers and rate apply.
    commission: Option<ProgramCommissionView>,
    /// What a referred customer gets, once.
    referred_reward: OfferView,
    /// What an affiliate earns for each new lead, or null.
    lead_reward: Option<LeadRewardView>,
    /// The bonuses that each affiliate can earn once.
    milestones: Vec<MilestoneView>,
    /// What the recruiter of a member of this program earns, or null.
    recruiter_share: Option<RecruiterShareView>,
    /// How clicks and leads are credited with an order.
    attribution: AttributionView,
    /// When commission is approved, and the least that is paid out.
    payout: PayoutRulesView,
    /// Which later orders are renewals, and for how long they earn.
    recurring: Recurring,
    /// The join page's text, questions and terms.
    application: ApplicationView,
    /// The version of `application.terms`, which an affiliate's `terms_accepted` names. Null without terms.
    terms_version: Option<u32>,
    /// When the program was made.
    created_at: Timestamp,
}

impl PublicProgram {
    pub fn new(program: Program, application: Application, currency: Currency) -> Self {
        let Program { reward, attribution, payout, .. } = program;
        Self {
            name: program.name,
            title: program.title,
            description: program.description,
            status: program.status,
            r#type: program.kind,
            tracking_cookie_age: program.cookie_days,
            commission: commission(program.commission, currency),
            lead_reward: program.lead_reward.map(Into::into),
            milestones: program.milestones.into_iter().map(Into::into).collect(),
            recruiter_share: program.recruiter_share.map(Into::into),
            referred_reward: OfferView {
                r#type: reward.kind,
                value: (reward.kind != RewardKind::None).then_some(DecimalNumber(reward.value)),
                value_type: (reward.kind == RewardKind::Discount).then_some(reward.value_kind),
            },
            attribution: AttributionView {
                window_days: attribution.window_days,
                lead_window_days: attribution.lead_window_days,
                model: attribution.model,
                allow_self_referral: attribution.allow_self_referral,
            },
            payout: PayoutRulesView {
                hold_days: payout.hold_days,
                min_payout: DecimalNumber(payout.min_payout),
                auto_credit: payout.auto_credit,
            },
            recurring: program.recurring,
            application: application.into(),
            terms_version: program.terms_version,
            created_at: program.created_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct ProgramView {
    #[serde(flatten)]
    public: PublicProgram,
    /// The guards that an order must pass to earn.
    fraud: FraudView,
    /// What an affiliate who becomes active with no link is given, or null.
    starter: Option<StarterView>,
    /// The program's figures for all time, with sums in the business's currency.
    stats: ProgramStats,
}

impl ProgramView {
    pub fn new(
        mut program: Program,
        application: Application,
        stats: ProgramStats,
        currency: Currency,
    ) -> Self {
        let fraud = FraudView {
            max_referrals_per_day: program.fraud.max_referrals_per_day,
            require_unique_email: program.fraud.require_unique_email,
            require_paid_order: program.fraud.require_paid_order,
            min_order_amount: DecimalNumber(program.fraud.min_order_amount),
            block_same_ip: program.fraud.block_same_ip,
            blocked_referrers: std::mem::take(&mut program.fraud.blocked_referrers),
            hold_paid_ads: program.fraud.hold_paid_ads,
            hold_within_seconds: program.fraud.hold_within_seconds,
        };
        let starter = program.starter.take().map(Into::into);
        Self { public: PublicProgram::new(program, application, currency), fraud, starter, stats }
    }
}
