//! Signs of abuse. A flagged order keeps its commission, and waits for a person.

use serde::{Deserialize, Serialize};

use super::FraudRules;
use crate::ids::OrderId;
use crate::input::{Rule, trimmed};
use crate::limits;
use crate::time::{TimeDelta, Timestamp};
use crate::tracking::{Click, Signs, Traffic, referrer_host};

named! {
    pub enum Flag {
        BlockedReferrer = "blocked_referrer",
        PaidAd = "paid_ad",
        TooFast = "too_fast",
    }
}

/// Why an order has a flag, as things stood when it came.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Suspicion {
    /// The entry of the list that the referrer fell under.
    BlockedReferrer(String),
    PaidAd,
    TooFast {
        seconds: i64,
        limit: u32,
    },
    /// It follows an order with this flag that nobody had approved.
    Follows(OrderId, Flag),
}

impl Suspicion {
    pub fn flag(&self) -> Flag {
        match self {
            Self::BlockedReferrer(_) => Flag::BlockedReferrer,
            Self::PaidAd => Flag::PaidAd,
            Self::TooFast { .. } => Flag::TooFast,
            Self::Follows(_, flag) => *flag,
        }
    }

    pub fn evidence(&self) -> String {
        self.evidence_against("order")
    }

    /// `noun` is what followed the click.
    pub fn evidence_against(&self, noun: &str) -> String {
        match self {
            Self::BlockedReferrer(host) => format!("The visitor came from {host}, which is blocked."),
            Self::PaidAd => "The visit carried the click id of a paid advertisement.".into(),
            Self::TooFast { seconds, limit } => {
                format!("The {noun} came {seconds} s after the click, and those within {limit} s are held.")
            }
            Self::Follows(..) => "It follows a flagged order that nobody had approved.".into(),
        }
    }
}

/// A host as people paste it: with or without a scheme, a path, `www.` or `*.`.
pub fn blocked_host() -> Rule<String> {
    trimmed(limits::URL_CHARS).and_then(|text, _| {
        let is_name = |host: &String| {
            let is_label = |label: &str| crate::input::is_code(label);
            host.len() <= limits::TEXT_CHARS && host.split('.').all(is_label)
        };
        referrer_host(text.trim_start_matches(['*', '.']))
            .filter(is_name)
            .filter(|host| (2..=limits::BLOCKED_HOST_LABELS).contains(&host.split('.').count()))
            .ok_or(format!(
                "must be a host such as coupons.example, of at most {} parts, which “{text}” is not",
                limits::BLOCKED_HOST_LABELS
            ))
    })
}

impl FraudRules {
    /// A click id that has signs speaks for itself, so that it does not matter whether the click was counted.
    pub fn suspect(&self, click: Option<Click>, traffic: &Traffic, ordered_at: Timestamp) -> Vec<Suspicion> {
        let of_traffic = || Signs::new(traffic.paid_ad == Some(true), traffic.referrer.as_deref());
        let signs = click.and_then(|click| click.signs).unwrap_or_else(of_traffic);
        let (blocked, limit) =
            (self.blocked_referrers.iter().find(|host| signs.is_from(host)), self.hold_within_seconds);
        let waited = click.map(|click| (ordered_at - click.at).max(TimeDelta::zero()));
        let too_fast = waited.filter(|waited| limit > 0 && *waited <= TimeDelta::seconds(limit.into()));
        [
            blocked.cloned().map(Suspicion::BlockedReferrer),
            (self.hold_paid_ads && signs.is_paid_ad).then_some(Suspicion::PaidAd),
            too_fast.map(|waited| Suspicion::TooFast { seconds: waited.num_seconds(), limit }),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
