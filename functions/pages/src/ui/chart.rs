//! Bar charts, and the range that they cover. The bars are SVG, since the content security policy
//! allows no style attribute. The labels are HTML, so that they keep their size on a phone.

use tributary_app::reports::{Chart, Granularity, Range};
use tributary_domain::Decimal;
use tributary_domain::money::Currency;
use tributary_domain::time::TimeDelta;

use crate::prelude::*;

const HEIGHT: u64 = 200;
const PRESETS: [(i64, &str); 4] = [(7, "7 days"), (30, "30 days"), (90, "90 days"), (365, "12 months")];

/// The range that the page's address asks for. By default 30 days, where the API has 31.
pub fn range(v: &PageRequest) -> Result<Range, Denial> {
    let mut range: Range = v.asked()?;
    if v.query.get("from").is_empty() {
        range.days.from = range.days.to - TimeDelta::days(29);
    }
    Ok(range)
}

/// As fine as still leaves each bar visible.
pub fn granularity(range: Range) -> Granularity {
    match (range.days.to - range.days.from).num_days() {
        ..=92 => Granularity::Daily,
        93..=550 => Granularity::Weekly,
        _ => Granularity::Monthly,
    }
}

/// The least round number that holds `most` and has a whole half.
fn ceiling(most: Decimal) -> Decimal {
    const ROUND: [u64; 10] = [10, 12, 16, 20, 24, 30, 40, 50, 60, 80];
    let larger = (0..17).flat_map(|power| ROUND.map(|step| step * 10_u64.pow(power)));
    let fractions = [2, 4, 6, 8, 10].map(|tenths| Decimal::new(tenths, 1).normalize()).into_iter();
    let steps = [2_u64, 4, 6, 8].into_iter().chain(larger).map(Decimal::from);
    fractions.filter(|_| most < Decimal::ONE).chain(steps).find(|step| *step >= most).unwrap_or(most)
}

/// `whole` is the figure for all the bars together.
pub fn bars(
    name: &str,
    labels: &[String],
    values: &[Decimal],
    whole: Decimal,
    show: impl Fn(Decimal) -> String,
) -> Markup {
    let most = values.iter().copied().max().unwrap_or_default();
    if most <= Decimal::ZERO {
        return html! { p.empty { "Nothing in this period." } };
    }
    let rows = html! {
        @for (label, value) in labels.iter().zip(values) { tr { td { (label) } td.num { (show(*value)) } } }
    };
    let summary = format!("{name}: {} in all, and at most {}", show(whole), show(most));
    let (top, labels) = (ceiling(most), labels.iter().map(String::as_str).collect::<Vec<_>>());
    let bars = html! {
        @for (index, (label, value)) in labels.iter().zip(values).enumerate() {
            (bar((index * 10 + 1, 8), (*value, top), None, &format!("{label}: {}", show(*value))))
        }
    };
    html! {
        (framed(&summary, top, &labels, bars))
        details.figures { summary { "Show as a table" } (table(name, &["Period", ">Value"], rows, "")) }
    }
}

/// Two bars for each period. The first is grey.
pub fn paired(
    name: &str,
    series: [&str; 2],
    pairs: &[(String, [Decimal; 2])],
    show: impl Fn(Decimal) -> String,
) -> Markup {
    let most = pairs.iter().flat_map(|pair| pair.1).max().unwrap_or_default();
    if most <= Decimal::ZERO {
        return html! { p.empty { "Nothing in this period." } };
    }
    let rows = html! {
        @for (label, values) in pairs { tr { td { (label) } @for value in values { td.num { (show(*value)) } } } }
    };
    let (top, labels) = (ceiling(most), pairs.iter().map(|pair| pair.0.as_str()).collect::<Vec<_>>());
    let bars = html! {
        @for (index, (label, values)) in pairs.iter().enumerate() {
            @for side in 0..2 {
                @let title = format!("{label}, {}: {}", series[side].to_lowercase(), show(values[side]));
                (bar((index * 10 + 1 + side * 4, 4), (values[side], top), (side == 0).then_some("first"), &title))
            }
        }
    };
    let columns = series.map(|name| format!(">{name}"));
    html! {
        (framed(&format!("{name}: at most {}", show(most)), top, &labels, bars))
        details.figures { summary { "Show as a table" } (table(name, &["Period", &columns[0], &columns[1]], rows, "")) }
    }
}

