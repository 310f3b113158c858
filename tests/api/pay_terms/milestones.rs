//! Milestones' bonuses.

use futures::future::join_all;
use tributary_app::upgrade;

use super::*;
use crate::platform::storage::{load, path};

async fn bonuses(shop: &Shop) -> Value {
    listed(shop, "kind=milestone", &["amount", "status"]).await
}

fn of(customer: &str) -> Value {
    json!({"customer": {"id": customer}})
}

async fn void(shop: &Shop, order: &Value) {
    act_on(shop, order, "void", json!({"reason": "Fraud"})).await.is(200);
}

#[tokio::test]
async fn the_approval_that_brings_the_third_paying_customer_earns_the_bonus() {
    let rules = json!({"milestones": [milestone("customers", 3, 500)], "fraud": {"requirePaidOrder": false}});
    let (shop, jane) = open_with(rules).await;
    let bob = shop.affiliate("Bob").await;
    for fields in [
        of("a"),
        of("a"),
        json!({"subscription_id": "guest"}),
        json!({"subscription_id": "guest"}),
        json!({"customer": {"id": "trial"}, "order_total": 0, "subscription_id": "s"}),
        json!({"customer": {"id": "unpaid"}, "paid": false}),
    ] {
        approved_sale(&shop, &jane, fields).await;
    }
    approved_sale(&shop, &bob, of("c")).await;
    let third = hundred_for(&jane, of("c")).await;
    assert_eq!(bonuses(&shop).await, json!([]));

    shop.approve(&third).await;
    approved_sale(&shop, &jane, of("d")).await;

    assert_eq!(bonuses(&shop).await, json!([["500.00", "pending"]]));
    assert_has(&latest(&shop, "milestone").await, json!({"affiliate_id": jane.id, "order_id": third["id"]}));
    shop.audit().await;
}

#[tokio::test]
async fn falling_back_cancels_even_a_paid_bonus_and_crossing_again_restores_that_one() {
    let (shop, jane) = open_with(json!({"milestones": [milestone("revenue", 200, 50)]})).await;
    approved_sale(&shop, &jane, json!({"currency": "EUR", "order_total": 900})).await;
    approved_sale(&shop, &jane, json!({})).await;
    let second = approved_sale(&shop, &jane, json!({})).await;
    let bonus = decide(&shop, &latest(&shop, "milestone").await, "approve").await.data(200);
    shop.post("/v1/payouts", json!({"affiliate_id": jane.id})).await.is(201);

    shop.refund(&second, json!({"amount": "0.01"})).await.is(200);

    assert_eq!(bonuses(&shop).await, json!([["50.00", "cancelled"]]));
    assert_eq!(jane.balance().await, ["0.00", "-50.00", "70.00", "0.00"]);

    // It keeps the terms that it was earned on, also once the program has none.
    set_rules(&shop, json!({"milestones": null})).await;
    approved_sale(&shop, &jane, json!({"order_total": "0.01"})).await;

    assert_eq!(listed(&shop, "kind=milestone", &["id", "status"]).await, json!([[bonus["id"], "approved"]]));
    assert_has(
        &shop.read(&jane.path("/ledger")).await["items"][0],
        json!({"kind": "restoration", "commission_id": bonus["id"]}),
    );
    shop.audit().await;
}

#[tokio::test]
async fn a_rejected_bonus_stays_rejected_and_a_threshold_that_was_passed_already_pays_nothing() {
    let (shop, jane) = open().await;
    approved_sale(&shop, &jane, of("a")).await;
    set_rules(&shop, json!({"milestones": [milestone("customers", 1, 5), milestone("customers", 2, 50)]}))
        .await;
    let second = approved_sale(&shop, &jane, of("b")).await;
    decide(&shop, &latest(&shop, "milestone").await, "reject").await.is(200);

    void(&shop, &second).await;
    approved_sale(&shop, &jane, of("c")).await;

    assert_eq!(bonuses(&shop).await, json!([["50.00", "rejected"]]));
}

