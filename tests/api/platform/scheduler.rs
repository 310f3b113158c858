//! The table is the truth, and a message only a hint.

use crate::support::*;

#[tokio::test]
async fn a_lost_message_delays_a_total_and_does_not_lose_it() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate("Jane").await.sale("70").await;

    assert!(!app.take_messages("ChangesQueue").await.is_empty());
    app.settle().await;

    assert_eq!(shop.read("/v1/orders/stats").await["total_orders"], 0);
    app.wait(TimeDelta::seconds(4)).await;
    assert_has(&shop.read("/v1/orders/stats").await, json!({"total_orders": 1, "total_commission": 7}));
}

#[tokio::test]
async fn an_order_is_stored_even_when_no_queue_answers() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;

    app.probe.inject(|call| call.action.starts_with("SendMessage").then_some(Fault::Outage));
    jane.sale("70").await;

    assert!(app.probe.calm() > 0);
    app.catch_up().await;
    assert_eq!(shop.read("/v1/orders/stats").await["total_orders"], 1);
}

#[tokio::test]
async fn a_change_delivered_three_times_is_folded_once() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate("Jane").await.sale("70").await;

    for body in app.take_messages("ChangesQueue").await {
        for _ in 0..3 {
            app.send_message("ChangesQueue", &body).await;
        }
    }
    app.run_worker("projector", 1).await;
    app.probe.inject_next(1, "TransactWriteItems", Fault::LostReply);
    app.settle().await;

    assert_has(&shop.read("/v1/orders/stats").await, json!({"total_orders": 1, "total_revenue": 70}));
    shop.audit().await;
}

#[tokio::test]
async fn work_that_waits_in_a_queue_is_sent_again_ever_more_rarely() {
    let app = TestApp::start().await;
    app.shop().await.affiliate("Jane").await;

    let mut sent = 0;
    for _ in 0..100 {
        app.advance(TimeDelta::seconds(1));
        sent += app.instance.tick().await.unwrap();
    }

    assert!((4..=7).contains(&sent), "{sent}");
}
