//! One table for each dimension. A row links to the page with that filter added.

use tributary_app::reports::breakdown::{self, Slice};
use tributary_domain::facts::Measures;
use tributary_domain::money::Currency;
use tributary_domain::names::Named;
use tributary_domain::reports::{Dimension, Filters, Group, Grouping};
use tributary_web::exports::breakdown_parts;

use super::measure::Measure;
use crate::prelude::*;

const SHORT_ROWS: usize = 6;
const FULL_ROWS: usize = 200;

pub struct Table {
    pub dimension: Dimension,
    pub groups: Vec<Group>,
    /// For the groups that are shown.
    labels: Vec<String>,
    other: Measures,
    files: usize,
}

fn title(dimension: Dimension) -> String {
    match dimension {
        Dimension::SubId => "Sub ID".into(),
        Dimension::UtmSource => "UTM source".into(),
        other => sentence(other),
    }
}

fn with_filters(values: Values, filters: &Filters) -> Values {
    let names: Vec<&str> = Dimension::ALL.iter().map(|it| it.parameter()).chain(["unknown"]).collect();
    let unknown: Vec<_> =
        filters.0.iter().filter(|(_, value)| value.is_none()).map(|(it, _)| it.name()).collect();
    let values = values.without(&names).with("unknown", unknown.join(","));
    filters
        .0
        .iter()
        .fold(values, |values, (dimension, value)| values.maybe(dimension.parameter(), value.as_ref()))
}

pub fn export(
    v: &PageRequest,
    Slice { range, filters }: &Slice,
    by: Dimension,
    part: usize,
    label: &str,
) -> Markup {
    let days = Values::default().with("group_by", by).with("from", range.days.from).with("to", range.days.to);
    let query = with_filters(days.with("currency", range.currency), filters)
        .maybe("part", (part > 1).then_some(part));
    v.offer(&query.at(&format!("{}/export.csv", v.path)), label)
}

/// Where a merchant can act on what a filter names.
fn way_on(v: &PageRequest, dimension: Dimension, value: Option<&str>) -> Markup {
    let (address, label) = match (dimension, value) {
        (Dimension::Affiliate, Some(id)) => (format!("/dashboard/affiliates/{id}"), "Open the affiliate"),
        (Dimension::Link, Some(id)) => (format!("/dashboard/links/{id}"), "Open the link"),
        (Dimension::Coupon, Some(code)) => {
            (format!("/dashboard/orders?search={}", escaped(code)), "See its orders")
        }
        (Dimension::Referrer, Some(_)) => ("/dashboard/programs/default#flags".into(), "Flag a site"),
        _ => return Markup::default(),
    };
    html! { @if v.may_open(&address) { a href=(address) { (label) } } }
}

/// The filters that are on, each with a way to take it off.
pub fn chosen(v: &PageRequest, slice: &Slice, tables: &[Table]) -> Markup {
    let chip = |(&dimension, value): (&Dimension, &Option<String>)| {
        let label = tables.iter().find(|it| it.dimension == dimension).and_then(|it| it.labels.first());
        let text = format!(
            "{}: {}",
            title(dimension),
            label.or(value.as_ref()).map_or(dimension.unknown_label(), String::as_str)
        );
        let mut rest = slice.filters.clone();
        rest.0.remove(&dimension);
        let address = with_filters(v.query.clone(), &rest).at(&v.path);
        html! { a.button.small.chip href=(address) aria-label={ "Remove the filter " (text) } { span { (text) } } }
    };
    html! {
        @if !slice.filters.0.is_empty() {
            div.actions {
                span.muted { "Only" }
                @for filter in &slice.filters.0 { (chip(filter)) }
                a href=(with_filters(v.query.clone(), &Filters::default()).at(&v.path)) { "Clear all" }
                @for (dimension, value) in &slice.filters.0 { (way_on(v, *dimension, value.as_deref())) }
            }
        }
    }
}

