use tributary_app::Result;
use tributary_app::orders::customers::{self, CustomerFilter};
use tributary_app::runtime::paging::Paging;
use tributary_app::runtime::totals::InCurrency;
use tributary_app::views::{CustomerSummary, CustomerView, Upgraded};
use tributary_domain::accounts::Permission::OrdersRead;
use tributary_web::{Call, Data, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/customers", OrdersRead, "List referred customers", list),
        Route::new("GET /v1/customers/{id}", OrdersRead, "Read a customer with their timeline", show),
    ]
}

async fn list(
    call: Call,
    Query((filter, InCurrency(currency), paging)): Query<(CustomerFilter, InCurrency, Paging)>,
) -> Result<Data<Upgraded<CustomerSummary>>> {
    let page = customers::list(&call, &filter, &paging).await?;
    Ok(Data::new(Upgraded::new(&call, page.map(|profile| CustomerSummary::new(profile, currency)))))
}

async fn show(call: Call, Query(InCurrency(currency)): Query<InCurrency>) -> Result<Data<CustomerView>> {
    Ok(Data::new(CustomerView::new(&call, customers::get(&call, call.id()?).await?, currency)))
}
