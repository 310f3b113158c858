use super::records::stored;
use crate::support::*;

#[tokio::test]
async fn every_bad_field_is_reported_at_once_by_its_dotted_path_and_nothing_is_stored() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate("Jane").await;
    let before = stored(&app).await;
    let affiliate = json!({"email": "jane", "commission_rate": 101, "country_code": "Narnia", "metadata": 1});
    let order = json!({
        "order_total": "lots",
        "tax": -1,
        "currency": "DOLLARS",
        "customer": {"email": "nobody"},
        "line_items": [{"price": 5}, {"quantity": 0}, "mug"],
        "converted_at": "yesterday",
    });
    let links = json!({"links": [
        {"destination_url": "https://shop.example/", "coupon_code": "SHARED"},
        {"destination_url": "ftp://shop.example/"},
    ]});

    let answer = shop.post("/v1/affiliates", affiliate).await;
    answer.invalid(&["name", "email", "commission_rate", "country_code", "metadata"]);
    shop.post("/v1/conversions", order).await.invalid(&[
        "order_id",
        "order_total",
        "tax",
        "currency",
        "customer.email",
        "line_items.1.price",
        "line_items.1.quantity",
        "line_items.2",
        "converted_at",
    ]);
    let answer = shop.post("/v1/links/bulk-all-affiliates", links).await;
    answer.invalid(&["links.0.coupon_code", "links.1.destination_url"]);
    let answer = shop.put("/v1/settings", json!({"commission_rate": 12, "cookie_duration": 0})).await;
    answer.invalid(&["cookie_duration"]);

    assert_eq!(stored(&app).await, before);
}

#[tokio::test]
async fn each_bad_field_comes_with_a_sentence() {
    let app = TestApp::start().await;
    let body = json!({"name": "Jane", "commission_rate": 101});

    let answer = app.shop().await.post("/v1/affiliates", body).await.is(422);

    let details = json!({
        "email": ["The email field is required."],
        "commission_rate": ["The commission rate must not be greater than 100."],
    });
    assert_has(&answer.json["error"], json!({"message": "Validation failed", "details": details}));
}

#[tokio::test]
async fn bad_query_values_are_reported_together_and_empty_ones_count_as_absent() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate("Jane").await.sale("70").await;

    let answer = shop.get("/v1/orders?status=lost&from=2026-02-30&page=0&per_page=x&sort=luck").await;
    answer.invalid(&["status", "from", "page", "per_page", "sort"]);

    let page = shop.read("/v1/orders?status=&from=&page=&per_page=&sort=&search=&cursor=&colour=red").await;
    assert_has(&page["meta"], json!({"current_page": 1, "per_page": 25, "total": 1}));
}

#[tokio::test]
async fn unknown_and_read_only_fields_are_ignored() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    let jane = shop.affiliate_with("Jane", json!({"id": 77, "colour": {"of": ["eyes"]}})).await;
    let order =
        jane.sale_with(json!({"order_total": 70, "commission_amount": 70, "status": "approved"})).await;

    assert_eq!((jane.id, jane.json.get("colour")), (1, None));
    assert_has(&order, json!({"commission_amount": "7.00", "status": "pending"}));
}

#[tokio::test]
async fn spaces_around_emails_codes_and_ids_are_trimmed() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    let jane =
        shop.affiliate_with("Jane", json!({"email": " jane@example.com\n", "referral_code": " JANE "})).await;
    let order =
        shop.order(json!({"order_id": " 1001 ", "order_total": 70, "referral_code": "\tjane "})).await;
    let click = format!(" {} ", jane.link().await.click().await);

    assert_has(&jane.json, json!({"email": "jane@example.com", "referral_code": "JANE"}));
    assert_has(&order, json!({"order_id": "1001", "affiliate": {"id": jane.id}}));
    assert_eq!(shop.order(json!({"order_total": 70, "click_id": click})).await["attributed_by"], "click");
}

#[tokio::test]
async fn an_id_may_be_a_number_or_a_string_of_digits() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;

    let coupon = json!({"code": "TEN", "type": "fixed", "value": 10, "affiliate_id": jane.id.to_string()});
    assert_eq!(shop.post("/v1/discount-codes", coupon).await.data(201)["affiliate_id"], jane.id);

    // Too long for a 64-bit integer, let alone a float.
    let long = "123456789012345678901";
    let as_number = format!(r#"{{"order_id": {long}, "order_total": 70}}"#);
    let first = shop.send("POST", "/v1/conversions", as_number).await.data(201);
    let again = shop.post("/v1/conversions", json!({"order_id": long, "order_total": 70})).await.data(200);
    assert_has(&again, json!({"id": first["id"], "order_id": long}));
}

#[tokio::test]
async fn times_are_utc_with_offsets_honoured_and_a_bare_date_is_midnight() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    for (sent, kept) in [
        ("2026-04-10", "2026-04-10T00:00:00.000000Z"),
        ("2026-04-10T08:30:00", "2026-04-10T08:30:00.000000Z"),
        ("2026-04-10T23:59:59.999999Z", "2026-04-10T23:59:59.999999Z"),
        ("2026-04-10T01:00:00+05:30", "2026-04-09T19:30:00.000000Z"),
        ("2026-04-10T20:00:00-04:00", "2026-04-11T00:00:00.000000Z"),
    ] {
        assert_eq!(shop.order(json!({"order_total": 70, "converted_at": sent})).await["converted_at"], kept);
    }

    app.settle().await;
    assert_eq!(shop.read("/v1/orders?from=2026-04-10&to=2026-04-10").await["meta"]["total"], 3);
    assert_eq!(shop.read("/v1/orders/stats?from=2026-04-10&to=2026-04-10").await["total_orders"], 3);
}
