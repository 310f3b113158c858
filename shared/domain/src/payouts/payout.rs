//! Payouts, and the runs that make many at once.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Balance;
use crate::affiliates::{Affiliate, PayoutDetails, PayoutMethod};
use crate::commissions::{Config, Exchange};
use crate::denial::{Denial, WrongStatus};
use crate::ids::{AffiliateId, JobId, PayoutId, Sealed};
use crate::money::Currency;
use crate::status::PayoutStatus;
use crate::tally::{Metric, Scope, Tally};
use crate::time::Timestamp;

/// Whom a payout goes to, as it stood when the payout was made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Recipient {
    pub name: String,
    pub company_name: Option<String>,
    pub details: PayoutDetails,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Payout {
    pub id: PayoutId,
    pub affiliate_id: AffiliateId,
    pub program_id: String,
    pub currency: Currency,
    pub amount: Decimal,
    pub status: PayoutStatus,
    pub method: PayoutMethod,
    /// A sealed [`Recipient`], or `None` once erased.
    pub recipient: Option<Sealed>,
    pub run_id: Option<JobId>,
    /// Which of the affiliate's statements in this currency it closes.
    pub statement: u64,
    /// The balance just after the payout was made.
    pub closing: Balance,
    pub reference: Option<String>,
    pub failure_reason: Option<String>,
    pub paid_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

impl Payout {
    /// What the payout adds to its affiliate's balance.
    pub fn contribution(&self) -> Balance {
        let taken = Balance { available: -self.amount, ..Balance::default() };
        match self.status {
            PayoutStatus::Pending => Balance { in_payout: self.amount, ..taken },
            PayoutStatus::Completed => Balance { paid: self.amount, ..taken },
            PayoutStatus::Failed => Balance::default(),
        }
    }

    pub fn conclude(&mut self, outcome: PayoutStatus) -> Result<(), Denial> {
        if self.status != PayoutStatus::Pending {
            return Err(Denial::InvalidStatus(WrongStatus::PayoutOutcome { outcome, status: self.status }));
        }
        self.status = outcome;
        Ok(())
    }

    /// The time that reports file it under.
    pub fn reported_at(&self) -> Timestamp {
        self.paid_at.unwrap_or(self.created_at)
    }

    pub fn tally(&self, tally: &mut Tally) {
        let day = self.reported_at().day();
        tally.add_on(day, Scope::Business, Metric::Payouts(self.status), 1);
        tally.add(Scope::Affiliate(self.affiliate_id), Metric::Payouts(self.status), 1);
        tally.add_on(
            day,
            Scope::Program(self.program_id.clone()),
            Metric::Paid(self.currency),
            self.contribution().paid,
        );
    }
}

named! {
    /// Why a run makes no payout for an affiliate.
    pub enum Skip {
        NoBalance = "no_balance",
        NotActive = "not_active",
        NoPayoutMethod = "no_payout_method",
        BelowMinimum = "below_minimum",
        ExchangeRateMissing = "exchange_rate_missing",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PayoutRun {
    pub currency: Currency,
    pub dry_run: bool,
    pub total: Decimal,
    pub by_method: BTreeMap<String, u64>,
    pub skipped: BTreeMap<String, u64>,
}

impl PayoutRun {
    pub fn check(&self, affiliate: &Affiliate, available: Decimal, config: &Config) -> Result<(), Skip> {
        let minimum = config
            .programs
            .get(&affiliate.profile.program_id)
            .map_or(Decimal::ZERO, |program| program.payout.min_payout);
        let converted = || {
            Exchange::new(config, self.currency, None)
                .to_business(available)
                .map_err(|_| Skip::ExchangeRateMissing)
        };
        if available <= Decimal::ZERO {
            Err(Skip::NoBalance)
        } else if !affiliate.is_active() {
            Err(Skip::NotActive)
        } else if affiliate.payout_method == PayoutMethod::None {
            Err(Skip::NoPayoutMethod)
        } else if !minimum.is_zero() && converted()? < minimum {
            Err(Skip::BelowMinimum)
        } else {
            Ok(())
        }
    }

    /// Counts a payout in, and returns the part of its method's file that it belongs to, from 1.
    pub fn admit(&mut self, method: PayoutMethod, amount: Decimal) -> u64 {
        self.total += amount;
        *self.by_method.entry(method.to_string()).or_default() += 1;
        self.parts(method)
    }

    pub fn count(&self) -> u64 {
        self.by_method.values().sum()
    }

    /// How many files the method's payouts fill. An empty file counts as one.
    pub fn parts(&self, method: PayoutMethod) -> u64 {
        let rows = if method == PayoutMethod::Wise { 1_000 } else { 5_000 };
        self.by_method.get(&method.to_string()).map_or(1, |count| count.div_ceil(rows))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunCompletion {
    pub run_id: JobId,
    pub method: Option<PayoutMethod>,
    pub except_ids: Vec<PayoutId>,
    pub reference: Option<String>,
}
