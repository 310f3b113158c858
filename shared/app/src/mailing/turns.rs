//! Sends a broadcast a few mails at a time.
//!
//! A turn's recipients are stored as in flight before the first mail is handed over, so a second message finds
//! nothing to do. If the worker dies, they count as failed: a missing mail is reported, and a doubled one could
//! not be taken back. All businesses share one turn a second, which leaves workers and the mail server's rate
//! for sign-in mail.

use futures::future::try_join_all;
use tributary_domain::ids::{AffiliateId, BroadcastId};
use tributary_domain::recruiting::{BETWEEN_TURNS, Broadcast, MailFault, SendOutcome};
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_store::records::BroadcastTurn;
use tributary_store::{Draft, keys};

use super::broadcasts::{self, RECIPIENTS_PER_PAGE};
use crate::recruiting::Kit;
use crate::runtime::mail_transport::{Handover, Letter, MailTransport};
use crate::{Cx, Result, boxed};

/// Longer than the notifier may run.
const LEASE: TimeDelta = TimeDelta::seconds(90);
/// No mail is started later than this, so that the last ends within the notifier's timeout.
const BUDGET: TimeDelta = TimeDelta::seconds(40);
const TRIES_TO_SETTLE: usize = 4;

/// The broadcast as it was stored, and a letter for each one in flight who still gets it.
type Turn = (Broadcast, Vec<Option<Letter>>);

/// Takes turns for as long as the worker may linger. The scheduler then starts the next worker.
pub async fn run<F: Future<Output = Handover>, W: Future>(
    cx: &Cx,
    id: BroadcastId,
    send: impl Fn(Letter) -> F,
    wait: impl Fn(TimeDelta) -> W,
) -> Result<()> {
    let start = cx.now();
    while let Some(next) = take(cx, id, start + BUDGET, &send).await?
        && next <= start + cx.app.pace.linger
    {
        wait(next - cx.now()).await;
    }
    Ok(())
}

/// Takes one turn if it is due, and starts no mail after `deadline`. Returns when this worker may take the next.
async fn take<F: Future<Output = Handover>>(
    cx: &Cx,
    id: BroadcastId,
    deadline: Timestamp,
    send: impl Fn(Letter) -> F,
) -> Result<Option<Timestamp>> {
    let Some((claimed, letters)) = claim(cx, id).await? else { return Ok(None) };
    let (mut outcomes, mut is_down) = (Vec::new(), false);
    for letter in letters {
        outcomes.push(match letter {
            None => SendOutcome::Skipped,
            Some(_) if is_down || cx.now() > deadline => SendOutcome::NotTried,
            Some(letter) => match send(letter).await {
                Handover::Taken => SendOutcome::Sent,
                Handover::Failed(fault, why) => {
                    is_down = matches!(fault, MailFault::Outage | MailFault::Unanswered);
                    SendOutcome::Failed(fault, why)
                }
            },
        });
    }
    // Only this worker knows what became of the mails, so it insists.
    for _ in 1..TRIES_TO_SETTLE {
        if let Ok(next) = settle(cx, &claimed, &outcomes).await {
            return Ok(next);
        }
    }
    settle(cx, &claimed, &outcomes).await
}

#[boxed]
async fn claim(cx: &Cx, id: BroadcastId) -> Result<Option<Turn>> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::broadcast(cx.t, id));
        draft.load(vec![at.key(), keys::broadcast_turn().key()]).await?;
        let now = draft.now();
        let Some(mut broadcast) = draft.peek(at)?.filter(|it| it.due_at.is_some_and(|due| due <= now)) else {
            return Ok((draft, None));
        };
        let mut letters = None;
        if !broadcast.in_flight.is_empty() {
            let lost = SendOutcome::Failed(MailFault::Unanswered, "Sending was interrupted.".into());
            broadcast.settle(vec![lost; broadcast.in_flight.len()], now, TimeDelta::zero());
        } else if matches!(cx.app.postage, MailTransport::Dropped) {
            broadcast.give_up("No SMTP server is set.".into(), now);
        } else if draft.peek(keys::broadcast_turn())?.is_some_and(|turn| turn.free_at > now) {
            broadcast.due_at = Some(now + BETWEEN_TURNS);
        } else {
            letters = begin(cx, &mut draft, &mut broadcast).await?;
        }
        broadcasts::save(cx, &mut draft, &broadcast).await?;
        Ok((draft, letters.map(|letters| (broadcast, letters))))
    })
    .await
}

/// The letters are written before the turn is stored, so that a fault in writing them loses none.
async fn begin(cx: &Cx, draft: &mut Draft, broadcast: &mut Broadcast) -> Result<Option<Vec<Option<Letter>>>> {
    let (page, place) = (broadcast.taken / RECIPIENTS_PER_PAGE, broadcast.taken % RECIPIENTS_PER_PAGE);
    let listed = cx.table().get(keys::broadcast_recipients(cx.t, broadcast.id, page)).await?;
    let next = listed.as_ref().and_then(|page| page.ids.get(place..)).unwrap_or_default();
    if next.is_empty() && broadcast.taken < broadcast.recipients {
        broadcast.give_up("Its list of recipients has expired.".into(), draft.now());
        return Ok(None);
    }
    broadcast.take_turn(next, draft.now());
    broadcast.due_at = Some(draft.now() + LEASE);
    draft.put(keys::broadcast_turn(), &BroadcastTurn { free_at: draft.now() + LEASE })?;
    try_join_all(broadcast.in_flight.iter().map(|it| letter_for(cx, broadcast, it.id))).await.map(Some)
}

async fn letter_for(cx: &Cx, broadcast: &Broadcast, id: AffiliateId) -> Result<Option<Letter>> {
    let Some(affiliate) = cx.table().get(keys::affiliate(cx.t, id)).await?.filter(|it| it.gets_broadcasts())
    else {
        return Ok(None);
    };
    let kit = if broadcast.message.needs_link() || broadcast.message.needs_coupon() {
        Some(Kit::of(cx, &affiliate).await?)
    } else {
        None
    };
    let values = Kit::placeholders(kit.as_ref(), cx, &affiliate);
    broadcasts::letter(cx, &broadcast.message, (id, &affiliate.profile.email), &values).await.map(Some)
}

#[boxed]
async fn settle(cx: &Cx, claimed: &Broadcast, outcomes: &[SendOutcome]) -> Result<Option<Timestamp>> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::broadcast(cx.t, claimed.id));
        draft.load(vec![at.key(), keys::broadcast_turn().key()]).await?;
        let Some(mut broadcast) = draft.peek(at)?.filter(|it| it.due_at == claimed.due_at) else {
            return Ok((draft, None));
        };
        let now = draft.now();
        broadcast.settle(outcomes.to_vec(), now, cx.app.pace.grace);
        if draft.peek(keys::broadcast_turn())?.map(|turn| turn.free_at) == claimed.due_at {
            draft.put(keys::broadcast_turn(), &BroadcastTurn { free_at: now + BETWEEN_TURNS })?;
        }
        broadcasts::save(cx, &mut draft, &broadcast).await?;
        Ok((draft, broadcast.due_at))
    })
    .await
}
