//! What a shop reports: orders, refunds, leads and clicks, directly or through a provider's hook.

mod conversions;
mod hooks;
mod leads;
mod rewards;

use std::sync::LazyLock;

use tributary_app::App;
use tributary_web::{Request, Response, Route};

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    [conversions::routes, leads::routes, rewards::routes, hooks::routes]
        .iter()
        .flat_map(|routes| routes())
        .collect()
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}
