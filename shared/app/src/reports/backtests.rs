//! Starting a backtest, and reading its results.

use std::cmp::Reverse;
use std::collections::HashMap;

use tributary_domain::accounts::Permission::{self, OrdersRead, SettingsRead};
use tributary_domain::denial::{Denial, Limit, WrongStatus};
use tributary_domain::ids::{AffiliateId, JobId, OrderId};
use tributary_domain::jobs::{Job, Task};
use tributary_domain::limits;
use tributary_domain::money::Currency;
use tributary_domain::reports::{
    Backtest, BacktestDays, BacktestRequest, BacktestRow, BacktestSteps, BacktestSums, Proposal,
};
use tributary_domain::status::Progress;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_store::records::BacktestBlock;
pub use tributary_store::records::{StoredProposal, UnsavedForm};
use tributary_store::{ItemCollection, keys};

use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::runtime::{jobs, totals};
use crate::{Cx, Result, boxed};

pub const SCOPES: &[Permission] = &[SettingsRead, OrdersRead];
const NOT_FOUND: Denial = Denial::NotFound("Backtest");
const KEPT: TimeDelta = TimeDelta::days(limits::LOG_RETENTION_DAYS);

#[derive(Clone, Debug)]
pub struct BacktestJob {
    pub id: JobId,
    pub status: Progress,
    pub state: Backtest,
    pub failure: Option<String>,
    pub created_at: Timestamp,
}

impl BacktestJob {
    fn of(cx: &Cx, Job { id, status, task, failure, created_at, .. }: Job) -> Option<Self> {
        let Task::Backtest(state) = task else { return None };
        (cx.now() < created_at + KEPT).then_some(Self { id, status, state, failure, created_at })
    }

    /// How many orders it has priced, and of how many.
    pub fn progress(&self) -> (u64, u64) {
        let done = self.state.orders();
        (done, if self.status == Progress::Completed { done } else { self.state.expected_orders.max(done) })
    }

    /// What a reader should know before trusting the figures.
    pub fn caveats(&self, proposal: &Proposal) -> Vec<String> {
        let unpriced: u64 = self.state.totals.iter().map(|(_, sums)| sums.unpriced_orders).sum();
        let own = [
            (unpriced > 0).then(|| {
                format!("{unpriced} order(s) count as 0 where a rule needs an exchange rate that is not set.")
            }),
            self.state
                .has_mixed_rules
                .then(|| "The rules were edited while this ran, so run it again.".into()),
        ];
        proposal.untested.iter().cloned().chain(own.into_iter().flatten()).collect()
    }
}

#[boxed]
pub async fn request(cx: &Cx, request: &BacktestRequest) -> Result<BacktestJob> {
    cx.require_all(SCOPES)?;
    let proposal = request.changes.proposal(&*cx.rules().await?)?;
    proposal.untested.iter().for_each(|sentence| cx.trace.warnings.warn("changes", sentence));
    start(cx, request.days, &proposal, None).await
}

#[boxed]
pub async fn start(
    cx: &Cx,
    days: BacktestDays,
    proposal: &Proposal,
    form: Option<&UnsavedForm>,
) -> Result<BacktestJob> {
    cx.require_all(SCOPES)?;
    let expected_orders =
        totals::within_but_clicks(cx, &Scope::Business, days.into()).await?.count(Metric::Conversions);
    if expected_orders > limits::BACKTEST_ORDERS {
        return Err(Denial::LimitExceeded(Limit::BacktestOrders).into());
    }
    let state = Backtest { days, subject: proposal.title(), expected_orders, ..Backtest::default() };
    let id = cx
        .create(|| async {
            let mut draft = cx.draft();
            let id = jobs::start(cx, &mut draft, Task::Backtest(state.clone())).await?;
            let stored = StoredProposal {
                proposal: proposal.clone(),
                form: form.cloned(),
                expires_at: draft.now() + KEPT,
            };
            draft.put(keys::proposal(cx.t, id), &stored)?;
            Ok((draft, id))
        })
        .await?;
    get(cx, id).await
}

#[boxed]
pub async fn get(cx: &Cx, id: JobId) -> Result<BacktestJob> {
    cx.require_all(SCOPES)?;
    Ok(cx
        .table()
        .get(keys::job(cx.t, id))
        .await?
        .and_then(|job| BacktestJob::of(cx, job))
        .ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn proposal(cx: &Cx, job: &BacktestJob) -> Result<StoredProposal> {
    Ok(cx.table().get(keys::proposal(cx.t, job.id)).await?.ok_or(NOT_FOUND)?)
}

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<BacktestJob>> {
    cx.require_all(SCOPES)?;
    let Page { items, meta } = Listing::<()>::of(keys::backtests(cx.t)).page(cx, &(), paging).await?;
    Ok(Page { items: items.into_iter().filter_map(|job| BacktestJob::of(cx, job)).collect(), meta })
}

/// Visits the orders of a completed backtest, oldest first, and holds a few hundred at a time.
#[boxed]
pub async fn each_row(cx: &Cx, job: &BacktestJob, visit: &mut (dyn FnMut(BacktestRow) + Send)) -> Result<()> {
    if job.status != Progress::Completed {
        return Err(Denial::InvalidStatus(WrongStatus::BacktestUnfinished(job.status)).into());
    }
    let mut blocks = cx.table().walk(keys::backtest_rows(cx.t, job.id));
    while let Some(entry) = blocks.next().await? {
        entry.item.value::<BacktestBlock>()?.rows()?.into_iter().for_each(&mut *visit);
    }
    Ok(())
}

/// Each affiliate's sums in each currency: the largest difference first, and then the largest earner.
#[boxed]
pub async fn by_affiliate(cx: &Cx, job: &BacktestJob) -> Result<Vec<(AffiliateId, Currency, BacktestSums)>> {
    let mut sums = HashMap::<_, BacktestSums>::new();
    each_row(cx, job, &mut |row| sums.entry((row.affiliate_id, row.currency)).or_default().add(&row)).await?;
    let mut all: Vec<_> = sums.into_iter().map(|((id, currency), sums)| (id, currency, sums)).collect();
    all.sort_unstable_by_key(|(id, currency, sums)| {
        (Reverse((sums.difference().abs(), sums.current)), *id, *currency)
    });
    Ok(all)
}

/// One order's result, with both explanations.
#[boxed]
pub async fn order(cx: &Cx, job: &BacktestJob, id: OrderId) -> Result<(BacktestRow, BacktestSteps)> {
    const ABSENT: Denial = Denial::NotFound("Order in this backtest");
    let order = cx.table().get(keys::order(cx.t, id)).await?.ok_or(ABSENT)?;
    let position = &keys::position(order.sale.converted_at, id.0);
    let block = |blocks: ItemCollection| async move {
        let holder = cx.table().walk(blocks).from(position).take(1).await?.pop().ok_or(ABSENT)?;
        holder.item.value::<BacktestBlock>()
    };
    let (rows, steps) = futures::try_join!(
        block(keys::backtest_rows(cx.t, job.id)),
        block(keys::backtest_steps(cx.t, job.id))
    )?;
    let row = rows.rows()?.into_iter().find(|it| it.id == id);
    Ok(row.zip(steps.steps()?.into_iter().find(|it| it.id == id)).ok_or(ABSENT)?)
}
