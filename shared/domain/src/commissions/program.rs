//! A program: the rules that its affiliates' orders run against.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{FraudRules, LeadReward, Milestone, ProgramCommission, RecruiterShare};
use crate::affiliates::{Application, DEFAULT_PROGRAM};
use crate::input::{Fields, Input, Rule, amount, boolean, choice, integer, text, trimmed};
use crate::limits;
use crate::time::{TimeDelta, Timestamp};
use crate::tracking::{DiscountKind, RewardKind, Starter};

const MAX_DAYS: u32 = 3650;

named! {
    pub enum ProgramStatus {
        Draft = "draft",
        Active = "active",
        Paused = "paused",
        Archived = "archived",
    }
}

named! {
    pub enum ClickModel {
        LastClick = "last_click",
        FirstClick = "first_click",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub name: String,
    pub title: String,
    pub description: Option<String>,
    pub status: ProgramStatus,
    pub kind: String,
    pub cookie_days: u32,
    pub commission: ProgramCommission,
    pub reward: RewardOffer,
    pub attribution: AttributionRules,
    pub payout: PayoutRules,
    pub fraud: FraudRules,
    pub recurring: Recurring,
    #[serde(default)]
    pub lead_reward: Option<LeadReward>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub milestones: Vec<Milestone>,
    #[serde(default)]
    pub recruiter_share: Option<RecruiterShare>,
    #[serde(default)]
    pub starter: Option<Starter>,
    /// The version of its terms that is in force, if it has any.
    #[serde(default)]
    pub terms_version: Option<u32>,
    /// So that its flows can be read without the other programs'. `None` in storage format 1.
    #[serde(default)]
    pub flow_ids: Option<Vec<String>>,
    pub created_at: Timestamp,
}

impl Default for Program {
    fn default() -> Self {
        Self {
            name: String::new(),
            title: String::new(),
            description: None,
            status: ProgramStatus::Draft,
            kind: "referral".into(),
            cookie_days: 30,
            commission: ProgramCommission::default(),
            reward: RewardOffer::default(),
            attribution: AttributionRules::default(),
            payout: PayoutRules::default(),
            fraud: FraudRules::default(),
            recurring: Recurring::default(),
            lead_reward: None,
            milestones: Vec::new(),
            recruiter_share: None,
            starter: None,
            terms_version: None,
            flow_ids: Some(Vec::new()),
            created_at: Timestamp::default(),
        }
    }
}

impl Program {
    /// The program that every business starts with.
    pub fn initial(now: Timestamp) -> Self {
        Self {
            name: DEFAULT_PROGRAM.into(),
            title: "Default program".into(),
            status: ProgramStatus::Active,
            payout: PayoutRules { hold_days: 0, auto_credit: false, ..PayoutRules::default() },
            created_at: now,
            ..Self::default()
        }
    }

    /// Whether its affiliates can still earn anything.
    pub fn is_running(&self) -> bool {
        matches!(self.status, ProgramStatus::Active | ProgramStatus::Paused)
    }

    fn warn_of_unreached_steps(&self, f: &Fields) {
        let Some((step, months)) = self.commission.schedule.0.last().zip(self.recurring.months) else {
            return;
        };
        if step.after_months >= months && (f.has("commission") || f.has("recurring")) {
            let after = step.after_months;
            let warning = format!(
                "Renewals earn until month {months}, so none reaches the rate that follows month {after}."
            );
            f.warn("commission.schedule", &warning);
        }
    }

    /// In the `default` program the cookie's age and the window are one setting, `cookie_duration`.
    fn join_durations(&mut self, before: u32, f: &Fields) {
        let (cookie, window) = (self.cookie_days, self.attribution.window_days);
        let (days, field) =
            if cookie == before { (window, "attribution.windowDays") } else { (cookie, "trackingCookieAge") };
        if window != before && window != days {
            f.reject("attribution.windowDays", "must equal trackingCookieAge in the default program");
        } else if days > 365 {
            f.reject(field, "must not be greater than 365 in the default program");
        }
        (self.cookie_days, self.attribution.window_days) = (days, days);
    }
}

/// A name is one segment of an address, and the tail of a key.
fn program_name() -> Rule<String> {
    let is_barred = |c: char| c.is_control() || "/\\?#%".contains(c);
    trimmed(limits::PROGRAM_NAME_CHARS)
        .check(move |name| !name.contains(is_barred), "must not contain / \\ ? # % or a control character")
        .check(|name| name.contains(|c| c != '.'), "must not be dots alone")
}

impl Input for Program {
    fn read(&mut self, f: &Fields) {
        let (name, cookie_days) = (self.name.clone(), self.cookie_days);
        f.required(
            "name",
            program_name()
                .about("Names the program in paths and as `program_id`. It is unique, and cannot change."),
            &mut self.name,
        );
        if f.is_new() {
            self.title.clone_from(&self.name);
        } else if self.name != name {
            f.reject("name", "cannot be changed");
        }
        f.optional(
            "title",
            text(limits::TEXT_CHARS).about("What people see the program called. By default its `name`."),
            &mut self.title,
        );
        f.nullable(
            "description",
            text(5000).about("Free text about the program, for those who might join it."),
            &mut self.description,
        );
        f.optional(
            "status",
            choice().about(
                "Only an `active` program takes new orders. A `paused` one still pays renewals, and a \
                 `draft` (the default) or `archived` one nothing.",
            ),
            &mut self.status,
        );
        f.optional(
            "type",
            text(100).about("A label for the kind of program, which changes no rule. By default `referral`."),
            &mut self.kind,
        );
        f.optional(
            "trackingCookieAge",
            integer(1, MAX_DAYS).about(
                "Days for which the tracker keeps a click, by default 30. In the `default` program it is \
                 one value with `attribution.windowDays`, of at most 365.",
            ),
            &mut self.cookie_days,
        );
        let cap = self.commission.max_commission;
        f.nested("commission", &mut self.commission);
        f.about(
            "commission",
            "What orders earn unless a more specific rule applies. Null leaves it to the business's tiers \
             and rate.",
        );
        if let Some(cap) = cap.filter(|_| self.commission.kind.is_none()) {
            let cap = f.currency().show(cap);
            f.warn(
                "commission",
                &format!("The program has no commission of its own now, so its cap of {cap} is gone."),
            );
        }
        f.nested("referredReward", &mut self.reward);
        f.about("referredReward", "What each referred customer is given, once. Null is nothing.");
        f.nested("attribution", &mut self.attribution);
        f.about("attribution", "Which clicks and leads can earn. Null restores the defaults.");
        let start = if name == DEFAULT_PROGRAM { Self::initial(f.now()) } else { Self::default() };
        f.nested_from("payout", start.payout, &mut self.payout);
        f.about(
            "payout",
            "When commission is approved and paid. Null restores the program's starting values.",
        );
        f.nested("fraud", &mut self.fraud);
        f.about(
            "fraud",
            "The guards that reject an order or hold up its approval. Null restores the defaults.",
        );
        f.nested("recurring", &mut self.recurring);
        f.about("recurring", "Which later payments earn, and for how long. Null restores the defaults.");
        self.warn_of_unreached_steps(f);
        f.nested_or_none("leadReward", &mut self.lead_reward);
        f.about("leadReward", "What an affiliate earns once for each new lead. Null is nothing.");
        Milestone::read_all(f, &mut self.milestones);
        f.nested_or_none("recruiterShare", &mut self.recruiter_share);
        f.about(
            "recruiterShare",
            "What the affiliate in `recruited_by` earns when a member of this program sells. Null is nothing.",
        );
        f.nested_or_none("starter", &mut self.starter);
        f.about(
            "starter",
            "What an affiliate who becomes active with no link is given, once. Null is nothing.",
        );
        if name == DEFAULT_PROGRAM {
            self.join_durations(cookie_days, f);
        }
    }
}

/// A program with its application, which is stored apart since its texts are long and no order needs them.
#[derive(Clone, Debug, Default)]
pub struct ProgramInput {
    pub program: Program,
    pub application: Application,
}

impl Input for ProgramInput {
    fn read(&mut self, f: &Fields) {
        self.program.read(f);
        f.nested("application", &mut self.application);
        f.about("application", "The join page's text, questions and terms. Null clears them.");
    }
}

/// What a referred customer is given. A credit is always a fixed amount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RewardOffer {
    pub kind: RewardKind,
    pub value: Decimal,
    pub value_kind: DiscountKind,
}

