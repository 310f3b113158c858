//! Sums facts by one dimension, under filters on any of them.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::hash::BuildHasher;

use indexmap::IndexMap;
use indexmap::map::RawEntryApiV1;
use indexmap::map::raw_entry_v1::RawEntryMut;
use rust_decimal::Decimal;

use crate::denial::{Denial, Limit};
use crate::exact::Exact;
use crate::facts::{Dimensions, Measures};
use crate::input::{Fields, Input, Rule, choice, comma_separated, id, trimmed};
use crate::limits;
use crate::money::{Currency, with_decimals};
use crate::names::Named;
use crate::time::Day;
use crate::tracking::{Device, context_value, country, coupon_key, referrer_host};

named! {
    pub enum Dimension {
        Affiliate = "affiliate",
        Link = "link",
        Campaign = "campaign",
        Coupon = "coupon",
        SubId = "sub_id",
        Referrer = "referrer",
        UtmSource = "utm_source",
        Country = "country",
        Device = "device",
        Day = "day",
    }
}

impl Dimension {
    /// The query parameter that filters by it.
    pub fn parameter(self) -> &'static str {
        match self {
            Self::Affiliate => "affiliate_id",
            Self::Link => "link_id",
            other => other.name(),
        }
    }

    /// What to call the row of facts that have no value for it.
    pub fn unknown_label(self) -> &'static str {
        match self {
            Self::Link => "No link",
            Self::Campaign => "No campaign",
            Self::Coupon => "No coupon",
            Self::SubId => "No sub ID",
            Self::Referrer => "Direct or unknown",
            Self::UtmSource => "No UTM source",
            Self::Affiliate | Self::Country | Self::Device | Self::Day => "Unknown",
        }
    }

    fn key<'a>(self, day: Day, of: &Dimensions<&'a str>) -> Option<Cow<'a, str>> {
        let text = match self {
            Self::Affiliate => return Some(of.affiliate.to_string().into()),
            Self::Link => return of.link.map(|link| link.to_string().into()),
            Self::Day => return Some(day.to_string().into()),
            Self::Campaign => of.campaign,
            Self::Coupon => of.coupon,
            Self::SubId => of.sub_id,
            Self::Referrer => of.referrer,
            Self::UtmSource => of.utm_source,
            Self::Country => of.country,
            Self::Device => of.device,
        };
        text.map(Into::into)
    }

    /// Reads a filter's value as facts hold it.
    fn filter(self) -> Option<Rule<String>> {
        let (number, text) = (|| id::<u64>().map(|id| id.to_string()), || trimmed(limits::URL_CHARS));
        let kept = |value: Option<String>| value.unwrap_or_default();
        Some(match self {
            Self::Affiliate => number().about("Keeps what this affiliate brought."),
            Self::Link => number().about("Keeps what came through this link."),
            Self::Campaign => text().about("Keeps what came through links with this campaign."),
            Self::Coupon => text()
                .map(move |it| kept(coupon_key(&it)))
                .about("Keeps what came with this code, in any case."),
            Self::SubId => {
                text().map(move |it| kept(context_value(&it))).about("Keeps what came with this sub id.")
            }
            Self::Referrer => text()
                .map(move |it| kept(context_value(&referrer_host(&it).unwrap_or(it))))
                .about("Keeps what came from this host, without its subdomains."),
            Self::UtmSource => text()
                .map(move |it| kept(context_value(&it)))
                .about("Keeps what came with this `utm_source`."),
            Self::Country => country().about("Keeps what came from the country with this ISO 3166 code."),
            Self::Device => {
                choice::<Device>().map(|it| it.to_string()).about("Keeps what came from this kind of device.")
            }
            Self::Day => return None,
        })
    }
}

pub fn country_name(code: &str) -> Option<&'static str> {
    match code {
        "GB" => Some("United Kingdom"),
        "US" => Some("United States"),
        _ => code.parse::<iso_country::Country>().ok().map(|country| country.name()),
    }
}

/// The value that each filtered dimension must have. `None` keeps what has no value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filters(pub BTreeMap<Dimension, Option<String>>);

impl Input for Filters {
    fn read(&mut self, f: &Fields) {
        let mut unknown = Vec::new();
        f.optional(
            "unknown",
            comma_separated(choice::<Dimension>())
                .about("Keeps what has no value for these dimensions: the rows whose `key` is null."),
            &mut unknown,
        );
        self.0.extend(unknown.into_iter().map(|dimension| (dimension, None)));
        for &dimension in Dimension::ALL {
            let (Some(rule), mut value) = (dimension.filter(), None) else { continue };
            f.nullable(dimension.parameter(), rule, &mut value);
            if value.is_some() && self.0.insert(dimension, value).is_some() {
                f.reject("unknown", &format!("must not name {dimension}, which has a filter of its own"));
            }
        }
    }
}

