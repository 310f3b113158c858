//! Turns an event into deliveries, and signs each attempt as Standard Webhooks has it.

use base64::Engine;
use ring::hmac;
use serde::Serialize;
use tributary_domain::accounts::{EventType, Webhook};
use tributary_domain::ids::{DeliveryId, WebhookId};
use tributary_domain::integrations::{Delivery, Event, Subject};
use tributary_domain::time::Timestamp;
use tributary_store::records::Marker;
use tributary_store::{At, Draft, keys};

use crate::integrations::attempts::{self, Readiness, ReceiverAnswer};
use crate::mailing::broadcasts;
use crate::tracking::batches;
use crate::views::{
    AffiliateView, BatchView, BroadcastView, CommissionView, LeadView, OrderView, PayoutView, QuestionView,
    ResultsWanted,
};
use crate::{Cx, Error, Result, boxed, orders, payouts};

fn envelope(event: &Event, data: impl Serialize) -> Result<Vec<u8>> {
    #[derive(Serialize)]
    struct Envelope<T> {
        r#type: EventType,
        timestamp: Timestamp,
        data: T,
    }
    serde_json::to_vec(&Envelope { r#type: event.kind, timestamp: event.at, data }).map_err(Error::fault)
}

/// A delivery of the event, as yet for no webhook.
async fn prepare(cx: &Cx, event: &Event) -> Result<Delivery> {
    let (body, affiliate_id, person) = match event.subject.clone() {
        Subject::Affiliate(affiliate) => {
            let id = affiliate.id;
            (envelope(event, AffiliateView::new(&*cx.rules().await?, *affiliate))?, Some(id), None)
        }
        Subject::Lead { lead, customer } => {
            let person = customer.email.as_deref().map(|email| cx.keyring().mailbox(email));
            (envelope(event, LeadView::new(Some(&lead), customer))?, None, person)
        }
        Subject::Order(order) => {
            let (affiliate, person) = (order.affiliate_id, order.person());
            (
                envelope(event, OrderView::from(orders::detail(cx, &mut cx.draft(), *order).await?))?,
                affiliate,
                person,
            )
        }
        Subject::Payout(payout) => {
            let affiliate = payout.affiliate_id;
            (
                envelope(event, PayoutView::from(payouts::with_names(cx, vec![*payout]).await?.remove(0)))?,
                Some(affiliate),
                None,
            )
        }
        Subject::Batch(id) => (
            envelope(event, BatchView::load(cx, batches::get(cx, id).await?, ResultsWanted::SOME).await?)?,
            None,
            None,
        ),
        Subject::Commission(detail) => (envelope(event, CommissionView::from(*detail))?, None, None),
        Subject::Question(lost) => (envelope(event, QuestionView::from(lost))?, None, None),
        Subject::Broadcast(id) => {
            (envelope(event, BroadcastView::from(broadcasts::get(cx, id).await?))?, None, None)
        }
    };
    let (message_id, body) = (format!("msg_{}", event.id), cx.keyring().seal_bytes(&body)?);
    Ok(Delivery {
        message_id,
        kind: event.kind,
        body,
        affiliate_id,
        person,
        created_at: event.at,
        ..Delivery::default()
    })
}

#[boxed]
pub async fn fan_out(cx: &Cx, event_id: &str) -> Result<()> {
    while !cx.transact(|| fan_out_some(cx, event_id)).await? {}
    Ok(())
}

/// Says whether every subscriber has its delivery now.
async fn fan_out_some(cx: &Cx, event_id: &str) -> Result<(Draft, bool)> {
    let (mut draft, at) = (cx.draft(), keys::event(cx.t, event_id));
    let Some(event) = draft.get(at.clone()).await? else { return Ok((draft, true)) };
    let mut served = event.served;
    let (blank, config) = (prepare(cx, &event).await?, cx.rules().await?);
    for webhook in config
        .webhooks
        .values()
        .filter(|webhook| webhook.events.contains(&event.kind) && webhook.created_at <= event.at)
        .filter(|webhook| Some(webhook.id) > event.served)
    {
        if !draft.has_room_for(2) {
            draft.put(at, &Event { served, ..event.clone() })?;
            return Ok((draft, false));
        }
        served = Some(webhook.id);
        let delivery = Delivery {
            id: cx.pooled_id().await?,
            webhook_id: webhook.id,
            due_at: Some(draft.now()),
            ..blank.clone()
        };
        draft.put(keys::delivery(cx.t, delivery.id), &delivery)?;
    }
    draft.delete(at).await?;
    Ok((draft, true))
}

/// One signed request.
pub struct Post {
    pub url: String,
    pub headers: [(&'static str, String); 3],
    pub body: Vec<u8>,
}

pub(super) fn rest_marker(cx: &Cx, webhook: WebhookId) -> At<Marker> {
    keys::once(cx.business.id, &format!("webhook {webhook} is slow"))
}

fn signed(cx: &Cx, webhook: &Webhook, delivery: &Delivery, now: Timestamp) -> Result<Post> {
    let (body, time) = (cx.keyring().open_bytes(&delivery.body)?, now.seconds().to_string());
    let key = hmac::Key::new(hmac::HMAC_SHA256, &cx.keyring().open_bytes(&webhook.secret)?);
    let mac = hmac::sign(&key, &[format!("{}.{time}.", delivery.message_id).as_bytes(), &body].concat());
    let signature = format!("v1,{}", base64::engine::general_purpose::STANDARD.encode(mac));
    let headers = [
        ("webhook-id", delivery.message_id.clone()),
        ("webhook-timestamp", time),
        ("webhook-signature", signature),
    ];
    Ok(Post { url: webhook.url.clone(), headers, body })
}

/// Makes one attempt with `send`, if the delivery is due.
pub async fn deliver<F: Future<Output = ReceiverAnswer>>(
    cx: &Cx,
    webhook: WebhookId,
    id: DeliveryId,
    send: impl FnOnce(Post) -> F,
) -> Result<()> {
    let (config, rest) = (cx.rules().await?, rest_marker(cx, webhook));
    let webhook = config.webhooks.get(&webhook);
    let readiness = if webhook.is_some() { Readiness::Ready(None) } else { Readiness::NoReceiver };
    let Some((delivery, webhook)) = attempts::claim(cx, id, &rest, readiness).await?.zip(webhook) else {
        return Ok(());
    };
    let at = cx.now();
    attempts::log(cx, id, &rest, at, send(signed(cx, webhook, &delivery, at)?).await).await
}
