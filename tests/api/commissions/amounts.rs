//! The base, rounding, and what a conversion's amounts may be.

use super::setup::*;
use crate::support::*;

#[tokio::test]
async fn commission_is_on_the_goods_and_rounds_half_up_to_the_currencys_digits() {
    let (shop, jane) = open().await;
    let click = jane.link().await.click().await;

    for (fields, commission) in [
        (json!({"order_total": 10.05}), "1.01"),
        (json!({"order_total": "10.04"}), "1.00"),
        (json!({"order_total": "0.04"}), "0.00"),
        (json!({"order_total": "999999999999.95"}), "100000000000.00"),
        (json!({"order_total": 1005, "currency": "JPY"}), "101"),
        (json!({"order_total": "12.345", "currency": "kwd"}), "1.235"),
        (json!({"subtotal": 100, "tax": 8, "shipping": 12}), "10.00"),
        (json!({"order_total": 120, "tax": 8, "shipping": 12}), "10.00"),
    ] {
        let order = shop.order(merged(json!({"click_id": click}), fields.clone())).await;
        assert_eq!(earned(&order), commission, "{fields}");
        assert_eq!(order["commission_rate"], "10.00", "{fields}");
    }
    shop.audit().await;
}

#[tokio::test]
async fn a_discount_comes_off_the_base() {
    let (shop, jane) = open().await;
    shop.put("/v1/settings", json!({"commission_rate": 25})).await.is(200);

    let order = jane.sale_with(json!({"subtotal": 80, "discount_applied": 20})).await;

    assert_has(&order, json!({"commission_amount": "15.00", "explanation": {"base": "60.00"}}));
}

#[tokio::test]
async fn the_total_and_the_subtotal_follow_from_each_other_unless_both_are_sent() {
    let (_, jane) = open().await;
    let extras = json!({"discount_applied": 20, "tax": 5, "shipping": 7});

    for (sent, subtotal, total) in [
        (json!({"subtotal": 100}), "100.00", "92.00"),
        (json!({"order_total": 92}), "100.00", "92.00"),
        (json!({"subtotal": 100, "order_total": 50}), "100.00", "50.00"),
    ] {
        let order = jane.sale_with(merged(extras.clone(), sent)).await;
        assert_has(&order, json!({"subtotal": subtotal, "order_total": total, "commission_amount": "8.00"}));
    }
}

#[tokio::test]
async fn a_rate_keeps_its_four_decimals_and_a_comma_is_no_decimal_point() {
    let (shop, jane) = open().await;

    for path in ["/v1/settings".to_owned(), jane.path("/commission")] {
        for rate in [json!("0,75"), json!(100.01), json!(-1), json!("12.34567")] {
            shop.put(&path, json!({"commission_rate": rate})).await.invalid(&["commission_rate"]);
        }
    }
    assert_eq!(earned(&jane.sale("100").await), "10.00");

    shop.put("/v1/settings", json!({"commission_rate": "12.3456"})).await.is(200);
    let order = jane.sale("1000").await;
    assert_has(&order, json!({"commission_rate": "12.3456", "commission_amount": "123.46"}));
}

#[tokio::test]
async fn amounts_that_cannot_be_right_are_refused_by_name() {
    let (shop, _) = open().await;
    let lines = |items: Value| json!({"order_total": 1, "line_items": items});

    for (fields, field) in [
        (json!({}), "order_total"),
        (json!({"order_total": -1}), "order_total"),
        (json!({"order_total": "10.005"}), "order_total"),
        (json!({"order_total": "10.5", "currency": "JPY"}), "order_total"),
        (json!({"order_total": "1000000000000"}), "order_total"),
        (json!({"order_total": 10, "tax": 8, "shipping": 3}), "order_total"),
        (json!({"subtotal": 10, "discount_applied": 11}), "discount_applied"),
        (json!({"subtotal": 10, "shipping": -1}), "shipping"),
        (json!({"order_total": 1, "currency": "EURO"}), "currency"),
        (json!({"order_total": 1, "currency": "EUR", "exchange_rate": 0}), "exchange_rate"),
        (json!({"order_total": 1, "converted_at": "2026-04-15T12:06:00Z"}), "converted_at"),
        (lines(json!([{"price": 1}, {"name": "No price"}])), "line_items.1.price"),
        (lines(json!([{"price": 1, "quantity": 0}])), "line_items.0.quantity"),
        (lines(json!(vec![json!({"price": 1}); 501])), "line_items"),
    ] {
        shop.post("/v1/conversions", merged(json!({"order_id": 1}), fields)).await.invalid(&[field]);
    }
    shop.app.settle().await;
    assert_eq!(shop.read("/v1/orders").await["items"], json!([]));
}

#[tokio::test]
async fn an_order_id_is_one_order_with_one_total() {
    let (shop, jane) = open().await;
    let first = hundred_for(&jane, json!({"order_id": 1001})).await;
    let again = json!({"order_id": " 1001 ", "order_total": "100.00"});

    assert_eq!(shop.post("/v1/conversions", again.clone()).await.data(200), first);
    for change in [json!({"order_total": 101}), json!({"currency": "EUR"})] {
        shop.post("/v1/conversions", merged(again.clone(), change)).await.refused(409, "ORDER_CONFLICT");
    }
    assert_eq!(jane.balance().await[0], "10.00");
}
