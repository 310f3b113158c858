//! Sends one waiting mail, within the limits on how much one address and one business get.

use tributary_domain::affiliates::{Mail, Occasion};
use tributary_domain::denial::Denial;
use tributary_domain::time::TimeDelta;
use tributary_domain::tracking::mailbox;
use tributary_store::{Draft, keys};

use super::wording::write;
use crate::runtime::mail_transport::{Handover, Letter};
use crate::runtime::setbacks;
use crate::runtime::throttle::HOUR;
use crate::{Cx, Error, Result};

const PER_RECIPIENT_AN_HOUR: u64 = 10;
const PER_BUSINESS_AN_HOUR: u64 = 2_000;
const RETRY_AFTER: TimeDelta = TimeDelta::minutes(5);

/// Sends the mail with `send`. One that is not taken is tried again until it is stale.
pub async fn dispatch<F: Future<Output: Into<Handover>>>(
    cx: &Cx,
    id: &str,
    send: impl FnOnce(Letter) -> F,
) -> Result<()> {
    let Some(mail) = claim(cx, id).await? else { return Ok(()) };
    // Somebody is waiting for a link, and will have asked again by then. News can wait for days.
    let is_awaited = mail.occasion.is_awaited();
    let is_stale =
        cx.now() - mail.created_at > if is_awaited { TimeDelta::minutes(30) } else { TimeDelta::days(3) };
    if !is_stale && let Some(letter) = write(cx, &mail).await? {
        let kind = if is_awaited { "links" } else { "news" };
        let within_limits = async {
            // Tests have a limit of their own, which whoever asks for one is told of.
            if !matches!(mail.occasion, Occasion::BroadcastTest(_)) {
                cx.throttle("mail to", &mailbox(&letter.to), PER_RECIPIENT_AN_HOUR, HOUR).await?;
            }
            cx.throttle("mail of", kind, PER_BUSINESS_AN_HOUR, HOUR).await
        };
        let is_over = match within_limits.await {
            Ok(()) => {
                let handover = send(letter).await.into();
                if let Handover::Failed(_, why) = &handover {
                    cx.transact(|| note_failure(cx, &mail, why)).await?;
                }
                handover == Handover::Taken
            }
            Err(Error::Denied(Denial::TooManyRequests { .. })) => is_awaited,
            Err(error) => return Err(error),
        };
        if !is_over {
            return Ok(());
        }
    }
    cx.transact(|| async {
        let mut draft = cx.draft();
        draft.delete(keys::mail(cx.t, id)).await?;
        Ok((draft, ()))
    })
    .await
}

async fn note_failure(cx: &Cx, mail: &Mail, why: &str) -> Result<(Draft, ())> {
    let mut draft = cx.draft();
    let last = match mail.occasion {
        Occasion::BroadcastTest(_) => "a broadcast's test".into(),
        Occasion::ForMember(id, _) => format!("to member {id}"),
        _ => format!("to affiliate {}", mail.affiliate_id),
    };
    let message = format!(
        "A mail was not sent, last of all {last}. {why} Check the SMTP settings, and that the sender \
         may write to any address. A sign-in link is tried again for 30 minutes, and other mail for 3 days."
    );
    setbacks::note(cx, &mut draft, "mail", message).await?;
    Ok((draft, ()))
}

/// Moves the mail's time on, which keeps a second message from sending it too.
async fn claim(cx: &Cx, id: &str) -> Result<Option<Mail>> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::mail(cx.t, id));
        let mail = draft
            .get(at.clone())
            .await?
            .filter(|mail| mail.due_at == mail.created_at || mail.due_at <= draft.now());
        if let Some(mail) = &mail {
            draft.put(
                at,
                &Mail {
                    due_at: draft.now()
                        + RETRY_AFTER.max(draft.now() - mail.created_at).min(TimeDelta::hours(1)),
                    ..mail.clone()
                },
            )?;
        }
        Ok((draft, mail))
    })
    .await
}
