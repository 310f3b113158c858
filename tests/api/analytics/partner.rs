//! An affiliate's token, what it opens, and postbacks.

use tributary::dev::functions;

use super::{sale, summer};
use crate::integrations::receiver::Receiver;
use crate::support::*;

async fn token_of(shop: &Shop, affiliate: &Affiliate) -> Client {
    let made = shop.post(&affiliate.path("/api-token"), json!({})).await.data(201);
    shop.app.visitor().bearing(made["token"].as_str().unwrap())
}

async fn listen(partner: &Client) -> Receiver {
    let receiver = Receiver::answering(200).await;
    let url = format!(
        "{}?s={{sub_id}}&t={{sub2}}&id={{commission_id}}&a={{amount}}{{currency}}&is={{status}}",
        receiver.url()
    );
    assert_eq!(partner.put("/v1/partner/postback", json!({"url": url})).await.data(200)["url"], url);
    receiver
}

async fn heard(shop: &Shop, receiver: &Receiver) -> Vec<String> {
    shop.app.catch_up().await;
    receiver.take().into_iter().map(|request| request.line.replace("GET /hook?", "")).collect()
}

#[tokio::test]
async fn a_token_opens_the_partner_routes_alone_and_nothing_else_opens_them() {
    let (shop, jane, _) = summer().await;
    let (partner, mut own) = (token_of(&shop, &jane).await, 0);

    for route in functions::api().into_iter().flat_map(|(_, routes)| routes) {
        let (method, path) = (route.method.as_str(), route.path.replace(['{', '}', '+'], ""));
        let status = async |client: &Client| client.send(method, &path, "{}").await.status;
        if path.starts_with("/v1/partner/") {
            assert_eq!([status(&shop).await, status(&shop.app.visitor()).await], [401; 2], "{path}");
            assert!(matches!(status(&partner).await, 200 | 204 | 422), "{method} {path}");
            own += 1;
        } else if !["/v1/auth/", "/t/", "/hooks/"].iter().any(|open| path.starts_with(open)) {
            assert_eq!(status(&partner).await, 401, "{method} {path}");
        }
    }
    assert_eq!(own, 9);
}

#[tokio::test]
async fn a_token_ends_as_a_session_does_or_when_it_is_replaced() {
    let shop = TestApp::start().await.shop().await;
    for (name, method, path, body) in [
        ("Replaced", "POST", "/api-token", json!({})),
        ("Revoked", "DELETE", "/api-token", json!({})),
        ("Moved", "PATCH", "", json!({"email": "new@example.com"})),
        ("Terminated", "POST", "/terminate", json!({})),
        ("Deleted", "DELETE", "", json!({})),
        ("Erased", "POST", "/v1/erasures", json!({"email": "erased@example.com"})),
    ] {
        let affiliate = shop.affiliate(name).await;
        let partner = token_of(&shop, &affiliate).await;
        shop.post(&affiliate.path("/suspend"), json!({})).await.is(200);
        assert_has(&partner.read("/v1/partner/me").await, json!({"name": name, "status": "suspended"}));

        let path = if path.starts_with("/v1") { path.into() } else { affiliate.path(path) };
        assert!(shop.send(method, &path, body.to_string()).await.status < 300, "{name}");

        partner.get("/v1/partner/me").await.refused(401, "UNAUTHORIZED");
    }
}

#[tokio::test]
async fn it_shows_what_the_portal_shows() {
    let (shop, jane, link) = summer().await;
    let kim = shop.affiliate("Kim").await;
    kim.link().await.click_from("", "?sub_id=kims").await;
    kim.sale("500").await;
    shop.put("/v1/settings/branding", json!({"link_hosts": ["shop.example"]})).await.is(200);
    let click = link.click_from("", "?sub_id=post").await;
    let secrets = json!({"order_id": "receipt-9", "coupon_code": "STAFF50", "customer": {"email": "pat@customer.example", "name": "Pat Quill"}});
    shop.approve(&sale(&shop, &click, secrets).await).await;
    shop.post("/v1/payouts", json!({"affiliate_id": jane.id})).await.is(201);
    shop.app.catch_up().await;
    let partner = token_of(&shop, &jane).await;

    for (path, expected) in [
        ("me", json!({"id": jane.id, "balances": [{"currency": "USD", "in_payout": "10.00"}]})),
        ("links?affiliate_id=2", json!({"items": [{"slug": "summer", "click_count": 1}]})),
        (
            "commissions",
            json!({"items": [{"amount": "10.00", "customer": "p***@c***.example", "traffic": {"sub_id": "post"}}]}),
        ),
        ("payouts", json!({"items": [{"amount": "10.00", "status": "pending"}]})),
        ("breakdown?group_by=sub_id", json!({"items": [{"key": "post", "commission": 10}]})),
        ("breakdown?group_by=coupon", json!({"items": [{"key": null}]})),
        ("breakdown?group_by=day&coupon=STAFF50", json!({"items": []})),
    ] {
        let answer = partner.get(&format!("/v1/partner/{path}")).await.is(200);
        assert!(
            ["receipt-9", "STAFF50", "Quill", "pat@", "Kim", "kims"]
                .iter()
                .all(|it| !answer.text.contains(it)),
            "{}",
            answer.text
        );
        assert_has(&answer.data(200), expected);
    }
    assert_eq!(partner.get("/v1/partner/breakdown?group_by=sub_id&format=csv").await.csv().len(), 2);
    partner.get("/v1/partner/breakdown?group_by=sub_id&affiliate_id=2").await.refused(403, "FORBIDDEN");
    partner
        .post("/v1/partner/links", json!({"destination_url": "https://other.example/"}))
        .await
        .invalid(&["destination_url"]);
    let wanted =
        json!({"destination_url": "https://shop.example/tea", "slug": "mine", "coupon_code": "FREE"});
    assert_ne!(partner.post("/v1/partner/links", wanted).await.data(201)["slug"], "mine");
    assert_eq!(shop.column("/v1/discount-codes", "code").await, json!([]));
}

