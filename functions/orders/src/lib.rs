//! Reading orders, commissions and customers, deciding on them, and backtests.

mod backtests;
mod commissions;
mod customers;
mod questions;
mod verdicts;

use std::sync::LazyLock;

use tributary_app::orders::{OrderFilter, OrderStats};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::runtime::totals::InCurrency;
use tributary_app::views::{OrderSummary, OrderView};
use tributary_app::{App, Result, orders};
use tributary_domain::accounts::Permission::OrdersRead;
use tributary_domain::reports::DayFilter;
use tributary_web::exports::{Mark, Width};
use tributary_web::{Call, Csv, Data, Query, Request, Response, Route, exports};

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    let reads = [
        Route::new("GET /v1/orders", OrdersRead, "List orders", list),
        Route::new("GET /v1/orders/stats", OrdersRead, "Sum orders and commission", stats),
        Route::new("GET /v1/orders/export", OrdersRead, "Export up to 10,000 orders", export)
            .limited_as(RateGroup::Export),
        Route::new("GET /v1/orders/{id}", OrdersRead, "Read an order with its explanation and history", show),
    ];
    reads
        .into_iter()
        .chain(verdicts::routes())
        .chain(commissions::routes())
        .chain(backtests::routes())
        .chain(questions::routes())
        .chain(customers::routes())
        .collect()
});

pub async fn handle(app: App, request: Request) -> Response {
    tributary_web::serve(&ROUTES, app, request).await
}

async fn list(
    call: Call,
    Query((filter, paging)): Query<(OrderFilter, Paging)>,
) -> Result<Data<Page<OrderSummary>>> {
    Ok(Data::new(orders::list(&call, &filter, &paging).await?.map(|order| OrderSummary::from(&order))))
}

async fn stats(
    call: Call,
    Query((days, InCurrency(currency))): Query<(DayFilter, InCurrency)>,
) -> Result<Data<OrderStats>> {
    orders::stats(&call, days, currency).await.map(Data::new)
}

async fn export(call: Call, Query((filter, width, mark)): Query<(OrderFilter, Width, Mark)>) -> Result<Csv> {
    Ok(exports::orders_with(&call, &filter, width.columns).await?.marked(mark.bom))
}

async fn show(call: Call, (): ()) -> Result<Data<OrderView>> {
    Ok(Data::new(orders::get(&call, call.id()?).await?.into()))
}
