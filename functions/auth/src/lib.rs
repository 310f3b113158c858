//! Access tokens and the caller's identity. Unknown routes also end here.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::accounts::auth;
use tributary_app::{App, Result};
use tributary_domain::accounts::Permission;
use tributary_domain::ids::BusinessId;
use tributary_domain::input::trimmed;
use tributary_domain::money::Currency;
use tributary_domain::{inputs, limits};
use tributary_web::{Access, Body, Call, Data, OpenCall, Request, Response, Route};

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    vec![
        Route::open("POST /v1/auth/token", "Exchange an API key and secret for an access token", token)
            .explained(
                "An operator makes a key and its secret with `tributary key create` or in the dashboard, \
                 and `tributary dev` prints the first. The token lasts 4 hours, and only the secret renews \
                 it. A server may skip this step, and send the secret itself as the bearer.",
            )
            .example(r#"{"api_key": "tk_YOUR_KEY", "api_secret": "ts_YOUR_SECRET"}"#),
        Route::new("GET /v1/me", Access::ANY_KEY, "Read the caller's business and scopes", me),
    ]
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}

inputs! {
    struct Credentials {
        api_key: String = required(trimmed(limits::TEXT_CHARS)
            .about("The key's public name, which starts with `tk_`.")),
        api_secret: String = required(trimmed(limits::URL_CHARS)
            .about("The secret that was printed when the key was made. It starts with `ts_`.")),
    }
}

#[derive(Serialize, JsonSchema)]
struct Token {
    /// A JWT, to send as `Authorization: Bearer`. Revoking its key ends it.
    access_token: String,
    /// Always `Bearer`.
    token_type: &'static str,
    /// Seconds until the token expires.
    expires_in: i64,
    /// What the token may do: the scopes of its key.
    scopes: Vec<Permission>,
}

async fn token(call: OpenCall, Body(sent): Body<Credentials>) -> Result<Data<Token>> {
    let (access_token, scopes) =
        auth::exchange(&call.app, &sent.api_key, &sent.api_secret, call.request.trace).await?;
    Ok(Data::new(Token { access_token, token_type: "Bearer", expires_in: limits::TOKEN_SECONDS, scopes }))
}

#[derive(Serialize, JsonSchema)]
struct BusinessView {
    /// Tributary's number for the business.
    id: BusinessId,
    /// Names the business in hook addresses, the tracker and the join page.
    slug: String,
    /// The name that affiliates see.
    name: String,
    /// The ISO 4217 currency of the amounts in rules, and the default for orders and reports.
    currency: Currency,
}

#[derive(Serialize, JsonSchema)]
struct Me {
    /// The business that the credential belongs to.
    business: BusinessView,
    /// The public name of the key behind the credential.
    api_key: String,
    /// What the credential may do.
    scopes: Vec<Permission>,
}

async fn me(call: Call, (): ()) -> Result<Data<Me>> {
    let auth::Authenticated { cx, scopes, .. } = call.caller;
    let business = BusinessView {
        id: cx.business.id,
        slug: cx.business.slug,
        name: cx.business.name,
        currency: cx.business.currency,
    };
    Ok(Data::new(Me { business, api_key: cx.actor, scopes }))
}
