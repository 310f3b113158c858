//! Affiliates, their commission overrides and groups, imports and erasures.

mod affiliates;
mod groups;
mod imports;
mod overrides;

use std::sync::LazyLock;

use tributary_app::App;
use tributary_web::{Request, Response, Route};

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    [affiliates::routes, overrides::routes, groups::routes, imports::routes]
        .iter()
        .flat_map(|routes| routes())
        .collect()
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}
