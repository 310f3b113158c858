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
        Route::open("POST /v1/auth/token", "Exchange an API key and secret for an access token", token),
        Route::new("GET /v1/me", Access::ANY_KEY, "Read the caller's business and scopes", me),
    ]
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}

inputs! {
    struct Credentials {
        api_key: String = required(trimmed(limits::TEXT_CHARS)),
        api_secret: String = required(trimmed(limits::URL_CHARS)),
    }
}

#[derive(Serialize, JsonSchema)]
struct Token {
    access_token: String,
    token_type: &'static str,
    expires_in: i64,
    scopes: Vec<Permission>,
}

async fn token(call: OpenCall, Body(sent): Body<Credentials>) -> Result<Data<Token>> {
    let (access_token, scopes) =
        auth::exchange(&call.app, &sent.api_key, &sent.api_secret, call.request.trace).await?;
    Ok(Data::new(Token { access_token, token_type: "Bearer", expires_in: limits::TOKEN_SECONDS, scopes }))
}

#[derive(Serialize, JsonSchema)]
struct BusinessView {
    id: BusinessId,
    slug: String,
    name: String,
    currency: Currency,
}

#[derive(Serialize, JsonSchema)]
struct Me {
    business: BusinessView,
    api_key: String,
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
