//! Who gets what in a run, and how far its payouts have been paid.

use std::collections::HashMap;

use tributary_domain::accounts::Permission::PayoutsRead;
use tributary_domain::ids::JobId;
use tributary_domain::payouts::{Payout, PayoutStatus, RunLine};
use tributary_domain::reports::DayFilter;
use tributary_domain::time::TimeDelta;
use tributary_store::keys;
use tributary_store::records::{PayoutRow, RunLines};

use super::run_ending::is_being_completed;
use super::{Run, run_payouts};
use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, boxed};

/// By then the indexes surely list a run's payouts.
const LISTED_AFTER: TimeDelta = TimeDelta::minutes(1);

/// Those who are skipped come first, then the largest amounts.
#[boxed]
pub async fn run_lines(cx: &Cx, id: JobId, paging: &Paging) -> Result<Page<RunLine>> {
    cx.require(PayoutsRead)?;
    let (mut walk, mut all) = (cx.table().walk(keys::run_lines(cx.t, id)), Vec::new());
    while let Some(entry) = walk.next().await? {
        let RunLines { lines, expires_at } = entry.item.value()?;
        all.extend(lines.into_iter().filter(|_| expires_at > cx.now()));
    }
    all.sort_by_key(|line| (line.skipped.is_none(), -line.amount, line.affiliate_id));
    Page::of(cx, &format!("lines of run {id}"), all, paging)
}

/// How many of a run's payouts are not paid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unpaid {
    pub pending: u64,
    pub failed: u64,
}

impl Unpaid {
    fn count(&mut self, status: PayoutStatus) {
        self.pending += u64::from(status == PayoutStatus::Pending);
        self.failed += u64::from(status == PayoutStatus::Failed);
    }
}

pub struct Settlement {
    /// The pending ones first.
    pub payouts: Vec<Payout>,
    pub unpaid: Unpaid,
    /// Whether a job is marking them paid, or cancelling them.
    pub is_under_way: bool,
}

/// Reads the run's own record of its payouts, since the indexes may not have caught up.
#[boxed]
pub async fn settlement(cx: &Cx, run: &Run) -> Result<Settlement> {
    // First, so that a job which ends meanwhile is not taken to have left payouts pending.
    let is_completing = is_being_completed(cx, run).await?;
    let (mut selection, mut payouts, mut unpaid) =
        (run_payouts(cx, run, None).await?, Vec::new(), Unpaid::default());
    while let Some(chunk) = selection.next_chunk(cx).await? {
        payouts.extend(chunk);
    }
    payouts.iter().for_each(|payout| unpaid.count(payout.status));
    payouts.sort_by_key(|payout| payout.status != PayoutStatus::Pending);
    Ok(Settlement {
        payouts,
        unpaid,
        is_under_way: is_completing || run.run.cancelled_at.is_some() && unpaid.pending > 0,
    })
}

/// For those of the runs that have made their payouts. It reads no payout that is paid.
#[boxed]
pub async fn unpaid_in(cx: &Cx, runs: &[Run]) -> Result<HashMap<JobId, Unpaid>> {
    cx.require(PayoutsRead)?;
    let made = || runs.iter().filter(|run| run.check_made().is_ok());
    let mut unpaid: HashMap<JobId, Unpaid> = made().map(|run| (run.id, Unpaid::default())).collect();
    let Some(oldest) = made().map(|run| run.created_at.day()).min() else { return Ok(unpaid) };
    let collection = keys::payouts_by_status(cx.t, PayoutStatus::Pending)
        .and(keys::payouts_by_status(cx.t, PayoutStatus::Failed));
    let mut walk = cx.table().walk(collection).within(DayFilter { from: Some(oldest), to: None });
    while let Some(entry) = walk.next().await? {
        let row: PayoutRow = entry.row()?;
        row.run.and_then(|run| unpaid.get_mut(&run)).into_iter().for_each(|it| it.count(row.status));
    }
    for run in made().filter(|run| run.completed_at.is_none_or(|at| cx.now() - at < LISTED_AFTER)) {
        unpaid.insert(run.id, settlement(cx, run).await?.unpaid);
    }
    Ok(unpaid)
}
