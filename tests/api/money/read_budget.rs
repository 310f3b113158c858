//! Lists and reports cost the same however many orders and clicks lie behind them.

use futures::future::join_all;

use super::books::*;
use crate::support::*;

/// Enough to fill a default page.
const ORDERS: usize = 30;
const PATHS: [&str; 11] = [
    "/v1/orders",
    "/v1/orders?status=pending",
    "/v1/orders/stats",
    "/v1/orders/stats?from=2026-03-16&to=2026-04-15",
    "/v1/affiliates/1/stats",
    "/v1/reports/stats",
    "/v1/reports/commission-chart",
    "/v1/reports/top-affiliates",
    "/v1/reports/clicks-by-campaign",
    "/v1/reports/payouts",
    "/v1/reports/export",
];

/// Orders and clicks, spread over the same links and the same ten days each time.
async fn trade(shop: &Shop, links: &[Link]) {
    let sale = |number: usize| async move {
        let at = (Timestamp::parse(START).unwrap() - TimeDelta::days(3 * (number % 10) as i64)).to_string();
        let click = json!({"slug": links[number % links.len()].slug, "clicked_at": at});
        let click = shop.post("/v1/clicks", click).await.data(201);
        shop.order(json!({"order_total": "49.90", "click_id": click["click_id"], "converted_at": at})).await;
    };
    join_all((0..ORDERS).map(sale)).await;
    shop.app.settle().await;
}

/// In half units, for each path once its function is warm.
async fn reads(shop: &Shop) -> Vec<u64> {
    let mut reads = Vec::new();
    for path in PATHS {
        shop.get(path).await.is(200);
        reads.push(shop.app.probe.measure(shop.get(path)).await.1.read_halves);
    }
    reads
}

#[tokio::test(flavor = "multi_thread")]
async fn ten_times_the_orders_and_clicks_cost_at_most_a_fifth_more_to_read() {
    let shop = TestApp::start().await.shop().await;
    let mut links = Vec::new();
    for name in ["Ana", "Ben", "Cy"] {
        let affiliate = shop.affiliate(name).await;
        credit(&shop, &affiliate, "5").await;
        pay(&shop, &affiliate).await.is(201);
        links.push(affiliate.link_with(json!({"campaign": name})).await);
    }
    trade(&shop, &links).await;
    let before = reads(&shop).await;

    for _ in 1..10 {
        trade(&shop, &links).await;
    }

    assert_eq!(shop.read("/v1/orders/stats").await["total_orders"], 10 * ORDERS);
    assert_eq!(shop.read("/v1/reports/stats").await["total_referral_clicks"], 10 * ORDERS);
    for ((path, before), after) in PATHS.iter().zip(before).zip(reads(&shop).await) {
        assert!(before > 0 && 5 * after <= 6 * before, "{path} read {before} half units, then {after}");
    }
}
