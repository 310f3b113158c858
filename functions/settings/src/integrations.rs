use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::integrations::providers;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::accounts::{Integration, IntegrationInput, Provider};
use tributary_domain::denial::Denial;
use tributary_domain::input::choice;
use tributary_domain::inputs;
use tributary_domain::integrations::{Outcome, ProviderEvent};
use tributary_domain::time::Timestamp;
use tributary_web::{Accepted, Body, Call, Data, NoContent, Query, Route};

pub fn routes() -> Vec<Route> {
    let routes = [
        Route::new(
            "GET /v1/integrations/{provider}",
            SettingsRead,
            "Read an integration, without its secret",
            show,
        ),
        Route::new("PUT /v1/integrations/{provider}", SettingsWrite, "Turn a provider's hook on", connect)
            .explained(
                "Give the provider the answer's `hook_url`, and save here the secret that it signs with. \
                 Each call replaces both the secret and `allow_test`.",
            )
            .example(r#"{"signing_secret": "whsec_YOUR_SECRET"}"#),
        Route::new(
            "DELETE /v1/integrations/{provider}",
            SettingsWrite,
            "Turn a provider's hook off",
            disconnect,
        ),
        Route::new(
            "GET /v1/integrations/{provider}/events",
            SettingsRead,
            "List what became of recent events",
            events,
        ),
        Route::new(
            "POST /v1/integrations/{provider}/events/{event}/replay",
            SettingsWrite,
            "Have a kept event read again",
            replay,
        )
        .explained(
            "It is read in the background. An event that is not `replayable` is 409 `INVALID_STATUS`.",
        ),
    ];
    routes.map(|route| route.choosing::<Provider>("provider")).into()
}

fn provider(call: &Call) -> Result<Provider, Denial> {
    call.choice("provider").ok_or(Denial::NotFound("Provider"))
}

#[derive(Serialize, JsonSchema)]
struct IntegrationView {
    /// The system that sends the events.
    provider: Provider,
    /// Where the provider is to send its events.
    hook_url: String,
    /// Whether test-mode events make orders, which then earn real commission.
    allow_test: bool,
    /// When the signing secret was last saved.
    updated_at: Timestamp,
}

fn view(cx: &Cx, Integration { provider, allow_test, updated_at, .. }: Integration) -> Data<IntegrationView> {
    Data::new(IntegrationView {
        provider,
        hook_url: cx.url(&format!("/hooks/{provider}/{}", cx.business.slug)),
        allow_test,
        updated_at,
    })
}

async fn show(call: Call, (): ()) -> Result<Data<IntegrationView>> {
    Ok(view(&call, providers::get(&call, provider(&call)?).await?))
}

async fn connect(call: Call, Body(input): Body<IntegrationInput>) -> Result<Data<IntegrationView>> {
    Ok(view(&call, providers::connect(&call, provider(&call)?, &input).await?))
}

async fn disconnect(call: Call, (): ()) -> Result<NoContent> {
    providers::disconnect(&call, provider(&call)?).await.map(|()| NoContent)
}

#[derive(Serialize, JsonSchema)]
struct EventView {
    /// The provider's id for the event, or a digest of the event if it has no usable id.
    id: String,
    /// Stripe's event type, or Shopify's topic.
    r#type: String,
    /// What became of it. `received` is yet to be read, and `waiting` needs the event that says it is paid.
    status: Outcome,
    /// Why the event waits, was ignored or failed. Otherwise null.
    reason: Option<String>,
    /// The `order_id` of the order that it concerns. Null if none is known.
    order_id: Option<String>,
    /// Whether the provider sent it in test mode.
    test: bool,
    /// Whether its body is still kept, so that it can be read again.
    replayable: bool,
    /// When the hook first took it.
    received_at: Timestamp,
}

impl From<ProviderEvent> for EventView {
    fn from(
        ProviderEvent { id, kind, is_test, body, outcome, reason, order_id, received_at, .. }: ProviderEvent,
    ) -> Self {
        Self {
            id,
            r#type: kind,
            status: outcome,
            reason,
            order_id,
            test: is_test,
            replayable: body.is_some(),
            received_at,
        }
    }
}

inputs! {
    struct WithStatus {
        status: Option<Outcome> = nullable(choice().about("Keeps only the events with this outcome.")),
    }
}

async fn events(
    call: Call,
    Query((filter, paging)): Query<(WithStatus, Paging)>,
) -> Result<Data<Page<EventView>>> {
    Ok(Data::new(providers::events(&call, provider(&call)?, filter.status, &paging).await?.map(Into::into)))
}

async fn replay(call: Call, (): ()) -> Result<Accepted<EventView>> {
    Ok(Accepted::new(providers::replay(&call, provider(&call)?, call.path.get("event")).await?.into()))
}
