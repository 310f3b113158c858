//! Currencies, and the two forms that a decimal takes in a response.

use std::borrow::Cow;
use std::fmt;

use rust_decimal::{Decimal, RoundingStrategy};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// An ISO 4217 currency that has minor units defined, so not gold or the test code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Currency {
    code: &'static str,
    digits: u32,
}

impl Default for Currency {
    fn default() -> Self {
        Self { code: "USD", digits: 2 }
    }
}

impl Currency {
    pub fn parse(code: &str) -> Option<Self> {
        let currency = iso_currency::Currency::from_code(&code.trim().to_ascii_uppercase())?;
        Some(Self { code: currency.code(), digits: currency.exponent()?.into() })
    }

    pub fn code(self) -> &'static str {
        self.code
    }

    pub fn digits(self) -> u32 {
        self.digits
    }

    /// Whether the amount needs no more decimals than the currency has.
    pub fn holds(self, amount: Decimal) -> bool {
        amount.normalize().scale() <= self.digits
    }

    /// The amount with exactly the currency's decimals.
    pub fn fix(self, amount: Decimal) -> Decimal {
        with_decimals(amount, self.digits)
    }

    pub fn major_units(self, minor: Decimal) -> Decimal {
        minor * Decimal::new(1, self.digits)
    }

    pub fn text(self, amount: Decimal) -> DecimalText {
        DecimalText(self.fix(amount))
    }

    pub fn number(self, amount: Decimal) -> DecimalNumber {
        DecimalNumber(self.fix(amount))
    }

    /// `7.00 USD`, for sentences.
    pub fn show(self, amount: Decimal) -> String {
        format!("{} {}", self.fix(amount), self.code)
    }
}

/// Rounds half up and pads with zeros. Zero never keeps a minus sign.
pub fn with_decimals(value: Decimal, decimals: u32) -> Decimal {
    let mut value =
        value.round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero).normalize();
    value.rescale(decimals);
    value
}

/// A rate as it is printed: with at least two decimals.
pub fn printed_rate(rate: Decimal) -> Decimal {
    with_decimals(rate, rate.normalize().scale().max(2))
}

/// A rate in a sentence, such as `12.5%`.
pub fn percent(rate: Decimal) -> String {
    format!("{}%", rate.normalize())
}

/// Reads a number written as JSON writes it, exactly or not at all.
pub fn parse_decimal(text: &str) -> Option<Decimal> {
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i16>().ok()?)),
        None => (text, 0),
    };
    let unsigned = mantissa.strip_prefix('-').unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let digits = format!("{whole}{fraction}");
    if whole.is_empty() || fraction.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Some(Decimal::ZERO);
    }
    let scale = significant.len() as i64 - whole.len() as i64 - exponent;
    let power = 10_i128.checked_pow(u32::try_from((-scale).max(0)).ok()?)?;
    let value = significant.parse::<i128>().ok()?.checked_mul(power)?;
    let value = if mantissa.starts_with('-') { -value } else { value };
    Decimal::try_from_i128_with_scale(value, u32::try_from(scale.max(0)).ok()?).ok()
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code)
    }
}

impl Serialize for Currency {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.code)
    }
}

impl<'de> Deserialize<'de> for Currency {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("not a currency"))
    }
}

impl JsonSchema for Currency {
    fn schema_name() -> Cow<'static, str> {
        "Currency".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "pattern": "^[A-Z]{3}$"})
    }
}

/// A decimal that a response prints as a JSON string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(transparent)]
pub struct DecimalText(#[schemars(with = "String")] pub Decimal);

impl DecimalText {
    pub fn rate(rate: Decimal) -> Self {
        Self(printed_rate(rate))
    }
}

/// A decimal that a response prints as a JSON number, digit for digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecimalNumber(pub Decimal);

impl DecimalNumber {
    pub fn rate(rate: Decimal) -> Self {
        Self(printed_rate(rate))
    }

    pub fn plain(value: Decimal) -> Self {
        Self(value.normalize())
    }
}

impl Serialize for DecimalNumber {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string()).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl JsonSchema for DecimalNumber {
    fn schema_name() -> Cow<'static, str> {
        "DecimalNumber".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "number"})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_exactly_or_refused() {
        let read = |text| parse_decimal(text).map(|value| value.to_string());
        assert_eq!(read("999999999999.99").unwrap(), "999999999999.99");
        assert_eq!(read("10.0500000000000000000000000000000000000000").unwrap(), "10.05");
        assert_eq!(read("1.5e2").unwrap(), "150");
        assert_eq!(read("1200E-3").unwrap(), "1.2");
        assert_eq!(read("-0.00").unwrap(), "0");
        for bad in ["0,75", "1_000", "", ".", "1.", "NaN", "1e999", "1e-999", "--1", "0x10", "１"] {
            assert_eq!(read(bad), None, "{bad}");
        }
    }

    #[test]
    fn amounts_carry_their_currencys_digits() {
        let show = |code, amount| Currency::parse(code).unwrap().show(parse_decimal(amount).unwrap());
        assert_eq!(show("usd", "10"), "10.00 USD");
        assert_eq!(show("JPY", "100.5"), "101 JPY");
        assert_eq!(show("KWD", "1.2345"), "1.235 KWD");
        assert_eq!(show("USD", "-0.001"), "0.00 USD");
        assert_eq!(Currency::parse("XAU"), None);
    }
}
