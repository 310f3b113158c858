//! What is wrong with the fields of a request.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Denial;
use crate::money::Currency;

/// Why a field is refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Missing,
    NotANumber,
    TooLong {
        most: usize,
    },
    TooSmall {
        least: Decimal,
    },
    TooLarge {
        most: Decimal,
    },
    TooManyDecimals {
        most: u32,
        currency: Option<Currency>,
    },
    /// A time that lies before the one in this other field.
    Before(&'static str),
    /// A condition's operator does not go with its field.
    WrongOperator {
        operator: &'static str,
        field: &'static str,
    },
    /// These two tiers, counted from 0, share a count.
    TiersOverlap(usize, usize),
    UnknownCouponCode,
    /// Any other rule, as the end of a sentence about the field: "must be a number".
    Breaks(String),
    /// Any other cause, as a whole sentence.
    Stated(String),
}

impl Cause {
    /// The sentence, for a field that its reader knows as `label`.
    pub fn about(&self, label: &str) -> String {
        self.ending().map_or_else(|sentence| sentence, |ending| format!("The {label} {ending}."))
    }

    /// The end of a sentence about the field, or else a whole sentence of its own.
    pub fn ending(&self) -> Result<String, String> {
        Ok(match self {
            Self::NotANumber => {
                "must be a number of at most 28 digits, with a point before any decimals".into()
            }
            Self::Missing => "field is required".into(),
            Self::TooLong { most } => format!("must not be greater than {most} characters"),
            Self::TooSmall { least } => format!("must be at least {least}"),
            Self::TooLarge { most } => format!("must not be greater than {most}"),
            Self::TooManyDecimals { most, currency } => {
                let currency = currency.map(|currency| format!(" in {currency}")).unwrap_or_default();
                format!("must not have more than {most} decimals{currency}")
            }
            Self::Before(other) => format!("must not be before {other}"),
            Self::WrongOperator { operator, field } => format!("{operator} cannot be used with {field}"),
            Self::Breaks(ending) => ending.clone(),
            Self::TiersOverlap(one, other) => return Err(format!("Tier {one} overlaps tier {other}.")),
            Self::UnknownCouponCode => {
                return Err(
                    "There is no such discount code. Send coupon_type and coupon_value to create it.".into(),
                );
            }
            Self::Stated(sentence) => return Err(sentence.clone()),
        })
    }
}

/// One refused field.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    /// Its dotted path, such as `conditions.0.op`.
    pub field: &'a str,
    pub cause: &'a Cause,
}

impl Problem<'_> {
    /// The last name in the path that is not an index.
    pub fn name(&self) -> &str {
        self.field.rsplit('.').find(|part| part.parse::<usize>().is_err()).unwrap_or(self.field)
    }

    /// In the API's words.
    pub fn sentence(&self) -> String {
        self.cause.about(&self.name().replace('_', " "))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problems {
    /// The sentences by dotted path, as the API sends them.
    pub fields: BTreeMap<String, Vec<String>>,
    causes: Vec<(String, Cause)>,
    /// Whether the field narrows what the request does to money, so that it must not go on without it.
    pub is_binding: bool,
}

impl Problems {
    /// Keeps a field's first problem: later ones tend to be its echoes.
    pub fn refuse(&mut self, field: &str, cause: Cause) {
        if !self.fields.contains_key(field) {
            self.append(field, cause);
        }
    }

    /// Adds one more problem to a field that holds several values.
    pub fn append(&mut self, field: &str, cause: Cause) {
        self.fields.entry(field.into()).or_default().push(Problem { field, cause: &cause }.sentence());
        self.causes.push((field.into(), cause));
    }

    pub fn add(&mut self, field: &str, sentence: impl Into<String>) {
        self.refuse(field, Cause::Stated(sentence.into()));
    }

    pub fn iter(&self) -> impl Iterator<Item = Problem<'_>> {
        self.causes.iter().map(|(field, cause)| Problem { field, cause })
    }

    pub fn into_result(self) -> Result<(), Denial> {
        if self.fields.is_empty() { Ok(()) } else { Err(Denial::Invalid(self)) }
    }
}
