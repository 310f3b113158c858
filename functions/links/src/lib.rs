//! Links, their batches and commission rules, and discount codes.

mod batches;
mod discount_codes;
mod links;
mod rules;

use std::sync::LazyLock;

use tributary_app::App;
use tributary_web::{Request, Response, Route};

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    [links::routes, batches::routes, rules::routes, discount_codes::routes]
        .iter()
        .flat_map(|routes| routes())
        .collect()
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}
