use super::{browser, summer};
use crate::support::*;

#[tokio::test]
async fn a_redirect_is_one_read_and_one_send_and_a_cached_link_needs_no_read() {
    let app = TestApp::start().await;
    summer(&app).await;
    let visitor = browser(&app);

    for (method, path, calls) in [
        ("GET", "/r/summer", "GetItem SendMessage"),
        ("GET", "/r/Summer/", "SendMessage"),
        ("HEAD", "/r/summer", ""),
        ("GET", "/r/winter", "GetItem"),
        ("GET", "/r/not/a/slug", ""),
    ] {
        let (_, cost) = app.probe.measure(visitor.send(method, path, "")).await;
        assert_eq!(cost.actions.join(" "), calls, "{method} {path}");
    }
}

#[tokio::test]
async fn counting_a_hundred_clicks_over_ten_links_costs_at_most_four_write_units_each() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    // Each with its own affiliate and campaign, which moves the most totals.
    let mut links = Vec::new();
    for number in 0..10 {
        let owner = shop.affiliate(&format!("Person {number}")).await;
        links.push(owner.link_with(json!({"campaign": format!("Campaign {number}")})).await);
    }
    app.settle().await;
    for link in links.iter().cycle().take(100) {
        link.click().await;
    }

    let (_, cost) = app.probe.measure(app.settle()).await;

    assert!((100..=400).contains(&cost.write_units), "{cost:?}");
    for link in &links {
        assert_eq!(link.click_count().await, 10);
    }
}

#[tokio::test]
async fn a_conversion_takes_at_most_six_steps_whatever_its_evidence() {
    let app = TestApp::start().await;
    let (shop, jane, link) = summer(&app).await;
    let coupon = json!({"coupon_code": "JANE10", "coupon_type": "fixed", "coupon_value": 10});
    let carrier = jane.link_with(coupon).await;
    shop.post(&carrier.path("/commission-rules"), json!({"commission_rate": 20})).await.is(201);
    let lead = json!({"customer": {"id": "c1", "email": "lee@example.com"}, "referral_code": jane.code});
    shop.post("/v1/leads", lead).await.is(201);
    // It also warms the function.
    jane.sale_with(json!({"order_total": 70, "subscription_id": "sub_1"})).await;
    let everything = json!({
        "click_ids": [link.click().await, carrier.click().await],
        "coupon_code": "JANE10",
        "referral_code": jane.code,
        "subscription_id": "sub_2",
        "customer": {"id": "c2", "email": "kim@example.com"},
        "ip_address": "203.0.113.7",
        "line_items": [{"product_id": "mug", "price": 30}, {"product_id": "cap", "price": 40}],
    });

    for (number, (mut order, attributed_by)) in (1..).zip([
        (json!({}), Value::Null),
        (json!({"click_id": link.click().await}), json!("click")),
        (json!({"referral_code": jane.code}), json!("referral_code")),
        (json!({"coupon_code": "JANE10"}), json!("coupon")),
        (json!({"subscription_id": "sub_1"}), json!("subscription")),
        (json!({"customer": {"email": "lee@example.com"}}), json!("lead")),
        (everything, json!("coupon")),
    ]) {
        order["order_total"] = 70.into();
        order["order_id"] = format!("order {number}").into();
        let client = shop.with("idempotency-key", &format!("key {number}"));

        let (answer, cost) = app.probe.measure(client.post("/v1/conversions", order)).await;

        assert_eq!(answer.data(201)["attributed_by"], attributed_by);
        assert!((1..=6).contains(&cost.steps), "{attributed_by}: {cost:?}");
    }
}
