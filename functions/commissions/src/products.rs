use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::commissions::products;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::views::TermsView;
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::commissions::Product;
use tributary_domain::time::Timestamp;
use tributary_web::{Body, Call, Data, NoContent, Query, Route};

/// The id is greedy, since API Gateway decodes the `%2F` in one such as `gid://shopify/Product/1`.
pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/products", SettingsRead, "List products", list),
        Route::new("GET /v1/products/{product_id+}", SettingsRead, "Read a product", show),
        Route::new(
            "PUT /v1/products/{product_id+}",
            SettingsWrite,
            "Create a product or replace it whole",
            put,
        ),
        Route::new("DELETE /v1/products/{product_id+}", SettingsWrite, "Delete a product", delete),
    ]
}

#[derive(Serialize, JsonSchema)]
struct ProductView {
    product_id: String,
    name: Option<String>,
    #[serde(rename = "affiliateEligible")]
    eligible: bool,
    #[serde(rename = "affiliateCommission")]
    commission: Option<TermsView>,
    created_at: Timestamp,
}

fn view(cx: &Cx, Product { product_id, name, eligible, commission, created_at }: Product) -> ProductView {
    ProductView {
        product_id,
        name,
        eligible,
        commission: commission.map(|terms| TermsView::new(terms, cx.business.currency)),
        created_at,
    }
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<ProductView>>> {
    Ok(Data::new(products::list(&call, &paging).await?.map(|product| view(&call, product))))
}

async fn show(call: Call, (): ()) -> Result<Data<ProductView>> {
    Ok(Data::new(view(&call, products::get(&call, call.path.get("product_id")).await?)))
}

async fn put(call: Call, Body(product): Body<Product>) -> Result<Data<ProductView>> {
    Ok(Data::new(view(&call, products::put(&call, call.path.get("product_id"), &product).await?)))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    products::delete(&call, call.path.get("product_id")).await.map(|()| NoContent)
}
