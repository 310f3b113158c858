//! Each function's handler, by the name of its binary.

use futures::FutureExt;
use futures::future::BoxFuture;
use tributary_app::App;
use tributary_app::runtime::worker::{SqsBatchResponse, SqsEvent};
use tributary_web::{Request, Response, Route};

pub fn serve(name: &str, app: App, request: Request) -> Option<BoxFuture<'static, Response>> {
    Some(match name {
        "auth" => tributary_auth::handle(app, request).boxed(),
        "affiliates" => tributary_affiliates::handle(app, request).boxed(),
        "links" => tributary_links::handle(app, request).boxed(),
        "commissions" => tributary_commissions::handle(app, request).boxed(),
        "settings" => tributary_settings::handle(app, request).boxed(),
        "conversions" => tributary_conversions::handle(app, request).boxed(),
        "orders" => tributary_orders::handle(app, request).boxed(),
        "payouts" => tributary_payouts::handle(app, request).boxed(),
        "reports" => tributary_reports::handle(app, request).boxed(),
        "redirect" => tributary_redirect::handle(app, request).boxed(),
        "pages" => tributary_pages::handle(app, request).boxed(),
        _ => return None,
    })
}

pub fn consume(name: &str, app: App, event: SqsEvent) -> Option<BoxFuture<'static, SqsBatchResponse>> {
    Some(match name {
        "click-worker" => tributary_click_worker::handle(app, event).boxed(),
        "projector" => tributary_projector::handle(app, event).boxed(),
        "link-fanout" => tributary_link_fanout::handle(app, event).boxed(),
        "link-worker" => tributary_link_worker::handle(app, event).boxed(),
        "jobs" => tributary_jobs::handle(app, event).boxed(),
        "notifier" => tributary_notifier::handle(app, event).boxed(),
        _ => return None,
    })
}

/// The routes that the OpenAPI document is made from.
pub fn api() -> [(&'static str, &'static [Route]); 10] {
    [
        ("auth", &tributary_auth::ROUTES),
        ("affiliates", &tributary_affiliates::ROUTES),
        ("links", &tributary_links::ROUTES),
        ("commissions", &tributary_commissions::ROUTES),
        ("settings", &tributary_settings::ROUTES),
        ("conversions", &tributary_conversions::ROUTES),
        ("orders", &tributary_orders::ROUTES),
        ("payouts", &tributary_payouts::ROUTES),
        ("reports", &tributary_reports::ROUTES),
        ("redirect", &tributary_redirect::ROUTES),
    ]
}
