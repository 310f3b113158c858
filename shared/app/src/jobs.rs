//! Runs long work a step at a time. Each step commits with the job's new position.

use tributary_domain::ids::JobId;
use tributary_domain::jobs::{Job, Task};
use tributary_domain::status::Progress;
use tributary_domain::time::TimeDelta;
use tributary_store::{Draft, keys};

use crate::affiliates::erasure;
use crate::integrations::imports;
use crate::runtime::jobs::JobStep;
use crate::tracking::links;
use crate::{Cx, Result, boxed, orders, payouts};

/// One invocation works for this long. The scheduler then starts the next, because Lambda stops a
/// function that keeps sending messages to itself.
const BUDGET: TimeDelta = TimeDelta::seconds(75);

/// Works on the job until it is over, has to wait or runs out of time. `report` sees it after each step.
pub async fn run(cx: &Cx, id: JobId, report: impl Fn(&Job)) -> Result<()> {
    let (deadline, file) = (cx.now() + BUDGET, imports::FileCache::default());
    let mut last_seen = None;
    loop {
        let stepped = commit_step(cx, id, last_seen.as_ref(), &file).await?;
        let Some((job, may_go_on)) = stepped else { return Ok(()) };
        report(&job);
        if !may_go_on || cx.now() > deadline {
            return Ok(());
        }
        last_seen = Some(job);
    }
}

/// The job after one more step, and whether another may follow at once.
#[boxed]
async fn commit_step(
    cx: &Cx,
    id: JobId,
    last_seen: Option<&Job>,
    file: &imports::FileCache,
) -> Result<Option<(Job, bool)>> {
    cx.transact(|| step(cx, id, last_seen, file)).await
}

async fn step(
    cx: &Cx,
    id: JobId,
    last_seen: Option<&Job>,
    file: &imports::FileCache,
) -> Result<(Draft, Option<(Job, bool)>)> {
    let mut draft = cx.draft();
    // A job that someone else has moved is theirs now.
    let stored = draft.get(keys::job(cx.t, id)).await?.filter(|job| last_seen.is_none_or(|seen| seen == job));
    let is_resting =
        |job: &Job| job.passes_done > 0 && job.position.is_none() && job.due_at > Some(draft.now());
    let Some(mut job) = stored.filter(|job| !job.status.is_over() && !is_resting(job)) else {
        return Ok((draft, None));
    };
    // Read after the job, so that a review which was started over sees the rules that started it.
    let cx = &cx.refreshed().await?.acting_as(&job.actor);
    let (work, position) = (&mut draft, &mut job.position);
    let step = match &mut job.task {
        Task::ReviewOrders => orders::review_next(cx, position).await?,
        Task::RetireLinks { affiliate_id } => links::retire_next(cx, work, position, *affiliate_id).await?,
        Task::Erase { digests, affiliates } => erasure::erase_next(cx, position, digests, affiliates).await?,
        Task::FollowTie { subscription_id, from } => {
            orders::attribute_next(cx, work, position, subscription_id, *from).await?
        }
        Task::PayoutRun(run) => payouts::pay_next(cx, work, position, id, run).await?,
        Task::CompleteRun(completion) => payouts::complete_next(cx, work, position, completion).await?,
        Task::Import(import) => imports::import_next(cx, work, id, import, file).await?,
    };
    let now = cx.now();
    (job.status, job.due_at) = (Progress::Processing, Some(now + cx.app.pace.grace));
    if let JobStep::EndOfPass = step {
        (job.position, job.passes_done, job.due_at) =
            (None, job.passes_done + 1, Some(now + cx.app.pace.index_lag));
        if job.passes_done >= job.task.passes() {
            (job.status, job.completed_at, job.due_at) = (Progress::Completed, Some(now), None);
        }
    }
    draft.put(keys::job(cx.t, id), &job)?;
    Ok((draft, Some((job, matches!(step, JobStep::More)))))
}
