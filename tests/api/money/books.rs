//! The steps that most stories about money share.

use crate::support::*;

pub async fn shop_with_jane() -> (Shop, Affiliate) {
    let shop = TestApp::start().await.shop().await;
    let jane = shop.affiliate("Jane").await;
    (shop, jane)
}

/// The fields of an affiliate who is paid at an email address.
pub fn paid_by(method: &str, email: &str) -> Value {
    json!({"payout_method": method, "payout_details": {"email": email}})
}

/// An approved order of this total.
pub async fn earn(shop: &Shop, affiliate: &Affiliate, total: &str) -> Value {
    let order = affiliate.sale(total).await;
    shop.approve(&order).await;
    order
}

/// Makes this much available in USD.
pub async fn credit(shop: &Shop, affiliate: &Affiliate, amount: &str) {
    shop.post(&affiliate.path("/adjustments"), json!({"amount": amount, "reason": "Bonus"})).await.is(201);
}

/// `approve`, `reject` or `reassign`.
pub async fn judge(shop: &Shop, order: &Value, action: &str, body: Value) -> Answer {
    shop.post(&format!("/v1/orders/{}/{action}", order["id"]), body).await
}

/// Asks for a payout of all that is available in USD.
pub async fn pay(shop: &Shop, affiliate: &Affiliate) -> Answer {
    shop.post("/v1/payouts", json!({"affiliate_id": affiliate.id})).await
}

/// `complete` or `fail`.
pub async fn conclude(shop: &Shop, payout: &Value, action: &str, body: Value) -> Answer {
    shop.post(&format!("/v1/payouts/{}/{action}", payout["id"]), body).await
}

/// Starts a payout run, and returns its path.
pub async fn start_run(shop: &Shop, body: Value) -> String {
    format!("/v1/payout-runs/{}", shop.post("/v1/payout-runs", body).await.data(202)["id"])
}

/// The path of a payout run that has ended.
pub async fn finished_run(shop: &Shop, body: Value) -> String {
    let run = start_run(shop, body).await;
    shop.app.settle().await;
    run
}

#[track_caller]
pub fn assert_forbidden_while(answer: Answer, state: &str) {
    let message = answer.refused(409, "INVALID_STATUS");
    assert!(message.ends_with(&format!("Current status: {state}")), "{message}");
}
