//! The breakdown's figures, filters and files.

use super::{by, rows, sale, summer};
use crate::support::*;

const DIMENSIONS: [&str; 10] = [
    "affiliate",
    "link",
    "campaign",
    "coupon",
    "sub_id",
    "referrer",
    "utm_source",
    "country",
    "device",
    "day",
];

/// Jane has 4 clicks and Kim 2. Of 7 orders, 5 count: 2 first ones by click, a trial, a renewal and one by coupon.
async fn trading_shop() -> Shop {
    let (shop, _, link) = summer().await;
    let kim = shop.affiliate("Kim").await;
    let coupon = json!({"slug": "kim", "coupon_code": "Kim10", "coupon_type": "fixed", "coupon_value": 10});
    let other = kim.link_with(coupon).await;
    let mut clicks = Vec::new();
    for (link, referrer, query) in [
        (&link, "https://blog.example/a", "?sub_id=post"),
        (&link, "https://blog.example/b", "?sub_id=post"),
        (&link, "https://video.example/", "?sub_id=clip&utm_source=video"),
        (&link, "", ""),
        (&other, "https://blog.example/c", "?sub_id=post"),
    ] {
        clicks.push(link.click_from(referrer, query).await);
    }
    shop.post("/v1/clicks", json!({"slug": "kim", "country": "DE", "clicked_at": "2026-04-10T10:00:00Z"}))
        .await
        .is(201);
    shop.app.settle().await;
    shop.post("/v1/leads", json!({"click_id": clicks[1], "customer": {"id": "lead"}})).await.is(201);
    let refunded = sale(&shop, &clicks[0], json!({"order_total": 200})).await;
    shop.refund(&refunded, json!({"amount": 50})).await.is(200);
    sale(&shop, &clicks[2], json!({"order_total": 0, "subscription_id": "s"})).await;
    for _ in 0..2 {
        shop.approve(&shop.order(json!({"order_total": 30, "subscription_id": "s"})).await).await;
    }
    shop.order(json!({"order_total": 80, "coupon_code": "kim10"})).await;
    let rejected = sale(&shop, &clicks[4], json!({})).await;
    shop.post(&format!("/v1/orders/{}/reject", rejected["id"]), json!({})).await.is(200);
    shop.order(json!({"order_total": 999})).await;
    shop.audit().await;
    shop
}

#[tokio::test]
async fn a_row_has_every_figure() {
    let shop = trading_shop().await;

    assert_has(
        &by(&shop, "affiliate").await,
        json!({
            "items": [
                {"key": "1", "label": "Jane", "clicks": 4, "leads": 1, "customers": 2, "orders": 4, "revenue": 210,
                 "commission": 21, "other_commission": 0, "conversion_rate": 50, "epc": 5.25},
                {"key": "2", "label": "Kim", "clicks": 2, "leads": 0, "customers": 1, "orders": 1, "revenue": 80,
                 "commission": 8, "conversion_rate": 0, "epc": 4},
            ],
            "other": {"clicks": 0, "commission": 0},
            "totals": {"clicks": 6, "orders": 5, "customers": 3, "revenue": 290, "commission": 29, "conversion_rate": 33.33, "epc": 4.8333},
            "currency": "USD", "complete": true,
        }),
    );
    assert_eq!(
        rows(&shop, "sub_id", &["clicks", "orders"]).await,
        json!([["post", 3, 1], [null, 2, 1], ["clip", 1, 3]])
    );
    assert_eq!(rows(&shop, "coupon", &["orders"]).await, json!([[null, 4], ["KIM10", 1]]));
    assert_eq!(rows(&shop, "country", &["label"]).await, json!([[null, "Unknown"], ["DE", "Germany"]]));
    assert_eq!(
        rows(&shop, "link", &["label"]).await,
        json!([["1", "summer"], [null, "No link"], ["2", "kim"]])
    );
    assert_eq!(rows(&shop, "day", &["clicks"]).await, json!([["2026-04-15", 5], ["2026-04-10", 1]]));
}

#[tokio::test]
async fn every_grouping_sums_to_totals_that_agree_with_the_older_reports() {
    let shop = trading_shop().await;
    let number = |value: &Value| value.to_string().parse::<tributary_domain::Decimal>().unwrap();
    let (top, totals) =
        (shop.read("/v1/reports/top-affiliates").await, by(&shop, "day").await["totals"].take());

    for (figure, older) in [("clicks", "clicks"), ("orders", "conversions"), ("commission", "earned")] {
        assert_eq!(
            number(&totals[figure]),
            top["items"].as_array().unwrap().iter().map(|it| number(&it[older])).sum()
        );
    }
    for dimension in DIMENSIONS {
        let found = by(&shop, &format!("{dimension}&limit=1")).await;
        assert_eq!(found["totals"], totals);
        for figure in ["clicks", "leads", "customers", "orders", "revenue", "commission"] {
            let sum = number(&found["items"][0][figure]) + number(&found["other"][figure]);
            assert_eq!(sum, number(&totals[figure]), "{figure} by {dimension}");
        }
    }
}

