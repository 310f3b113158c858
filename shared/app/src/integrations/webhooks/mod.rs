//! Subscribing to events, and the log of their deliveries.

mod delivery;

use base64::Engine;
use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::accounts::{Permission, Power, Webhook};
use tributary_domain::address::only_host;
use tributary_domain::denial::{Denial, Forbidden, Limit};
use tributary_domain::ids::{DeliveryId, WebhookId};
use tributary_domain::integrations::{Attempt, Delivery, DeliveryStatus};
use tributary_domain::limits;
use tributary_domain::names::Named;
use tributary_store::keys;
use tributary_store::records::DeliveryRow;

pub use self::delivery::{Post, deliver, fan_out};
pub use super::attempts::ReceiverAnswer;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Webhook");

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<Webhook>> {
    cx.require(SettingsRead)?;
    Page::of(
        cx,
        "webhooks",
        cx.rules().await?.webhooks.values().rev().map(|it| as_shown(cx, it)).collect(),
        paging,
    )
}

#[boxed]
pub async fn get(cx: &Cx, id: WebhookId) -> Result<Webhook> {
    Ok(cx.rules().await?.webhooks.get(&id).map(|it| as_shown(cx, it)).ok_or(NOT_FOUND)?)
}

/// Its address can hold a secret.
fn as_shown(cx: &Cx, webhook: &Webhook) -> Webhook {
    let url = if cx.has(Power::ManageConnections) { webhook.url.clone() } else { only_host(&webhook.url) };
    Webhook { url, ..webhook.clone() }
}

/// A webhook must not show what its creator could not read.
pub(crate) fn check_readable(webhook: &Webhook, scopes: &[Permission]) -> Result<(), Denial> {
    match webhook.events.iter().find(|event| !scopes.contains(&event.permission())) {
        Some(event) => Err(Denial::Forbidden(Forbidden::LacksScopeForEvent {
            event: event.name(),
            scope: event.permission(),
        })),
        None => Ok(()),
    }
}

/// Returns the webhook and its signing secret.
#[boxed]
pub async fn create(cx: &Cx, webhook: Webhook) -> Result<(Webhook, String)> {
    cx.require_both(SettingsWrite, Power::ManageConnections)?;
    cx.app
        .reach
        .check(&webhook.url)
        .map_err(|complaint| Denial::invalid("url", format!("The url {complaint}.")))?;
    check_readable(&webhook, cx.scopes())?;
    let secret = cx.keyring().seal_bytes(&rand::random::<[u8; 32]>())?;
    let webhook = Webhook { id: cx.next_id().await?, secret, created_at: cx.now(), ..webhook };
    let webhook = cx
        .add_to_config(|config| {
            if config.webhooks.len() >= limits::WEBHOOKS {
                return Err(Denial::LimitExceeded(Limit::Webhooks));
            }
            config.webhooks.insert(webhook.id, webhook.clone());
            Ok(webhook.clone())
        })
        .await?;
    let secret = base64::engine::general_purpose::STANDARD.encode(cx.keyring().open_bytes(&webhook.secret)?);
    Ok((webhook, format!("whsec_{secret}")))
}

#[boxed]
pub async fn delete(cx: &Cx, id: WebhookId) -> Result<()> {
    cx.require_both(SettingsWrite, Power::ManageConnections)?;
    cx.edit_config(|config| config.webhooks.remove(&id).map(drop).ok_or(NOT_FOUND)).await
}

/// Newest first.
#[boxed]
pub async fn deliveries(
    cx: &Cx,
    id: WebhookId,
    status: Option<DeliveryStatus>,
    paging: &Paging,
) -> Result<Page<Delivery>> {
    cx.require(SettingsRead)?;
    let mut listing = Listing::of(keys::deliveries_to(cx.t, get(cx, id).await?.id));
    if let Some(status) = status {
        listing = listing.keeping(move |row: &DeliveryRow| row.status == status);
    }
    listing.page(cx, &status, paging).await
}

/// The latest attempt, among the webhook's newest deliveries.
#[boxed]
pub async fn last_attempt(cx: &Cx, id: WebhookId) -> Result<Option<Attempt>> {
    let recent = deliveries(cx, id, None, &Paging { per_page: 10, ..Paging::default() }).await?;
    Ok(recent.items.into_iter().filter_map(|mut it| it.attempts.pop()).max_by_key(|attempt| attempt.at))
}

/// Sends the delivery again now, whatever became of it.
#[boxed]
pub async fn retry(cx: &Cx, webhook: WebhookId, id: DeliveryId) -> Result<Delivery> {
    cx.require_both(SettingsWrite, Power::ManageConnections)?;
    get(cx, webhook).await?;
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::delivery(cx.t, id));
        let delivery = draft
            .get(at.clone())
            .await?
            .filter(|it| it.webhook_id == webhook)
            .ok_or(Denial::NotFound("Delivery"))?;
        // A person who asks knows better than the timeout whether the receiver is back.
        draft.delete(delivery::rest_marker(cx, webhook)).await?;
        let delivery = Delivery { status: DeliveryStatus::Pending, due_at: Some(draft.now()), ..delivery };
        draft.put(at, &delivery)?;
        Ok((draft, delivery))
    })
    .await
}
