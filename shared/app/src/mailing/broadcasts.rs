//! Starting, testing, following and stopping a broadcast. `turns` sends it.

use tributary_domain::accounts::EventType;
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{AffiliateStatus, Occasion};
use tributary_domain::denial::{Denial, WrongStatus};
use tributary_domain::ids::{AffiliateId, BroadcastId, Sealed};
use tributary_domain::input::{boolean, email};
use tributary_domain::integrations::Subject;
use tributary_domain::recruiting::{Broadcast, BroadcastMessage, Placeholders, markdown};
use tributary_domain::time::TimeDelta;
use tributary_domain::{inputs, limits};
use tributary_store::records::{AffiliateRow, Recipients};
use tributary_store::{Draft, keys};

use super::choices::{self, Topic};
use super::layout::{self, Block, Content};
use crate::affiliates::mail;
use crate::recruiting::starter;
use crate::runtime::listing::Listing;
use crate::runtime::mail_transport::Letter;
use crate::runtime::paging::{Page, Paging};
use crate::runtime::throttle::HOUR;
use crate::runtime::{events, setbacks};
use crate::{Cx, Result, affiliates, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Broadcast");
/// So that the most affiliates who can be listed fit one transaction.
pub(super) const RECIPIENTS_PER_PAGE: usize = 2_500;

inputs! {
    pub struct DryRun {
        dry_run: bool = optional(boolean().about("True counts the recipients and sends nothing.")),
    }
    pub struct TestRecipient {
        to: String = required(email().about("Where the one mail goes.")),
    }
}

fn is_for(message: &BroadcastMessage, row: &AffiliateRow) -> bool {
    !row.is_opted_out
        && !row.email.is_empty()
        && message.program_id.as_ref().is_none_or(|name| row.program == *name)
        && message.group_id.is_none_or(|id| row.group == Some(id))
}

/// Whom the message would go to now.
#[boxed]
pub async fn audience(cx: &Cx, message: &BroadcastMessage) -> Result<Vec<AffiliateId>> {
    cx.require(AffiliatesWrite)?;
    cx.rules().await?.check_references(message.program_id.as_deref(), message.group_id)?;
    affiliates::matching(cx, Some(AffiliateStatus::Active), |row| is_for(message, row)).await
}

/// For how many of the [`audience`] `{link}` would lead to their portal. `None` if there are too many to look at.
#[boxed]
pub async fn count_without_link(cx: &Cx, message: &BroadcastMessage) -> Result<Option<u64>> {
    cx.require(AffiliatesWrite)?;
    let config = cx.rules().await?;
    let is_doubtful = |row: &AffiliateRow| is_for(message, row) && config.starter_of(&row.program).is_none();
    starter::count_linkless(cx, affiliates::matching(cx, Some(AffiliateStatus::Active), is_doubtful).await?)
        .await
}

#[boxed]
pub async fn start(cx: &Cx, message: BroadcastMessage, is_dry_run: bool) -> Result<Broadcast> {
    let ids = audience(cx, &message).await?;
    if !is_dry_run {
        cx.throttle("broadcasts", "", limits::BROADCASTS_A_DAY, 24 * HOUR).await?;
    }
    if ids.is_empty() {
        cx.trace.warnings.warn("", "No active affiliate who takes broadcasts matches, so nothing is sent.");
    }
    let (id, now, recipients) = (cx.next_id().await?, cx.now(), ids.len());
    let blank = Broadcast { id, message, is_dry_run, recipients, created_at: now, ..Broadcast::default() };
    let id = cx
        .create(|| async {
            let mut draft = cx.draft();
            let mut broadcast = Broadcast { due_at: Some(now), ..blank.clone() };
            if is_dry_run || ids.is_empty() {
                broadcast.end(now);
            } else {
                let expires_at = now + TimeDelta::days(limits::LOG_RETENTION_DAYS);
                for (page, ids) in ids.chunks(RECIPIENTS_PER_PAGE).enumerate() {
                    let at = keys::broadcast_recipients(cx.t, id, page);
                    draft.put(at, &Recipients { ids: ids.to_vec(), expires_at })?;
                }
            }
            save(cx, &mut draft, &broadcast).await?;
            Ok((draft, id))
        })
        .await?;
    load(cx, id).await
}

/// Writes a broadcast that was not over before, with all that follows if it is over now.
pub(super) async fn save(cx: &Cx, draft: &mut Draft, broadcast: &Broadcast) -> Result<()> {
    let Broadcast { id, failed, recipients, .. } = *broadcast;
    draft.put(keys::broadcast(cx.t, id), broadcast)?;
    if !broadcast.status.is_over() || broadcast.is_dry_run {
        return Ok(());
    }
    if let Some(why) = broadcast.failure.as_ref().or(broadcast.failures.first().map(|it| &it.reason)) {
        let message = format!("Broadcast {id} did not reach {failed} of its {recipients} recipients. {why}");
        setbacks::note(cx, draft, &format!("broadcast-{id}"), message).await?;
    }
    events::announce(cx, draft, EventType::BroadcastCompleted, || Subject::Broadcast(id)).await
}

async fn load(cx: &Cx, id: BroadcastId) -> Result<Broadcast> {
    Ok(cx.table().get(keys::broadcast(cx.t, id)).await?.ok_or(NOT_FOUND)?)
}

/// It holds no personal data, so whoever may start one may follow it.
#[boxed]
pub async fn get(cx: &Cx, id: BroadcastId) -> Result<Broadcast> {
    cx.require(AffiliatesRead).or_else(|_| cx.require(AffiliatesWrite))?;
    load(cx, id).await
}

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<Broadcast>> {
    cx.require(AffiliatesRead)?;
    Listing::<()>::of(keys::broadcasts(cx.t)).page(cx, &(), paging).await
}

#[boxed]
pub async fn cancel(cx: &Cx, id: BroadcastId) -> Result<Broadcast> {
    cx.require(AffiliatesWrite)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let mut broadcast = draft.get(keys::broadcast(cx.t, id)).await?.ok_or(NOT_FOUND)?;
        if broadcast.status.is_over() {
            return Err(Denial::InvalidStatus(WrongStatus::BroadcastOver(broadcast.status)).into());
        }
        broadcast.cancel(draft.now());
        save(cx, &mut draft, &broadcast).await?;
        Ok((draft, broadcast))
    })
    .await
}

