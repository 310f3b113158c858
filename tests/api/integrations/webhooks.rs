//! Outgoing webhooks.

use std::time::{SystemTime, UNIX_EPOCH};

use super::receiver::{Receiver, deliveries};
use crate::support::*;
use tributary_app::integrations::webhooks::{self, ReceiverAnswer};

/// Settles, then checks that exactly these events came, each with the record at `path` as its data.
async fn assert_told(shop: &Shop, receiver: &Receiver, types: &[&str], path: &str) {
    shop.app.settle().await;
    let (mut told, record) = (receiver.take(), shop.read(path).await);
    told.sort_by_key(|request| request.json["type"].to_string());
    assert_eq!(told.iter().map(|request| request.json["type"].as_str().unwrap()).collect::<Vec<_>>(), types);
    for request in told {
        assert_eq!(request.json["data"], record, "{}", request.json["type"]);
    }
}

/// A shop that has made a first attempt at telling a receiver of one new affiliate.
async fn one_delivery(status: u16) -> (Shop, Receiver, Value) {
    let shop = TestApp::start().await.shop().await;
    let receiver = Receiver::answering(status).await;
    let webhook = receiver.subscribe(&shop, &["affiliate.created"]).await;
    shop.affiliate("Jane").await;
    shop.app.settle().await;
    (shop, receiver, webhook)
}

#[tokio::test]
async fn the_official_library_verifies_a_delivery() {
    let app = TestApp::start().await;
    // The library holds the timestamp against the real clock.
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs();
    app.set_time(Timestamp::from_seconds(seconds.cast_signed()).unwrap());
    let (shop, receiver) = (app.shop().await, Receiver::answering(204).await);
    let webhook = receiver.subscribe(&shop, &[]).await;
    let secret = webhook["secret"].as_str().unwrap();

    shop.affiliate_with("Zoë", json!({"email": "zoe@example.com"})).await;
    app.settle().await;

    let request = receiver.take().remove(0);
    let verifier = standardwebhooks::Webhook::new(secret).unwrap();
    verifier.verify(request.body.as_bytes(), &request.headers).unwrap();
    assert!(verifier.verify(request.body.replace("Zoë", "Eve").as_bytes(), &request.headers).is_err());
    assert_eq!(request.headers["content-type"], "application/json");
    assert!(Timestamp::parse(request.json["timestamp"].as_str().unwrap()).is_some());

    assert!(secret.starts_with("whsec_"));
    assert!(!shop.get("/v1/webhooks").await.is(200).text.contains(&secret[6..]));
    assert!(!json!(app.items().await).to_string().contains(&secret[6..]));
}

#[tokio::test]
async fn affiliates_leads_and_batches_are_sent_as_they_are_read() {
    let app = TestApp::start().await;
    let (shop, receiver) = (app.shop().await, Receiver::answering(200).await);
    receiver.subscribe(&shop, &[]).await;

    let jane = shop.affiliate("Jane").await;
    assert_told(&shop, &receiver, &["affiliate.created"], &jane.path("")).await;
    shop.patch(&jane.path(""), json!({"notes": "Met at the fair"})).await.is(200);
    assert_told(&shop, &receiver, &["affiliate.updated"], &jane.path("")).await;

    let links = json!({"links": [{"destination_url": "https://shop.example/"}]});
    let batch = shop.post(&jane.path("/links?bulk_create=true"), links).await.data(202);
    assert_told(&shop, &receiver, &["link_batch.completed"], batch["status_url"].as_str().unwrap()).await;

    let lead =
        shop.post("/v1/leads", json!({"customer": {"id": "42"}, "referral_code": jane.code})).await.data(201);
    app.settle().await;
    assert_has(&receiver.take()[0].json, json!({"type": "lead.created", "data": lead}));

    shop.delete(&jane.path("")).await.is(204);
    app.settle().await;
    assert_has(&receiver.take()[0].json, json!({"type": "affiliate.deleted", "data": {"id": jane.id}}));
}