impl Table {
    pub async fn load(
        v: &PageRequest,
        grouping: Grouping,
        mut other: Measures,
        is_open: bool,
        rank: Option<(Measure, Currency)>,
    ) -> Result<Self> {
        let (dimension, rows) = (grouping.dimension, if is_open { FULL_ROWS } else { SHORT_ROWS });
        let limit = if is_open || dimension == Dimension::Day { usize::MAX } else { rows };
        let first = |group: &Group| rank.map(|(by, currency)| by.of(&group.measures(), currency));
        let groups = grouping.ranked_by(limit, first);
        let shown = &groups[..groups.len().min(rows)];
        shown.iter().for_each(|group| other += -group.measures());
        let (labels, files) =
            (breakdown::labels(v, dimension, shown).await?, breakdown_parts(dimension, &groups).len());
        Ok(Self { dimension, groups, labels, other, files })
    }

    fn name(&self, v: &PageRequest, slice: &Slice, group: &Group, label: &str) -> Markup {
        let (mut filters, mut query) = (slice.filters.clone(), v.query.clone().without(&["by"]));
        if self.dimension == Dimension::Day {
            query = query.without(&["from", "to"]).maybe("from", group.key()).maybe("to", group.key());
        } else if filters.0.insert(self.dimension, group.key().map(Into::into)).is_some() {
            return html! { (label) };
        }
        html! { a href=(with_filters(query, &filters).at(&v.path)) { (label) } }
    }

    fn rows(&self, v: &PageRequest, slice: &Slice, measures: &[Measure]) -> Markup {
        let has = |it: Measure| it != Measure::Clicks || self.dimension != Dimension::Coupon;
        let cells = |sums: Measures| {
            html! {
                @for &it in measures { td.num { (or_dash(has(it).then(|| it.shown(&sums, slice.range.currency)))) } }
            }
        };
        let rows = html! {
            @for (group, label) in self.groups.iter().zip(&self.labels) {
                tr { td.wrap { (self.name(v, slice, group, label)) } (cells(group.measures())) }
            }
            @if !self.other.is_zero() { tr { td.wrap.muted { "All others" } (cells(self.other)) } }
        };
        let columns: Vec<String> = [title(self.dimension)]
            .into_iter()
            .chain(measures.iter().map(|it| format!(">{}", it.label())))
            .collect();
        let columns: Vec<&str> = columns.iter().map(String::as_str).collect();
        let draw = if measures.len() > 3 { table } else { table_of_rows };
        draw(&format!("By {}", columns[0]), &columns, rows, "Nothing in this period.")
    }

    fn heading(&self) -> String {
        match self.dimension {
            Dimension::SubId => "By sub ID".into(),
            Dimension::UtmSource => "By UTM source".into(),
            other => format!("By {other}"),
        }
    }

    /// With the chosen measure between clicks and commission.
    pub fn in_short(&self, v: &PageRequest, slice: &Slice, measure: Measure) -> Markup {
        let middle = if matches!(measure, Measure::Clicks | Measure::Commission) {
            Measure::Customers
        } else {
            measure
        };
        let address = v.query.clone().with("by", self.dimension).at(&v.path);
        let more = html! { a.button.small href={ (address) "#table" } aria-label={ "More: " (self.heading()) } { "More" } };
        card_with(&self.heading(), more, self.rows(v, slice, &[Measure::Clicks, middle, Measure::Commission]))
    }

    pub fn in_full(&self, v: &PageRequest, slice: &Slice, measure: Option<Measure>) -> Markup {
        let aside = html! {
            (v.offer(&v.query.clone().without(&["by"]).at(&v.path), "All tables"))
            @for part in 1..=self.files {
                (export(v, slice, self.dimension, part, &if self.files == 1 { "Export".into() } else { format!("Export part {part}") }))
            }
        };
        let content = html! {
            div.actions { span.muted { "Sort by" } (Measure::picker(v, measure.or(Some(Measure::Commission)), "table")) }
            (self.rows(v, slice, Measure::ALL))
        };
        html! { div id="table" { (card_with(&self.heading(), aside, content)) } }
    }
}
