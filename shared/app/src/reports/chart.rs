//! Commission and clicks over time.

use tributary_domain::accounts::Permission::ReportsRead;
use tributary_domain::money::DecimalNumber;
use tributary_domain::reports::{Days, last_of_month};
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_domain::time::TimeDelta;

use super::Range;
use crate::runtime::totals;
use crate::{Cx, Result, boxed};

tributary_domain::named! {
    pub enum Granularity {
        Daily = "daily",
        Weekly = "weekly",
        Monthly = "monthly",
    }
}

#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Chart {
    /// How long each bucket is. Weeks are counted from `from`, and months are calendar months.
    pub granularity: Granularity,
    /// A caption for each bucket, oldest first, such as `Apr 01` or `Apr 2026`.
    pub labels: Vec<String>,
    /// For each label, the commission of pending and approved orders, in major units of `currency`.
    pub data: Vec<DecimalNumber>,
    /// For each label, the clicks that were counted.
    pub clicks: Vec<u64>,
}

/// Each with its caption.
pub fn buckets(days: Days, granularity: Granularity) -> Vec<(String, Days)> {
    let (mut buckets, mut from) = (Vec::new(), days.from);
    while from <= days.to {
        let to = days.to.min(match granularity {
            Granularity::Daily => from,
            Granularity::Weekly => from + TimeDelta::days(6),
            Granularity::Monthly => last_of_month(from),
        });
        let label = match granularity {
            Granularity::Daily => from.format("%b %d").to_string(),
            Granularity::Weekly => format!("{} – {}", from.format("%b %d"), to.format("%b %d")),
            Granularity::Monthly => from.format("%b %Y").to_string(),
        };
        buckets.push((label, Days { from, to }));
        from = to + TimeDelta::days(1);
    }
    buckets
}

/// For the business or for one affiliate.
#[boxed]
pub async fn chart(
    cx: &Cx,
    scope: &Scope,
    Range { days, currency }: Range,
    granularity: Granularity,
) -> Result<Chart> {
    let owner = if let Scope::Affiliate(id) = scope { Some(*id) } else { None };
    cx.require_unless_own(ReportsRead, owner)?;
    let by_day = totals::by_day(cx, scope, days).await?;
    let mut chart = Chart { granularity, labels: Vec::new(), data: Vec::new(), clicks: Vec::new() };
    for (label, bucket) in buckets(days, granularity) {
        let mut sum = Counts::default();
        by_day.range(bucket.from..=bucket.to).for_each(|(_, counts)| sum.merge(counts));
        chart.labels.push(label);
        chart.data.push(currency.number(sum.earned(currency)));
        chart.clicks.push(sum.count(Metric::Clicks));
    }
    Ok(chart)
}
