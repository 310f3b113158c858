//! Reading the roll-ups, with the clicks that the log still holds.

use std::collections::BTreeMap;

use tributary_domain::input::{Fields, Input, currency};
use tributary_domain::money::Currency;
use tributary_domain::reports::{DayFilter, Days, Period, last_of_month};
use tributary_domain::tally::{Counts, Scope};
use tributary_domain::time::{Day, parse_day};
use tributary_store::keys;

use super::fact_log::{Log, Unfolded};
use crate::{Cx, Result, boxed};

/// A longer range is first cut to the months that have any totals.
const UNCLIPPED_DAYS: i64 = 1000;

/// The one currency that a report's sums cover. By default the business's.
#[derive(Clone, Copy, Debug, Default)]
pub struct InCurrency(pub Currency);

impl Input for InCurrency {
    fn read(&mut self, f: &Fields) {
        self.0 = f.currency();
        f.optional(
            "currency",
            currency().about(
                "The ISO 4217 currency that sums cover, by default the business's. Money in other \
                 currencies is left out, not converted.",
            ),
            &mut self.0,
        );
    }
}

/// The currency of a response's sums, and all those in use.
#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Currencies {
    /// The one currency that the sums cover: the one asked for, or else the business's.
    pub currency: Currency,
    /// All the currencies in use. Ask again with each as `currency` for its sums.
    pub currencies: Vec<Currency>,
}

impl Currencies {
    pub(crate) fn new(cx: &Cx, currency: Currency, all_time: &Counts) -> Self {
        let used: Vec<Currency> = all_time.currencies().into_iter().collect();
        Self { currency, currencies: if used.is_empty() { vec![cx.business.currency] } else { used } }
    }
}

async fn unfolded(cx: &Cx, scope: &Scope) -> Result<Unfolded> {
    if !matches!(scope, Scope::Business | Scope::Affiliate(_) | Scope::Campaign(_)) {
        return Ok(Unfolded::default());
    }
    Log::read(cx).await?.unfolded(cx, |other| other == scope)
}

#[boxed]
pub async fn all_time(cx: &Cx, scope: &Scope) -> Result<Counts> {
    within(cx, scope, DayFilter::default()).await
}

/// [`all_time`] for a caller who needs no clicks, which saves reading the log.
#[boxed]
pub async fn all_time_but_clicks(cx: &Cx, scope: &Scope) -> Result<Counts> {
    cx.table().counts(keys::total(cx.t, scope)).await
}

/// The all-time counters of several scopes, in their order.
pub(crate) async fn each(cx: &Cx, scopes: Vec<Scope>) -> Result<Vec<Counts>> {
    let wanted: Vec<_> = scopes.iter().map(|scope| keys::total(cx.t, scope)).collect();
    let found = cx.table().read(wanted.clone()).await?;
    wanted.iter().map(|key| found.counts(key)).collect()
}

#[boxed]
pub async fn within(cx: &Cx, scope: &Scope, filter: DayFilter) -> Result<Counts> {
    sum(cx, scope, filter, &unfolded(cx, scope).await?).await
}

/// [`within`] for a caller who needs no clicks.
#[boxed]
pub async fn within_but_clicks(cx: &Cx, scope: &Scope, filter: DayFilter) -> Result<Counts> {
    sum(cx, scope, filter, &Unfolded::default()).await
}

async fn sum(cx: &Cx, scope: &Scope, filter: DayFilter, unfolded: &Unfolded) -> Result<Counts> {
    let periods = match (filter.from, filter.to) {
        (None, None) => vec![Period::All],
        (Some(from), Some(to)) if (to - from).num_days() <= UNCLIPPED_DAYS => Days { from, to }.periods(),
        (from, to) => span(cx, scope, unfolded).await?.map_or_else(Vec::new, |span| {
            Days {
                from: from.map_or(span.from, |from| from.max(span.from)),
                to: to.map_or(span.to, |to| to.min(span.to)),
            }
            .periods()
        }),
    };
    let wanted: Vec<_> = periods.into_iter().map(|period| keys::counter(cx.t, scope, period)).collect();
    let (found, mut sum) = (cx.table().read(wanted.clone()).await?, Counts::default());
    for key in &wanted {
        sum.merge(&unfolded.added_to(key, found.peek(key))?);
    }
    Ok(sum)
}

fn days_of(unfolded: &Unfolded) -> impl Iterator<Item = Day> {
    unfolded
        .keys()
        .filter_map(|key| if let Period::Day(day) = keys::period_of(key) { Some(day) } else { None })
}

/// From the first to the last month that has totals.
async fn span(cx: &Cx, scope: &Scope, unfolded: &Unfolded) -> Result<Option<Days>> {
    let program = if let Scope::Program(name) = scope { Some(name.as_str()) } else { None };
    let end = |descending| async move {
        let entries =
            cx.table().walk(keys::monthly_totals(cx.t, program)).descending(descending).take(1).await?;
        Result::<_>::Ok(entries.first().and_then(|entry| parse_day(&format!("{}-01", entry.position))))
    };
    let (first, last) = futures::try_join!(end(false), end(true))?;
    let known = || first.into_iter().chain(last).chain(days_of(unfolded));
    Ok(known().min().zip(known().max()).map(|(from, last)| Days { from, to: last_of_month(last) }))
}

/// The days in the range that have totals.
#[boxed]
pub async fn by_day(cx: &Cx, scope: &Scope, days: Days) -> Result<BTreeMap<Day, Counts>> {
    let (unfolded, key) = (unfolded(cx, scope).await?, |day| keys::counter(cx.t, scope, Period::Day(day)));
    if *scope != Scope::Business {
        let found = cx.table().read(days.each().map(key)).await?;
        return days
            .each()
            .map(|day| Ok((day, unfolded.added_to(&key(day), found.peek(&key(day)))?)))
            .collect();
    }
    let entries = cx.table().walk(keys::daily_totals(cx.t)).within(days.into()).all().await?;
    let logged = days_of(&unfolded).filter(|day| (days.from..=days.to).contains(day)).map(|day| (day, None));
    let stored =
        entries.iter().map(|entry| (parse_day(&entry.position).unwrap_or_default(), Some(&entry.item)));
    logged.chain(stored).map(|(day, counter)| Ok((day, unfolded.added_to(&key(day), counter)?))).collect()
}
