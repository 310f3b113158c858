//! Payout runs. Each step's payouts commit with the run's new position, so nobody is paid twice.

use tributary_domain::accounts::Permission::{PayoutsRead, PayoutsWrite};
use tributary_domain::affiliates::{Affiliate, PayoutMethod};
use tributary_domain::denial::{Denial, WrongStatus};
use tributary_domain::ids::{JobId, PayoutId};
use tributary_domain::input::{Fields, Input, boolean, choice, currency, id, list, text};
use tributary_domain::jobs::{Job, Task};
use tributary_domain::limits;
use tributary_domain::payouts::{Payout, PayoutRun, PayoutStatus, RunCompletion};
use tributary_domain::status::Progress;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::time::Timestamp;
use tributary_store::records::{AffiliateRow, Pointer};
use tributary_store::{Draft, ListedItem, keys};

use super::{Completion, make, mark_paid};
use crate::runtime::jobs::{self, JobStep};
use crate::runtime::listing::{Listing, Selection};
use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, boxed};

/// A payout, its entry, its account, its pointer or mail, an event and change records.
const ITEMS_PER_PAYOUT: usize = 8;
const AFFILIATES_PER_STEP: usize = 50;
const COMPLETED_PER_STEP: usize = 16;

#[derive(Clone, Debug)]
pub struct Run {
    pub id: JobId,
    pub status: Progress,
    pub run: PayoutRun,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
}

impl Run {
    fn of(Job { id, task, status, created_at, completed_at, .. }: Job) -> Option<Self> {
        if let Task::PayoutRun(run) = task {
            Some(Self { id, status, run, created_at, completed_at })
        } else {
            None
        }
    }

