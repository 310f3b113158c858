//! Where results come from: context, breakdowns, customers, flags, the partner API, time zones and the upgrade.

mod breakdown;
mod context;
mod customers;
mod flags;
mod log;
mod losses;
mod pages;
mod partner;
mod time_zone;
mod upgrade;

use crate::support::*;

/// A business with one affiliate, whose link is `/r/summer`.
async fn summer() -> (Shop, Affiliate, Link) {
    let shop = TestApp::start().await.shop().await;
    let jane = shop.affiliate("Jane").await;
    let link = jane.link_with(json!({"slug": "summer", "campaign": "Summer"})).await;
    (shop, jane, link)
}

async fn by(client: &Client, query: &str) -> Value {
    client.read(&format!("/v1/reports/breakdown?group_by={query}")).await
}

/// Each row's key, with these of its figures.
async fn rows(client: &Client, query: &str, fields: &[&str]) -> Value {
    let row =
        |item: &Value| ["key"].iter().chain(fields).map(|field| item[*field].clone()).collect::<Value>();
    by(client, query).await["items"].as_array().unwrap().iter().map(row).collect()
}

async fn sale(shop: &Shop, click_id: &str, fields: Value) -> Value {
    shop.order(merged(json!({"order_total": 100, "click_id": click_id}), fields)).await
}