named! {
    enum RewardValueKind {
        Percentage = "percentage",
        Fixed = "fixed",
        Flat = "flat",
    }
}

impl Input for RewardOffer {
    fn read(&mut self, f: &Fields) {
        let before = (self.kind, self.value_kind);
        f.required(
            "type",
            choice()
                .about("`discount` gives a single-use code, and `credit` money in the customer's wallet."),
            &mut self.kind,
        );
        let value_kind = choice().map(|kind| match kind {
            RewardValueKind::Percentage => DiscountKind::Percentage,
            RewardValueKind::Fixed | RewardValueKind::Flat => DiscountKind::Fixed,
        });
        f.optional(
            "valueType",
            value_kind.about(
                "Whether a discount's `value` is a `percentage` (the default) or `fixed`, for which `flat` \
                 is another name. A credit is always fixed.",
            ),
            &mut self.value_kind,
        );
        if self.kind == RewardKind::Credit {
            if f.has("valueType") && self.value_kind == DiscountKind::Percentage {
                f.reject("valueType", "must be fixed for a credit");
            }
            self.value_kind = DiscountKind::Fixed;
        }
        let rule = if self.kind == RewardKind::None { amount() } else { self.value_kind.value_rule() };
        f.optional(
            "value",
            rule.about(
                "Percent for a percentage discount, and otherwise major units of the business's currency. \
                 Send it whenever the reward's type changes, except to `none`.",
            ),
            &mut self.value,
        );
        f.require_anew("value", self.kind != RewardKind::None && (self.kind, self.value_kind) != before);
        if self.kind == RewardKind::None {
            *self = Self::default();
        } else if self.value.is_zero() {
            f.reject_missing("value");
        } else if self.value_kind == DiscountKind::Percentage && self.value > Decimal::ONE_HUNDRED {
            f.reject("value", "must not be greater than 100");
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AttributionRules {
    pub window_days: u32,
    pub lead_window_days: u32,
    pub model: ClickModel,
    pub allow_self_referral: bool,
}

impl Default for AttributionRules {
    fn default() -> Self {
        Self {
            window_days: 30,
            lead_window_days: 365,
            model: ClickModel::LastClick,
            allow_self_referral: false,
        }
    }
}

impl Input for AttributionRules {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "windowDays",
            integer(1, MAX_DAYS)
                .about("Days after a click within which an order is credited to it. By default 30."),
            &mut self.window_days,
        );
        f.optional(
            "leadWindowDays",
            integer(0, MAX_DAYS)
                .about("Days after a lead within which an order is credited to it. By default 365."),
            &mut self.lead_window_days,
        );
        f.optional(
            "model",
            choice().about("Which of several clicks in the window wins. By default `last_click`."),
            &mut self.model,
        );
        f.optional(
            "allowSelfReferral",
            boolean().about("Whether affiliates earn on their own purchases. By default those are rejected."),
            &mut self.allow_self_referral,
        );
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PayoutRules {
    pub hold_days: u32,
    pub min_payout: Decimal,
    pub auto_credit: bool,
}

impl Default for PayoutRules {
    fn default() -> Self {
        Self { hold_days: 7, min_payout: Decimal::ZERO, auto_credit: true }
    }
}

impl PayoutRules {
    /// When what was earned at that time is approved automatically, if it is.
    pub fn end_of_hold(self, earned_at: Timestamp) -> Option<Timestamp> {
        self.auto_credit.then(|| earned_at + TimeDelta::days(self.hold_days.into()))
    }
}

impl Input for PayoutRules {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "holdDays",
            integer(0, 365).about(
                "Days from `converted_at` to automatic approval. It starts at 7, or at 0 in the `default` \
                 program.",
            ),
            &mut self.hold_days,
        );
        f.optional(
            "minPayout",
            amount().about(
                "The least balance that a payout run pays, in major units of the business's currency. By \
                 default 0.",
            ),
            &mut self.min_payout,
        );
        f.optional(
            "autoCredit",
            boolean().about(
                "Whether orders are approved automatically after `holdDays`. It starts true, or false in \
                 the `default` program.",
            ),
            &mut self.auto_credit,
        );
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Recurring {
    /// For how many calendar months a subscription earns. Null is for ever.
    pub months: Option<u32>,
    /// Under `customer`, a referred customer's later orders are renewals too.
    #[serde(default)]
    pub scope: RecurringScope,
}

named! {
    pub enum RecurringScope {
        Subscription = "subscription",
        Customer = "customer",
    }
}

impl Input for Recurring {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "months",
            integer(0, limits::MONTHS).about(
                "For how many calendar months a subscription earns, from its first paid period. 0 pays the \
                 first order alone, and null (the default) for ever.",
            ),
            &mut self.months,
        );
        f.optional(
            "scope",
            choice().about(
                "What counts as a renewal: later payments of a `subscription` (the default), or also a \
                 referred `customer`'s later orders that have no evidence of their own.",
            ),
            &mut self.scope,
        );
    }
}
