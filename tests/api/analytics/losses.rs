//! An affiliate sees the orders that their click lost, and can ask about one.

use super::{sale, summer};
use crate::integrations::receiver::Receiver;
use crate::pages::Browser;
use crate::support::*;

const LOST: &str = "/portal/lost-orders";

#[tokio::test]
async fn a_loser_reads_the_date_and_the_reason_and_nothing_else() {
    let (shop, jane, link) = summer().await;
    let kim = shop.affiliate("Kimberly").await;
    let kims =
        kim.link_with(json!({"coupon_code": "KIM10", "coupon_type": "fixed", "coupon_value": 10})).await;
    let (hers, customer) = (link.click().await, json!({"email": "pat@customer.example"}));
    let order = json!({"order_id": "receipt-1", "order_total": "123.45", "customer": customer, "click_ids": [hers, kims.click().await]});
    shop.order(order).await;
    sale(&shop, &hers, json!({"coupon_code": "KIM10"})).await;
    sale(&shop, &hers, json!({})).await;
    shop.app.advance(TimeDelta::days(31));
    sale(&shop, &hers, json!({})).await;

    let page = Browser::affiliate(&shop, &jane).await.open(LOST).await;

    assert_eq!(page.forms().iter().filter(|form| form.value("_form") == "ask").count(), 3);
    let page = page
        .shows("Apr 15, 2026")
        .shows("another affiliate's link later")
        .shows("another affiliate's coupon")
        .shows("too long before");
    page.lacks("Kimberly").lacks("KIM10").lacks("123.45").lacks("receipt-1").lacks("p***");
    Browser::affiliate(&shop, &kim).await.open(LOST).await.shows("None of your clicks has lost an order.");
}

#[tokio::test]
async fn a_question_is_closed_by_an_answer_or_by_a_reassignment() {
    let (shop, jane, link) = summer().await;
    let (kim, receiver) = (shop.affiliate("Kim").await, Receiver::answering(200).await);
    receiver.subscribe(&shop, &["order.questioned"]).await;
    let (kims, portal, merchant) =
        (kim.link().await, Browser::affiliate(&shop, &jane).await, Browser::merchant(&shop).await);
    for _ in 0..2 {
        shop.order(json!({"order_total": 100, "click_ids": [link.click().await, kims.click().await]})).await;
        portal.submit(LOST, "ask", &[]).await.done().shows("You asked on Apr 15, 2026.");
    }
    shop.audit().await;

    let questions = shop.read("/v1/orders/questions").await["items"].take();
    assert_has(
        &questions,
        json!([{"order_id": 1, "affiliate_id": jane.id, "reason": "later_click"}, {"order_id": 2}]),
    );
    assert_eq!(receiver.take().len(), 2);
    merchant.open("/dashboard").await.shows("2 questions");
    merchant.open("/dashboard/orders/questions").await.shows("Jane");

    merchant.submit("/dashboard/orders/1", "dismiss", &[]).await.done();
    merchant.submit("/dashboard/orders/2", "credit", &[]).await.done();
    shop.audit().await;

    assert_eq!(shop.read("/v1/orders/questions").await["items"], json!([]));
    portal.open(LOST).await.shows("it stays as it is").lacks("You asked");
    Browser::affiliate(&shop, &kim)
        .await
        .open(LOST)
        .await
        .shows("The merchant credited it to another affiliate.");
    shop.post("/v1/orders/2/questions/dismiss", json!({})).await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn nobody_can_ask_about_an_order_that_they_did_not_lose() {
    let (shop, jane, link) = summer().await;
    let kim = shop.affiliate("Kim").await;
    kim.sale_with(json!({"order_total": 100, "click_id": link.click().await})).await;
    kim.sale("100").await;
    let portal = Browser::affiliate(&shop, &jane).await;

    for order in ["2", "99"] {
        portal.submit(LOST, "ask", &[("_subject", order)]).await.is(404);
    }

    assert_eq!(shop.read("/v1/orders/questions").await["items"], json!([]));
}

#[tokio::test]
async fn a_losers_labels_stay_theirs_and_come_back_with_the_order() {
    let (shop, jane, link) = summer().await;
    let kim = shop.affiliate("Kim").await;
    let click = link.click_from("https://janes.example/", "?sub_id=secret").await;
    shop.app.settle().await;
    let seen =
        json!({"landing_page": "/?sub_id=secret", "referrer": "https://janes.example/", "country": "DE"});
    let reassign = async |order: &Value, to: &Affiliate| {
        shop.post(&format!("/v1/orders/{}/reassign", order["id"]), json!({"affiliate_id": to.id}))
            .await
            .is(200);
        shop.audit().await;
        shop.reread(order).await["traffic"].take()
    };
    let hidden = json!({"sub_id": null, "referrer": null, "link_id": null});

    let lost = sale(&shop, &click, merged(seen.clone(), json!({"referral_code": kim.code}))).await;
    let moved = sale(&shop, &click, seen).await;

    assert_has(&lost["traffic"], merged(hidden.clone(), json!({"country": "DE"})));
    assert_has(&reassign(&moved, &kim).await, hidden.clone());
    for order in [&lost, &moved] {
        assert_has(&reassign(order, &jane).await, json!({"sub_id": "secret", "link_id": link.id}));
        assert_has(&reassign(order, &kim).await, hidden.clone());
    }
}
