//! What a click keeps, and how that reaches leads and orders.

use super::{rows, sale, summer};
use crate::integrations::connected::Connected;
use crate::integrations::provider_events::*;
use crate::support::*;

const PHONE: &str =
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) Version/17.5 Mobile/15E148 Safari/604.1";

#[tokio::test]
async fn a_lead_an_order_and_its_renewal_show_their_click_whenever_it_is_counted() {
    for is_counted_first in [true, false] {
        let (shop, _, link) = summer().await;
        let query = format!(
            "?subid=a+b&sub5={}&utm_source=news&utm_medium=email&utm_campaign=may&gclid=x",
            "%C3%A9".repeat(150)
        );
        let click = link.click_from("https://www.Blog.example/post", &query).await;
        let held = if is_counted_first { Vec::new() } else { shop.app.take_messages("ClicksQueue").await };
        shop.app.settle().await;
        shop.post("/v1/leads", json!({"click_id": click, "customer": {"id": "c1"}})).await.is(201);
        let first =
            shop.order(json!({"order_total": 100, "customer": {"id": "c1"}, "subscription_id": "s"})).await;
        let renewal = shop.order(json!({"order_total": 100, "subscription_id": "s"})).await;
        shop.app.wait(TimeDelta::minutes(1)).await;

        for message in held {
            shop.app.send_message("ClicksQueue", &message).await;
        }
        shop.app.catch_up().await;

        let traffic = json!({
            "link_id": link.id, "campaign": "Summer", "sub_id": "a b", "sub2": null, "sub3": null, "sub4": null,
            "sub5": "é".repeat(100), "utm_source": "news", "utm_medium": "email", "utm_campaign": "may",
            "referrer": "blog.example", "country": null, "device": "desktop", "paid_ad": true,
        });
        assert_eq!(shop.reread(&first).await["traffic"], traffic);
        assert_eq!(shop.reread(&renewal).await["traffic"], traffic);
        for list in ["/v1/leads", "/v1/customers"] {
            assert_eq!(shop.column(list, "traffic").await, json!([traffic]), "{list}");
        }
        assert_eq!(
            rows(&shop, "sub_id", &["clicks", "leads", "customers", "orders"]).await,
            json!([["a b", 1, 1, 1, 2]])
        );
        assert!(shop.app.items().await.iter().all(|item| item["_kind"] != "awaited_click"));
        shop.audit().await;
    }
}

#[tokio::test]
async fn a_server_states_the_context_and_the_address_gives_the_country_without_being_kept() {
    let (shop, _, _) = summer().await;
    for (fields, traffic) in [
        (
            json!({"ip_address": "8.8.8.77", "user_agent": PHONE, "landing_page": "https://shop.example/?sub1=page&sub2=two&ttclid=1"}),
            json!({"country": "US", "device": "mobile", "sub_id": "page", "sub2": "two", "paid_ad": true}),
        ),
        (
            json!({"ip_address": "8.8.4.77", "country": "de", "device": "tablet", "sub_id": "own", "landing_page": "/?sub_id=page"}),
            json!({"country": "DE", "device": "tablet", "sub_id": "own", "paid_ad": false}),
        ),
        (json!({"ip_address": "10.0.0.1", "country": "Germany"}), json!({"country": null, "device": null})),
    ] {
        let click = shop.post("/v1/clicks", merged(json!({"slug": "summer"}), fields)).await.data(201);
        let queued = shop.app.take_messages("ClicksQueue").await;
        assert!(!queued[0].contains(".77\""), "{queued:?}");
        shop.app.send_message("ClicksQueue", &queued[0]).await;
        shop.app.settle().await;

        assert_has(&sale(&shop, click["click_id"].as_str().unwrap(), json!({})).await["traffic"], traffic);
    }
    assert!(!json!(shop.app.items().await).to_string().contains("8.8."));
}

