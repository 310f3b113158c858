//! A flat or percentage commission, and the groups and products that can carry one.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::ids::GroupId;
use crate::input::{Fields, Input, amount, boolean, choice, object, rate, text};
use crate::limits;
use crate::time::Timestamp;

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
}

impl Input for Terms {
    fn read(&mut self, f: &Fields) {
        f.required("type", choice(), &mut self.kind);
        f.required("value", if self.kind == TermsKind::Flat { amount() } else { rate() }, &mut self.value);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub id: GroupId,
    pub name: String,
    pub description: Option<String>,
    pub commission: Option<Terms>,
    pub created_at: Timestamp,
}

impl Input for Group {
    fn read(&mut self, f: &Fields) {
        f.required("name", text(limits::TEXT_CHARS), &mut self.name);
        f.nullable("description", text(limits::NOTE_CHARS), &mut self.description);
        f.nullable("commission", object(), &mut self.commission);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Product {
    pub product_id: String,
    pub name: Option<String>,
    pub eligible: bool,
    pub commission: Option<Terms>,
    pub created_at: Timestamp,
}

impl Input for Product {
    fn read(&mut self, f: &Fields) {
        self.eligible = true;
        f.nullable("name", text(limits::TEXT_CHARS), &mut self.name);
        f.optional("affiliateEligible", boolean(), &mut self.eligible);
        f.nullable("affiliateCommission", object(), &mut self.commission);
    }
}
