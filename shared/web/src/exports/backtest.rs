//! A backtest's orders, with the rules that decided each.

use tributary_app::reports::backtests::{self, BacktestJob};
use tributary_app::{Cx, Result, affiliates, boxed};
use tributary_domain::accounts::Permission::AffiliatesRead;
use tributary_domain::denial::Denial;
use tributary_domain::input::integer;
use tributary_domain::reports::{BacktestRow, Repriced};
use tributary_domain::{inputs, limits};

use crate::Csv;
use crate::request::escaped_size;

const COLUMNS: &str = "id,order_id,converted_at,affiliate_id,referral_code,currency,actual,current,proposed,difference,\
                       current_source,current_rule,proposed_source,proposed_rule";
/// A part stays under what Lambda can send.
const PART_BYTES: usize = 5_000_000;
/// Allowed for a row's figures, and for a code that is looked up later.
const FIXED_BYTES: usize = 270;

inputs! {
    pub struct BacktestPart {
        part: Option<usize> = nullable(integer(1, limits::EXAMINED_ROWS)
            .about("Which part of a file that is too large for one, counted from 1. `X-Export-Parts` says how many.")),
    }
}

/// Deals rows, in their order, into files.
#[derive(Default)]
pub struct BacktestParts {
    full: usize,
    bytes: usize,
}

impl BacktestParts {
    /// The part that the row goes into.
    pub fn place(&mut self, row: &BacktestRow) -> usize {
        let texts = [&row.order_id, &row.current.rule, &row.proposed.rule];
        // A quote is doubled in the file, and then escaped in the response.
        let size = FIXED_BYTES
            + texts.iter().map(|it| escaped_size(it.as_bytes()) + 2 * it.matches('"').count()).sum::<usize>();
        if self.bytes + size > PART_BYTES {
            (self.full, self.bytes) = (self.full + 1, 0);
        }
        self.bytes += size;
        self.count()
    }

    pub fn count(&self) -> usize {
        self.full + 1
    }
}

#[boxed]
pub async fn backtest(cx: &Cx, job: &BacktestJob, wanted: &BacktestPart) -> Result<Csv> {
    let (part, mut parts, mut rows) = (wanted.part.unwrap_or(1), BacktestParts::default(), Vec::new());
    backtests::each_row(cx, job, &mut |row| rows.extend((parts.place(&row) == part).then_some(row))).await?;
    let (mut csv, count) = (Csv::named(format!("backtest-{}", job.id)), parts.count());
    if part > count {
        return Err(Denial::invalid("part", format!("The part must be at most {count}.")).into());
    }
    csv.announce("x-export-parts", count);
    if count > 1 {
        csv.cut(cx, &format!("part-{part}-of-{count}"), format!("This file is part {part} of {count}."));
    }
    csv.row(COLUMNS.split(','))?;
    for rows in rows.chunks(1_000) {
        let named = rows.iter().map(|row| row.affiliate_id).filter(|_| cx.may(AffiliatesRead));
        let named = affiliates::by_id(cx, named.collect()).await?;
        for row in rows {
            let code =
                named.get(&row.affiliate_id).map(|it| it.profile.referral_code.clone()).unwrap_or_default();
            let (id, affiliate) = (row.id.to_string(), row.affiliate_id.to_string());
            let names = [
                id,
                row.order_id.clone(),
                row.converted_at.to_string(),
                affiliate,
                code,
                row.currency.to_string(),
            ];
            let sums = [row.actual, row.current.amount, row.proposed.amount, row.difference()];
            let rule =
                |it: &Repriced| [it.source.map(|it| it.to_string()).unwrap_or_default(), it.rule.clone()];
            let sums = sums.map(|sum| row.currency.fix(sum).to_string());
            csv.row(names.into_iter().chain(sums).chain(rule(&row.current)).chain(rule(&row.proposed)))?;
        }
    }
    Ok(csv)
}
