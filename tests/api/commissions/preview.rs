use super::setup::*;
use crate::support::*;

const PREVIEW: &str = "/v1/commissions/preview";

/// An order without what only storing it can give.
fn decided(mut order: Value) -> Value {
    for field in ["id", "order_id", "history", "created_at", "updated_at"] {
        order.as_object_mut().unwrap().remove(field).unwrap();
    }
    order
}

#[tokio::test]
async fn a_preview_is_the_order_that_would_be_made() {
    let (shop, jane) = open_with(json!({
        "commission": tiered(&[(0, Some(0), 20), (1, None, 25)]),
        "referredReward": {"type": "credit", "value": 5},
        "fraud": {"requireUniqueEmail": true},
        "payout": {"autoCredit": true, "holdDays": 7},
    }))
    .await;
    put_product(&shop, "mug", json!({"affiliateCommission": flat(2)})).await;
    let click = click_at(&shop, &jane.link().await, "2026-04-01").await;
    let sale = json!({"order_total": 100, "click_id": click, "converted_at": START});
    let mugs = json!([item("mug", 2, "25"), item("tea", 1, "50")]);

    for (fields, commission) in [
        (json!({"customer": {"email": "pat@example.com"}, "subscription_id": "sub_1"}), "20.00"),
        (json!({"customer": {"email": "pat@example.com"}}), "0.00"),
        (json!({"subscription_id": "sub_1", "line_items": mugs}), "16.50"),
        (json!({"currency": "EUR", "line_items": mugs}), "0.00"),
        (json!({"click_id": "garbled"}), "0.00"),
    ] {
        let sale = merged(sale.clone(), fields);
        let preview = shop.post(PREVIEW, sale.clone()).await.data(200);

        assert_has(&preview, json!({"id": null, "order_id": null, "commission_amount": commission}));
        assert_eq!(decided(preview), decided(shop.order(sale).await));
    }
}

#[tokio::test]
async fn a_preview_uses_nothing_up() {
    let rules = json!({
        "referredReward": {"type": "discount", "value": 10},
        "fraud": {"requireUniqueEmail": true, "maxReferralsPerDay": 1},
    });
    let (shop, jane) = open_with(rules).await;
    let link = jane.link().await;
    add_link_rule(&shop, &link, json!({"commission_rate": 30, "max_conversions": 1})).await;
    let sale = json!({
        "order_id": "1001",
        "order_total": 100,
        "click_id": link.click().await,
        "customer": {"email": "pat@example.com"},
    });
    let reader = shop.key(&["orders:read"]).await;

    let (preview, cost) = shop.app.probe.measure(reader.post(PREVIEW, sale.clone())).await;

    let reward = json!({"type": "discount", "value": "10.00", "coupon_code": null});
    assert_has(&preview.data(200), json!({"commission_amount": "30.00", "referred_reward": reward}));
    assert!(!cost.actions.iter().any(|action| action == "TransactWriteItems"), "{cost:?}");
    let order = shop.order(sale).await;
    assert_eq!(earned(&order), "30.00");
    assert!(order["referred_reward"]["coupon_code"].is_string(), "{order}");
    shop.audit().await;
}

#[tokio::test]
async fn a_preview_is_checked_as_a_conversion_is() {
    let (shop, _) = open().await;

    let answer = shop.post(PREVIEW, json!({"currency": "EURO", "tax": -1})).await;

    answer.invalid(&["currency", "order_total", "tax"]);
}
