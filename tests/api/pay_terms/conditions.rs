//! The fields and operators of flows that deal in months, countries, coupons, products and groups.

use super::*;

#[tokio::test]
async fn each_condition_holds_of_one_order_and_not_of_another() {
    let (shop, jane) = open().await;
    let group = shop.post("/v1/program/groups", json!({"name": "Top"})).await.data(201)["id"].take();
    let bob = shop.affiliate_with("Bob", json!({"group_id": group})).await;
    pay(&jane, "s", "2025-01-01").await;
    let month = |start: &str| json!({"subscription_id": "s", "period_start": start});
    let items =
        |ids: &[&str]| json!({"line_items": ids.iter().map(|id| item(id, 1, "50")).collect::<Value>()});
    let (nothing, bobs) = (|| json!({}), || json!({"referral_code": bob.code}));

    for (condition, meets, misses) in [
        (condition("subscription_month", "eq", 1), nothing(), month("2025-02-01")),
        (condition("subscription_month", "gte", 3), month("2025-03-01"), month("2025-02-28")),
        (condition("subscription_month", "lte", 2), month("2025-02-28"), month("2025-03-01")),
        (condition("txn_amount_cents", "gte", 10_000), nothing(), json!({"order_total": "99.99"})),
        (condition("txn_amount_cents", "in", [500, 10_000]), nothing(), json!({"order_total": 6})),
        (condition("country", "in", ["de", "FR"]), json!({"country": "DE"}), nothing()),
        (condition("country", "neq", "US"), nothing(), json!({"country": "us"})),
        (condition("coupon_code", "contains", "vip"), json!({"coupon_code": "VIP20"}), nothing()),
        (condition("product_id", "eq", "tea"), items(&["mug", "tea"]), items(&["mug"])),
        (condition("product_id", "neq", "tea"), items(&["mug"]), items(&["mug", "tea"])),
        (condition("group_id", "eq", group.clone()), bobs(), nothing()),
        (condition("group_id", "neq", group.clone()), nothing(), bobs()),
    ] {
        let flow = add_flow(&shop, json!({"conditions": [condition]})).await;
        for (fields, source) in [(meets, "flow"), (misses, "business_rate")] {
            let order = merged(json!({"order_total": 100, "referral_code": jane.code}), fields.clone());
            let preview = shop.post("/v1/commissions/preview", order).await.data(200);
            assert_eq!(preview["explanation"]["source"], source, "{condition} on {fields}");
        }
        shop.delete(&flow).await.is(204);
    }
}

#[tokio::test]
async fn a_list_reads_back_as_one_and_a_misfit_is_refused() {
    let (shop, _) = open().await;
    let conditions =
        json!([condition("country", "in", ["DE", "FR"]), condition("subscription_month", "in", [1, 13])]);

    let path = add_flow(&shop, json!({"conditions": conditions})).await;

    assert_has(&shop.get(&path).await.json["conditions"], conditions);
    let many = || condition("product_id", "in", (0..126).collect::<Vec<_>>());
    for (conditions, field) in [
        (json!([condition("country", "in", "DE")]), "conditions.0.value"),
        (json!([condition("country", "eq", ["DE"])]), "conditions.0.value"),
        (json!([condition("country", "in", ["DE", "Germany"])]), "conditions.0.value.1"),
        (json!([condition("country", "gte", "DE")]), "conditions.0.op"),
        (json!([condition("subscription_month", "contains", 1)]), "conditions.0.op"),
        (json!([condition("group_id", "eq", 99)]), "conditions.0.value"),
        (json!([many(), many()]), "conditions"),
    ] {
        shop.post("/api/v1/flows", flow(json!({"conditions": conditions}))).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn a_key_that_only_writes_sees_no_listed_email_that_it_did_not_send() {
    let (shop, _) = open().await;
    let conditions = json!([condition("customer_email", "in", ["a@example.com", "b@example.com"])]);
    let (path, writer) =
        (add_flow(&shop, json!({"conditions": conditions})).await, shop.key(&["settings:write"]).await);

    let unsent = writer.patch(&path, json!({"priority": 1})).await.json;
    let sent = writer.patch(&path, json!({"conditions": conditions})).await.json;

    assert_eq!(unsent["conditions"][0]["value"], Value::Null);
    assert_has(&sent["conditions"], conditions);
}
