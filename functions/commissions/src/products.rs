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
        )
        .example(r#"{"name": "Tea course", "affiliateCommission": {"type": "percentage", "value": 30}}"#),
        Route::new("DELETE /v1/products/{product_id+}", SettingsWrite, "Delete a product", delete),
    ]
}

#[derive(Serialize, JsonSchema)]
struct ProductView {
    /// The shop's own id, as line items send it.
    product_id: String,
    /// A label for people, or null. Line items are matched by `product_id` alone.
    name: Option<String>,
    /// If false, the product's share of an order earns nothing under any rule.
    #[serde(rename = "affiliateEligible")]
    eligible: bool,
    /// A percentage of the product's share of an order, or a flat amount per unit. Null if it has none.
    #[serde(rename = "affiliateCommission")]
    commission: Option<TermsView>,
    /// When the product was first stored.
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
