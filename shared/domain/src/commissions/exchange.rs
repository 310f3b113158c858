//! Conversion between an order's currency and the business's, in which rules are written.

use rust_decimal::Decimal;

use super::{Config, RuleAmount};
use crate::exact::Exact;
use crate::money::Currency;

/// A rule needed a rate, and neither the order nor the business has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RateMissing;

#[derive(Clone, Copy, Debug)]
pub struct Exchange {
    pub business: Currency,
    pub order: Currency,
    rate: Option<Decimal>,
}

impl Exchange {
    pub fn new(config: &Config, order: Currency, own_rate: Option<Decimal>) -> Self {
        let rate = if order == config.currency {
            Some(Decimal::ONE)
        } else {
            own_rate.or_else(|| config.general.rates.0.get(&order).copied())
        };
        Self { business: config.currency, order, rate }
    }

    /// Rounded to the business's digits, so that it cannot fall between bounds one cent apart.
    pub fn to_business(self, amount: Decimal) -> Result<Decimal, RateMissing> {
        Ok((&Exact::of(amount) * &Exact::of(self.rate.ok_or(RateMissing)?)).round(self.business.digits()))
    }

    pub fn to_order(self, amount: Decimal) -> Result<Exact, RateMissing> {
        if amount.is_zero() {
            return Ok(Exact::default());
        }
        Ok(Exact::of(amount).over(&Exact::of(self.rate.ok_or(RateMissing)?)))
    }

    /// A rule's amount for an explanation, with the rate if one applies.
    pub fn rule_amount(self, amount: Decimal) -> RuleAmount {
        let rate = self.rate.filter(|_| self.order != self.business);
        RuleAmount { amount, currency: self.business, converted: rate.map(|rate| (rate, self.order)) }
    }
}
