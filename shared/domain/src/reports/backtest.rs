//! Stored orders priced again, by today's rules and by proposed ones.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{DayFilter, RuleChanges};
use crate::commissions::guards::GuardFacts;
use crate::commissions::{OrderKind, PricingFacts, Source, Step};
use crate::facts::digits_and_scale;
use crate::ids::{AffiliateId, OrderId, RuleId};
use crate::input::{Fields, Input, date, object};
use crate::money::Currency;
use crate::orders::{Facts, Order};
use crate::time::{Day, Timestamp};

/// What a backtest does not work out again.
pub const HELD_FIXED: [&str; 6] = [
    "Only pending and approved orders that have an affiliate are priced. Each keeps its affiliate and its status, \
     so windows, guards and the months that renewals earn are not tried again.",
    "Each order stays a first order, a trial or a renewal, in the same month of its subscription.",
    "Each keeps its count of earlier orders for tiers, and any use that it had of a link's rule.",
    "Its refunds are the same, and take back their share of the new commission.",
    "Each affiliate has today's program, group and own commission, and each currency today's rate unless the \
     order came with one.",
    "Lead rewards, milestones and recruiters' shares are left out. Affiliates are taken to have sold just the same.",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BacktestDays {
    pub from: Day,
    pub to: Day,
}

impl Input for BacktestDays {
    fn read(&mut self, f: &Fields) {
        f.required(
            "from",
            date().about("The first day of orders, in the business's time zone."),
            &mut self.from,
        );
        f.required("to", date().about("The last day of orders, all of it."), &mut self.to);
        if self.from > self.to && f.are_valid(&["from"]) {
            f.reject("to", "must be a date on or after from");
        }
    }
}

impl From<BacktestDays> for DayFilter {
    fn from(days: BacktestDays) -> Self {
        Self { from: Some(days.from), to: Some(days.to) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct BacktestRequest {
    pub days: BacktestDays,
    pub changes: RuleChanges,
}

impl Input for BacktestRequest {
    fn read(&mut self, f: &Fields) {
        self.days.read(f);
        let about = "The edits to try. Without any, `proposed` equals `current`.";
        f.optional("changes", object().about(about), &mut self.changes);
    }
}

/// What one set of rules gives one order. The order of the fields is part of the storage format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Repriced {
    #[serde(with = "digits_and_scale")]
    pub amount: Decimal,
    pub source: Option<Source>,
    /// The deciding rule, or why there is none.
    pub rule: String,
    /// False where the order would wait for an exchange rate or be refused, and so counts as 0.
    pub is_priced: bool,
}

impl Order {
    /// Assesses it as a live order is, with the guards passed. It is not to be stored afterwards.
    pub fn reprice(&mut self, pricing: PricingFacts) -> (Repriced, Vec<Step>) {
        (self.passed_for, self.steps) = (self.affiliate_id, Vec::new());
        self.assess(&Facts { pricing, guards: GuardFacts::default(), inherited: None });
        let is_priced = self.refusal.is_none() && self.check_commission().is_ok();
        let amount = if is_priced { self.commission } else { Decimal::ZERO };
        let repriced = Repriced { amount, source: self.price.source, rule: self.deciding_rule(), is_priced };
        (repriced, std::mem::take(&mut self.steps))
    }

    fn deciding_rule(&self) -> String {
        let mut parts =
            Vec::from_iter((self.price.source == Some(Source::Product)).then(|| "Products".to_owned()));
        parts.extend(self.steps.iter().filter_map(|step| match step {
            Step::Applies(rule) => Some(rule.label()),
            Step::Scheduled { after_months: 0, .. } => Some("for renewals".into()),
            Step::Scheduled { after_months, .. } => Some(format!("after month {after_months}")),
            Step::Capped(_) => Some("capped".into()),
            Step::NoBase => Some("Nothing to pay on".into()),
            Step::Refused(_) => Some("No exchange rate".into()),
            _ => None,
        }));
        if self.standing == OrderKind::Trial { "A free trial".into() } else { parts.join(", ") }
    }
}

/// One order's result. The order of the fields is part of the storage format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BacktestRow {
    pub id: OrderId,
    /// The shop's own id.
    pub order_id: String,
    pub affiliate_id: AffiliateId,
    pub converted_at: Timestamp,
    pub currency: Currency,
    #[serde(with = "digits_and_scale")]
    pub actual: Decimal,
    pub current: Repriced,
    pub proposed: Repriced,
}

impl BacktestRow {
    pub fn difference(&self) -> Decimal {
        self.proposed.amount - self.current.amount
    }
}

/// One order's two explanations.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BacktestSteps {
    pub id: OrderId,
    pub current: Vec<Step>,
    /// `None` where they are the same.
    pub proposed: Option<Vec<Step>>,
}

impl BacktestSteps {
    pub fn sentences(&self) -> [Vec<String>; 2] {
        let both = [&self.current, self.proposed.as_ref().unwrap_or(&self.current)];
        both.map(|steps| steps.iter().map(|step| step.worded(None)).collect())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BacktestSums {
    pub orders: u64,
    pub changed_orders: u64,
    pub unpriced_orders: u64,
    pub actual: Decimal,
    pub current: Decimal,
    pub proposed: Decimal,
}

impl BacktestSums {
    pub fn add(&mut self, row: &BacktestRow) {
        self.orders += 1;
        self.changed_orders += u64::from(!row.difference().is_zero());
        self.unpriced_orders += u64::from(!row.current.is_priced || !row.proposed.is_priced);
        self.actual += row.actual;
        self.current += row.current.amount;
        self.proposed += row.proposed.amount;
    }

    pub fn difference(&self) -> Decimal {
        self.proposed - self.current
    }
}

/// The state of a backtest's job.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Backtest {
    pub days: BacktestDays,
    /// The first of the rules that it changes, for the list.
    pub subject: Option<String>,
    /// By the totals when it began, which can lag.
    pub expected_orders: u64,
    pub totals: Vec<(Currency, BacktestSums)>,
    /// For today's rules and the proposed ones: how often a capped link rule has priced an order that it had not.
    pub further_uses: [Vec<(RuleId, u64)>; 2],
    /// The version of the configuration that its first step read.
    pub rules_version: Option<String>,
    pub has_mixed_rules: bool,
}

impl Backtest {
    pub fn orders(&self) -> u64 {
        self.totals.iter().map(|(_, sums)| sums.orders).sum()
    }

    pub fn add(&mut self, rows: &[BacktestRow]) {
        let mut totals: BTreeMap<_, _> = std::mem::take(&mut self.totals).into_iter().collect();
        rows.iter().for_each(|row| totals.entry(row.currency).or_default().add(row));
        self.totals = totals.into_iter().collect();
    }
}
