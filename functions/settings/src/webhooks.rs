use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::integrations::webhooks;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::accounts::{EventType, Webhook};
use tributary_domain::ids::{DeliveryId, WebhookId};
use tributary_domain::input::choice;
use tributary_domain::inputs;
use tributary_domain::integrations::{Attempt, Delivery, DeliveryStatus};
use tributary_domain::time::Timestamp;
use tributary_web::{Accepted, Body, Call, Created, Data, NoContent, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/webhooks", SettingsRead, "List webhooks", list),
        Route::new("POST /v1/webhooks", SettingsWrite, "Create a webhook, and get its secret once", create)
            .explained(
                "The key also needs the read scope of each event. Deliveries are signed as Standard \
                 Webhooks, and arrive at least once, in any order. A webhook cannot be edited: create \
                 another, and delete this one.",
            )
            .example(
                r#"{
                    "url": "https://shop.example/tributary",
                    "events": ["order.approved", "payout.completed"]
                }"#,
            ),
        Route::new("GET /v1/webhooks/{id}", SettingsRead, "Read a webhook", show),
        Route::new("DELETE /v1/webhooks/{id}", SettingsWrite, "Delete a webhook", delete),
        Route::new(
            "GET /v1/webhooks/{id}/deliveries",
            SettingsRead,
            "List a webhook's deliveries",
            deliveries,
        ),
        Route::new(
            "POST /v1/webhooks/{id}/deliveries/{delivery_id}/retry",
            SettingsWrite,
            "Send a delivery again",
            retry,
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
struct WebhookView {
    /// Names the webhook in paths.
    id: WebhookId,
    /// Where events are posted.
    url: String,
    /// The types of event that are sent.
    events: Vec<EventType>,
    /// Signs each delivery, and starts with `whsec_`. Only the answer that creates the webhook has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    secret: Option<String>,
    /// When the webhook was made. It hears nothing from before then.
    created_at: Timestamp,
}

impl From<Webhook> for WebhookView {
    fn from(Webhook { id, url, events, created_at, .. }: Webhook) -> Self {
        Self { id, url, events, secret: None, created_at }
    }
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<WebhookView>>> {
    Ok(Data::new(webhooks::list(&call, &paging).await?.map(Into::into)))
}

async fn create(call: Call, Body(webhook): Body<Webhook>) -> Result<Created<WebhookView>> {
    let (webhook, secret) = webhooks::create(&call, webhook).await?;
    Ok(Created::new(WebhookView { secret: Some(secret), ..webhook.into() }))
}

async fn show(call: Call, (): ()) -> Result<Data<WebhookView>> {
    Ok(Data::new(webhooks::get(&call, call.id()?).await?.into()))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    webhooks::delete(&call, call.id()?).await.map(|()| NoContent)
}

#[derive(Serialize, JsonSchema)]
struct DeliveryView {
    /// Names the delivery in the path that retries it.
    id: DeliveryId,
    /// The `webhook-id` header.
    message_id: String,
    /// The type of the event that is sent.
    r#type: EventType,
    /// `pending` until the receiver answers 2xx, or the attempts run out.
    status: DeliveryStatus,
    /// The last 20 tries, oldest first.
    attempts: Vec<Attempt>,
    /// When it is next tried. Null once it is delivered or has failed.
    next_attempt_at: Option<Timestamp>,
    /// When the delivery was queued. It is kept for 30 days.
    created_at: Timestamp,
}

impl From<Delivery> for DeliveryView {
    fn from(Delivery { id, message_id, kind, status, attempts, due_at, created_at, .. }: Delivery) -> Self {
        Self { id, message_id, r#type: kind, status, attempts, next_attempt_at: due_at, created_at }
    }
}

inputs! {
    struct WithStatus {
        status: Option<DeliveryStatus> = nullable(choice()
            .about("Keeps only the deliveries in this status.")),
    }
}

async fn deliveries(
    call: Call,
    Query((filter, paging)): Query<(WithStatus, Paging)>,
) -> Result<Data<Page<DeliveryView>>> {
    Ok(Data::new(webhooks::deliveries(&call, call.id()?, filter.status, &paging).await?.map(Into::into)))
}

async fn retry(call: Call, (): ()) -> Result<Accepted<DeliveryView>> {
    Ok(Accepted::new(webhooks::retry(&call, call.id()?, call.id_named("delivery_id")?).await?.into()))
}