#[tokio::test]
async fn the_trackers_page_gives_the_context() {
    let (shop, jane, _) = summer().await;
    let visit = json!({
        "business": "shop", "referral_code": jane.code, "referrer": "https://video.example/watch?v=1",
        "landing_page": format!("https://shop.example/?via={}&sub_id=clip", jane.code),
    });

    let click = shop.app.visitor().with("user-agent", PHONE).post("/t/click", visit).await.data(201);
    shop.app.settle().await;

    let order = sale(&shop, click["click_id"].as_str().unwrap(), json!({})).await;
    assert_has(
        &order["traffic"],
        json!({"link_id": null, "sub_id": "clip", "referrer": "video.example", "device": "mobile"}),
    );
}

#[tokio::test]
async fn the_first_visit_in_the_hour_gives_the_context_though_its_message_comes_last() {
    let (shop, _, _) = summer().await;
    let visitor = shop.app.visitor().with("user-agent", BROWSER);
    visitor.get("/r/summer?sub_id=first").await.is(302);
    let first = shop.app.take_messages("ClicksQueue").await;
    visitor.get("/r/summer?sub_id=second").await.is(302);
    shop.app.settle().await;

    shop.app.send_message("ClicksQueue", &first[0]).await;
    visitor.get("/r/summer?sub_id=third").await.is(302);
    shop.audit().await;

    assert_eq!(rows(&shop, "sub_id", &["clicks"]).await, json!([["first", 1]]));
}

#[tokio::test]
async fn without_a_click_an_order_tells_its_own_traffic_and_passes_it_on() {
    let (shop, jane, link) = summer().await;
    let own = json!({"order_total": 100, "referrer": "https://www.deals.example/x", "landing_page": "/?utm_source=deals", "country": "fr"});

    let first = jane.sale_with(merged(own.clone(), json!({"subscription_id": "s"}))).await;
    let renewal = shop.order(json!({"order_total": 100, "subscription_id": "s"})).await;
    let clicked = sale(&shop, &link.click().await, own).await;

    assert_has(
        &first["traffic"],
        json!({"referrer": "deals.example", "utm_source": "deals", "country": "FR", "link_id": null}),
    );
    assert_eq!(renewal["traffic"], first["traffic"]);
    assert_has(&clicked["traffic"], json!({"referrer": null, "link_id": link.id}));
}

#[tokio::test]
async fn a_shopify_order_brings_its_name_and_what_the_shop_knows() {
    let it = Connected::start().await;
    let order =
        shopify_order(7, &it.app.now().to_string(), &[shopify_item(1, 11, 1, 3000, 0, 0)], &[], false);
    let known = json!({
        "name": "#1001", "landing_site": "/?utm_source=podcast", "referring_site": "https://www.radio.example/",
        "billing_address": {"country_code": "PT"},
    });

    it.shopify("orders/paid", &merged(order, known)).await;

    let traffic = json!({"utm_source": "podcast", "referrer": "radio.example", "country": "PT"});
    assert_has(&it.order("7").await, json!({"order_name": "#1001", "traffic": traffic}));
    assert_eq!(it.shop.column("/v1/orders?search=%231001", "order_id").await, json!(["7"]));
}

#[tokio::test]
async fn the_wait_for_a_click_that_is_never_counted_ends() {
    let (shop, _, link) = summer().await;
    let click = link.click().await;
    shop.app.take_messages("ClicksQueue").await;
    let order = sale(&shop, &click, json!({})).await;

    for _ in 0..4 {
        shop.app.wait(TimeDelta::days(3)).await;
    }

    assert_has(&shop.reread(&order).await["traffic"], json!({"link_id": link.id, "campaign": "Summer"}));
    assert!(shop.app.items().await.iter().all(|item| item["_kind"] != "awaited_click"));
}

#[tokio::test]
async fn a_key_that_cannot_read_orders_is_not_shown_their_traffic() {
    let (shop, _, link) = summer().await;
    let (writer, click) =
        (shop.key(&["conversions:write"]).await, link.click_from("", "?sub_id=secret").await);
    shop.app.settle().await;

    let lead = writer.post("/v1/leads", json!({"click_id": click, "customer": {"id": "c"}})).await.data(201);

    assert_eq!([&lead["traffic"], &sale(&writer, &click, json!({})).await["traffic"]], [&Value::Null; 2]);
}
