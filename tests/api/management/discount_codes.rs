//! Discount codes, and checking one at checkout.

use super::shapes::*;
use crate::support::*;

const CODES: &str = "/v1/discount-codes";

/// 15% off, unless `fields` say otherwise.
fn coupon(code: &str, fields: Value) -> Value {
    with(&json!({"code": code, "type": "percentage", "value": 15}), fields)
}

/// Returns the code's record and its path.
async fn create(shop: &Shop, code: &str, fields: Value) -> (Value, String) {
    let made = saying(shop.post(CODES, coupon(code, fields)).await, 201, "Created");
    let path = format!("{CODES}/{}", made["id"]);
    (made, path)
}

async fn validate(shop: &Shop, code: &str, amount: &str) -> Value {
    shop.post("/v1/discount-codes/validate", json!({"code": code, "amount": amount})).await.data(200)
}

#[tokio::test]
async fn a_code_is_created_changed_and_deleted() {
    let shop = TestApp::start().await.shop().await;
    let fields = json!({
        "type": "fixed", "value": "7.50", "min_order": "40.00", "max_uses": 3, "external_id": "promo_1",
        "expires_at": "2026-09-01T00:00:00.000000Z", "affiliate_id": shop.affiliate("Mara").await.id,
    });

    let (made, path) = create(&shop, " Boots ", with(&fields, json!({"use_count": 9}))).await;

    assert_has(&made, with(&fields, json!({"code": "Boots", "is_active": true, "use_count": 0})));
    assert_eq!(shop.read(&path).await, made);
    missing(shop.app.shop().await.get(&path).await);

    let mut expected = made;
    for change in [
        json!({"is_active": false}),
        json!({"code": "BOOTS", "type": "percentage", "value": "12.125"}),
        json!({"min_order": null, "max_uses": null, "expires_at": null, "affiliate_id": null}),
    ] {
        expected = with(&expected, change.clone());
        assert_eq!(shop.patch(&path, change).await.data(200), expected);
    }

    assert_no_content(shop.delete(&path).await);
    for method in ["GET", "PATCH", "DELETE"] {
        assert_eq!(missing(shop.send(method, &path, "").await), "Discount code not found.");
    }
    create(&shop, "boots", json!({"external_id": "promo_1"})).await;
    shop.audit().await;
}

#[tokio::test]
async fn each_bad_field_is_named_on_creating_and_on_changing() {
    let shop = TestApp::start().await.shop().await;
    let (kept, path) = create(&shop, "KEPT", json!({})).await;

    for (sent, field) in [
        (json!({"code": " "}), "code"),
        (json!({"type": "flat"}), "type"),
        (json!({"value": 0}), "value"),
        (json!({"value": 100.5}), "value"),
        (json!({"type": "fixed", "value": "1.005"}), "value"),
        (json!({"min_order": -1}), "min_order"),
        (json!({"max_uses": 0}), "max_uses"),
        (json!({"expires_at": "soon"}), "expires_at"),
        (json!({"affiliate_id": 404}), "affiliate_id"),
    ] {
        shop.post(CODES, coupon("NEW", sent.clone())).await.invalid(&[field]);
        shop.patch(&path, sent).await.invalid(&[field]);
    }
    shop.post(CODES, json!({})).await.invalid(&["code", "type", "value"]);
    shop.patch(&path, json!({"type": "fixed"})).await.invalid(&["value"]);

    assert_eq!(shop.read(CODES).await["items"], json!([kept]));
}

#[tokio::test]
async fn a_code_in_any_case_and_an_external_id_are_unique_in_a_business() {
    let shop = TestApp::start().await.shop().await;
    let (_, boots) = create(&shop, "BOOTS", json!({"external_id": "promo_1"})).await;
    let (_, hats) = create(&shop, "HATS", json!({})).await;

    for clash in [json!({"code": "boots"}), json!({"external_id": "promo_1"})] {
        shop.post(CODES, coupon("NEW", clash.clone())).await.refused(409, "DUPLICATE_ERROR");
        shop.patch(&hats, clash).await.refused(409, "DUPLICATE_ERROR");
    }

    create(&shop.app.shop().await, "BOOTS", json!({})).await;
    shop.patch(&boots, json!({"code": "WELLIES"})).await.is(200);
    assert_eq!(race(&shop, CODES, vec![coupon("Boots", json!({})); 4]).await, [201, 409, 409, 409]);
}

