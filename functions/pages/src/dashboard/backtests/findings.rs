//! What the result's page shows of a backtest's orders, gathered in one pass over them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use tributary_app::reports::backtests::{self, BacktestJob};
use tributary_app::runtime::paging::Meta;
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::{currency, id, integer, trimmed};
use tributary_domain::money::Currency;
use tributary_domain::reports::{BacktestRow, BacktestSums};
use tributary_domain::time::Day;
use tributary_domain::{inputs, limits};
use tributary_web::exports::BacktestParts;

use crate::prelude::*;

const PER_PAGE: u64 = 20;

inputs! {
    pub struct Wanted {
        currency: Option<Currency> = nullable(currency()),
        affiliate_id: Option<AffiliateId> = nullable(id()),
        search: Option<String> = nullable(trimmed(limits::TEXT_CHARS).map(|text| text.to_lowercase())),
        page: Option<u64> = nullable(integer(1, limits::PAGED_ROWS / PER_PAGE)),
    }
}

pub struct Findings {
    pub by_day: BTreeMap<Day, BacktestSums>,
    /// The largest difference first.
    pub by_affiliate: Vec<(AffiliateId, BacktestSums)>,
    /// One page of those that the filters keep, the largest difference first.
    pub orders: Vec<BacktestRow>,
    pub meta: Meta,
    pub files: usize,
}

fn keep_first(rows: &mut Vec<BacktestRow>, count: usize) {
    rows.sort_unstable_by_key(|row| Reverse((row.difference().abs(), row.converted_at, row.id)));
    rows.truncate(count);
}

impl Findings {
    pub async fn of(v: &PageRequest, job: &BacktestJob, currency: Currency, wanted: &Wanted) -> Result<Self> {
        let (page, zone) = (wanted.page.unwrap_or(1), v.business.timezone);
        let (mut by_day, mut by_affiliate) =
            (BTreeMap::<_, BacktestSums>::new(), HashMap::<_, BacktestSums>::new());
        let (mut orders, mut total, mut parts) = (Vec::new(), 0_u64, BacktestParts::default());
        let reach = (page * PER_PAGE) as usize;
        let mut visit = |row: BacktestRow| {
            parts.place(&row);
            if row.currency == currency {
                by_day.entry(zone.day(row.converted_at)).or_default().add(&row);
                by_affiliate.entry(row.affiliate_id).or_default().add(&row);
            }
            // A search finds an order in any currency.
            let is_found = wanted
                .search
                .as_ref()
                .map_or(row.currency == currency, |text| row.order_id.to_lowercase().contains(text));
            if is_found && wanted.affiliate_id.is_none_or(|id| id == row.affiliate_id) {
                total += 1;
                orders.push(row);
                if orders.len() > 2 * reach + 1000 {
                    keep_first(&mut orders, reach);
                }
            }
        };
        backtests::each_row(v, job, &mut visit).await?;
        keep_first(&mut orders, reach);
        orders.drain(..orders.len().min(reach - PER_PAGE as usize));
        let mut by_affiliate = Vec::from_iter(by_affiliate);
        by_affiliate.sort_unstable_by_key(|(id, sums)| (Reverse(sums.difference().abs()), *id));
        let last_page = total.min(limits::PAGED_ROWS).div_ceil(PER_PAGE).max(1);
        let meta = Meta { current_page: page, per_page: PER_PAGE, total, last_page, next_cursor: None };
        Ok(Self { by_day, by_affiliate, orders, meta, files: parts.count() })
    }
}
