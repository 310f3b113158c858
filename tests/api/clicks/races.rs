use futures::future::join_all;

use super::summer;
use crate::support::*;

async fn at_once(shop: &Shop, orders: impl Iterator<Item = Value>) -> Vec<Answer> {
    join_all(orders.map(|order| shop.post("/v1/conversions", order))).await
}

fn with_status(answers: &[Answer], status: u16) -> usize {
    answers.iter().filter(|answer| answer.status == status).count()
}

#[tokio::test]
async fn the_same_order_twelve_times_at_once_is_stored_once() {
    let app = TestApp::start().await;
    let (shop, jane, link) = summer(&app).await;
    let order = json!({"order_id": "1001", "order_total": 70, "click_id": link.click().await});

    let answers = at_once(&shop, std::iter::repeat_n(order, 12)).await;

    assert_eq!((with_status(&answers, 201), with_status(&answers, 200)), (1, 11));
    let stored = shop.reread(&answers[0].json["data"]).await;
    for answer in &answers {
        assert_eq!(answer.json["data"], stored);
    }
    assert_eq!(jane.balance().await[0], "7.00");
    assert_eq!(shop.column(&jane.path("/ledger"), "order_id").await.as_array().unwrap().len(), 1);
    shop.audit().await;
    assert_eq!(shop.read("/v1/orders/stats").await["total_orders"], 1);
}

#[tokio::test]
async fn of_one_order_id_with_different_totals_at_once_one_wins_and_the_rest_conflict() {
    let app = TestApp::start().await;
    let (shop, jane, _) = summer(&app).await;
    let order = |tens: u64| json!({"order_id": "1001", "order_total": tens * 10, "referral_code": jane.code});

    let answers = at_once(&shop, (1..=6).map(order)).await;

    let (won, lost): (Vec<_>, Vec<_>) = answers.into_iter().partition(|answer| answer.status == 201);
    assert_eq!(won.len(), 1);
    for answer in lost {
        answer.refused(409, "ORDER_CONFLICT");
    }
    assert_eq!(won[0].json["data"]["commission_amount"], jane.balance().await[0]);
    shop.audit().await;
}

#[tokio::test]
async fn thirty_two_orders_for_one_affiliate_at_once_all_succeed_without_queueing_on_the_balance() {
    let app = TestApp::start().await;
    let (shop, jane, link) = summer(&app).await;
    let click = link.click().await;
    let orders = (0..32).map(|number| json!({"order_id": number, "order_total": "10.05", "click_id": click}));

    let (answers, cost) = app.probe.measure(at_once(&shop, orders)).await;

    assert_eq!(with_status(&answers, 201), 32);
    assert_eq!(cost.actions.iter().filter(|action| *action == "TransactWriteItems").count(), 32);
    assert_eq!(jane.balance().await[0], "32.32");
    shop.audit().await;
}

#[tokio::test]
async fn orders_that_race_through_conflicts_are_all_stored_once_with_an_exact_balance() {
    let app = TestApp::start().await;
    let (shop, jane, _) = summer(&app).await;
    let order = |number: u64| json!({"order_id": number, "order_total": "10.05", "referral_code": jane.code});

    app.probe.inject_at_random(7, 40, &[Fault::Conflict]);
    let answers = at_once(&shop, (0..32).chain(0..8).map(order)).await;

    assert_ne!(app.probe.calm(), 0);
    assert_eq!((with_status(&answers, 201), with_status(&answers, 200)), (32, 8));
    assert_eq!(jane.balance().await[0], "32.32");
    assert_eq!(shop.read(&jane.path("/ledger")).await["meta"]["total"], 32);
    shop.audit().await;
}
