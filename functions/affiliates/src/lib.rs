//! Affiliates, their commission overrides and groups, imports and erasures, and what they are given and sent.

mod affiliates;
mod assets;
mod broadcasts;
mod groups;
mod imports;
mod overrides;
mod partner;
mod partner_views;
mod recruiting;

use std::sync::LazyLock;

use tributary_app::App;
use tributary_web::{Request, Response, Route};

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    [
        affiliates::routes,
        recruiting::routes,
        overrides::routes,
        groups::routes,
        imports::routes,
        assets::routes,
        broadcasts::routes,
        partner::routes,
    ]
    .iter()
    .flat_map(|routes| routes())
    .collect()
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}
