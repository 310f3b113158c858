//! A flat or percentage commission.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::input::{Fields, Input, amount, choice, rate};
use crate::money::{Currency, percent};

named! {
    pub enum TermsKind {
        Percentage = "percentage",
        Flat = "flat",
    }
}

/// A percentage, or an amount in the business's currency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub kind: TermsKind,
    pub value: Decimal,
}

impl Terms {
    pub fn percentage(value: Decimal) -> Self {
        Self { kind: TermsKind::Percentage, value }
    }

    pub fn flat(value: Decimal) -> Self {
        Self { kind: TermsKind::Flat, value }
    }

    pub fn rate(self) -> Option<Decimal> {
        (self.kind == TermsKind::Percentage).then_some(self.value)
    }

    /// `10%`, or `25.00 USD`.
    pub fn told(self, currency: Currency) -> String {
        self.rate().map_or_else(|| currency.show(self.value), percent)
    }
}

impl Input for Terms {
    fn read(&mut self, f: &Fields) {
        f.required(
            "type",
            choice().about("Whether `value` is a percentage or a flat amount."),
            &mut self.kind,
        );
        let value = if self.kind == TermsKind::Flat { amount() } else { rate().described_as(amount) };
        f.required(
            "value",
            value.about(
                "Percent (10 is 10%) for `percentage`. For `flat`, major units of the business's currency \
                 for each order, or for each unit of a product.",
            ),
            &mut self.value,
        );
    }
}
