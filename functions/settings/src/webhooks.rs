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
        Route::new("POST /v1/webhooks", SettingsWrite, "Create a webhook, and get its secret once", create),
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
    id: WebhookId,
    url: String,
    events: Vec<EventType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    secret: Option<String>,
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
    id: DeliveryId,
    /// The `webhook-id` header.
    message_id: String,
    r#type: EventType,
    status: DeliveryStatus,
    /// Oldest first.
    attempts: Vec<Attempt>,
    next_attempt_at: Option<Timestamp>,
    created_at: Timestamp,
}

impl From<Delivery> for DeliveryView {
    fn from(Delivery { id, message_id, kind, status, attempts, due_at, created_at, .. }: Delivery) -> Self {
        Self { id, message_id, r#type: kind, status, attempts, next_attempt_at: due_at, created_at }
    }
}

inputs! {
    struct WithStatus {
        status: Option<DeliveryStatus> = nullable(choice()),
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
