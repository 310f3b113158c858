//! Fractions without rounding, for the steps between an amount and a commission.
//!
//! A third of an order has no decimal form, and cutting it short can tip a half cent.

use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exact(BigRational);

impl Exact {
    pub fn of(value: impl Into<Decimal>) -> Self {
        let value = value.into();
        Self(BigRational::new(value.mantissa().into(), BigInt::from(10).pow(value.scale())))
    }

    pub fn percent(rate: Decimal) -> Self {
        Self::of(rate).over(&Self::of(100))
    }

    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    /// This value as a share of `whole`. A share of nothing is nothing.
    pub fn over(&self, whole: &Self) -> Self {
        if whole.is_zero() { Self::default() } else { Self(&self.0 / &whole.0) }
    }

    /// Rounds half away from zero. The limits on amounts and rates keep results within a `Decimal`.
    pub fn round(&self, decimals: u32) -> Decimal {
        let scaled = (&self.0 * BigInt::from(10).pow(decimals)).round().to_integer();
        i128::try_from(scaled)
            .ok()
            .and_then(|units| Decimal::try_from_i128_with_scale(units, decimals).ok())
            .unwrap_or(Decimal::MAX)
    }

    /// `self ÷ whole × 100`, rounded.
    pub fn percentage_of(&self, whole: &Self, decimals: u32) -> Decimal {
        (&self.over(whole) * &Self::of(100)).round(decimals)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for &Exact {
            type Output = Exact;

            fn $method(self, other: Self) -> Exact {
                Exact((&self.0).$method(&other.0))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);

impl Sum for Exact {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        Self(parts.map(|part| part.0).sum())
    }
}

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Self).map_err(serde::de::Error::custom)
    }
}
