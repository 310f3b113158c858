//! Programs, flows and products, and the preview that tries an order against them.

mod bonuses_view;
mod flows;
mod products;
mod program_view;
mod programs;
mod recruiting_view;

use std::sync::LazyLock;

use tributary_app::orders::conversions;
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::views::PreviewView;
use tributary_app::{App, Result};
use tributary_domain::accounts::Permission::OrdersRead;
use tributary_domain::orders::Preview;
use tributary_web::{Body, Call, Data, Request, Response, Route};

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    let preview =
        Route::new("POST /v1/commissions/preview", OrdersRead, "Price an order without storing it", preview)
            .explained(
                "Takes the body of `POST /v1/conversions`, with or without an `order_id`, and returns the \
                 order that it would make, with its `explanation`. It uses up no cap, lead or reward.",
            )
            .example(r#"{"order_total": "80.00", "referral_code": "JANE"}"#);
    let routes = [programs::routes, flows::routes, products::routes].into_iter().flat_map(|routes| routes());
    routes.chain([preview.limited_as(RateGroup::Read)]).collect()
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}

async fn preview(call: Call, Body(Preview(conversion)): Body<Preview>) -> Result<Data<PreviewView>> {
    Ok(Data::new(PreviewView(conversions::preview(&call, &conversion).await?.into())))
}
