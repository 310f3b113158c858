//! A breakdown, as JSON or as a file with every row.

use tributary_app::reports::breakdown::{self, Breakdown, Figures, Slice};
use tributary_app::{Cx, Result, boxed};
use tributary_domain::denial::Denial;
use tributary_domain::input::{Fields, Input, choice, integer};
use tributary_domain::reports::{Dimension, Group};
use tributary_domain::{limits, named};

use super::Mark;
use crate::request::escaped_size;
use crate::{Csv, Data, Either};

const DEFAULT_ITEMS: usize = 100;
/// A part stays under what Lambda can send.
const PART_BYTES: usize = 5_000_000;
/// Allowed for a row's figures, and for a name that is looked up later.
const FIGURE_BYTES: usize = 80;
const NAME_BYTES: usize = 4 * limits::TEXT_CHARS;
const LABELLED_TOGETHER: usize = 800;

named! {
    pub enum Format {
        Json = "json",
        Csv = "csv",
    }
}

#[derive(Clone, Debug, Default)]
pub struct BreakdownWanted {
    pub group_by: Dimension,
    pub slice: Slice,
    pub limit: usize,
    pub format: Format,
    /// From 1.
    pub part: usize,
    pub mark: Mark,
    /// Whether a file by day runs by date, and not as the API ranks it.
    pub has_days_in_order: bool,
}

impl Input for BreakdownWanted {
    fn read(&mut self, f: &Fields) {
        f.required(
            "group_by",
            choice().about("The dimension that has one row for each of its values."),
            &mut self.group_by,
        );
        self.slice.read(f);
        (self.limit, self.part) = (DEFAULT_ITEMS, 1);
        let limit = integer(1, limits::BREAKDOWN_ITEMS)
            .about("The most `items`, by default 100. The rest are summed in `other`.");
        f.optional("limit", limit, &mut self.limit);
        f.optional(
            "format",
            choice().about("`csv` gives a file with every row. By default `json`."),
            &mut self.format,
        );
        let part = integer(1, limits::EXAMINED_ROWS)
            .about("Which part of a file that is too large for one, counted from 1.");
        f.optional("part", part, &mut self.part);
        self.mark.read(f);
        match self.format {
            Format::Csv => f.ignore("limit", "A file has every row."),
            Format::Json => {
                ["part", "bom"].into_iter().for_each(|name| f.ignore(name, "This needs format=csv."))
            }
        }
    }
}

#[boxed]
pub async fn breakdown(cx: &Cx, wanted: &BreakdownWanted) -> Result<Either<Data<Breakdown>, Csv>> {
    Ok(match wanted.format {
        Format::Csv => Either::Second(breakdown_file(cx, wanted).await?.marked(wanted.mark.bom)),
        Format::Json => {
            Either::First(Data::new(breakdown::top(cx, &wanted.slice, wanted.group_by, wanted.limit).await?))
        }
    })
}

/// The rows of each file.
pub fn breakdown_parts(dimension: Dimension, groups: &[Group]) -> Vec<&[Group]> {
    let is_named = matches!(dimension, Dimension::Affiliate | Dimension::Link);
    let size = |group: &Group| {
        let key = 2 * escaped_size(group.key().unwrap_or_default().as_bytes());
        FIGURE_BYTES + key + if is_named { NAME_BYTES } else { key }
    };
    let mut bytes = 0;
    let fits = |_: &Group, next: &Group| {
        bytes = Some(bytes + size(next)).filter(|bytes| *bytes <= PART_BYTES).unwrap_or(0);
        bytes > 0
    };
    groups.chunk_by(fits).collect()
}

#[boxed]
pub async fn breakdown_file(cx: &Cx, wanted: &BreakdownWanted) -> Result<Csv> {
    let BreakdownWanted { group_by, ref slice, part, .. } = *wanted;
    let columns = "key,label,clicks,leads,customers,orders,revenue,commission,other_commission,conversion_rate,epc,currency";
    let (mut csv, currency) = (
        Csv::named(format!("breakdown-by-{group_by}-{}-to-{}", slice.range.days.from, slice.range.days.to)),
        slice.range.currency,
    );
    csv.row(columns.split(','))?;
    let mut groups = breakdown::sum(cx, slice, &[group_by]).await?.groupings.remove(0).ranked(usize::MAX);
    if wanted.has_days_in_order && group_by == Dimension::Day {
        groups.sort_by(|a, b| a.key().cmp(&b.key()));
    }
    let parts = breakdown_parts(group_by, &groups);
    let count = parts.len().max(1);
    if part > count {
        return Err(Denial::invalid("part", format!("The part must be at most {count}.")).into());
    }
    csv.announce("x-export-parts", count);
    csv.announce("x-complete", cx.business.is_upgraded);
    if count > 1 {
        csv.cut(cx, &format!("part-{part}-of-{count}"), format!("This file is part {part} of {count}."));
    }
    for groups in parts.get(part - 1).copied().unwrap_or_default().chunks(LABELLED_TOGETHER) {
        for (group, label) in groups.iter().zip(breakdown::labels(cx, group_by, groups).await?) {
            let it = Figures::new(group.measures(), currency);
            let counts = [it.clicks, it.leads, it.customers, it.orders].map(|count| count.to_string());
            let sums = [it.revenue, it.commission, it.other_commission, it.conversion_rate, it.epc]
                .map(|sum| sum.0.to_string());
            let names = [group.key().unwrap_or_default().into(), label];
            csv.row(names.into_iter().chain(counts).chain(sums).chain([currency.to_string()]))?;
        }
    }
    Ok(csv)
}