/// What a preview and a test are filled in with. The link credits nobody.
pub fn sample(cx: &Cx) -> Placeholders {
    Placeholders {
        name: "Sample Affiliate".into(),
        link: cx.url("/r/their-link"),
        code: "THEIRCODE".into(),
        coupon: "THEIRCOUPON".into(),
    }
}

#[boxed]
pub async fn send_test(cx: &Cx, message: &BroadcastMessage, to: &str) -> Result<()> {
    cx.require(AffiliatesWrite)?;
    cx.throttle("test mails", "", limits::TEST_MAILS_AN_HOUR, HOUR).await?;
    let (mut draft, test) = (cx.draft(), cx.keyring().seal(&(to, message))?);
    mail::queue(cx, &mut draft, AffiliateId::default(), Occasion::BroadcastTest(test))?;
    cx.commit(draft).await
}

pub(super) async fn test_letter(cx: &Cx, test: &Sealed) -> Result<Letter> {
    let (to, message): (String, BroadcastMessage) = cx.keyring().open(test)?;
    let letter = letter(cx, &message, (AffiliateId::default(), &to), &sample(cx)).await?;
    Ok(Letter { subject: format!("[Test] {}", letter.subject), ..letter })
}

pub(super) async fn letter(
    cx: &Cx,
    message: &BroadcastMessage,
    (id, to): (AffiliateId, &str),
    values: &Placeholders,
) -> Result<Letter> {
    let (html, text) = (markdown::to_html(&message.body, Some(values)), values.fill(&message.body));
    let content = Content {
        subject: values.fill(&message.subject),
        heading: None,
        blocks: vec![Block::Written { html, text }],
        way_out: Some(choices::way_out(cx, id, Topic::Broadcasts)?),
    };
    layout::letter(cx, to, content).await
}