#[tokio::test]
async fn a_postback_tells_of_each_change_with_the_sub_ids_of_a_click_that_is_counted_late() {
    let (shop, jane, link) = summer().await;
    let (kim, partner) = (shop.affiliate("Kim").await, token_of(&shop, &jane).await);
    let receiver = listen(&partner).await;
    let click = link.click_from("", "?sub_id=a%26b%3D%C3%A9+%23").await;
    let late = shop.app.take_messages("ClicksQueue").await;
    let order = sale(&shop, &click, json!({})).await;
    kim.sale("70").await;
    shop.app.wait(TimeDelta::seconds(5)).await;
    assert!(receiver.take().is_empty());
    let told = |rest: &str| [format!("s=a%26b%3D%C3%A9%20%23&t=&id=1&a={rest}")];

    shop.app.send_message("ClicksQueue", &late[0]).await;
    assert_eq!(heard(&shop, &receiver).await, told("10.00USD&is=pending"));
    shop.refund(&order, json!({"amount": 25})).await.is(200);
    assert_eq!(heard(&shop, &receiver).await, told("7.50USD&is=pending"));
    shop.post("/v1/orders/1/reassign", json!({"affiliate_id": kim.id})).await.is(200);
    assert_eq!(heard(&shop, &receiver).await, told("0.00USD&is=rejected"));

    partner.delete("/v1/partner/postback").await.is(204);
    jane.sale("70").await;
    assert_eq!(heard(&shop, &receiver).await, [""; 0]);
    let settings = partner.read("/v1/partner/postback").await;
    assert_has(&settings, json!({"url": null, "deliveries": {"meta": {"total": 3}}}));
}

#[tokio::test]
async fn a_retry_does_not_undo_a_later_postback() {
    let (shop, jane, _) = summer().await;
    let partner = token_of(&shop, &jane).await;
    let receiver = listen(&partner).await;
    receiver.answer_with(500);
    let order = jane.sale("70").await;
    shop.app.settle().await;
    assert_eq!(receiver.take().len(), 1);

    receiver.answer_with(204);
    shop.approve(&order).await;

    assert_eq!(heard(&shop, &receiver).await, ["s=&t=&id=1&a=7.00USD&is=approved"; 2]);
    let retried =
        json!({"status": "delivered", "attempts": [{"response_status": 500}, {"response_status": 204}]});
    assert_has(
        &partner.read("/v1/partner/postback").await["deliveries"]["items"],
        json!([{"commission_id": "1"}, retried]),
    );
}

#[tokio::test]
async fn a_postbacks_address_is_guarded() {
    let (shop, jane, _) = summer().await;
    let partner = token_of(&shop, &jane).await;

    for url in [
        "https://10.0.0.1/p",
        "http://tracker.example/p",
        "https://{sub_id}/",
        "https://t.example/?c={clickid}",
        "tracker",
    ] {
        partner.put("/v1/partner/postback", json!({"url": url})).await.invalid(&["url"]);
    }
}

#[tokio::test]
async fn postbacks_end_with_the_email_that_asked_for_them() {
    let (shop, jane, _) = summer().await;
    let receiver = listen(&token_of(&shop, &jane).await).await;

    shop.patch(&jane.path(""), json!({"email": "successor@example.com"})).await.is(200);
    jane.sale("70").await;

    assert_eq!(heard(&shop, &receiver).await, [""; 0]);
}