#[tokio::test]
async fn orders_and_payouts_are_sent_as_they_are_read() {
    let app = TestApp::start().await;
    let (shop, receiver) = (app.shop().await, Receiver::answering(200).await);
    let paypal = json!({"payout_method": "paypal", "payout_details": {"email": "jane@example.com"}});
    let jane = shop.affiliate_with("Jane", paypal).await;
    let doubtful = jane.sale("50").await;
    receiver.subscribe(&shop, &[]).await;

    let path = format!("/v1/orders/{}", doubtful["id"]);
    shop.post(&format!("{path}/reject"), json!({})).await.is(200);
    assert_told(&shop, &receiver, &["order.rejected"], &path).await;

    let order = jane.sale("100").await;
    let path = format!("/v1/orders/{}", order["id"]);
    assert_told(&shop, &receiver, &["order.created"], &path).await;
    shop.approve(&order).await;
    assert_told(&shop, &receiver, &["order.approved"], &path).await;

    for (action, event) in [("fail", "payout.failed"), ("complete", "payout.completed")] {
        let payout = shop.post("/v1/payouts", json!({"affiliate_id": jane.id})).await.data(201);
        let path = format!("/v1/payouts/{}", payout["id"]);
        assert_told(&shop, &receiver, &["payout.created"], &path).await;
        shop.post(&format!("{path}/{action}"), json!({})).await.is(200);
        assert_told(&shop, &receiver, &[event], &path).await;
    }

    shop.refund(&order, json!({"amount": "40"})).await.is(200);
    assert_told(&shop, &receiver, &["order.refunded"], &path).await;
    shop.refund(&order, json!({})).await.is(200);
    assert_told(&shop, &receiver, &["order.cancelled", "order.refunded"], &path).await;
}

