//! Erasure reaches what the integrations keep.

use super::connected::*;
use super::provider_events::*;
use super::receiver::{Receiver, deliveries};
use crate::support::*;

async fn erase(it: &Connected, email: &str) {
    it.shop.post("/v1/erasures", json!({"email": email})).await.is(202);
    it.app.catch_up().await;
}

async fn is_stored(it: &Connected, text: &str) -> bool {
    json!(it.app.items().await).to_string().contains(text)
}

#[tokio::test]
async fn an_erased_customer_leaves_the_payment_and_no_later_event_brings_them_back() {
    let it = Connected::start().await;
    let session = stripe_session("cs_1", "pi_1", 10_000, Some(&it.click));
    it.stripe(COMPLETED, session.clone()).await;
    assert!(is_stored(&it, "Noor Haddad").await);

    erase(&it, "Noor@Example.com").await;
    it.stripe(COMPLETED, session).await;
    it.stripe("charge.refunded", stripe_charge("ch_1", "pi_1", 10_000, 2500)).await;

    assert_has(&it.order("cs_1").await, json!({"customer": null, "commission_amount": "7.50"}));
    assert!(!is_stored(&it, "Noor Haddad").await);
    assert!(!is_stored(&it, "noor@example.com").await);
    it.shop.audit().await;
}

#[tokio::test]
async fn a_payment_that_still_waits_for_its_order_is_erased_too() {
    let it = Connected::start().await;
    it.stripe(COMPLETED, stripe_subscription_session("cs_1", "sub_1", "in_1", 5000, Some(&it.click))).await;
    assert!(is_stored(&it, "noor@example.com").await);

    erase(&it, "noor@example.com").await;

    assert!(!is_stored(&it, "noor@example.com").await);
}

#[tokio::test]
async fn only_the_kept_events_that_name_the_person_lose_their_bodies() {
    let it = Connected::start().await;
    for email in ["noor@example.com", "sam@example.com"] {
        it.stripe("invoice.paid", json!({"id": "in_1", "customer_email": email})).await;
    }

    erase(&it, "noor@example.com").await;

    let events = it.events("stripe").await;
    assert_has(
        &events,
        json!([{"status": "failed", "replayable": true}, {"status": "failed", "replayable": false}]),
    );
    let replay = format!("/v1/integrations/stripe/events/{}/replay", events[1]["id"].as_str().unwrap());
    it.shop.post(&replay, json!({})).await.refused(409, "INVALID_STATUS");
}

#[tokio::test]
async fn only_the_deliveries_that_name_the_person_are_removed() {
    let it = Connected::start().await;
    let receiver = Receiver::answering(200).await;
    let webhook = receiver.subscribe(&it.shop, &["affiliate.created", "lead.created", "order.created"]).await;
    let customer = json!({"email": "noor@example.com"});
    it.shop.affiliate("Noor").await;
    it.shop.post("/v1/leads", json!({"customer": customer, "referral_code": it.jane.code})).await.is(201);
    it.jane.sale_with(json!({"order_total": 10, "customer": customer})).await;
    it.shop.affiliate("Kim").await;
    it.app.settle().await;
    assert_eq!(receiver.take().len(), 4);

    erase(&it, "noor@example.com").await;

    let log = deliveries(&it.shop, &webhook).await;
    assert_has(&log, json!([{"type": "affiliate.created"}]));
    let retry = format!("/v1/webhooks/{}/deliveries/{}/retry", webhook["id"], log[0]["id"]);
    it.shop.post(&retry, json!({})).await.is(202);
    it.app.settle().await;
    assert_eq!(receiver.take()[0].json["data"]["name"], "Kim");
}
