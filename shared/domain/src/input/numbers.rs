//! Rules for numbers. Each takes a JSON number or a string, and never passes through a float.

use rust_decimal::Decimal;
use serde_json::json;
use serde_json::value::RawValue;

use super::Rule;
use super::rules::scalar;
use crate::denial::Cause;
use crate::limits;
use crate::money::parse_decimal;

/// The most decimals that an amount or a rate can have.
const DECIMALS: u32 = 4;

fn exactly(raw: &RawValue) -> Option<Decimal> {
    parse_decimal(&scalar(raw)?)
}

/// A JSON number was most likely a float, so one within 10⁻⁹ of an allowed number is that number.
fn without_float_noise(raw: &RawValue) -> Option<Decimal> {
    let text = raw.get();
    if text.starts_with('"') {
        return exactly(raw);
    }
    let Some(value) = exactly(raw) else {
        // What is left of 0.1 + 0.2 - 0.3 has more decimals than a `Decimal` holds.
        let (digits, exponent) = text.split_once(['e', 'E'])?;
        let is_tiny = parse_decimal(digits)?.abs() < Decimal::TEN && exponent.parse::<i32>().ok()? <= -10;
        return is_tiny.then_some(Decimal::ZERO);
    };
    let near = value.round_dp(DECIMALS).normalize();
    Some(if (value - near).abs() <= Decimal::new(1, 9) { near } else { value })
}

pub fn decimal() -> Rule<Decimal> {
    number(exactly)
}

fn number(read: fn(&RawValue) -> Option<Decimal>) -> Rule<Decimal> {
    Rule::with_causes(
        || json!({"type": ["number", "string"], "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}),
        move |raw, _, _| read(raw).ok_or(Cause::NotANumber),
    )
}

impl Rule<Decimal> {
    pub fn at_least(self, least: Decimal) -> Self {
        self.then(move |value, _| if value < least { Err(Cause::TooSmall { least }) } else { Ok(value) })
    }

    pub fn at_most(self, most: Decimal) -> Self {
        self.then(move |value, _| if value > most { Err(Cause::TooLarge { most }) } else { Ok(value) })
    }

    pub fn positive(self) -> Self {
        self.check(|value| *value > Decimal::ZERO, "must be greater than 0")
    }

    pub fn decimals(self, most: u32) -> Self {
        self.then(move |value, _| {
            if value.scale() > most {
                Err(Cause::TooManyDecimals { most, currency: None })
            } else {
                Ok(value)
            }
        })
    }

    fn in_currency(self) -> Self {
        self.then(|value, f| {
            let currency = f.currency();
            if currency.holds(value) {
                return Ok(value);
            }
            Err(Cause::TooManyDecimals { most: currency.digits(), currency: Some(currency) })
        })
    }
}

fn bounded() -> Rule<Decimal> {
    number(without_float_noise)
        .check(|value| value.abs() < Decimal::from(limits::AMOUNT), "must be less than 1000000000000")
}

/// Money that is not negative, in a currency that is not known yet.
pub fn unscaled_amount() -> Rule<Decimal> {
    bounded().at_least(Decimal::ZERO).noting("minimum", 0)
}

/// Money that is not negative.
pub fn amount() -> Rule<Decimal> {
    unscaled_amount().in_currency()
}

pub fn signed_amount() -> Rule<Decimal> {
    bounded().in_currency()
}

/// A percentage.
pub fn rate() -> Rule<Decimal> {
    number(without_float_noise)
        .at_least(Decimal::ZERO)
        .at_most(Decimal::ONE_HUNDRED)
        .decimals(DECIMALS)
        .noting("minimum", 0)
        .noting("maximum", 100)
}

/// Wide enough for any two real currencies, and narrow enough that converted amounts fit a `Decimal`.
pub fn exchange_rate() -> Rule<Decimal> {
    decimal().positive().at_least(Decimal::new(1, 9)).at_most(Decimal::from(1_000_000_000))
}

pub fn integer<T>(min: T, max: T) -> Rule<T>
where
    T: Copy + Into<Decimal> + Into<serde_json::Value> + TryFrom<Decimal> + 'static,
{
    Rule::new(
        || json!({"type": "integer"}),
        |raw, _, _| {
            without_float_noise(raw).filter(|value| value.scale() == 0).ok_or("must be an integer".into())
        },
    )
    .at_least(min.into())
    .at_most(max.into())
    .and_then(|value, _| T::try_from(value).map_err(|_| "must be an integer".into()))
    .noting("minimum", min)
    .noting("maximum", max)
}

pub fn count(min: u64) -> Rule<u64> {
    integer(min, limits::INTEGER)
}

pub fn id<T: From<u64> + 'static>() -> Rule<T> {
    count(1).map(T::from)
}
