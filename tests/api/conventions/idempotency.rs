use futures::future::join_all;

use super::auth::token_of;
use super::records::{flow, id_in, idle_webhook, stored};
use crate::support::*;

const AFFILIATES: &str = "/v1/affiliates";

fn person(name: &str) -> Value {
    json!({"name": name, "email": format!("{name}@example.com")})
}

fn bonus() -> Value {
    json!({"amount": 25, "reason": "Bonus"})
}

/// Every `POST` that creates something, with a body and its status, in an order in which they succeed.
async fn creations(shop: &Shop) -> Vec<(String, Value, u16)> {
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    let jane = shop.affiliate("Jane").await;
    let link = jane.link().await;
    let template = json!({"destination_url": "https://shop.example/"});
    let order = json!({"order_id": "1001", "order_total": 70, "referral_code": jane.code});
    vec![
        (AFFILIATES.into(), person("kim"), 201),
        ("/v1/affiliates/register".into(), person("lee"), 201),
        ("/v1/program/groups".into(), json!({"name": "Gold"}), 201),
        (jane.path("/links"), json!({"destination_url": "https://shop.example/", "slug": "summer"}), 201),
        ("/v1/links/bulk-all-affiliates".into(), json!({"links": [template]}), 202),
        (link.path("/commission-rules"), json!({"commission_rate": 20}), 201),
        ("/v1/discount-codes".into(), json!({"code": "TEN", "type": "fixed", "value": 10}), 201),
        ("/v1/settings/commission-tiers".into(), json!({"min_amount": 500, "rate": 5}), 201),
        ("/api/v1/flows".into(), flow("Everyone"), 201),
        ("/affiliate/programs".into(), json!({"name": "vip"}), 201),
        ("/v1/webhooks".into(), idle_webhook(&shop.app), 201),
        ("/v1/clicks".into(), json!({"slug": link.slug}), 201),
        ("/v1/leads".into(), json!({"customer": {"id": "c1"}, "referral_code": jane.code}), 201),
        ("/v1/conversions".into(), order, 201),
        (jane.path("/adjustments"), bonus(), 201),
        ("/v1/payouts".into(), json!({"affiliate_id": jane.id}), 201),
        ("/v1/payout-runs".into(), json!({}), 202),
        ("/v1/erasures".into(), json!({"email": "gone@example.com"}), 202),
    ]
}

#[tokio::test]
async fn a_repeat_gets_the_first_record_and_status_and_another_body_is_a_conflict() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    // One key serves them all, since it is scoped to the path.
    let client = shop.with("idempotency-key", "once");

    for (path, mut body, status) in creations(&shop).await {
        let first = client.post(&path, body.clone()).await.is(status);
        let before = stored(&app).await;

        assert_eq!(client.post(&path, body.clone()).await.is(status).json, first.json, "{path}");
        body["note"] = "another request".into();
        client.post(&path, body).await.refused(409, "IDEMPOTENCY_CONFLICT");
        assert!(stored(&app).await == before, "{path} stored something more");
    }
    shop.audit().await;
}

#[tokio::test]
async fn a_request_whose_reply_from_the_table_is_lost_still_answers_with_its_record() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let client = shop.with("idempotency-key", "once");

    for (path, body, status) in creations(&shop).await {
        app.probe.inject_next(1, "TransactWriteItems", Fault::LostReply);
        let first = client.post(&path, body.clone()).await.is(status);

        assert_eq!(app.probe.calm(), 1, "{path}");
        assert_eq!(id_in(&client.post(&path, body).await.is(status)), id_in(&first), "{path}");
    }
    shop.audit().await;
}

#[tokio::test]
async fn after_a_503_that_hid_a_commit_the_repeat_finds_what_was_made() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (jane, client) = (shop.affiliate("Jane").await, shop.with("idempotency-key", "once"));

    app.probe.inject_next(usize::MAX, "TransactWriteItems", Fault::LostReply);
    client.post(&jane.path("/adjustments"), bonus()).await.refused(503, "UNAVAILABLE");
    app.probe.calm();
    assert_eq!(jane.balance().await[1], "25.00");

    let entry = client.post(&jane.path("/adjustments"), bonus()).await.data(201);

    assert_eq!(shop.column(&jane.path("/ledger"), "id").await, json!([entry["id"]]));
    assert_eq!(jane.balance().await[1], "25.00");
}

