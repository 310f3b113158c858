//! What clicks, leads and orders add to the breakdowns: measures, for each day and each combination of dimensions.
//!
//! The order of the fields here is part of the storage format.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{AddAssign, Neg};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::ids::{AffiliateId, LinkId};
use crate::time::Day;

/// Where a result came from. A reader borrows the texts, and `None` is unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Dimensions<T = Box<str>> {
    pub affiliate: AffiliateId,
    pub link: Option<LinkId>,
    pub campaign: Option<T>,
    pub referrer: Option<T>,
    pub utm_source: Option<T>,
    pub device: Option<T>,
    pub country: Option<T>,
    pub coupon: Option<T>,
    /// That of the measures' money.
    pub currency: Option<T>,
    pub sub_id: Option<T>,
}

impl Dimensions<&str> {
    pub fn owned(&self) -> Dimensions {
        let own = |text: Option<&str>| text.map(Into::into);
        Dimensions {
            affiliate: self.affiliate,
            link: self.link,
            campaign: own(self.campaign),
            referrer: own(self.referrer),
            utm_source: own(self.utm_source),
            device: own(self.device),
            country: own(self.country),
            coupon: own(self.coupon),
            currency: own(self.currency),
            sub_id: own(self.sub_id),
        }
    }
}

/// Signed, since a change to an order takes back what it had added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measures {
    pub clicks: i64,
    /// The clicks that reach the totals through this fact. Those of storage format 1 were added directly.
    pub logged_clicks: i64,
    /// Those of them that were on a link which was not deleted at the time.
    pub logged_link_clicks: i64,
    pub leads: i64,
    pub orders: i64,
    pub customers: i64,
    pub customers_by_click: i64,
    #[serde(with = "digits_and_scale")]
    pub revenue: Decimal,
    #[serde(with = "digits_and_scale")]
    pub commission: Decimal,
    /// That of leads, milestones and recruiters.
    #[serde(with = "digits_and_scale")]
    pub other_commission: Decimal,
}

/// Two integers take less room than a `Decimal`'s text, and far less time to read.
pub(crate) mod digits_and_scale {
    use rust_decimal::Decimal;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(amount: &Decimal, serializer: S) -> Result<S::Ok, S::Error> {
        (amount.mantissa(), amount.scale()).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
        let (digits, scale) = Deserialize::deserialize(deserializer)?;
        Decimal::try_from_i128_with_scale(digits, scale).map_err(serde::de::Error::custom)
    }
}

impl Measures {
    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    pub fn without_logged(self) -> Self {
        Self { logged_clicks: 0, logged_link_clicks: 0, ..self }
    }

    pub fn without_money(self) -> Self {
        Self { revenue: Decimal::ZERO, commission: Decimal::ZERO, other_commission: Decimal::ZERO, ..self }
    }

    pub fn named(&self) -> [(&'static str, Decimal); 10] {
        [
            ("clicks", self.clicks.into()),
            ("logged_clicks", self.logged_clicks.into()),
            ("logged_link_clicks", self.logged_link_clicks.into()),
            ("leads", self.leads.into()),
            ("orders", self.orders.into()),
            ("customers", self.customers.into()),
            ("customers_by_click", self.customers_by_click.into()),
            ("revenue", self.revenue),
            ("commission", self.commission),
            ("other_commission", self.other_commission),
        ]
    }
}

impl AddAssign for Measures {
    fn add_assign(&mut self, other: Self) {
        self.clicks += other.clicks;
        self.logged_clicks += other.logged_clicks;
        self.logged_link_clicks += other.logged_link_clicks;
        self.leads += other.leads;
        self.orders += other.orders;
        self.customers += other.customers;
        self.customers_by_click += other.customers_by_click;
        self.revenue += other.revenue;
        self.commission += other.commission;
        self.other_commission += other.other_commission;
    }
}

impl Neg for Measures {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            clicks: -self.clicks,
            logged_clicks: -self.logged_clicks,
            logged_link_clicks: -self.logged_link_clicks,
            leads: -self.leads,
            orders: -self.orders,
            customers: -self.customers,
            customers_by_click: -self.customers_by_click,
            revenue: -self.revenue,
            commission: -self.commission,
            other_commission: -self.other_commission,
        }
    }
}

/// In the order of their days. Rows that come to nothing are not kept.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts(BTreeMap<(Day, Dimensions), Measures>);

impl Facts {
    pub fn add(&mut self, day: Day, dimensions: Dimensions, measures: Measures) {
        match self.0.entry((day, dimensions)) {
            Entry::Vacant(_) if measures.is_zero() => {}
            Entry::Vacant(row) => drop(row.insert(measures)),
            Entry::Occupied(mut row) => {
                *row.get_mut() += measures;
                if row.get().is_zero() {
                    row.remove();
                }
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|((day, dimensions), measures)| self.add(day, dimensions, measures));
    }

    pub fn subtract(&mut self, other: Self) {
        other.0.into_iter().for_each(|((day, dimensions), measures)| self.add(day, dimensions, -measures));
    }

    pub fn rows(&self) -> impl Iterator<Item = (Day, &Dimensions, &Measures)> {
        self.0.iter().map(|((day, dimensions), measures)| (*day, dimensions, measures))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
