//! One changed field, in the words of the forms.

use serde_json::Value;
use tributary_domain::activity::{Deed, FieldChange, Happening, SubjectType};
use tributary_domain::commissions::Config;
use tributary_domain::ids::GroupId;
use tributary_domain::time::Timestamp;

use crate::prelude::*;

/// The paths whose own words would not do.
const LABELS: &[(&str, &str)] = &[
    ("program_id", "Program"),
    ("group_id", "Group"),
    ("affiliate_id", "Affiliate ID"),
    ("run_id", "Payout run"),
    ("preview_id", "Preview"),
    ("tracking_id", "Tracking ID"),
    ("external_user_id", "ID in your own system"),
    ("api_token", "Partner API token"),
    ("postback_url", "Postback address"),
    ("url", "Address"),
    ("logo_url", "Logo"),
    ("terms_accepted", "Accepted version of the terms"),
    ("payout_details.email", "Payout email"),
    ("payout_details.iban", "IBAN"),
    ("commissionOverride.type", "Kind of own commission"),
    ("commissionOverride.value", "Own commission"),
    ("commissionOverride.schedule", "Own rates by month"),
    ("commission.percentage", "Commission"),
    ("commission.value", "Commission"),
    ("commission.schedule", "Rates by month"),
    ("commission.maxCommission", "Most commission for an order"),
    ("trackingCookieAge", "Days that a click is kept"),
    ("payout.holdDays", "Days of hold"),
    ("payout.minPayout", "Smallest payout"),
    ("payout.autoCredit", "Automatic approval"),
    ("recurring.months", "Months that renewals earn"),
    ("leadReward.value", "Lead reward"),
    ("fraud.blockSameIP", "Fraud: block the same IP address"),
];

/// `minOrderAmount` and `min_order_amount` become `min order amount`. A currency's code stays.
fn words(name: &str) -> String {
    if name.chars().all(|c| c.is_ascii_uppercase()) {
        return name.into();
    }
    let spaced =
        |c: char| if c.is_ascii_uppercase() { format!(" {}", c.to_ascii_lowercase()) } else { c.into() };
    name.replace('_', " ").chars().map(spaced).collect()
}

fn label(path: &str) -> String {
    let join = |label: String, name: &str| match name.parse::<u64>() {
        _ if label.is_empty() => words(name),
        Ok(id) => format!("{label} #{id}"),
        Err(_) => format!("{label}: {}", words(name)),
    };
    match LABELS.iter().find(|it| it.0 == path) {
        Some((_, label)) => (*label).into(),
        None => sentence(path.split('.').fold(String::new(), join)),
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Bool(is_on) => if *is_on { "yes" } else { "no" }.into(),
        Value::Array(items) => {
            let between = if items.iter().any(Value::is_object) { "; " } else { ", " };
            items.iter().map(plain).collect::<Vec<_>>().join(between)
        }
        Value::Object(fields) => fields
            .iter()
            .map(|(name, value)| format!("{} {}", words(name), plain(value)))
            .collect::<Vec<_>>()
            .join(", "),
        other => other.to_string(),
    }
}

fn shown(config: &Config, what: &Happening, path: &str, value: &Value) -> String {
    let (text, name) = (plain(value), path.rsplit('.').next().unwrap_or_default());
    let known = match name {
        "commission_rate" | "percentage" | "rate" => Some(format!("{text}%")),
        "group_id" => value.as_u64().and_then(|id| config.groups.get(&GroupId(id))).map(|it| it.name.clone()),
        "payout_method" | "method" | "role" | "status" | "type" | "model" | "event" | "source" => {
            Some(sentence(&text))
        }
        "valid_from" | "valid_until" | "paid_at" => {
            serde_json::from_value::<Timestamp>(value.clone()).ok().map(moment)
        }
        "program_id" if what.subject.kind == SubjectType::Affiliate => {
            config.programs.get(&text).map(|it| it.title.clone())
        }
        _ => None,
    };
    known.unwrap_or(text)
}

pub fn tell(config: &Config, what: &Happening, FieldChange { field, from, to }: &FieldChange) -> Markup {
    let value = |value| html! { strong { (shown(config, what, field, value)) } };
    html! {
        (label(field))
        @match (from.is_null(), to.is_null()) {
            (true, true) => " (erased)",
            (true, false) if what.deed == Deed::Updated => { " set to " (value(to)) }
            (true, false) => { ": " (value(to)) }
            (false, true) if what.deed == Deed::Deleted => { ": " (value(from)) }
            (false, true) => { " removed, was " (value(from)) }
            (false, false) if from == to => { " replaced, now " (value(to)) }
            (false, false) => { " from " (value(from)) " to " (value(to)) }
        }
    }
}
