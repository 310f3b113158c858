//! What an affiliate sees and can do.

use super::browser::*;
use super::mail::link_in;
use super::stocked::{CUSTOMER_EMAIL, Stocked};
use crate::support::*;

const ACCOUNT: &str = "/portal/account";
const PAYOUT_EMAIL: &str = "payout_details.email";

async fn payout_email(it: &Stocked) -> Value {
    it.api("/v1/affiliates/1?expand=payoutMethod").await["payoutMethod"]["details"]["email"].clone()
}

#[tokio::test]
async fn an_affiliate_sees_their_balance_links_coupons_commissions_and_payouts() {
    let it = Stocked::start().await;
    it.shop.refund(&it.api("/v1/orders/1").await, json!({"amount": 22})).await.is(200);
    it.app.settle().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;

    jane.open("/portal").await.shows("6.00 USD").shows("30.00 USD").shows("20.00 USD");
    jane.open("/portal/links").await.shows("/r/jane");
    jane.open("/portal/coupons").await.shows("SAVE");
    jane.open("/portal/commissions/1").await.shows("10.00% of 80.00 USD is 8.00 USD").shows("22.00 USD");
    jane.open("/portal/payouts/1").await.shows("20.00 USD").shows("jane@pay.example");
    let code = jane.open("/portal/links/1/qr.svg").await.is(200);
    assert_eq!(code.last.header("content-type"), "image/svg+xml");
}

#[tokio::test]
async fn an_affiliate_sees_nothing_of_another_affiliate() {
    let it = Stocked::start().await;
    let bob = it.shop.affiliate("Bob").await;
    it.app.settle().await;
    let browser = Browser::affiliate(&it.shop, &bob).await;

    for list in ["", "/links", "/coupons", "/commissions", "/payouts", "/ledger", "/account"] {
        let page = browser.open(&format!("/portal{list}?affiliate_id=1")).await.is(200);
        for hers in ["Jane", "/r/jane", "SAVE", "jane@", "8.00 USD", "20.00 USD", "30.00 USD", "50.00 USD"] {
            assert!(!page.last.text.contains(hers), "{list} shows {hers}");
        }
    }
    for record in ["links/ID", "links/ID/qr.svg", "commissions/ID", "payouts/ID"] {
        let hers = browser.open(&format!("/portal/{}", record.replace("ID", "1"))).await.is(404);
        let missing = browser.open(&format!("/portal/{}", record.replace("ID", "99"))).await.is(404);
        assert_eq!(hers.text(), missing.text());
    }
}

#[tokio::test]
async fn the_merchants_notes_never_show_and_customers_are_masked() {
    const NOTE: &str = "between ourselves";
    let it = Stocked::start().await;
    it.shop.patch("/v1/affiliates/1", json!({"notes": NOTE})).await.is(200);
    it.shop.post("/v1/affiliates/1/adjustments", json!({"amount": 1, "reason": NOTE})).await.is(201);
    it.shop.refund(&it.api("/v1/orders/1").await, json!({"amount": 1, "reason": NOTE})).await.is(200);
    it.shop.post("/v1/orders/1/reject", json!({"notes": NOTE})).await.is(200);
    it.shop.post("/v1/payouts/1/fail", json!({"reason": NOTE})).await.is(200);
    it.app.settle().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;

    for page in jane.crawl("/portal").await {
        for private in [NOTE, CUSTOMER_EMAIL, "Carla", "receipt-", it.shop.credentials.api_key.as_str()] {
            assert!(!page.last.text.contains(private), "{} shows {private}", page.path);
        }
    }
    jane.open("/portal/commissions/1").await.shows("c***@c***.example");
}

#[tokio::test]
async fn the_reasons_for_a_commission_name_no_flow_that_lost() {
    let it = Stocked::start().await;
    let deal = json!({
        "name": "Double for Bob", "event": "transaction_completed", "action_type": "percentage",
        "action_value": 20, "conditions": [{"field": "partner_slug", "op": "eq", "value": "bob"}],
    });
    it.shop.post("/api/v1/flows", deal).await.is(201);
    let order = it.jane.sale("70").await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;

    let page = jane.open(&format!("/portal/commissions/{}", order["id"])).await.shows("7.00 USD");

    assert!(!page.text().contains("Double for Bob"));
    it.merchant.open(&format!("/dashboard/orders/{}", order["id"])).await.shows("Double for Bob");
}

#[tokio::test]
async fn reasons_that_format_1_stored_as_sentences_still_show_without_the_flows_that_lost() {
    use aws_sdk_dynamodb::types::AttributeValue::{L, S};

    let it = Stocked::start().await;
    let (app, order) = (&it.shop.app, it.jane.sale("70").await);
    let sentences = [
        "Flow \"Double for Bob\" does not apply: its condition on partner_slug is not met.",
        "3 more flow(s) do not apply.",
        "The commission is 7.00 USD.",
    ];
    let item = app.dynamodb().update_item().table_name(app.table());
    item.key("pk", S(format!("B1#O#{}", order["id"])))
        .key("sk", S("-".into()))
        .update_expression("SET #data.steps = :steps")
        .expression_attribute_names("#data", "data")
        .expression_attribute_values(":steps", L(sentences.map(|it| S(it.into())).to_vec()))
        .send()
        .await
        .unwrap();

    let refunded = it.shop.refund(&order, json!({"amount": 35})).await.data(200);
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    let page = jane.open(&format!("/portal/commissions/{}", order["id"])).await;

    let added = "With 35.00 USD of 70.00 USD refunded, the commission of 7.00 USD becomes 3.50 USD.";
    assert_eq!(refunded["explanation"]["steps"], json!([&sentences[..], &[added]].concat()));
    let text = page.shows(sentences[2]).shows(added).text();
    assert!(!text.contains("Double for Bob") && !text.contains("more flow"), "{text}");
}

