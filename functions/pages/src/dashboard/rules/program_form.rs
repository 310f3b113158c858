//! All of a program's rules as one form.

use serde_json::{Value, json};
use tributary_app::Error;
use tributary_domain::affiliates::DEFAULT_PROGRAM;
use tributary_domain::commissions::{ClickModel, Program, ProgramStatus};
use tributary_domain::denial::Cause;
use tributary_domain::input::Edit;
use tributary_domain::money::Currency;
use tributary_domain::tracking::{DiscountKind, RewardKind};

use super::{bonuses, schedule};
use crate::prelude::*;
use crate::ui::form::refile;

const KIND: &str = "commission.type";
const TIERS: &str = "commission.tiers";
const SCHEDULE: &str = "commission.schedule";
const BLOCKED: &str = "fraud.blockedReferrers";
const REWARD: &str = "referredReward.type";

pub fn values(program: &Program) -> Values {
    let Program { commission, reward, attribution, payout, fraud, .. } = program;
    let mut values = Values::default()
        .with("title", &program.title)
        .maybe("description", program.description.as_ref())
        .with("status", program.status)
        .maybe(KIND, commission.kind)
        .maybe("commission.percentage", commission.percentage)
        .maybe("commission.flatAmount", commission.flat_amount)
        .maybe("commission.maxCommission", commission.max_commission)
        .maybe("recurring.months", program.recurring.months)
        .with("recurring.scope", program.recurring.scope)
        .with("commission.countRenewals", !commission.skips_renewals)
        .with(REWARD, reward.kind)
        .with("referredReward.valueType", reward.value_kind)
        .maybe("referredReward.value", (reward.kind != RewardKind::None).then_some(reward.value))
        .with("trackingCookieAge", program.cookie_days)
        .with("attribution.windowDays", attribution.window_days)
        .with("attribution.leadWindowDays", attribution.lead_window_days)
        .with("attribution.model", attribution.model)
        .with("attribution.allowSelfReferral", attribution.allow_self_referral)
        .with("payout.holdDays", payout.hold_days)
        .with("payout.minPayout", payout.min_payout)
        .with("payout.autoCredit", payout.auto_credit)
        .with("fraud.minOrderAmount", fraud.min_order_amount)
        .with("fraud.maxReferralsPerDay", fraud.max_referrals_per_day)
        .with("fraud.requirePaidOrder", fraud.require_paid_order)
        .with("fraud.requireUniqueEmail", fraud.require_unique_email)
        .with("fraud.blockSameIP", fraud.block_same_ip)
        .with(BLOCKED, fraud.blocked_referrers.join("\n"))
        .with("fraud.holdPaidAds", fraud.hold_paid_ads)
        .with("fraud.holdWithinSeconds", fraud.hold_within_seconds);
    for (index, tier) in commission.tiers.iter().enumerate() {
        values = values
            .with(&format!("{TIERS}.{index}.minConversions"), tier.min)
            .maybe(&format!("{TIERS}.{index}.maxConversions"), tier.max)
            .with(&format!("{TIERS}.{index}.percentage"), tier.percentage);
    }
    bonuses::fill(schedule::fill(values, SCHEDULE, &commission.schedule), program)
}

fn tier_row(f: &FormView, row: &str) -> Markup {
    html! {
        (f.number(&format!("{row}.minConversions"), "From earlier orders"))
        (f.number(&format!("{row}.maxConversions"), "Up to (optional)"))
        (f.number(&format!("{row}.percentage"), "Commission (%)"))
    }
}

fn commission_fields(f: &FormView, currency: Currency) -> Markup {
    let kinds = pairs(&[
        ("", "Your tiers and default commission"),
        ("percentage", "A percentage"),
        ("flat", "A flat amount"),
        ("tiered", "A percentage that grows with orders"),
    ]);
    let scopes = pairs(&[("subscription", "A subscription's payments"), ("customer", "Any later order")]);
    html! {
        h2.wide { "Commission" }
        (f.select(KIND, "Pays", kinds))
        (f.number("commission.percentage", "Percentage (%)").when(KIND, "percentage"))
        (f.number("commission.flatAmount", &format!("Amount per order ({currency})")).when(KIND, "flat"))
        (f.number("commission.maxCommission", &format!("Most per order ({currency})"))
            .hint("Blank is no limit. It stays when you change to a percentage or a flat amount.")
            .when(KIND, "percentage flat tiered"))
        div.stack.wide data-when=(KIND) data-is="tiered" { (f.rows(TIERS, "Tier", |row| tier_row(f, row))) }
        (f.check("commission.countRenewals", "Count renewals toward the tiers")
            .hint("It governs renewals from now on. Earlier ones stay as they were counted.")
            .when(KIND, "tiered"))
        (schedule::fields(f, SCHEDULE, (KIND, "percentage flat tiered"), currency))
        (f.select("recurring.scope", "What counts as a renewal", scopes)
            .hint("With any later order, a referred customer keeps earning without a new click or code."))
        (f.number("recurring.months", "Months that renewals earn")
            .hint("Blank is for ever. 0 pays for the first order alone."))
    }
}

fn reward_fields(f: &FormView, currency: Currency) -> Markup {
    let kinds = pairs(&[("none", "Nothing"), ("discount", "A discount code"), ("credit", "Store credit")]);
    html! {
        h2.wide { "Customer reward" }
        (f.select(REWARD, "A referred customer gets", kinds).hint("Once for each customer."))
        (f.select("referredReward.valueType", "Discount", named::<DiscountKind>()).when(REWARD, "discount"))
        (f.number("referredReward.value", "Reward value")
            .rate_if("referredReward.valueType")
            .hint(&format!("A percentage, or an amount in {currency}."))
            .when(REWARD, "discount credit"))
    }
}

