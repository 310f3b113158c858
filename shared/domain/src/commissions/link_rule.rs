//! Rates that belong to one link, with windows and caps.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::denial::Cause;
use crate::ids::{LinkId, RuleId};
use crate::input::{Fields, Input, boolean, count, rate, text, time};
use crate::limits;
use crate::time::Timestamp;

named! {
    pub enum RuleStatus {
        Active = "active",
        Scheduled = "scheduled",
        Expired = "expired",
        Exhausted = "exhausted",
        Disabled = "disabled",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkRule {
    pub id: RuleId,
    pub label: Option<String>,
    pub rate: Decimal,
    pub priority: u64,
    pub valid_from: Option<Timestamp>,
    pub valid_until: Option<Timestamp>,
    pub max_conversions: Option<u64>,
    pub is_active: bool,
    pub created_at: Timestamp,
}

impl Input for LinkRule {
    fn read(&mut self, f: &Fields) {
        f.required(
            "commission_rate",
            rate().about(
                "What the link's orders earn, in percent (10 is 10%). It outranks every other kind of rule.",
            ),
            &mut self.rate,
        );
        f.nullable(
            "label",
            text(limits::TEXT_CHARS)
                .about("What the rule is called. Orders' explanations quote it, so affiliates may read it."),
            &mut self.label,
        );
        f.optional(
            "priority",
            count(0)
                .about("Of the rules that apply, the highest wins, and at a tie the older. By default 0."),
            &mut self.priority,
        );
        f.nullable(
            "valid_from",
            time().about("The earliest `converted_at` that the rule covers. Null is no start."),
            &mut self.valid_from,
        );
        f.nullable(
            "valid_until",
            time().about(
                "The latest `converted_at` that the rule covers. A bare date is the start of that day in \
                 UTC, and null is no end.",
            ),
            &mut self.valid_until,
        );
        f.nullable(
            "max_conversions",
            count(1).about(
                "How many orders the rule may price. A refund or rejection gives no use back. Null is no \
                 limit.",
            ),
            &mut self.max_conversions,
        );
        self.is_active |= f.is_new();
        f.optional(
            "is_active",
            boolean().about("Whether orders are tried against the rule. By default true."),
            &mut self.is_active,
        );
        if self.valid_from.zip(self.valid_until).is_some_and(|(from, until)| from > until) {
            f.refuse("valid_until", Cause::Before("valid_from"));
        }
    }
}

impl LinkRule {
    pub fn status(&self, uses: u64, at: Timestamp) -> RuleStatus {
        if !self.is_active {
            RuleStatus::Disabled
        } else if self.valid_from.is_some_and(|from| at < from) {
            RuleStatus::Scheduled
        } else if self.valid_until.is_some_and(|until| at > until) {
            RuleStatus::Expired
        } else if self.max_conversions.is_some_and(|max| uses >= max) {
            RuleStatus::Exhausted
        } else {
            RuleStatus::Active
        }
    }
}

/// A link's rules, highest priority first and then oldest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkRules {
    pub link_id: LinkId,
    pub rules: Vec<LinkRule>,
}

impl LinkRules {
    /// Adds the rule, or replaces the one with its id.
    pub fn place(&mut self, rule: LinkRule) {
        self.rules.retain(|other| other.id != rule.id);
        self.rules.push(rule);
        self.rules.sort_by_key(|rule| (std::cmp::Reverse(rule.priority), rule.id));
    }
}
