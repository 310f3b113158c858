//! Customers, their timelines, leads, and finding orders.

use aws_sdk_dynamodb::types::AttributeValue;
use tributary_app::reports::audit;

use super::{rows, sale, summer};
use crate::integrations::receiver::Receiver;
use crate::support::*;

async fn only_customer(shop: &Shop) -> Value {
    let ids = shop.column("/v1/customers", "id").await;
    assert_eq!(ids.as_array().unwrap().len(), 1);
    shop.read(&format!("/v1/customers/{}", ids[0])).await
}

#[tokio::test]
async fn a_customer_goes_from_lead_to_trial_to_customer_under_all_their_names() {
    let (shop, jane, link) = summer().await;
    let both = json!({"id": "c1", "email": "Pat@example.com"});
    shop.post("/v1/leads", json!({"click_id": link.click().await, "customer": both})).await.is(201);
    assert_has(&only_customer(&shop).await, json!({"status": "lead", "revenue": "0.00"}));

    shop.order(json!({"order_total": 0, "subscription_id": "s", "customer": {"id": "c1"}})).await;
    assert_eq!(only_customer(&shop).await["status"], "trial");

    let payment = json!({"order_total": 50, "subscription_id": "s", "customer": {"email": "pat+x@example.com", "name": "Pat"}});
    shop.order(payment.clone()).await;
    let renewal = shop.order(payment).await;
    shop.refund(&renewal, json!({"amount": 20})).await.is(200);

    assert_has(
        &only_customer(&shop).await,
        json!({
            "external_id": "c1", "email": "pat+x@example.com", "name": "Pat", "affiliate_id": jane.id, "status": "customer",
            "revenue": "80.00", "commission": "8.00", "lead_id": 1, "complete": true,
            "timeline": [
                {"type": "click"}, {"type": "lead"}, {"type": "trial"}, {"type": "order", "amount": "50.00"},
                {"type": "renewal", "order": {"id": renewal["id"], "commission_amount": "3.00"}},
                {"type": "refund", "amount": "20.00"},
            ],
        }),
    );
    shop.get("/v1/customers/999").await.refused(404, "NOT_FOUND");
    shop.audit().await;
}

#[tokio::test]
async fn customers_and_orders_are_found() {
    let (shop, jane, _) = summer().await;
    let kim = shop.affiliate("Kim").await;
    shop.post("/v1/leads", json!({"referral_code": kim.code, "customer": {"email": "lee@example.com"}}))
        .await
        .is(201);
    let customer = json!({"id": "Z-77", "email": "zoe@example.com", "name": "Zoë Ash"});
    jane.sale_with(json!({"order_id": "a", "order_name": "#1001", "order_total": 70, "coupon_code": "SPRING", "customer": customer})).await;
    shop.order(json!({"order_id": "b", "order_total": 70, "customer": {"email": "nobody@example.com"}}))
        .await;

    for (query, emails) in [
        ("", json!(["zoe@example.com", "lee@example.com"])),
        ("search=zoe+ash", json!(["zoe@example.com"])),
        ("search=z-77", json!(["zoe@example.com"])),
        ("search=LEE%2Btag@example.com", json!(["lee@example.com"])),
        ("status=lead", json!(["lee@example.com"])),
        ("affiliate_id=1", json!(["zoe@example.com"])),
        ("affiliate_id=1&status=trial", json!([])),
    ] {
        assert_eq!(shop.column(&format!("/v1/customers?{query}"), "email").await, emails, "{query}");
    }
    for (search, orders) in [
        ("ZOE@example.com", json!(["a"])),
        ("zoe@example", json!([])),
        ("spring", json!(["a"])),
        ("%231001", json!(["a"])),
        ("nobody@example.com", json!(["b"])),
    ] {
        assert_eq!(shop.column(&format!("/v1/orders?search={search}"), "order_id").await, orders, "{search}");
    }
}