#[tokio::test]
async fn each_rows_key_is_a_filter_and_filters_combine() {
    let shop = trading_shop().await;

    for dimension in &DIMENSIONS[..9] {
        for item in by(&shop, dimension).await["items"].as_array().unwrap() {
            let name = if ["affiliate", "link"].contains(dimension) {
                format!("{dimension}_id")
            } else {
                (*dimension).into()
            };
            let filter =
                item["key"].as_str().map_or(format!("unknown={dimension}"), |key| format!("{name}={key}"));
            assert_has(item, by(&shop, &format!("day&{filter}")).await["totals"].take());
        }
    }
    assert_eq!(
        rows(&shop, "affiliate&sub_id=post&referrer=www.Blog.example", &["clicks"]).await,
        json!([["1", 2], ["2", 1]])
    );
    assert_eq!(rows(&shop, "link&country=de&to=2026-04-14", &["clicks"]).await, json!([["2", 1]]));
    assert_eq!(rows(&shop, "link&country=DE&from=2026-04-11", &[]).await, json!([]));
    for (query, field) in [
        ("", "group_by"),
        ("group_by=city", "group_by"),
        ("group_by=day&limit=1001", "limit"),
        ("group_by=day&country=DEU", "country"),
    ] {
        shop.get(&format!("/v1/reports/breakdown?{query}")).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn money_covers_one_currency_and_follows_a_reassignment() {
    let (shop, _, link) = summer().await;
    let kim = shop.affiliate("Kim").await;
    let click = link.click_from("", "?sub_id=hers").await;
    shop.app.settle().await;
    sale(&shop, &click, json!({"currency": "JPY", "order_total": 5000})).await;
    let moved = sale(&shop, &click, json!({})).await;

    shop.post(&format!("/v1/orders/{}/reassign", moved["id"]), json!({"affiliate_id": kim.id})).await.is(200);
    shop.audit().await;

    assert_has(
        &rows(&shop, "sub_id", &["orders", "commission"]).await,
        json!([[null, 1, 10], ["hers", 1, 0]]),
    );
    assert_has(
        &rows(&shop, "affiliate&currency=JPY", &["orders", "commission"]).await,
        json!([["1", 1, 500], ["2", 1, 0]]),
    );
}

#[tokio::test]
async fn the_file_has_every_row_and_keeps_text_as_text() {
    let (shop, _, link) = summer().await;
    for sub_id in ["%3DSUM(A1)", "a%2C%22b%22%0Ac", "plain"] {
        link.click_from("", &format!("?sub_id={sub_id}")).await;
    }
    shop.app.settle().await;

    let file = shop.get("/v1/reports/breakdown?group_by=sub_id&format=csv&limit=1").await.is(200).csv();

    assert_eq!(file[0][..3], ["key", "label", "clicks"]);
    assert_eq!(file[1..].iter().map(|row| &row[0]).collect::<Vec<_>>(), ["'=SUM(A1)", "a,\"b\"\nc", "plain"]);
    assert_eq!(file[3][2..], ["1", "0", "0", "0", "0.00", "0.00", "0.00", "0.00", "0.0000", "USD"]);
}

#[tokio::test]
async fn days_with_over_ten_million_clicks_are_refused_and_others_are_not() {
    use tributary_domain::reports::Period;
    use tributary_domain::tally::{Counts, Scope};
    let (shop, _, _) = summer().await;
    let (mut draft, mut clicks) = (shop.draft(), Counts::default());
    clicks.add_named("clicks", 10_000_001.into());
    let tenant = tributary_store::Tenant::of(&shop.cx.business);
    draft.move_counter(
        tributary_store::keys::counter(tenant, &Scope::Business, Period::Day(shop.app.now().day())),
        &clicks,
    );
    draft.commit().await.unwrap();

    let message = shop.get("/v1/reports/breakdown?group_by=link").await.refused(422, "LIMIT_EXCEEDED");

    assert!(message.contains("10000000 clicks"), "{message}");
    assert_eq!(rows(&shop, "link&to=2026-04-14", &[]).await, json!([]));
}
