//! Rates by month, lead rewards, milestones, recruiters' shares, the list of all commissions, and backtests.

mod backtest_pages;
mod backtests;
mod conditions;
mod leads;
mod list;
mod milestones;
mod pages;
mod recruiters;
mod schedules;

use crate::commissions::setup::*;
use crate::support::*;

const PROGRAM: &str = "/affiliate/programs/default";

/// These fields of each commission that the query keeps, oldest first.
async fn listed(shop: &Shop, query: &str, fields: &[&str]) -> Value {
    let page = shop.read(&format!("/v1/commissions?per_page=100&{query}")).await;
    let row = |item: &Value| fields.iter().map(|field| item[*field].clone()).collect::<Value>();
    page["items"].as_array().unwrap().iter().rev().map(row).collect()
}

/// The newest of this kind.
async fn latest(shop: &Shop, kind: &str) -> Value {
    shop.read(&format!("/v1/commissions?kind={kind}")).await["items"][0].take()
}

async fn decide(shop: &Shop, commission: &Value, verdict: &str) -> Answer {
    shop.post(&format!("/v1/commissions/{}/{verdict}", commission["id"].as_str().unwrap()), json!({})).await
}

async fn sign_up(shop: &Shop, affiliate: &Affiliate, customer: &str, fields: Value) -> Value {
    let lead =
        json!({"referral_code": affiliate.code, "customer": {"email": format!("{customer}@example.com")}});
    shop.post("/v1/leads", merged(lead, fields)).await.data(201)
}

async fn approved_sale(shop: &Shop, affiliate: &Affiliate, fields: Value) -> Value {
    let order = hundred_for(affiliate, fields).await;
    shop.approve(&order).await;
    order
}

fn milestone(metric: &str, threshold: u64, bonus: u64) -> Value {
    json!({"metric": metric, "threshold": threshold, "bonus": bonus})
}

fn step(after_months: u64, kind: &str, value: u64) -> Value {
    json!({"afterMonths": after_months, "type": kind, "value": value})
}

/// A payment of 100 for a subscription's period.
async fn pay(affiliate: &Affiliate, subscription: &str, period_start: &str) -> Value {
    hundred_for(affiliate, json!({"subscription_id": subscription, "period_start": period_start})).await
}

/// Jane, and Bob whom she recruited.
async fn with_recruit(rules: Value) -> (Shop, Affiliate, Affiliate) {
    let (shop, jane) = open_with(rules).await;
    let bob = shop.affiliate_with("Bob", json!({"recruited_by": jane.id})).await;
    (shop, jane, bob)
}

/// Jane has earned one commission of each kind: 10 and 20, 500 for her first customer, and 1 of Bob's 10.
async fn with_every_kind() -> (Shop, Affiliate, Affiliate) {
    let rules = json!({
        "leadReward": {"value": 20}, "recruiterShare": {"percentage": 10},
        "milestones": [milestone("customers", 1, 500), milestone("customers", 10, 900)],
    });
    let (shop, jane, bob) = with_recruit(rules).await;
    sign_up(&shop, &jane, "lead", json!({})).await;
    approved_sale(&shop, &jane, json!({})).await;
    hundred_for(&bob, json!({"order_id": "BOBS-ORDER", "customer": {"email": "secret@example.com"}})).await;
    shop.app.settle().await;
    (shop, jane, bob)
}