impl Measures {
    /// Customers with a click, per 100 clicks.
    pub fn conversion_rate(&self) -> Decimal {
        with_decimals(Exact::of(self.customers_by_click).percentage_of(&Exact::of(self.clicks), 2), 2)
    }

    /// Commission for each click, to a hundredth of the currency's smallest unit.
    pub fn earnings_per_click(&self, currency: Currency) -> Decimal {
        let each = self.commission.checked_div(self.clicks.into()).unwrap_or_default();
        with_decimals(each, currency.digits() + 2)
    }
}

/// Most values of a dimension have only clicks, and there can be millions of them.
#[derive(Default)]
struct Sum {
    clicks: i64,
    rest: Option<Box<Measures>>,
}

impl Sum {
    fn add(&mut self, measures: &Measures) {
        self.clicks += measures.clicks;
        let rest = Measures { clicks: 0, ..*measures };
        if !rest.is_zero() {
            **self.rest.get_or_insert_default() += rest;
        }
    }

    fn measures(&self) -> Measures {
        Measures { clicks: self.clicks, ..self.rest.as_deref().copied().unwrap_or_default() }
    }
}

/// One dimension's sums.
pub struct Grouping {
    pub dimension: Dimension,
    /// No value is empty, so the empty key stands for none. This map grows without hashing its keys again.
    sums: IndexMap<Box<str>, Sum>,
}

/// A value of a dimension, and its sums.
pub struct Group(Box<str>, Sum);

impl Group {
    pub fn key(&self) -> Option<&str> {
        Some(&*self.0).filter(|key| !key.is_empty())
    }

    pub fn measures(&self) -> Measures {
        self.1.measures()
    }
}

impl Grouping {
    /// The first `limit` groups that come to anything, by commission and then clicks.
    pub fn ranked(self, limit: usize) -> Vec<Group> {
        self.ranked_by(limit, |_| ())
    }

    /// [`Self::ranked`], but by `first` before all else.
    pub fn ranked_by<T: Ord>(self, limit: usize, first: impl Fn(&Group) -> T) -> Vec<Group> {
        let is_anything = |Group(_, sum): &Group| sum.clicks != 0 || !sum.measures().is_zero();
        let mut groups: Vec<_> =
            self.sums.into_iter().map(|(key, sum)| Group(key, sum)).filter(is_anything).collect();
        let commission =
            |group: &Group| group.1.rest.as_ref().map(|it| it.commission).filter(|it| !it.is_zero());
        let order = |a: &Group, b: &Group| {
            (first(b), commission(b), b.1.clicks, a.0.is_empty())
                .cmp(&(first(a), commission(a), a.1.clicks, b.0.is_empty()))
                .then_with(|| a.0.cmp(&b.0))
        };
        if limit < groups.len() {
            groups.select_nth_unstable_by(limit, order);
            groups.truncate(limit);
            groups.shrink_to_fit();
        }
        groups.sort_unstable_by(order);
        groups
    }
}

/// Takes facts one at a time, and holds only the sums.
pub struct Summing {
    filters: Filters,
    currency: Currency,
    /// Where set, any other coupon counts as none.
    known_coupons: Option<HashSet<String>>,
    pub groupings: Vec<Grouping>,
    pub totals: Measures,
}

impl Summing {
    pub fn new(
        by: &[Dimension],
        filters: Filters,
        currency: Currency,
        known_coupons: Option<HashSet<String>>,
    ) -> Self {
        let groupings = by.iter().map(|&dimension| Grouping { dimension, sums: IndexMap::new() }).collect();
        Self { filters, currency, known_coupons, groupings, totals: Measures::default() }
    }

    /// Counts cover all currencies, and money one.
    pub fn add(&mut self, day: Day, mut of: Dimensions<&str>, measures: Measures) -> Result<(), Denial> {
        of.coupon.take_if(|code| self.known_coupons.as_ref().is_some_and(|known| !known.contains(*code)));
        if self
            .filters
            .0
            .iter()
            .any(|(dimension, value)| dimension.key(day, &of).as_deref() != value.as_deref())
        {
            return Ok(());
        }
        let measures =
            if of.currency == Some(self.currency.code()) { measures } else { measures.without_money() };
        let measures = measures.without_logged();
        self.totals += measures;
        for Grouping { dimension, sums } in &mut self.groupings {
            let key = dimension.key(day, &of).unwrap_or_default();
            let hash = sums.hasher().hash_one(&*key);
            match sums.raw_entry_mut_v1().from_key_hashed_nocheck(hash, &*key) {
                RawEntryMut::Occupied(sum) => sum.into_mut().add(&measures),
                RawEntryMut::Vacant(sum) => {
                    sum.insert_hashed_nocheck(hash, key.into(), Sum::default()).1.add(&measures)
                }
            }
            if sums.len() > limits::BREAKDOWN_KEYS {
                return Err(Denial::LimitExceeded(Limit::BreakdownKeys));
            }
        }
        Ok(())
    }
}
