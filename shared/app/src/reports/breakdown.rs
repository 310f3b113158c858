//! Results by any dimension, summed from the facts of the days asked for.

use std::collections::{HashMap, HashSet};

use futures::{StreamExt, TryStreamExt};
use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::accounts::Permission::ReportsRead;
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::facts::Measures;
use tributary_domain::ids::{AffiliateId, LinkId};
use tributary_domain::input::{Fields, Input};
use tributary_domain::limits;
use tributary_domain::money::{Currency, DecimalNumber};
use tributary_domain::reports::{Days, Dimension, Filters, Group, Summing, country_name};
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_domain::tracking::coupon_key;
use tributary_store::records::{CouponRow, FactBlock, PackedFacts};
use tributary_store::{ListedItem, Walk, keys};

use super::Range;
use crate::runtime::fact_log::Log;
use crate::runtime::totals;
use crate::{Caller, Cx, Result, affiliates, boxed};

/// So many stretches of the range are read at once, and some arrive while others are summed.
const PARALLEL_SPANS: i64 = 4;
const BLOCKS_PER_CALL: usize = 200;

/// Which facts to sum.
#[derive(Clone, Debug, Default)]
pub struct Slice {
    pub range: Range,
    pub filters: Filters,
}

impl Input for Slice {
    fn read(&mut self, f: &Fields) {
        self.range.read(f);
        self.filters.read(f);
    }
}

fn spans(days: Days) -> impl Iterator<Item = Days> {
    let length = (days.to - days.from).num_days() / PARALLEL_SPANS + 1;
    let starts = days.each().step_by(length.unsigned_abs() as usize);
    starts.map(move |from| Days { from, to: days.to.min(from + TimeDelta::days(length - 1)) })
}

/// An order may come with any of the shop's codes, and an affiliate is shown only their own.
async fn own_coupons(cx: &Cx, id: AffiliateId) -> Result<HashSet<String>> {
    let entries = cx.table().walk(keys::coupons_of(cx.t, id)).take(limits::EXAMINED_ROWS).await?;
    entries.iter().filter_map(|it| it.row().map(|row: CouponRow| coupon_key(&row.code)).transpose()).collect()
}

async fn start(cx: &Cx, slice: &Slice, by: &[Dimension]) -> Result<Summing> {
    let (mut filters, mut coupons) = (slice.filters.clone(), None);
    if let Caller::Affiliate(id) = *cx.caller() {
        let asked = filters.0.entry(Dimension::Affiliate).or_insert(Some(id.to_string()));
        cx.require_unless_own(ReportsRead, asked.as_ref().and_then(|id| id.parse().ok()).map(AffiliateId))?;
        if by.contains(&Dimension::Coupon) || filters.0.contains_key(&Dimension::Coupon) {
            coupons = Some(own_coupons(cx, id).await?);
        }
    } else {
        cx.require(ReportsRead)?;
    }
    Ok(Summing::new(by, filters, slice.range.currency, coupons))
}

async fn step(mut walk: Walk<'_>) -> Result<Option<(ListedItem, Walk<'_>)>> {
    Ok(walk.next().await?.map(|entry| (entry, walk)))
}

/// Sums by each of the dimensions in one pass. An affiliate gets their own facts alone.
#[boxed]
pub async fn sum(cx: &Cx, slice: &Slice, by: &[Dimension]) -> Result<Summing> {
    let (mut summing, days) = (start(cx, slice, by).await?, slice.range.days);
    let (log, folded) =
        futures::try_join!(Log::read(cx), totals::within_but_clicks(cx, &Scope::Business, days.into()))?;
    if folded.count(Metric::Clicks) > limits::BREAKDOWN_CLICKS {
        return Err(Denial::LimitExceeded(Limit::BreakdownClicks).into());
    }
    let mut add =
        |rows: &PackedFacts| {
            rows.each(|day, of, measures| {
                if day < days.from || day > days.to { Ok(()) } else { Ok(summing.add(day, of, measures)?) }
            })
        };
    log.pages().try_for_each(|page| add(&page.rows))?;
    let blocks_of = |span: Days| {
        let walk = cx.table().walk(keys::fact_blocks(cx.t)).within(span.into()).page_size(BLOCKS_PER_CALL);
        futures::stream::try_unfold(walk, step).boxed()
    };
    let mut blocks = futures::stream::select_all(spans(days).map(blocks_of).collect::<Vec<_>>());
    while let Some(entry) = blocks.try_next().await? {
        let block: FactBlock = entry.item.value()?;
        if log.has_ended(block.fold) {
            add(&block.rows)?;
        }
    }
    Ok(summing)
}

