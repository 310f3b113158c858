use crate::support::*;

#[tokio::test]
async fn a_click_becomes_a_commission() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;
    let link = jane.link().await;

    let order = shop.order(json!({"order_total": "70.00", "click_id": link.click().await})).await;

    assert_has(
        &order,
        json!({"affiliate": {"id": jane.id}, "commission_amount": "7.00", "status": "pending", "attributed_by": "click"}),
    );
    assert_eq!(jane.balance().await, ["7.00", "0.00", "0.00", "0.00"]);
    assert_eq!(link.click_count().await, 1);
    shop.audit().await;
}

#[tokio::test]
async fn a_transaction_whose_reply_is_lost_counts_once() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;

    app.probe.inject_next(1, "TransactWriteItems", Fault::LostReply);
    jane.sale("70").await;

    assert_eq!(app.probe.calm(), 1);
    assert_eq!(jane.balance().await[0], "7.00");
    shop.audit().await;
}

#[tokio::test]
async fn the_demo_is_a_business_whose_books_agree() {
    let app = TestApp::start().await;
    let shop = app.business(json!({})).await;

    tributary::dev::fill_with_demo(&app.instance, &shop.cx).await.unwrap();

    let stats = shop.read("/v1/orders/stats").await;
    assert!(stats["total_orders"].as_u64().unwrap() > 200, "{stats}");
    assert_eq!(stats["currencies"], json!(["EUR", "USD"]));
    assert_has(&shop.read("/v1/affiliates/stats").await, json!({"active": 13, "pending": 2, "suspended": 1}));
    for status in ["pending", "completed"] {
        assert_ne!(shop.read(&format!("/v1/payouts?status={status}")).await["meta"]["total"], 0);
    }
    shop.audit().await;
}