#[tokio::test]
async fn repeats_that_race_all_get_the_one_record() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (jane, client) = (shop.affiliate("Jane").await, shop.with("idempotency-key", "once"));

    for (path, body) in [(AFFILIATES.to_owned(), person("kim")), (jane.path("/adjustments"), bonus())] {
        let answers = join_all((0..8).map(|_| client.post(&path, body.clone()))).await;
        let ids: Vec<String> = answers.into_iter().map(|answer| id_in(&answer.is(201))).collect();
        assert!(ids.iter().all(|id| *id == ids[0]), "{path}: {ids:?}");
    }

    assert_eq!(jane.balance().await[1], "25.00");
    shop.audit().await;
}

#[tokio::test]
async fn a_key_is_scoped_to_the_api_key_whether_its_secret_or_a_token_is_sent() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;
    let (by_token, second) = (shop.bearing(&token_of(&shop).await), shop.key(&["payouts:write"]).await);

    for (client, balance) in [(&*shop, "25.00"), (&by_token, "25.00"), (&*second, "50.00")] {
        client.with("idempotency-key", "once").post(&jane.path("/adjustments"), bonus()).await.is(201);
        assert_eq!(jane.balance().await[1], balance);
    }
}

#[tokio::test]
async fn a_key_is_free_again_after_a_day_though_its_receipt_is_still_in_the_table() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (jane, client) = (shop.affiliate("Jane").await, shop.with("idempotency-key", "once"));

    for (seconds_later, balance) in [(0, "25.00"), (86_399, "25.00"), (2, "50.00"), (1, "50.00")] {
        app.advance(TimeDelta::seconds(seconds_later));
        client.post(&jane.path("/adjustments"), bonus()).await.is(201);
        assert_eq!(jane.balance().await[1], balance);
    }
}

#[tokio::test]
async fn the_layout_of_a_body_makes_no_difference_but_the_query_does() {
    let app = TestApp::start().await;
    let client = app.shop().await.with("idempotency-key", "once");
    let first = client.post(AFFILIATES, person("kim")).await.data(201);

    let reordered = "{\n  \"name\": \"kim\",\n  \"email\": \"kim@example.com\"\n}";
    assert_eq!(client.send("POST", AFFILIATES, reordered).await.data(201), first);

    let (file, path) = ("name,email\nLee,lee@example.com\n", "/v1/imports/affiliates");
    let import = client.send("POST", path, file).await.data(202);
    assert_eq!(client.send("POST", path, file).await.data(202), import);
    client.send("POST", &format!("{path}?dry_run=true"), file).await.refused(409, "IDEMPOTENCY_CONFLICT");
}

#[tokio::test]
async fn order_ids_that_a_float_cannot_tell_apart_are_different_requests() {
    let app = TestApp::start().await;
    let client = app.shop().await.with("idempotency-key", "once");
    let order = |last: u8| format!(r#"{{"order_id": 12345678901234567890{last}, "order_total": 70}}"#);

    client.send("POST", "/v1/conversions", order(1)).await.is(201);

    client.send("POST", "/v1/conversions", order(2)).await.refused(409, "IDEMPOTENCY_CONFLICT");
}

#[tokio::test]
async fn a_refused_request_does_not_spend_its_key() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate("Jane").await;
    let client = shop.with("idempotency-key", "once");

    client.post(AFFILIATES, json!({"name": "kim"})).await.invalid(&["email"]);
    client.post(AFFILIATES, person("jane")).await.refused(409, "AFFILIATE_EXISTS");

    client.post(AFFILIATES, person("kim")).await.is(201);
}

#[tokio::test]
async fn a_key_holds_at_most_255_bytes() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let with_key = |bytes: usize| shop.with("idempotency-key", &"k".repeat(bytes));

    with_key(256).post(AFFILIATES, person("kim")).await.refused(400, "BAD_REQUEST");
    with_key(255).post(AFFILIATES, person("kim")).await.is(201);
}