/// What to call each group, in their order.
#[boxed]
pub async fn labels(cx: &Cx, dimension: Dimension, groups: &[Group]) -> Result<Vec<String>> {
    let ids = || groups.iter().filter_map(|group| group.key()?.parse::<u64>().ok());
    let names: HashMap<String, String> = match dimension {
        Dimension::Affiliate => {
            let affiliates = affiliates::by_id(cx, ids().map(AffiliateId).collect()).await?;
            affiliates.into_iter().map(|(id, it)| (id.to_string(), it.profile.name)).collect()
        }
        Dimension::Link => {
            let links = cx.table().get_all(ids().map(|id| keys::link(cx.t, LinkId(id))).collect()).await?;
            links.into_iter().map(|link| (link.id.to_string(), link.details.slug)).collect()
        }
        _ => HashMap::new(),
    };
    let label = |group: &Group| match group.key() {
        None => dimension.unknown_label().into(),
        Some(code) if dimension == Dimension::Country => country_name(code).unwrap_or(code).into(),
        Some(key) => names.get(key).map_or(key, String::as_str).into(),
    };
    Ok(groups.iter().map(label).collect())
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Figures {
    /// The clicks that were counted.
    pub clicks: i64,
    /// The sign-ups that were tied to an affiliate.
    pub leads: i64,
    /// Those `orders` that are neither trials nor renewals.
    pub customers: i64,
    /// Pending and approved orders that have an affiliate, in every currency.
    pub orders: i64,
    /// The total of those in `currency`, less refunds, in major units.
    pub revenue: DecimalNumber,
    /// What those in `currency` earn, in major units.
    pub commission: DecimalNumber,
    /// Commission that no order earned, in major units of `currency`.
    pub other_commission: DecimalNumber,
    /// The `customers` who came with a click, per 100 `clicks`, to two decimals. 0 without clicks.
    pub conversion_rate: DecimalNumber,
    /// `commission` for each click, with two more decimals than the currency has. 0 without clicks.
    pub epc: DecimalNumber,
}

impl Figures {
    pub fn new(measures: Measures, currency: Currency) -> Self {
        let Measures { clicks, leads, customers, orders, .. } = measures;
        Self {
            clicks,
            leads,
            customers,
            orders,
            revenue: currency.number(measures.revenue),
            commission: currency.number(measures.commission),
            other_commission: currency.number(measures.other_commission),
            conversion_rate: DecimalNumber(measures.conversion_rate()),
            epc: DecimalNumber(measures.earnings_per_click(currency)),
        }
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct BreakdownItem {
    /// The dimension's value, as its filter takes it. Null for what has none.
    pub key: Option<String>,
    /// For a person to read: an affiliate's name, a link's slug, a country's name, or else the key.
    pub label: String,
    #[serde(flatten)]
    pub figures: Figures,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Breakdown {
    /// Highest `commission` first, and then most `clicks`.
    pub items: Vec<BreakdownItem>,
    /// The rows beyond `limit`, together.
    pub other: Figures,
    /// All that the filters keep.
    pub totals: Figures,
    /// The one currency that money covers.
    pub currency: Currency,
    /// When it was worked out. Clicks and orders of the last few seconds may be missing.
    pub as_of: Timestamp,
    /// False until `tributary upgrade` has brought in the records of release 1.
    pub complete: bool,
}

/// The first `limit` rows by one dimension, and the rest together.
#[boxed]
pub async fn top(cx: &Cx, slice: &Slice, dimension: Dimension, limit: usize) -> Result<Breakdown> {
    let (currency, as_of) = (slice.range.currency, cx.now());
    let Summing { mut groupings, totals, .. } = sum(cx, slice, &[dimension]).await?;
    let (groups, mut other) = (groupings.remove(0).ranked(limit), totals);
    groups.iter().for_each(|group| other += -group.measures());
    let item = |(group, label): (&Group, String)| BreakdownItem {
        key: group.key().map(Into::into),
        label,
        figures: Figures::new(group.measures(), currency),
    };
    Ok(Breakdown {
        items: groups.iter().zip(labels(cx, dimension, &groups).await?).map(item).collect(),
        other: Figures::new(other, currency),
        totals: Figures::new(totals, currency),
        currency,
        as_of,
        complete: cx.business.is_upgraded,
    })
}
