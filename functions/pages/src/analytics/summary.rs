//! The funnel, the figures and the chart of all that the filters keep.

use std::collections::BTreeMap;

use tributary_app::reports::{self, Range};
use tributary_domain::facts::Measures;
use tributary_domain::money::Currency;
use tributary_domain::names::Named;
use tributary_domain::reports::{Days, Group};
use tributary_domain::time::{Day, parse_day};

use super::measure::Measure;
use crate::prelude::*;
use crate::ui::chart;

pub fn funnel(totals: &Measures) -> Markup {
    let without_click = totals.customers - totals.customers_by_click;
    let stages = [
        ("Clicks", totals.clicks, String::new()),
        ("Leads", totals.leads, "Sign-ups before a purchase".into()),
        (
            "Customers",
            totals.customers,
            match without_click {
                ..=0 => "Orders that are neither trials nor renewals".into(),
                count => format!("{} of them without a click", number(count)),
            },
        ),
    ];
    let widest = stages.iter().map(|stage| stage.1).fold(1, i64::max);
    html! {
        ol.funnel {
            @for (name, count, note) in stages {
                li {
                    span { (name) " " small.muted { (note) } }
                    strong { (number(count)) }
                    progress aria-hidden="true" value=(count.max(0)) max=(widest) {}
                }
            }
        }
    }
}

pub fn figures(totals: &Measures, currency: Currency) -> Markup {
    let figure = |measure: Measure, note: &str| {
        stat(&measure.label(), &measure.shown(totals, currency), html! { (note) })
    };
    html! {
        div.stats.square {
            (figure(Measure::Revenue, &format!("After refunds. {} in any currency", counted(totals.orders.unsigned_abs(), "order"))))
            (figure(Measure::Commission, "Pending and approved"))
            (figure(Measure::ConversionRate, "Customers with a click, of all clicks"))
            (figure(Measure::Epc, "Commission for each click"))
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
    let choice = |&it: &Measure| {
        let address = v.query.clone().without(&["measure"]).with("measure", it).at(&v.path);
        (it.label(), format!("{address}#chart"), it == measure)
    };
    let whole = measure.of(totals, range.currency);
    let bars =
        chart::bars(&measure.label(), &labels, &values, whole, |value| measure.text(value, range.currency));
    html! { div id="chart" { (card_with("Over time", switch(Measure::ALL.iter().map(choice)), bars)) } }
}
