use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::integrations::providers::{self, Hook};
use tributary_domain::accounts::Provider;
use tributary_web::{Data, ForeignBody, OpenCall, Route};

pub fn routes() -> Vec<Route> {
    let hook = |line, summary, provider, header| {
        Route::open(line, summary, move |call, ForeignBody| receive(call, provider, header)).explained(
            "The provider calls this, with its signature in place of a credential. It is a 404 until `PUT \
             /v1/integrations/{provider}` has saved the signing secret, and a bad signature is a 401. An \
             event is stored once and read in the background: `GET /v1/integrations/{provider}/events` says \
             what became of it.",
        )
    };
    vec![
        hook(
            "POST /hooks/stripe/{business}",
            "Take an event signed by Stripe",
            Provider::Stripe,
            "stripe-signature",
        ),
        hook(
            "POST /hooks/shopify/{business}",
            "Take an event signed by Shopify",
            Provider::Shopify,
            "x-shopify-hmac-sha256",
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
struct Stored {
    /// The event's `id` in `GET /v1/integrations/{provider}/events`.
    event_id: String,
}

async fn receive(
    OpenCall { app, request, path }: OpenCall,
    provider: Provider,
    signature_header: &str,
) -> Result<Data<Stored>> {
    let cx = app.open_by_slug(path.get("business"), request.trace.clone()).await?;
    let (signature, topic) = (request.header(signature_header), request.header("x-shopify-topic"));
    let hook = Hook {
        provider,
        signature: signature.unwrap_or_default(),
        topic: topic.unwrap_or_default(),
        body: &request.body,
    };
    Ok(Data::new(Stored { event_id: providers::receive(&cx, hook).await?.id }))
}