#[tokio::test]
async fn the_list_and_the_export_share_their_filters() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let limits = json!({"min_order": 40, "max_uses": 3, "expires_at": "2026-09-01"});
    create(&shop, "BOOTS", with(&limits, json!({"affiliate_id": mara.id, "external_id": "promo_1"}))).await;
    create(&shop, "HATS", json!({"type": "fixed", "value": 2.5, "is_active": false})).await;

    for (query, expected) in [
        ("", vec!["HATS", "BOOTS"]),
        ("is_active=0", vec!["HATS"]),
        ("search=oo", vec!["BOOTS"]),
        (&format!("affiliate_id={}", mara.id), vec!["BOOTS"]),
    ] {
        assert_eq!(shop.column(&format!("{CODES}?{query}"), "code").await, json!(expected), "{query}");
        let rows = shop.get(&format!("{CODES}/export?{query}")).await.is(200).csv();
        assert_eq!(rows[1..].iter().map(|row| row[0].as_str()).collect::<Vec<_>>(), expected, "{query}");
    }

    let file = shop.get("/v1/discount-codes/export").await;
    assert!(file.header("content-type").starts_with("text/csv"));
    assert_eq!(
        file.text.lines().collect::<Vec<_>>(),
        [
            "Code,Type,Value,Min Order,Max Uses,Expires At,Affiliate ID,External ID,Active",
            "HATS,fixed,2.50,,,,,,false",
            &format!("BOOTS,percentage,15.00,40.00,3,2026-09-01 00:00:00,{},promo_1,true", mara.id),
        ]
    );
}

#[tokio::test]
async fn a_checkout_learns_the_discount_or_why_there_is_none() {
    let shop = TestApp::start().await.shop().await;
    for (code, fields) in [
        ("SHARE", json!({"value": 10})),
        ("FIVE", json!({"type": "fixed", "value": 5})),
        ("BIG", json!({"min_order": 40})),
        ("OFF", json!({"is_active": false})),
        ("OLD", json!({"expires_at": "2026-04-15"})),
    ] {
        create(&shop, code, fields).await;
    }

    for (code, amount, reason, discount) in [
        (" share ", "10.05", None, "1.01"),
        ("FIVE", "80", None, "5.00"),
        ("FIVE", "3.20", None, "3.20"),
        ("BIG", "40", None, "6.00"),
        ("BIG", "39.99", Some("below_minimum"), "0.00"),
        ("OFF", "80", Some("inactive"), "0.00"),
        ("OLD", "80", Some("expired"), "0.00"),
        ("UNHEARD-OF", "80", Some("not_found"), "0.00"),
    ] {
        let expected = json!({"valid": reason.is_none(), "reason": reason, "discount_amount": discount});
        assert_eq!(validate(&shop, code, amount).await, expected, "{code} {amount}");
    }
    shop.post("/v1/discount-codes/validate", json!({"amount": -1})).await.invalid(&["code", "amount"]);
}

#[tokio::test]
async fn a_used_up_code_is_refused_at_once_and_its_orders_are_still_credited() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let (_, path) = create(&shop, "ONCE", json!({"max_uses": 1, "affiliate_id": mara.id})).await;
    let sale = json!({"order_total": 50, "coupon_code": "once"});
    assert_eq!(validate(&shop, "ONCE", "50").await["valid"], true);

    shop.order(sale.clone()).await;

    assert_has(&validate(&shop, "ONCE", "50").await, json!({"valid": false, "reason": "exhausted"}));
    shop.patch(&path, json!({"is_active": false, "expires_at": "2026-01-01", "min_order": 99})).await.is(200);
    assert_has(&shop.order(sale).await, json!({"affiliate": {"id": mara.id}, "commission_amount": "5.00"}));
    assert_eq!(shop.read(&path).await["use_count"], 2);
    shop.audit().await;
}

#[tokio::test]
async fn uses_from_before_a_cap_count_towards_it() {
    let shop = TestApp::start().await.shop().await;
    let (_, path) = create(&shop, "HOUSE", json!({})).await;
    let sale = json!({"order_total": 50, "coupon_code": "HOUSE"});
    shop.order(sale.clone()).await;
    shop.app.settle().await;

    assert_eq!(shop.patch(&path, json!({"max_uses": 2})).await.data(200)["use_count"], 1);
    shop.order(sale).await;

    assert_eq!(validate(&shop, "HOUSE", "50").await["reason"], "exhausted");
    shop.audit().await;
}