#[tokio::test]
async fn one_bulk_approval_counts_its_own_orders() {
    let (shop, jane) =
        open_with(json!({"milestones": [milestone("customers", 2, 5), milestone("revenue", 300, 7)]})).await;
    let mut ids = Vec::new();
    for customer in ["a", "a", "b", "c"] {
        ids.push(hundred_for(&jane, of(customer)).await["id"].take());
    }

    shop.post("/v1/orders/bulk-approve", json!({"ids": ids})).await.is(200);

    assert_eq!(
        listed(&shop, "kind=milestone", &["amount", "order_id"]).await,
        json!([["5.00", ids[2]], ["7.00", ids[2]]])
    );
    shop.audit().await;
}

#[tokio::test]
async fn an_order_can_cross_more_milestones_than_one_transaction_holds() {
    let all: Value = (1..=50).map(|threshold| milestone("revenue", threshold, 1)).collect();
    let (shop, jane) = open_with(json!({"milestones": all})).await;

    let order = approved_sale(&shop, &jane, json!({})).await;
    shop.app.settle().await;
    assert_eq!(jane.balance().await[..2], ["50.00", "10.00"]);

    void(&shop, &order).await;
    shop.app.settle().await;
    assert_eq!(jane.balance().await[..2], ["0.00", "0.00"]);
    shop.audit().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn racing_approvals_and_refunds_leave_each_bonus_once_and_as_the_counts_deserve() {
    let all: Value = (1..=8).map(|count| milestone("customers", count, count)).collect();
    let (shop, jane) = open_with(json!({"milestones": all})).await;
    let orders = join_all((0..8).map(async |n| hundred_for(&jane, of(&format!("c{n}"))).await)).await;
    let approve = async |order| while act_on(&shop, order, "approve", json!({})).await.status >= 500 {};
    let refund = async |order| while shop.refund(order, json!({"refund_id": "all"})).await.status >= 500 {};

    shop.app.probe.inject_at_random(2, 15, &[Fault::Conflict, Fault::LostReply]);
    tokio::join!(join_all(orders.iter().map(approve)), join_all(orders[..3].iter().map(refund)));
    assert!(shop.app.probe.calm() > 0);

    let all = listed(&shop, "kind=milestone", &["amount"]).await;
    let distinct: std::collections::BTreeSet<_> =
        all.as_array().unwrap().iter().map(Value::to_string).collect();
    assert_eq!(distinct.len(), all.as_array().unwrap().len());
    assert_eq!(jane.balance().await[..2], ["15.00", "50.00"]);
    shop.audit().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn an_approval_that_lands_between_anothers_read_and_commit_is_counted() {
    let (shop, jane) = open_with(json!({"milestones": [milestone("customers", 2, 5)]})).await;
    let (first, second) = (hundred_for(&jane, of("a")).await, hundred_for(&jane, of("b")).await);
    let other = shop.clone();

    shop.app.probe.before_next_commit_of("orders", async move { other.approve(&first).await });
    shop.approve(&second).await;

    assert_eq!(bonuses(&shop).await, json!([["5.00", "pending"]]));
}

#[tokio::test]
async fn release_1s_orders_are_listed_at_once_and_count_once_they_are_upgraded() {
    let (app, client, _) = load(&std::fs::read_to_string(path(1)).unwrap()).await;
    let orders = client.column("/v1/orders?attributed=true", "id").await;
    assert_eq!(client.column("/v1/commissions", "order_id").await, orders);
    let early = client.put(PROGRAM, json!({"milestones": [milestone("customers", 2, 5)]})).await;
    assert!(early.header("x-warning").contains("tributary upgrade"));
    let code = client.read("/v1/affiliates/1").await["referral_code"].take();

    upgrade::run(&app.instance.app, &[1.into()], &|_| {}).await.unwrap();
    let order =
        json!({"order_id": "new", "order_total": 10, "referral_code": code, "customer": {"id": "new"}});
    let order = client.post("/v1/conversions", order).await.data(201);
    client.post(&format!("/v1/orders/{}/approve", order["id"]), json!({})).await.is(200);

    assert_eq!(client.column("/v1/commissions?kind=milestone", "order_id").await, json!([order["id"]]));
}
