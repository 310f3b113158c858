//! One attempt at a delivery, to a webhook or as a postback: taking it on, and logging how it went.

use tributary_domain::ids::DeliveryId;
use tributary_domain::integrations::{Attempt, Delivery, DeliveryStatus, Postback};
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_store::records::Marker;
use tributary_store::{At, keys};

use crate::{Cx, Result, boxed};

/// How long an attempt has the delivery to itself.
const LEASE: TimeDelta = TimeDelta::seconds(60);
/// Functions' clocks differ a little, so work that is this nearly due counts as due.
const SKEW: TimeDelta = TimeDelta::seconds(1);
/// A receiver that timed out is left alone for this long, so that it cannot hold up the workers.
const REST: TimeDelta = TimeDelta::seconds(30);

pub enum ReceiverAnswer {
    Status(u16),
    TimedOut,
    Unreachable(String),
}

#[derive(Clone)]
pub(super) enum Readiness {
    /// With what a postback tells this time, for the log.
    Ready(Option<Postback>),
    /// It waits this long, which is no attempt.
    Early(TimeDelta),
    NoReceiver,
}

/// The delivery, if it is to be sent now. `rest` says that its receiver has just timed out.
#[boxed]
pub(super) async fn claim(
    cx: &Cx,
    id: DeliveryId,
    rest: &At<Marker>,
    readiness: Readiness,
) -> Result<Option<Delivery>> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::delivery(cx.t, id));
        draft.load(vec![at.key(), rest.key()]).await?;
        let now = draft.now();
        let Some(mut delivery) =
            draft.peek(at.clone())?.filter(|it| it.due_at.is_some_and(|due| due <= now + SKEW))
        else {
            return Ok((draft, None));
        };
        let mut is_claimed = false;
        match (readiness.clone(), draft.peek(rest.clone())?.filter(|rest| rest.expires_at > now)) {
            (Readiness::NoReceiver, _) => (delivery.status, delivery.due_at) = (DeliveryStatus::Failed, None),
            (Readiness::Early(wait), _) => delivery.due_at = Some(now + wait),
            (Readiness::Ready(_), Some(rest)) => {
                // Being put off counts as an attempt, so that a dead receiver's backlog spreads out and ends.
                let error = Some("Put off, since the receiver has just timed out.".into());
                delivery.record(Attempt { at: now, response_status: None, error });
                delivery.due_at = delivery.due_at.map(|due| due.max(rest.expires_at));
            }
            (Readiness::Ready(postback), None) => {
                (delivery.due_at, delivery.postback, is_claimed) = (Some(now + LEASE), postback, true)
            }
        }
        draft.put(at, &delivery)?;
        Ok((draft, is_claimed.then_some(delivery)))
    })
    .await
}

#[boxed]
pub(super) async fn log(
    cx: &Cx,
    id: DeliveryId,
    rest: &At<Marker>,
    at: Timestamp,
    answer: ReceiverAnswer,
) -> Result<()> {
    let (response_status, error) = match &answer {
        ReceiverAnswer::Status(status @ 200..300) => (Some(*status), None),
        ReceiverAnswer::Status(status) => (Some(*status), Some(format!("The receiver answered {status}."))),
        ReceiverAnswer::TimedOut => (None, Some("The receiver did not answer in time.".into())),
        ReceiverAnswer::Unreachable(why) => (None, Some(why.clone())),
    };
    cx.transact(|| async {
        let mut draft = cx.draft();
        if let Some(mut delivery) = draft.get(keys::delivery(cx.t, id)).await? {
            delivery.record(Attempt { at, response_status, error: error.clone() });
            draft.put(keys::delivery(cx.t, id), &delivery)?;
        }
        if matches!(answer, ReceiverAnswer::TimedOut)
            && draft.get(rest.clone()).await?.is_none_or(|rest| rest.expires_at < at)
        {
            draft.put(rest.clone(), &Marker { expires_at: draft.now() + REST })?;
        }
        Ok((draft, ()))
    })
    .await
}
