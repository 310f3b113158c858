//! The business's time zone decides days.

use tributary_app::upgrade;

use super::{rows, summer};
use crate::pages::Browser;
use crate::support::*;

/// In Auckland, the next morning, and the next month.
const EVENING: &str = "2026-03-31T20:00:00Z";

async fn trade(shop: &Shop) {
    let click = shop.post("/v1/clicks", json!({"slug": "summer", "clicked_at": EVENING})).await.data(201);
    let (click_id, customer) = (&click["click_id"], json!({"id": click["click_id"]}));
    shop.post("/v1/leads", json!({"click_id": click_id, "customer": customer, "occurred_at": EVENING}))
        .await
        .is(201);
    shop.order(
        json!({"order_total": 100, "click_id": click_id, "customer": customer, "converted_at": EVENING}),
    )
    .await;
    shop.app.catch_up().await;
}

async fn counted_on(shop: &Shop, day: &str) -> Value {
    let days = format!("from={day}&to={day}");
    let program = shop.get(&format!("/affiliate/stats/program/default?{days}")).await.is(200).json;
    json!([
        shop.read(&format!("/v1/reports/stats?{days}")).await["total_referral_clicks"],
        shop.read(&format!("/v1/orders/stats?{days}")).await["total_orders"],
        program["totalReferrals"],
    ])
}

#[tokio::test]
async fn totals_keep_their_day_after_a_change_until_they_are_filed_anew() {
    let (shop, _, _) = summer().await;
    assert_eq!(shop.read("/v1/settings").await["timezone"], "UTC");
    trade(&shop).await;

    let changed = shop.put("/v1/settings", json!({"timezone": "pacific/auckland"})).await.is(200);
    trade(&shop).await;
    shop.refund(&shop.read("/v1/orders/1").await, json!({"amount": 10})).await.is(200);
    shop.audit().await;

    assert_eq!(changed.json["data"]["timezone"], "Pacific/Auckland");
    assert!(changed.json["warnings"][0]["message"].as_str().unwrap().contains("tributary upgrade"));
    let figures = ["clicks", "leads", "revenue"];
    assert_has(
        &rows(&shop, "day", &figures).await,
        json!([["2026-04-01", 1, 1, 100], ["2026-03-31", 1, 1, 90]]),
    );
    assert_eq!(counted_on(&shop, "2026-03-31").await, json!([1, 1, 1]));
    assert_eq!(shop.column("/v1/orders?from=2026-04-01&to=2026-04-01", "id").await, json!([2, 1]));

    upgrade::run(&shop.cx.app, &[shop.cx.business.id], &|_| {}).await.unwrap();
    shop.audit().await;

    assert_has(&rows(&shop, "day", &figures).await, json!([["2026-04-01", 2, 2, 190]]));
    assert_eq!(
        [counted_on(&shop, "2026-03-31").await, counted_on(&shop, "2026-04-01").await],
        [json!([0, 0, 0]), json!([2, 2, 2])]
    );
    Browser::merchant(&shop).await.open("/dashboard/orders/1").await.shows("Apr 1, 2026, 09:00 NZDT");
}

#[tokio::test]
async fn today_is_the_businesss_and_the_daily_guard_stays_in_utc() {
    let (shop, jane, _) = summer().await;
    shop.put("/v1/settings/timezone", json!({"value": "Mars/Olympus"})).await.is(422);
    shop.put("/v1/settings/timezone", json!({"value": "Pacific/Auckland"})).await.is(200);
    shop.put("/affiliate/programs/default", json!({"fraud": {"maxReferralsPerDay": 1}})).await.is(200);

    jane.sale_with(json!({"order_total": 70, "converted_at": "2026-04-15T11:00:00Z"})).await;

    assert_eq!(shop.read("/v1/reports/stats").await["filters"]["to"], "2026-04-16");
    assert_eq!(jane.sale("70").await["status"], "rejected");
}