fn bar(
    (x, width): (usize, usize),
    (value, top): (Decimal, Decimal),
    class: Option<&str>,
    title: &str,
) -> Markup {
    let height = u64::try_from((value * Decimal::from(HEIGHT) / top).ceil()).unwrap_or(0);
    html! { rect class=[class] x=(x) y=(HEIGHT.saturating_sub(height)) width=(width) height=(height) { title { (title) } } }
}

/// Each label has ten units of the width.
fn framed(summary: &str, top: Decimal, labels: &[&str], bars: Markup) -> Markup {
    html! {
        div.chart {
            div.scale aria-hidden="true" {
                span { (number(top)) } span { (number((top / Decimal::TWO).normalize())) } span { "0" }
            }
            svg role="img" aria-label=(summary) preserveAspectRatio="none"
                viewBox=(format!("0 0 {} {HEIGHT}", labels.len() * 10)) {
                path d=(format!("M0 1H{0}M0 100H{0}M0 199H{0}", labels.len() * 10)) {}
                (bars)
            }
            div.axis aria-hidden="true" {
                span { (or_dash(labels.first())) }
                @if labels.len() > 4 { span { (or_dash(labels.get(labels.len() / 2))) } }
                @if labels.len() > 1 { span { (or_dash(labels.last())) } }
            }
        }
    }
}

pub fn commission(chart: &Chart, currency: Currency) -> Markup {
    let values: Vec<Decimal> = chart.data.iter().map(|amount| amount.0).collect();
    bars("Commission", &chart.labels, &values, values.iter().sum(), |amount| money(currency, amount))
}

pub fn clicks(chart: &Chart) -> Markup {
    let values: Vec<Decimal> = chart.clicks.iter().copied().map(Decimal::from).collect();
    bars("Clicks", &chart.labels, &values, values.iter().sum(), number)
}

/// The rest of the page's query stays as it is.
pub fn range_filter(v: &PageRequest, range: Range, in_use: &[Currency]) -> Markup {
    let kept = v.query.clone().without(&["from", "to", "currency"]);
    let currency = kept.clone().with("currency", range.currency);
    let f = v.form(FILTER, currency.clone().with("from", range.days.from).with("to", range.days.to));
    let mut currencies = in_use.to_vec();
    currencies.extend([range.currency, v.business.currency]);
    currencies.sort();
    currencies.dedup();
    let options: Vec<(String, String)> =
        currencies.iter().map(|it| (it.to_string(), it.to_string())).collect();
    let last = |days: i64| currency.clone().with("from", v.today() - TimeDelta::days(days - 1)).at(&v.path);

    let reach = (range.days.to == v.today()).then_some((range.days.to - range.days.from).num_days());
    let is_shown = |days: i64| reach == Some(days - 1);
    html! {
        div.range {
            (f.search(html! {
                @for (name, value) in kept.iter() { input type="hidden" name=(name) value=(value); }
                (f.date("from", "From"))
                (f.date("to", "To"))
                @if currencies.len() > 1 { (f.select("currency", "Currency", options)) }
            }))
            (switch(PRESETS.map(|(days, label)| (label.into(), last(days), is_shown(days)))))
        }
    }
}

/// For a page with totals by day, while some are still those of an earlier time zone.
pub fn rezoned(v: &PageRequest) -> Markup {
    html! {
        @if let Some(at) = v.business.rezoned_at {
            (caution(html! {
                "The time zone changed on " (day(at)) ". Earlier clicks and orders may be counted a day off"
                @if v.affiliate().is_err() { " until " code { "tributary upgrade" } " has run" } "."
            }))
        }
    }
}