fn attribution_fields(f: &FormView, program: &Program) -> Markup {
    html! {
        h2.wide { "Attribution" }
        (f.select("attribution.model", "Of several clicks, credit the", named::<ClickModel>()))
        (f.number("attribution.windowDays", "Days that a click counts"))
        // In the default program, the cookie lasts as long as the click counts.
        @if program.name != DEFAULT_PROGRAM { (f.number("trackingCookieAge", "Days that the cookie lasts")) }
        (f.number("attribution.leadWindowDays", "Days that a sign-up counts"))
    }
}

fn payout_fields(f: &FormView, currency: Currency) -> Markup {
    html! {
        h2.wide { "Approval and payouts" }
        (f.number("payout.holdDays", "Days to hold an order").hint("Before it is approved automatically."))
        (f.number("payout.minPayout", &format!("Smallest payout ({currency})"))
            .hint("A payout run skips smaller balances."))
        (f.check("payout.autoCredit", "Approve orders automatically"))
    }
}

fn guard_fields(f: &FormView, currency: Currency) -> Markup {
    html! {
        h2.wide { "Fraud guards" }
        (f.number("fraud.minOrderAmount", &format!("Smallest order ({currency})")).hint("0 is any order."))
        (f.number("fraud.maxReferralsPerDay", "Most orders per affiliate and day").hint("0 is no limit."))
        (f.check("fraud.requirePaidOrder", "Approve only orders that are paid"))
        (f.check("fraud.requireUniqueEmail", "Pay only for a customer's first order"))
        (f.check("fraud.blockSameIP", "Refuse a second customer from one IP address in a day"))
        (f.check("attribution.allowSelfReferral", "Let affiliates earn on their own orders"))
        h2.wide id="flags" { "Flag for review" }
        p.muted.wide { "A flagged order keeps its commission, and waits until you approve or reject it." }
        (f.area(BLOCKED, "Visitors from these sites").hint("One on each line, such as coupons.example. Subdomains count too."))
        (f.number("fraud.holdWithinSeconds", "Orders this soon after the click (seconds)").hint("0 flags none."))
        (f.check("fraud.holdPaidAds", "Visitors from paid advertisements").hint("Those of Google, Microsoft and TikTok."))
    }
}

pub fn fields(f: &FormView, program: &Program, currency: Currency) -> Markup {
    html! {
        (f.text("title", "Title").required())
        (f.select("status", "Status", named::<ProgramStatus>())
            .hint("Only an active program takes new referrals. A paused one still pays renewals."))
        (f.area("description", "Description").hint("Shown on the landing page, unless that has a text of its own."))
        (commission_fields(f, currency))
        (bonuses::fields(f, currency))
        (reward_fields(f, currency))
        (attribution_fields(f, program))
        (payout_fields(f, currency))
        (guard_fields(f, currency))
    }
}

fn keep_only(object: &mut Value, names: &[&str]) {
    if let Value::Object(fields) = object {
        fields.retain(|name, _| names.contains(&name.as_str()));
    }
}

pub fn changes(v: &PageRequest) -> Result<Edit<Program>, Denial> {
    v.changes(request, &["type", "percentage", "flatAmount", "tiers", "valueType", "value"])
}

/// Leaves out the fields that the chosen kinds hide, so that none is refused unseen.
fn request(values: &Values) -> Value {
    let mut sent = values.json();
    if sent["fraud"].is_object() {
        sent["fraud"]["blockedReferrers"] =
            values.get(BLOCKED).replace([',', ';'], " ").split_whitespace().collect();
    }
    let commission = &mut sent["commission"];
    match values.get(KIND) {
        "" => *commission = Value::Null,
        "flat" => keep_only(commission, &["type", "maxCommission", "schedule", "flatAmount"]),
        "percentage" => keep_only(commission, &["type", "maxCommission", "schedule", "percentage"]),
        _ => keep_only(commission, &["type", "maxCommission", "schedule", "tiers", "countRenewals"]),
    }
    // An edit that names no tiers would keep the old ones.
    if values.get(KIND) == "tiered" && values.rows(TIERS) == 0 && commission.is_object() {
        commission["tiers"] = json!([]);
    }
    if values.rows(SCHEDULE) == 0 && commission.is_object() {
        commission["schedule"] = Value::Null;
    }
    bonuses::clear_blanks(values, &mut sent);
    match values.get(REWARD) {
        "none" => sent["referredReward"] = Value::Null,
        "credit" => keep_only(&mut sent["referredReward"], &["type", "value"]),
        _ => {}
    }
    sent
}

/// The tiers as a whole have no field, so their problems go to the first one's.
pub fn reworded(error: Error) -> Error {
    refile(error, |problem| {
        let cause = match problem.cause {
            Cause::TiersOverlap(..) => {
                Cause::Stated("Two tiers overlap. Both ends of a tier belong to it.".into())
            }
            _ if problem.field == TIERS => Cause::Stated(problem.sentence()),
            other => other.clone(),
        };
        let field =
            if problem.field == TIERS { format!("{TIERS}.0.minConversions") } else { problem.field.into() };
        (field, cause)
    })
}