#[tokio::test]
async fn an_affiliate_links_only_to_the_allowed_hosts() {
    let it = Stocked::start().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    for destination in [
        "https://elsewhere.example/",
        "https://shop.example.elsewhere.example/",
        "https://myshop.example/",
        "https://shop.example@elsewhere.example/",
        "https://elsewhere.example\\@shop.example/",
        "https://elsewhere.example/?https://shop.example/",
        "javascript://shop.example/",
    ] {
        let page = jane.submit("/portal/links", "link", &[("destination_url", destination)]).await;
        assert_eq!(page.refuses(&["destination_url"]).form("link").value("destination_url"), destination);
    }

    let typed = [("destination_url", "https://SHOP.example/hats"), ("campaign", "Hats")];
    let address = jane.submit("/portal/links", "link", &typed).await.done().word("/r/");

    it.app.settle().await;
    let made = json!([{"affiliate_id": 1, "campaign": "Hats", "tracking_url": address}, {"id": 1}]);
    assert_has(&it.api("/v1/links").await["items"], made);
}

#[tokio::test]
async fn an_affiliate_cannot_choose_a_links_owner_slug_or_coupon() {
    let it = Stocked::start().await;
    let bob = it.shop.affiliate("Bob").await;
    let browser = Browser::affiliate(&it.shop, &bob).await;
    let form = browser.open("/portal/links").await.form("link").forge(&[
        ("affiliate_id", "1"),
        ("destination_url", "shop.example"),
        ("slug", "official"),
        ("coupon_code", "FREE"),
        ("coupon_type", "percentage"),
        ("coupon_value", "100"),
    ]);

    browser.send(&form).await.done();

    it.app.settle().await;
    let link = &it.api("/v1/links").await["items"][0];
    assert_has(link, json!({"affiliate_id": bob.id, "discount_code_id": null}));
    assert_ne!(link["slug"], "official");
    assert_eq!(it.shop.column("/v1/discount-codes", "code").await, json!(["SAVE"]));
}

#[tokio::test]
async fn no_link_is_made_by_a_suspended_affiliate_or_without_allowed_hosts() {
    let it = Stocked::start().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    let form = jane.open("/portal/links").await.form("link").fill(&[("destination_url", "shop.example")]);
    it.shop.post("/v1/affiliates/1/suspend", json!({})).await.is(200);
    jane.send(&form).await.is(403);
    it.shop.post("/v1/affiliates/1/reactivate", json!({})).await.is(200);
    it.shop.put("/v1/settings/branding", json!({"link_hosts": []})).await.is(200);
    jane.send(&form).await.is(403);

    it.app.settle().await;
    assert_eq!(it.shop.column("/v1/links", "id").await, json!([1]));
}

#[tokio::test]
async fn payout_details_change_only_when_the_mailed_link_is_spent() {
    let it = Stocked::start().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    jane.submit(ACCOUNT, "account", &[(PAYOUT_EMAIL, "no address")]).await.refuses(&[PAYOUT_EMAIL]);
    jane.submit(ACCOUNT, "account", &[]).await.done();
    let form = jane.open(ACCOUNT).await.form("account").fill(&[(PAYOUT_EMAIL, "new@pay.example")]);

    jane.send(&form).await.done();
    jane.send(&form).await.done();
    it.app.settle().await;

    let letters = it.app.take_mail();
    assert_eq!(letters.iter().map(|letter| letter.to.as_str()).collect::<Vec<_>>(), ["jane@example.com"]);
    let reader = Browser::new(&it.app);
    let button = reader.open(link_in(&letters[0])).await.shows("new@pay.example").form("enter");
    assert_eq!(payout_email(&it).await, "jane@pay.example");

    reader.send(&button).await.done().shows("new@pay.example");

    assert_eq!(payout_email(&it).await, "new@pay.example");
    reader.send(&button).await.is(401);
    // A payout that was already made keeps its recipient.
    jane.open("/portal/payouts/1").await.shows("jane@pay.example");
}

#[tokio::test]
async fn a_confirmation_that_comes_late_changes_nothing() {
    let it = Stocked::start().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    jane.submit(ACCOUNT, "account", &[(PAYOUT_EMAIL, "new@pay.example")]).await.done();
    it.app.settle().await;
    let button = jane.open(link_in(&it.app.take_mail()[0])).await.form("enter");

    it.app.advance(TimeDelta::minutes(15));
    jane.send(&button).await.is(401);

    assert_eq!(payout_email(&it).await, "jane@pay.example");
}
