//! From a visit to a counted click, and from a click to exactly one order.

mod budgets;
mod counting;
mod delivery;
mod races;
mod redirect;
mod server_side;

use crate::support::*;

/// A business with one affiliate, whose link is `/r/summer`.
async fn summer(app: &TestApp) -> (Shop, Affiliate, Link) {
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;
    let link = jane.link_with(json!({"slug": "summer", "campaign": "Summer"})).await;
    (shop, jane, link)
}

/// Always the same visitor.
fn browser(app: &TestApp) -> Client {
    app.visitor().with("user-agent", BROWSER)
}

#[track_caller]
fn click_id(redirect: Answer) -> String {
    let location = url::Url::parse(redirect.is(302).header("location")).unwrap();
    location.query_pairs().find(|(name, _)| name == "tclid").unwrap().1.into_owned()
}

async fn order_by(shop: &Shop, click_id: &str) -> Value {
    shop.order(json!({"order_total": 70, "click_id": click_id})).await
}
