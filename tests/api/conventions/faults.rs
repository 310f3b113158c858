use super::records::stored;
use crate::support::*;

#[track_caller]
fn assert_unavailable(answer: Answer) {
    assert_eq!(answer.header("retry-after"), "1", "{}", answer.text);
    answer.refused(503, "UNAVAILABLE");
}

#[tokio::test]
async fn a_read_that_storage_keeps_failing_is_a_503_and_never_a_401_or_a_404() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;

    for (action, fault, path) in [
        ("BatchGetItem", Fault::Outage, "/v1/me".to_owned()),
        ("BatchGetItem", Fault::Unprocessed, "/v1/me".to_owned()),
        ("GetItem", Fault::Throttle, jane.path("")),
        ("Query", Fault::Throttle, "/v1/affiliates".to_owned()),
    ] {
        app.probe.inject_next(usize::MAX, action, fault);
        assert_unavailable(shop.get(&path).await);
        app.probe.calm();
        shop.get(&path).await.is(200);
    }
}

#[tokio::test]
async fn an_order_that_met_a_503_is_stored_once_by_its_repeat_whether_or_not_it_had_gone_through() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;

    for (fault, status, balance) in [(Fault::Outage, 201, "7.00"), (Fault::LostReply, 200, "14.00")] {
        let order = json!({"order_id": balance, "order_total": 70, "referral_code": jane.code});
        app.probe.inject_next(usize::MAX, "TransactWriteItems", fault);
        assert_unavailable(shop.post("/v1/conversions", order.clone()).await);
        app.probe.calm();

        shop.post("/v1/conversions", order).await.is(status);
        assert_eq!(jane.balance().await[0], balance);
    }
    app.catch_up().await;
    assert_eq!(shop.read("/v1/orders/stats").await["total_orders"], 2);
    shop.audit().await;
}

#[tokio::test]
async fn a_brief_fault_never_reaches_the_caller() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;

    for (action, fault) in [
        ("TransactWriteItems", Fault::Conflict),
        ("TransactWriteItems", Fault::Throttle),
        ("TransactWriteItems", Fault::Outage),
        ("TransactWriteItems", Fault::LostReply),
        ("BatchGetItem", Fault::Unprocessed),
    ] {
        app.probe.inject_next(2, action, fault);
        jane.sale("70").await;
        assert_eq!(app.probe.calm(), 2, "{fault:?}");
    }

    assert_eq!(jane.balance().await[0], "35.00");
    shop.audit().await;
}

#[tokio::test]
async fn an_order_is_taken_while_the_queues_refuse_and_reaches_the_totals_later() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;

    app.probe.inject(|call| call.action.starts_with("SendMessage").then_some(Fault::Refusal));
    jane.sale("70").await;
    assert_ne!(app.probe.calm(), 0);

    app.catch_up().await;
    assert_has(&shop.read("/v1/orders/stats").await, json!({"total_orders": 1, "total_commission": 7}));
}

#[tokio::test]
async fn a_fault_that_repeating_cannot_mend_is_a_500_that_keeps_its_cause_to_itself() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let before = stored(&app).await;

    app.probe.inject_next(1, "TransactWriteItems", Fault::Refusal);
    let answer = shop.post("/v1/affiliates", json!({"name": "Jane", "email": "jane@example.com"})).await;

    assert_eq!(answer.header("retry-after"), "");
    assert_ne!(answer.header("x-request-id"), "");
    assert!(!answer.refused(500, "SERVER_ERROR").contains("ValidationException"));
    assert_eq!(stored(&app).await, before);
}
