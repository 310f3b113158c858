//! Signatures, test mode, and what becomes of events that make no order.

use super::connected::*;
use super::provider_events::*;
use crate::support::*;

#[tokio::test]
async fn a_hook_is_off_until_its_secret_is_saved_and_the_secret_is_never_read_back() {
    let it = Connected::start().await;
    let path = "/v1/integrations/stripe";
    let shown = it.shop.get(path).await.is(200);
    assert!(shown.json["data"]["hook_url"].as_str().unwrap().ends_with("/hooks/stripe/shop"));
    assert!(!shown.text.contains(SECRET));
    assert!(!json!(it.app.items().await).to_string().contains(SECRET));

    it.shop.put(path, json!({"allow_test": true})).await.invalid(&["signing_secret"]);
    it.shop.put("/v1/integrations/paddle", json!({"signing_secret": SECRET})).await.refused(404, "NOT_FOUND");
    let reader = it.shop.key(&["settings:read"]).await;
    reader.put(path, json!({"signing_secret": SECRET})).await.refused(403, "FORBIDDEN");

    it.shop.delete(path).await.is(204);
    let signature = format!("t={},v1={}", it.now(), stripe_mac(SECRET, it.now(), "{}"));
    it.post_to_stripe_hook(&signature, "{}").await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn a_bad_signature_is_refused_and_stores_only_that_it_came() {
    let it = Connected::start().await;
    let body = it.event(COMPLETED, stripe_session("cs_1", "pi_1", 7000, Some(&it.click))).to_string();
    let (now, before) = (it.now(), it.app.items().await);
    let signed_at = |time: i64| format!("t={time},v1={}", stripe_mac(SECRET, time, &body));

    for signature in [
        String::new(),
        format!("t={now}"),
        format!("t={now},v1={}", stripe_mac("another secret", now, &body)),
        format!("t={now},v0={}", stripe_mac(SECRET, now, &body)),
        format!("t={now},v1={}", stripe_mac(SECRET, now - 1, &body)),
        signed_at(now - 301),
        signed_at(now + 301),
    ] {
        it.post_to_stripe_hook(&signature, &body).await.refused(401, "UNAUTHORIZED");
    }
    // The same JSON in other bytes.
    let spaced = format!("{body} ");
    it.post_to_stripe_hook(&signed_at(now), &spaced).await.refused(401, "UNAUTHORIZED");
    for signature in
        [String::new(), "%".into(), shopify_mac("another secret", &body), shopify_mac(SECRET, &spaced)]
    {
        it.post_to_shopify_hook("orders/paid", &signature, &body).await.refused(401, "UNAUTHORIZED");
    }

    it.app.settle().await;
    let noted = json!([{"count": 1}, {"count": 1}]);
    assert_has(&it.shop.read("/v1/setbacks").await["items"], noted);
    for provider in ["stripe", "shopify"] {
        it.shop.delete(&format!("/v1/setbacks/signature-{provider}")).await.is(204);
        assert_eq!(it.shop.read(&format!("/v1/integrations/{provider}/events")).await["items"], json!([]));
    }
    let records =
        |items: Vec<Value>| items.into_iter().filter(|item| item.get("_kind").is_some()).collect::<Vec<_>>();
    assert_eq!(records(it.app.items().await), records(before));
}

#[tokio::test]
async fn a_signature_may_be_300_seconds_old_and_one_of_several() {
    let it = Connected::start().await;
    let body = format!("{:#}\n", it.event(COMPLETED, stripe_session("cs_1", "pi_1", 7000, Some(&it.click))));
    let time = it.now() - 300;
    let (retired, current) = (stripe_mac("a retired secret", time, &body), stripe_mac(SECRET, time, &body));

    it.post_to_stripe_hook(&format!("t={time},v1={retired},v1={current}"), &body).await.is(200);

    assert_has(&it.events("stripe").await, json!([{"type": COMPLETED, "status": "received"}]));
    assert!(it.orders().await.is_empty());
    it.app.settle().await;
    assert_has(&it.events("stripe").await, json!([{"status": "processed", "order_id": "cs_1"}]));
}

#[tokio::test]
async fn an_event_whose_message_is_lost_is_still_read() {
    let it = Connected::start().await;
    it.deliver(&it.event(COMPLETED, stripe_session("cs_1", "pi_1", 7000, Some(&it.click)))).await;
    it.app.take_messages("JobsQueue").await;

    it.app.catch_up().await;

    assert_eq!(it.order("cs_1").await["commission_amount"], "7.00");
}

#[tokio::test]
async fn test_mode_events_count_only_under_allow_test() {
    let it = Connected::start().await;
    let mut event = it.event(COMPLETED, stripe_session("cs_1", "pi_1", 7000, Some(&it.click)));
    event["livemode"] = json!(false);
    let mut order = shopify_order(1001, START, &[shopify_item(1, 11, 1, 5000, 0, 0)], &[], false);
    order["test"] = json!(true);
    it.deliver(&event).await;
    it.shopify("orders/paid", &order).await;
    assert!(it.orders().await.is_empty());

    for provider in ["stripe", "shopify"] {
        let (path, events) = (format!("/v1/integrations/{provider}"), it.events(provider).await);
        assert_has(&events, json!([{"status": "ignored", "test": true}]));
        it.shop.put(&path, json!({"signing_secret": SECRET, "allow_test": true})).await.is(200);
        let replay = format!("{path}/events/{}/replay", events[0]["id"].as_str().unwrap());
        it.shop.post(&replay, json!({})).await.is(202);
    }
    it.app.settle().await;

    assert_eq!(it.order("cs_1").await["commission_amount"], "7.00");
    assert_eq!(it.order("1001").await["order_total"], "50.00");
}

#[tokio::test]
async fn other_event_types_are_ignored() {
    let it = Connected::start().await;

    it.stripe("customer.created", json!({"id": "cus_Noor"})).await;
    it.shopify(
        "orders/create",
        &shopify_order(1001, START, &[shopify_item(1, 11, 1, 5000, 0, 0)], &[], false),
    )
    .await;

    assert_has(&it.events("stripe").await, json!([{"type": "customer.created", "status": "ignored"}]));
    assert_has(&it.events("shopify").await, json!([{"type": "orders/create", "status": "ignored"}]));
    assert!(it.orders().await.is_empty());
}

#[tokio::test]
async fn an_event_that_cannot_be_understood_is_kept_with_its_reason_and_can_be_replayed() {
    let it = Connected::start().await;
    let mut session = stripe_session("cs_1", "pi_1", 7000, Some(&it.click));
    session["amount_total"] = json!("seventy");
    it.stripe(COMPLETED, session).await;

    let events = it.events("stripe").await;
    assert_has(&events, json!([{"status": "failed", "replayable": true}]));
    assert!(events[0]["reason"].as_str().unwrap().contains("amount_total"), "{events}");

    let replay = format!("/v1/integrations/stripe/events/{}/replay", events[0]["id"].as_str().unwrap());
    it.app.shop().await.post(&replay, json!({})).await.refused(404, "NOT_FOUND");
    assert_eq!(it.shop.post(&replay, json!({})).await.data(202)["status"], "received");
    it.app.settle().await;
    assert_eq!(it.events("stripe").await, events);
    assert!(it.orders().await.is_empty());
}

#[tokio::test]
async fn a_signed_body_that_is_not_json_is_kept_as_failed() {
    let it = Connected::start().await;

    it.post_to_shopify_hook("orders/paid", &shopify_mac(SECRET, "<order/>"), "<order/>").await.is(200);
    it.shopify("products/update", &json!({})).await;

    let failed = it.shop.read("/v1/integrations/shopify/events?status=failed").await;
    assert_has(&failed["items"], json!([{"type": "orders/paid", "replayable": true}]));
}
