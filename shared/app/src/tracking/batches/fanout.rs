//! Sends a batch's children, and watches it until it ends.
//!
//! The batch stays in the due index while it runs. Whenever it is seen not to have moved, the
//! children that have no result are sent again, so lost messages and crashes only delay it.

use std::collections::HashSet;

use tributary_domain::accounts::EventType;
use tributary_domain::ids::{AffiliateId, BatchId};
use tributary_domain::integrations::Subject;
use tributary_domain::status::Progress;
use tributary_domain::tracking::{Batch, BatchResult};
use tributary_store::records::Roster;
use tributary_store::{Message, keys};

use super::measure;
use crate::runtime::events;
use crate::{Cx, Result, Work, boxed};

/// A batch that has not moved after this many rounds, which take most of a day on AWS, has failed.
const MOST_ROUNDS: u32 = 50;

#[boxed]
pub async fn fan_out(cx: &Cx, id: BatchId) -> Result<()> {
    let Some(batch) = review(cx, id, true).await? else { return Ok(()) };
    let mut done = HashSet::new();
    let mut results = cx.table().walk(keys::batch_results(cx.t, id)).page_size(1000);
    while let Some(entry) = results.next().await? {
        done.extend(
            Some(entry.item.value::<BatchResult>()?)
                .filter(|result| result.is_last)
                .map(|result| result.affiliate_id),
        );
    }
    let child = |affiliate: AffiliateId| Message {
        business: cx.business.id,
        request_id: cx.trace.request_id.clone(),
        work: Work::Links { batch: id, affiliate, round: batch.rounds },
    };
    let mut pages = cx.table().walk(keys::batch_roster(cx.t, id));
    while let Some(page) = pages.next().await? {
        let Roster(affiliates) = page.item.value()?;
        cx.app
            .queues
            .send(affiliates.into_iter().filter(|id| !done.contains(id)).map(child).collect())
            .await?;
    }
    Ok(())
}

pub(super) async fn complete_if_done(cx: &Cx, id: BatchId) -> Result<()> {
    review(cx, id, false).await.map(drop)
}

/// Returns the batch if its children are to be sent now.
async fn review(cx: &Cx, id: BatchId, may_send: bool) -> Result<Option<Batch>> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::batch(cx.t, id));
        let Some(batch) = draft.get(at.clone()).await?.filter(|batch| !batch.status.is_over()) else {
            return Ok((draft, None));
        };
        let state = measure(cx, batch).await?;
        let (progress, total, now) = (state.created + state.failed, state.total_items(), draft.now());
        let (mut batch, mut to_send) = (state.batch, None);
        if progress >= total {
            (batch.status, batch.completed_at, batch.due_at) = (Progress::Completed, Some(now), None);
            events::announce(cx, &mut draft, EventType::LinkBatchCompleted, || Subject::Batch(id)).await?;
        } else if !may_send || batch.status == Progress::Processing && batch.due_at > Some(now) {
            return Ok((draft, None));
        } else if batch.rounds >= MOST_ROUNDS {
            (batch.status, batch.completed_at, batch.due_at) = (Progress::Failed, Some(now), None);
            batch.failure = Some("The links could not be handed to the workers.".into());
        } else {
            let has_stalled = batch.last_progress.is_none_or(|last| last == progress);
            batch.rounds = if has_stalled { batch.rounds + 1 } else { 1 };
            (batch.status, batch.last_progress) = (Progress::Processing, Some(progress));
            batch.due_at = Some(now + cx.app.pace.grace * (1 << (batch.rounds - 1).min(5)));
            to_send = has_stalled.then(|| batch.clone());
        }
        draft.put(at, &batch)?;
        Ok((draft, to_send))
    })
    .await
}
