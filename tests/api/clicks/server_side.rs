//! `POST /v1/clicks`.

use super::{order_by, summer};
use crate::support::*;

async fn report(shop: &Client, click: Value) -> String {
    shop.post("/v1/clicks", click).await.data(201)["click_id"].as_str().unwrap().into()
}

#[tokio::test]
async fn a_click_on_a_slug_counts_for_its_link_and_earns() {
    let app = TestApp::start().await;
    let (shop, jane, link) = summer(&app).await;
    let (landing_page, referrer) = ("myapp://product/7", "https://blog.example/review");

    let sent = json!({"slug": " Summer ", "landing_page": landing_page, "referrer": referrer});
    let id = report(&shop, sent).await;

    assert_eq!(link.click_count().await, 1);
    let click = json!({"referral_link_id": link.id, "landing_page": landing_page, "referrer": referrer});
    assert_has(&order_by(&shop, &id).await, json!({"affiliate": {"id": jane.id}, "click": click}));
}

#[tokio::test]
async fn a_click_on_a_code_or_a_tracking_id_counts_for_the_affiliate_and_for_no_link() {
    let app = TestApp::start().await;
    let (shop, jane, link) = summer(&app).await;

    for code in [jane.code.to_lowercase(), "jane".into()] {
        let order = order_by(&shop, &report(&shop, json!({"referral_code": code})).await).await;
        assert_has(&order, json!({"affiliate": {"id": jane.id}, "click": {"referral_link_id": null}}));
    }

    assert_eq!(link.click_count().await, 0);
    assert_eq!(shop.read(&jane.path("/stats")).await["referral_clicks"], 2);
    shop.audit().await;
}

#[tokio::test]
async fn a_visitor_who_is_named_counts_once_and_one_who_is_not_is_new_each_time() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;

    for (mut visitor, total) in [
        (json!({}), 2),
        (json!({"ip_address": "203.0.113.7", "user_agent": BROWSER}), 3),
        (json!({"ip_address": "203.0.113.8", "user_agent": BROWSER}), 4),
        (json!({"ip_address": "203.0.113.7"}), 5),
        (json!({"ip_address": "203.0.113.7", "user_agent": "Twitterbot/1.0"}), 5),
    ] {
        visitor["slug"] = "summer".into();
        report(&shop, visitor.clone()).await;
        report(&shop, visitor.clone()).await;

        assert_eq!(link.click_count().await, total, "{visitor}");
    }
    assert!(!Value::from(app.items().await).to_string().contains("203.0.113."));
}

#[tokio::test]
async fn a_click_in_the_past_counts_on_its_own_day_and_ages_from_then() {
    let app = TestApp::start().await;
    let (shop, jane, _) = summer(&app).await;

    let id = report(&shop, json!({"slug": "summer", "clicked_at": "2024-02-28T20:00:00-05:00"})).await;
    app.settle().await;

    for (day, clicks) in [("2024-02-28", 0), ("2024-02-29", 1), ("2026-04-15", 0)] {
        let stats = shop.read(&format!("/v1/reports/stats?from={day}&to={day}")).await;
        assert_eq!(stats["total_referral_clicks"], clicks, "{day}");
    }
    assert_eq!(order_by(&shop, &id).await["affiliate"], Value::Null);
    let order = shop.order(json!({"order_total": 70, "click_id": id, "converted_at": "2024-03-01"})).await;
    assert_has(
        &order,
        json!({"affiliate": {"id": jane.id}, "click": {"created_at": "2024-02-29T01:00:00.000000Z"}}),
    );
    shop.audit().await;
}

#[tokio::test]
async fn a_click_that_is_malformed_or_names_nothing_of_the_business_is_refused() {
    let app = TestApp::start().await;
    let (shop, jane, _) = summer(&app).await;
    jane.link_with(json!({"slug": "paused", "is_active": false})).await;
    let other = app.shop().await;

    let malformed = json!({"ip_address": "203.0.113", "clicked_at": "2026-04-16"});
    shop.post("/v1/clicks", malformed).await.invalid(&["slug", "ip_address", "clicked_at"]);
    for (sender, click) in [
        (&shop, json!({"slug": "winter"})),
        (&shop, json!({"slug": "paused"})),
        (&shop, json!({"referral_code": "NOBODY"})),
        (&other, json!({"slug": "summer"})),
        (&other, json!({"referral_code": jane.code})),
    ] {
        sender.post("/v1/clicks", click).await.refused(404, "NOT_FOUND");
    }

    assert_eq!(app.take_messages("ClicksQueue").await.len(), 0);
}

#[tokio::test]
async fn a_failing_queue_is_a_503_and_repeats_under_one_key_are_one_click() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    let (client, click) = (shop.with("idempotency-key", "visit-1"), json!({"slug": "summer"}));

    app.probe.inject_next(usize::MAX, "SendMessage", Fault::Outage);
    client.post("/v1/clicks", click.clone()).await.refused(503, "UNAVAILABLE");
    app.probe.calm();

    let first = report(&client, click.clone()).await;
    app.advance(TimeDelta::hours(2));
    assert_eq!(report(&client, click).await, first);
    assert_eq!(link.click_count().await, 1);
}