    fn check_made(&self) -> Result<(), Denial> {
        if self.run.dry_run {
            Err(Denial::InvalidStatus(WrongStatus::DryRun))
        } else if self.status != Progress::Completed {
            Err(Denial::InvalidStatus(WrongStatus::RunUnfinished(self.status)))
        } else {
            Ok(())
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct RunRequest(pub PayoutRun);

impl Input for RunRequest {
    fn read(&mut self, f: &Fields) {
        self.0.currency = f.currency();
        f.optional("currency", currency(), &mut self.0.currency);
        f.optional("dry_run", boolean(), &mut self.0.dry_run);
    }
}

async fn start(cx: &Cx, task: Task) -> Result<JobId> {
    cx.create(|| async {
        let mut draft = cx.draft();
        let id = jobs::start(cx, &mut draft, task.clone()).await?;
        Ok((draft, id))
    })
    .await
}

#[boxed]
pub async fn start_run(cx: &Cx, RunRequest(run): RunRequest) -> Result<Run> {
    cx.require(PayoutsWrite)?;
    get_run(cx, start(cx, Task::PayoutRun(run)).await?).await
}

#[boxed]
pub async fn get_run(cx: &Cx, id: JobId) -> Result<Run> {
    Ok(cx.table().get(keys::job(cx.t, id)).await?.and_then(Run::of).ok_or(Denial::NotFound("Payout run"))?)
}

/// Newest first.
#[boxed]
pub async fn list_runs(cx: &Cx, paging: &Paging) -> Result<Page<Run>> {
    cx.require(PayoutsRead)?;
    let Page { items, meta } = Listing::<()>::of(keys::payout_runs(cx.t)).page(cx, &(), paging).await?;
    Ok(Page { items: items.into_iter().filter_map(Run::of).collect(), meta })
}

pub(crate) async fn pay_next(
    cx: &Cx,
    draft: &mut Draft,
    position: &mut Option<String>,
    id: JobId,
    run: &mut PayoutRun,
) -> Result<JobStep> {
    let (entries, step) = jobs::advance(cx, position, keys::affiliates(cx.t), AFFILIATES_PER_STEP).await?;
    let accounts =
        entries.iter().map(|entry| Ok(keys::total(cx.t, &Scope::Account(entry.row::<AffiliateRow>()?.id))));
    let wanted = accounts.chain(entries.iter().map(|entry| Ok(entry.item.key()))).collect::<Result<_>>()?;
    draft.load(wanted).await?;
    let config = cx.config().await?;
    for entry in &entries {
        if !draft.has_room_for(ITEMS_PER_PAYOUT) {
            return Ok(JobStep::More);
        }
        *position = Some(entry.position.clone());
        let Some(affiliate) = draft.peek::<Affiliate>(entry.at())? else { continue };
        let available =
            draft.counts(&Scope::Account(affiliate.id)).await?.get(Metric::Available(run.currency));
        if let Err(skip) = run.check(&affiliate, available, &config) {
            *run.skipped.entry(skip.to_string()).or_default() += 1;
            continue;
        }
        let part = run.admit(affiliate.payout_method, available);
        if !run.dry_run {
            let payout = cx.next_id().await?;
            make(cx, draft, payout, &affiliate, (run.currency, available), Some(id)).await?;
            draft.put(
                keys::run_payout(cx.t, id, affiliate.payout_method, part, payout),
                &Pointer { to: payout },
            )?;
        }
    }
    Ok(step)
}

fn payout_id(entry: &ListedItem) -> Result<PayoutId> {
    Ok(entry.item.value::<Pointer<PayoutId>>()?.to)
}

/// A finished run's payouts: all of them, or one part of a method's file.
#[boxed]
pub async fn run_payouts(cx: &Cx, run: &Run, part: Option<(PayoutMethod, u64)>) -> Result<Selection<Payout>> {
    cx.require(PayoutsRead)?;
    run.check_made()?;
    let collection = keys::run_payouts(cx.t, run.id, part.map(|(method, part)| (method, Some(part))));
    let (mut walk, mut payouts) = (cx.table().walk(collection.clone()), Vec::new());
    while let Some(entry) = walk.next().await? {
        payouts.push(keys::payout(cx.t, payout_id(&entry)?));
    }
    Ok(Selection::new(collection, payouts))
}

#[derive(Clone, Debug, Default)]
pub struct RunCompletionRequest(pub RunCompletion);

impl Input for RunCompletionRequest {
    fn read(&mut self, f: &Fields) {
        f.nullable("method", choice(), &mut self.0.method);
        f.optional("except_ids", list(id(), 0, 5_000), &mut self.0.except_ids);
        f.nullable("reference", text(limits::TEXT_CHARS), &mut self.0.reference);
    }
}

#[boxed]
pub async fn complete_run(
    cx: &Cx,
    run_id: JobId,
    RunCompletionRequest(completion): RunCompletionRequest,
) -> Result<Run> {
    cx.require(PayoutsWrite)?;
    let run = get_run(cx, run_id).await?;
    run.check_made()?;
    // A mistyped id would mark paid the very payout that it was meant to hold back.
    let mut strays = completion.except_ids.clone();
    for ids in completion.except_ids.chunks(1000) {
        let held = cx.table().get_all(ids.iter().map(|id| keys::payout(cx.t, *id)).collect()).await?;
        strays.retain(|id| !held.iter().any(|payout| payout.id == *id && payout.run_id == Some(run_id)));
    }
    if let Some(id) = strays.first() {
        return Err(Denial::invalid("except_ids", format!("Payout {id} is not in this run.")).into());
    }
    start(cx, Task::CompleteRun(RunCompletion { run_id, ..completion })).await?;
    Ok(run)
}

pub(crate) async fn complete_next(
    cx: &Cx,
    draft: &mut Draft,
    position: &mut Option<String>,
    wanted: &RunCompletion,
) -> Result<JobStep> {
    let collection = keys::run_payouts(cx.t, wanted.run_id, wanted.method.map(|method| (method, None)));
    let (entries, step) = jobs::advance(cx, position, collection, COMPLETED_PER_STEP).await?;
    let mut ids = entries.iter().map(payout_id).collect::<Result<Vec<_>>>()?;
    ids.retain(|id| !wanted.except_ids.contains(id));
    draft.load(ids.iter().map(|id| keys::payout(cx.t, *id).key()).collect()).await?;
    let completion = Completion { reference: wanted.reference.clone(), paid_at: None };
    // An erased recipient's payout is in no provider's file, so nothing says that it was sent.
    let is_open = |payout: &Payout| payout.status == PayoutStatus::Pending && payout.recipient.is_some();
    for id in ids {
        if let Some(payout) = draft.peek(keys::payout(cx.t, id))?.filter(is_open) {
            mark_paid(cx, draft, payout, &completion).await?;
        }
    }
    Ok(step)
}