#[tokio::test]
async fn a_corrected_lead_credits_its_new_affiliate() {
    let (shop, _, link) = summer().await;
    let (kim, receiver) = (shop.affiliate("Kim").await, Receiver::answering(200).await);
    receiver.subscribe(&shop, &["lead.updated"]).await;
    let click = link.click_from("", "?sub_id=hers").await;
    shop.post("/v1/leads", json!({"click_id": click, "customer": {"id": "c1"}})).await.is(201);

    shop.patch("/v1/leads/1", json!({"affiliate_id": 99})).await.invalid(&["affiliate_id"]);
    shop.patch("/v1/leads/2", json!({})).await.refused(404, "NOT_FOUND");
    let lead = shop
        .patch("/v1/leads/1", json!({"affiliate_id": kim.id, "subscribed_at": "2026-01-05"}))
        .await
        .data(200);
    shop.audit().await;

    assert_has(&lead, json!({"affiliate_id": kim.id, "customer": {"id": "c1"}, "traffic": {"sub_id": null}}));
    assert_eq!(receiver.take()[0].json["data"], lead);
    assert_eq!(shop.read("/v1/leads?affiliate_id=2").await["items"], json!([lead]));
    assert_eq!(shop.read("/v1/leads?affiliate_id=1").await["items"], json!([]));
    assert_eq!(rows(&shop, "affiliate", &["leads"]).await, json!([["1", 0], ["2", 1]]));
    let order =
        shop.order(json!({"order_total": 70, "subscription_id": "s", "customer": {"id": "c1"}})).await;
    assert_has(&order, json!({"affiliate": {"id": kim.id}, "attributed_by": "subscription"}));
    let again = shop.patch("/v1/leads/1", json!({"subscribed_at": null})).await.is(200);
    assert!(again.json["warnings"][0]["message"].as_str().unwrap().contains("orders already"));
}

#[tokio::test]
async fn an_erased_customer_keeps_their_sums_and_loses_their_names() {
    let (shop, jane, link) = summer().await;
    let customer = json!({"id": "id-of-pat", "email": "pat@example.com", "name": "Pat Quill"});
    shop.post("/v1/leads", json!({"referral_code": jane.code, "customer": customer})).await.is(201);
    let order = sale(&shop, &link.click().await, json!({"customer": customer})).await;

    let erasure = shop.post("/v1/erasures", json!({"email": "pat@example.com"})).await.data(202);
    shop.app.catch_up().await;
    shop.refund(&order, json!({"amount": 10})).await.is(200);

    assert_eq!(shop.read(&format!("/v1/erasures/{}", erasure["id"])).await["found"]["customers"], 1);
    assert_has(
        &only_customer(&shop).await,
        json!({"external_id": null, "email": null, "name": null, "revenue": "90.00"}),
    );
    let table = json!(shop.app.items().await).to_string();
    assert!(["id-of-pat", "pat@", "Quill"].iter().all(|name| !table.contains(name)));
}

#[tokio::test]
async fn the_audit_repairs_a_customers_sums() {
    let (shop, jane, _) = summer().await;
    jane.sale_with(json!({"order_total": 70, "customer": {"id": "c1"}})).await;
    let record = shop.app.items().await.into_iter().find(|item| item["_kind"] == "customer").unwrap();
    let text = |text: &str| AttributeValue::S(text.into());
    let spoil = shop
        .app
        .dynamodb()
        .update_item()
        .table_name(shop.app.table())
        .key("pk", text(record["pk"].as_str().unwrap()))
        .key("sk", text("-"));
    let spoil = spoil
        .update_expression("SET #data.profile.sums.#name = :wrong")
        .expression_attribute_values(":wrong", text("1"));
    spoil
        .expression_attribute_names("#data", "data")
        .expression_attribute_names("#name", "revenue:USD")
        .send()
        .await
        .unwrap();

    let found = audit::run(&shop.cx, true, |_| {}).await.unwrap().differences;

    assert_has(&json!(found), json!([{"value": "revenue:USD", "stored": "1", "repaired": true}]));
    assert_eq!(only_customer(&shop).await["revenue"], "70.00");
}

#[tokio::test]
async fn an_order_under_another_email_does_not_bring_an_erased_customer_back() {
    let (shop, jane, _) = summer().await;
    let lead = json!({"referral_code": jane.code, "customer": {"id": "u", "email": "old@example.com"}});
    shop.post("/v1/leads", lead).await.is(201);
    let order =
        shop.order(json!({"order_total": 70, "customer": {"id": "u", "email": "new@example.com"}})).await;
    shop.post("/v1/erasures", json!({"email": "old@example.com"})).await.is(202);
    shop.app.catch_up().await;

    shop.refund(&order, json!({"amount": 10})).await.is(200);

    assert_has(&only_customer(&shop).await, json!({"external_id": null, "email": null, "revenue": "60.00"}));
}