#[tokio::test]
async fn a_webhook_hears_only_its_own_events_of_its_own_business() {
    let (shop, receiver, webhook) = one_delivery(200).await;
    assert_eq!(receiver.take().len(), 1);
    let (other, path) = (shop.app.shop().await, format!("/v1/webhooks/{}", webhook["id"]));

    shop.order(json!({"order_total": 10})).await;
    other.affiliate("Kim").await;
    shop.app.settle().await;

    assert!(receiver.take().is_empty());
    other.get(&format!("{path}/deliveries")).await.refused(404, "NOT_FOUND");
    other.delete(&path).await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn a_failed_delivery_is_retried_with_growing_delays_for_three_days() {
    let (shop, receiver, webhook) = one_delivery(500).await;
    let (start, mut delays) = (shop.app.now(), Vec::new());

    while let Some(next) =
        deliveries(&shop, &webhook).await[0]["next_attempt_at"].as_str().and_then(Timestamp::parse)
    {
        delays.push(next - shop.app.now());
        assert!(delays.len() < 20, "{delays:?}");
        shop.app.set_time(next);
        shop.app.wait(TimeDelta::milliseconds(1)).await;
    }

    assert!(delays.windows(2).all(|pair| pair[0] < pair[1]), "{delays:?}");
    assert_eq!((shop.app.now() - start).num_days(), 3);
    let requests = receiver.take();
    assert_eq!(requests.len(), delays.len() + 1);
    let (first, last) = (&requests[0], &requests[delays.len()]);
    assert_eq!((&first.headers["webhook-id"], &first.body), (&last.headers["webhook-id"], &last.body));
    assert_ne!(first.headers["webhook-timestamp"], last.headers["webhook-timestamp"]);
    let attempts = vec![json!({"response_status": 500}); requests.len()];
    assert_has(&deliveries(&shop, &webhook).await, json!([{"status": "failed", "attempts": attempts}]));
}

#[tokio::test]
async fn retries_end_at_the_first_success_and_can_be_asked_for() {
    let (shop, receiver, webhook) = one_delivery(503).await;
    receiver.answer_with(200);

    shop.app.wait(TimeDelta::minutes(1)).await;
    shop.app.wait(TimeDelta::days(1)).await;

    let log = deliveries(&shop, &webhook).await;
    let attempts = json!([{"response_status": 503}, {"response_status": 200, "error": null}]);
    assert_has(&log, json!([{"type": "affiliate.created", "status": "delivered", "attempts": attempts}]));
    assert_eq!(receiver.take().len(), 2);

    let retry = format!("/v1/webhooks/{}/deliveries/{}/retry", webhook["id"], log[0]["id"]);
    shop.post(&retry, json!({})).await.is(202);
    shop.app.settle().await;
    assert_eq!(receiver.take()[0].headers["webhook-id"], log[0]["message_id"].as_str().unwrap());
}

#[tokio::test]
async fn a_retry_goes_out_even_though_the_receiver_has_just_timed_out() {
    let (shop, receiver, webhook) = one_delivery(500).await;
    let id = deliveries(&shop, &webhook).await[0]["id"].as_u64().unwrap();
    let retry = format!("/v1/webhooks/{}/deliveries/{id}/retry", webhook["id"]);
    shop.post(&retry, json!({})).await.is(202);
    webhooks::deliver(&shop.cx, 1.into(), id.into(), |_| async { ReceiverAnswer::TimedOut }).await.unwrap();
    let merchant = crate::pages::Browser::merchant(&shop).await;
    merchant.open("/dashboard/settings/webhooks").await.shows("Failing");

    receiver.answer_with(200);
    shop.post(&retry, json!({})).await.is(202);
    shop.app.settle().await;

    assert_eq!(deliveries(&shop, &webhook).await[0]["status"], "delivered");
    merchant.open("/dashboard/settings/webhooks").await.lacks("Failing");
}

#[tokio::test]
async fn a_deleted_webhook_is_sent_nothing_more() {
    let (shop, receiver, webhook) = one_delivery(500).await;

    shop.delete(&format!("/v1/webhooks/{}", webhook["id"])).await.is(204);
    shop.affiliate("Kim").await;
    shop.app.wait(TimeDelta::hours(1)).await;

    assert_eq!(receiver.take().len(), 1);
}

#[tokio::test]
async fn a_redirect_is_a_failure_and_is_not_followed() {
    let (shop, receiver, webhook) = one_delivery(307).await;

    assert_eq!(receiver.take().len(), 1);
    let pending = json!([{"status": "pending", "attempts": [{"response_status": 307}]}]);
    assert_has(&deliveries(&shop, &webhook).await, pending);
}

#[tokio::test]
async fn an_event_whose_message_is_lost_still_arrives() {
    let (shop, receiver, _) = one_delivery(200).await;

    shop.affiliate("Kim").await;
    assert_eq!(shop.app.take_messages("NoticesQueue").await.len(), 1);
    shop.app.catch_up().await;

    assert_eq!(receiver.take()[1].json["data"]["name"], "Kim");
}

#[tokio::test]
async fn subscribing_needs_the_read_scopes_of_the_events() {
    let app = TestApp::start().await;
    let (shop, receiver) = (app.shop().await, Receiver::answering(200).await);
    let key = shop.key(&["settings:write", "orders:read"]).await;

    for events in [json!(["order.created", "payout.created"]), json!(["affiliate.updated"])] {
        key.post("/v1/webhooks", json!({"url": receiver.url(), "events": events}))
            .await
            .refused(403, "FORBIDDEN");
    }
    key.post("/v1/webhooks", json!({"url": receiver.url()})).await.refused(403, "FORBIDDEN");
    receiver.subscribe(&key, &["order.created"]).await;
    shop.post("/v1/webhooks", json!({"url": receiver.url(), "events": ["order.shipped"]}))
        .await
        .invalid(&["events.0"]);
}

/// No event is raised and no worker runs, so nothing would be sent even if a URL were accepted.
#[tokio::test]
async fn a_url_that_is_not_public_https_is_refused() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    for url in [
        "http://shop.example/hook",
        "ftp://shop.example/",
        "https://192.0.2.1/",
        "https://[2001:db8::1]/",
        "hook",
    ] {
        shop.post("/v1/webhooks", json!({"url": url})).await.invalid(&["url"]);
    }

    assert_eq!(shop.read("/v1/webhooks").await["items"], json!([]));
}

#[tokio::test]
async fn a_receiver_that_holds_its_answer_delays_nobody_else() {
    let app = TestApp::start().await;
    let (shop, slow, quick) =
        (app.shop().await, Receiver::answering(200).await, Receiver::answering(200).await);
    let held = slow.subscribe(&shop, &["affiliate.created"]).await;
    quick.subscribe(&shop, &["affiliate.created"]).await;
    let hold = slow.hold().await;

    shop.affiliate("Jane").await;
    // One invocation has both deliveries in its batch, and another comes while that one is held.
    let others = async {
        slow.next().await;
        assert_eq!(quick.next().await[0].json["data"]["name"], "Jane");
        shop.affiliate("Kim").await;
        let meanwhile = async {
            assert_eq!(quick.next().await[0].json["data"]["name"], "Kim");
            assert_has(&deliveries(&shop, &held).await, json!([{"attempts": []}, {"attempts": []}]));
            drop(hold);
        };
        tokio::join!(app.settle(), meanwhile);
    };
    tokio::join!(app.settle(), others);

    assert_has(&deliveries(&shop, &held).await, json!([{"status": "delivered"}, {"status": "delivered"}]));
}
