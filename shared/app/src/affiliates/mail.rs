//! Mail to affiliates. It holds no text that a visitor typed, not even a name, so the sign-up form
//! cannot be used to write to strangers.

use tributary_domain::affiliates::{AffiliateStatus, Mail, Occasion};
use tributary_domain::denial::Denial;
use tributary_domain::ids::AffiliateId;
use tributary_domain::time::TimeDelta;
use tributary_domain::tracking::mailbox;
use tributary_store::{Draft, keys};

use crate::accounts::sessions;
use crate::runtime::mail_transport::{Handover, Letter};
use crate::runtime::setbacks;
use crate::runtime::throttle::HOUR;
use crate::{Cx, Error, Result, affiliates, random_text};

const PER_RECIPIENT_AN_HOUR: u64 = 10;
const PER_BUSINESS_AN_HOUR: u64 = 2_000;
const RETRY_AFTER: TimeDelta = TimeDelta::minutes(5);

pub(crate) fn queue(cx: &Cx, draft: &mut Draft, affiliate_id: AffiliateId, occasion: Occasion) -> Result<()> {
    let mail =
        Mail { id: random_text(24), affiliate_id, occasion, created_at: draft.now(), due_at: draft.now() };
    draft.put(keys::mail(cx.t, &mail.id), &mail)
}

/// Sends the mail with `send`. One that is not taken is tried again until it is stale.
pub async fn dispatch<F: Future<Output: Into<Handover>>>(
    cx: &Cx,
    id: &str,
    send: impl FnOnce(Letter) -> F,
) -> Result<()> {
    let Some(mail) = claim(cx, id).await? else { return Ok(()) };
    // Somebody is waiting for a link, and will have asked again by then. News can wait for days.
    let is_awaited =
        matches!(mail.occasion, Occasion::SignIn | Occasion::Standing | Occasion::ConfirmPayoutAccount(_));
    let is_stale =
        cx.now() - mail.created_at > if is_awaited { TimeDelta::minutes(30) } else { TimeDelta::days(3) };
    if !is_stale && let Some(letter) = write(cx, &mail).await? {
        let kind = if is_awaited { "links" } else { "news" };
        let within_limits = async {
            cx.throttle("mail to", &mailbox(&letter.to), PER_RECIPIENT_AN_HOUR, HOUR).await?;
            cx.throttle("mail of", kind, PER_BUSINESS_AN_HOUR, HOUR).await
        };
        let is_over = match within_limits.await {
            Ok(()) => {
                let handover = send(letter).await.into();
                if let Handover::Failed(why) = &handover {
                    cx.transact(|| note_failure(cx, mail.affiliate_id, why)).await?;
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

async fn note_failure(cx: &Cx, to: AffiliateId, why: &str) -> Result<(Draft, ())> {
    let mut draft = cx.draft();
    let message = format!(
        "A mail was not sent, last of all to affiliate {to}. {why} Check the SMTP settings, and that the sender \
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

/// `None` if there is nobody to write to any more.
async fn write(cx: &Cx, mail: &Mail) -> Result<Option<Letter>> {
    let affiliate = affiliates::get_even_if_deleted(cx, &mut cx.draft(), mail.affiliate_id).await?;
    if affiliate.is_deleted() || affiliate.profile.email.is_empty() {
        return Ok(None);
    }
    let (business, portal) = (&cx.business.name, cx.url(&format!("/portal?business={}", cx.business.slug)));
    let terms = "The link works once, for 15 minutes.";
    let (subject, text) = match &mail.occasion {
        Occasion::SignIn => {
            let (link, program) = (
                sessions::portal_link(cx, &affiliate, None)?,
                cx.rules().await?.programs.get(&affiliate.profile.program_id).cloned(),
            );
            let program = program.map(|program| format!(" ({})", program.title)).unwrap_or_default();
            (
                format!("Sign in to {business}"),
                format!(
                    "Sign in to your affiliate portal{program}:\n\n{link}\n\n{terms} \
                     If you did not ask for it, ignore this mail."
                ),
            )
        }
        Occasion::ConfirmPayoutAccount(account) => {
            let link = sessions::portal_link(cx, &affiliate, Some(account.clone()))?;
            let warning = "If you did not ask for this, do not open it: your details stay as they are.";
            (
                format!("Confirm your new payout details for {business}"),
                format!("Confirm the change to your payout details:\n\n{link}\n\n{terms} {warning}"),
            )
        }
        Occasion::Approved => (
            format!("You are now an affiliate of {business}"),
            format!("Your application is approved. Get your links in the portal:\n\n{portal}"),
        ),
        Occasion::Standing => {
            let standing = match affiliate.status {
                AffiliateStatus::Pending => {
                    "We have your application already, and will write once it is approved.".into()
                }
                AffiliateStatus::Active => format!("You are an affiliate already. Sign in here:\n\n{portal}"),
                AffiliateStatus::Suspended => {
                    format!(
                        "Your account is suspended, so new orders earn nothing. Your balance is here:\n\n{portal}"
                    )
                }
                AffiliateStatus::Terminated => {
                    format!(
                        "Your account is closed, so you cannot sign in or apply again. \
                         Ask {business} about any money that you are owed."
                    )
                }
            };
            let text = format!(
                "{standing}\n\nSomebody entered this address on our pages. If it was not you, ignore this mail."
            );
            (format!("Your affiliate account at {business}"), text)
        }
        Occasion::Paid(id) => {
            let payout = cx.table().get(keys::payout(cx.t, *id)).await?.ok_or(Denial::NotFound("Payout"))?;
            let amount = payout.currency.show(payout.amount);
            (
                format!("{business} has paid you {amount}"),
                format!(
                    "Payout {id}, of {amount}, has been paid. Its statement is in the portal:\n\n{portal}"
                ),
            )
        }
    };
    Ok(Some(Letter {
        sender_name: business.clone(),
        to: affiliate.profile.email,
        subject,
        text: text + "\n",
    }))
}
