//! The funnel, the figures and the chart of all that the filters keep.

use std::collections::BTreeMap;

use tributary_app::reports::{self, Range};
use tributary_domain::facts::Measures;
use tributary_domain::money::Currency;
use tributary_domain::reports::{Days, Group};
use tributary_domain::time::{Day, parse_day};

use super::measure::Measure;
use crate::prelude::*;
use crate::ui::chart;

pub fn funnel(totals: &Measures) -> Markup {
    let share = |count: i64| {
        let rate = Measures { clicks: totals.clicks, customers_by_click: count, ..Measures::default() }
            .conversion_rate();
        if totals.clicks > 0 { format!(": {} of clicks", percent(rate)) } else { String::new() }
    };
    let without_click = match totals.customers - totals.customers_by_click {
        ..=0 => String::new(),
        count => format!(", and {} without a click", number(count)),
    };
    let stages = [
        ("Clicks", totals.clicks, "One for each visitor, link and hour".into()),
        ("Leads", totals.leads, format!("Sign-ups{}", share(totals.leads))),
        (
            "Customers",
            totals.customers,
            format!("Purchases, without renewals{}{without_click}", share(totals.customers_by_click)),
        ),
    ];
    let widest = stages.iter().map(|stage| stage.1).fold(1, i64::max);
    html! {
        ol.funnel {
            @for (name, count, note) in stages {
                li {
                    span { (name) small.muted { (note) } }
                    strong { (number(count)) }
                    progress aria-hidden="true" value=(count.max(0)) max=(widest) {}
                }
            }
        }
    }
}

pub fn figures(totals: &Measures, currency: Currency, has_others: bool) -> Markup {
    let only = if has_others { format!(". Orders in {currency} only") } else { String::new() };
    let figure = |measure: Measure, note: &str| {
        stat(&measure.label(), &measure.shown(totals, currency), html! { (note) })
    };
    html! {
        div.stats.square {
            (figure(Measure::Revenue, &format!("After refunds{only}")))
            (stat(&Measure::Commission.label(), &Measure::Commission.shown(totals, currency), html! {
                "Pending and approved" (only)
                @if !totals.other_commission.is_zero() {
                    div { "And " (money(currency, totals.other_commission)) " for leads, milestones and recruits" }
                }
            }))
            (figure(Measure::ConversionRate, "Customers with a click, of all clicks"))
            (figure(Measure::Epc, &format!("Commission for each click{only}")))
        }
    }
}

pub fn over_time(
    v: &PageRequest,
    range: Range,
    measure: Measure,
    days: &[Group],
    totals: &Measures,
) -> Markup {
    let by_day: BTreeMap<Day, Measures> =
        days.iter().filter_map(|it| Some((parse_day(it.key()?)?, it.measures()))).collect();
    let value = |(label, days): (String, Days)| {
        let mut sum = Measures::default();
        by_day.range(days.from..=days.to).for_each(|(_, measures)| sum += *measures);
        (label, measure.of(&sum, range.currency))
    };
    let (labels, values): (Vec<_>, Vec<_>) =
        reports::buckets(range.days, chart::granularity(range)).into_iter().map(value).unzip();
    let whole = measure.of(totals, range.currency);
    let bars =
        chart::bars(&measure.label(), &labels, &values, whole, |value| measure.text(value, range.currency));
    html! { div id="chart" { (card_with("Over time", Measure::picker(v, Some(measure), "chart"), bars)) } }
}
