//! Every report, over one set of clicks, orders and payouts.

use super::books::*;
use crate::support::*;

/// The ten days before these are the period that trends compare with.
const DAYS: &str = "from=2026-04-01&to=2026-04-10";

async fn shop_with_activity() -> Shop {
    let shop = TestApp::start().await.shop().await;
    let wire = json!({
        "referral_code": "SALMAN", "payout_method": "wire_transfer",
        "payout_details": {"account_name": "Salman", "bank_name": "Bank", "account_number": "1"},
    });
    let salman = shop.affiliate_with("Salman", wire).await;
    let kim = shop.affiliate_with("Kim", json!({"referral_code": "KIM"})).await;
    let idle = shop.affiliate("Ana").await;
    let (spring, plain) = (salman.link_with(json!({"campaign": "spring"})).await, kim.link().await);
    idle.link_with(json!({"campaign": "winter"})).await;
    idle.link_with(json!({"campaign": "ended", "is_active": false})).await;
    for (link, count, day) in [(&spring, 12, "03-25"), (&spring, 4, "04-02"), (&plain, 7, "04-03")] {
        for _ in 0..count {
            let click = json!({"slug": link.slug, "clicked_at": format!("2026-{day}")});
            shop.post("/v1/clicks", click).await.is(201);
        }
    }
    for (code, total, currency, at, fate) in [
        ("SALMAN", 1000, "USD", "03-21T23:59:59Z", "approve"),
        ("SALMAN", 10, "USD", "03-22", "wait"),
        ("SALMAN", 10, "USD", "03-22", "wait"),
        ("SALMAN", 250, "USD", "03-31T23:59:59Z", "approve"),
        ("SALMAN", 45, "USD", "04-01", "approve"),
        ("SALMAN", 120, "USD", "04-03", "wait"),
        ("KIM", 100, "EUR", "04-04", "approve"),
        ("KIM", 500, "USD", "04-05", "reject"),
        ("SALMAN", 80, "USD", "04-05", "refund"),
        ("NOBODY", 60, "USD", "04-05", "approve"),
        ("KIM", 240, "USD", "04-10T23:59:59Z", "approve"),
    ] {
        let at = format!("2026-{at}");
        let order =
            json!({"referral_code": code, "order_total": total, "currency": currency, "converted_at": at});
        let order = shop.order(order).await;
        match fate {
            "wait" => continue,
            "refund" => shop.refund(&order, json!({})).await.is(200),
            verdict => judge(&shop, &order, verdict, json!({})).await.is(200),
        };
    }
    let paid = shop.post("/v1/payouts", json!({"affiliate_id": salman.id, "amount": 28})).await.data(201);
    let receipt = json!({"reference": "TXN-1", "paid_at": "2026-04-10T14:30:00Z"});
    conclude(&shop, &paid, "complete", receipt).await.is(200);
    shop.post("/v1/payouts", json!({"affiliate_id": kim.id, "amount": 4})).await.is(201);
    shop.app.settle().await;
    shop
}

/// The report's data, once its message and its echo of the days are checked.
async fn report(shop: &Shop, name: &str, query: &str, message: &str) -> Value {
    let answer = shop.get(&format!("/v1/reports/{name}?{DAYS}&{query}")).await;
    let filters = json!({"from": "2026-04-01", "to": "2026-04-10"});
    let data = json!({"filters": filters, "currencies": ["EUR", "USD"]});
    assert_has(&answer.json, json!({"message": format!("{message} retrieved."), "data": data}));
    answer.data(200)
}

#[tokio::test]
async fn the_stat_cards_compare_with_the_period_before() {
    let shop = shop_with_activity().await;

    for (currency, paid, owed, growth) in [("USD", 28.5, 125.5, 14), ("EUR", 10.0, 10.0, 0)] {
        let expected = json!({
            "total_commission_paid": paid, "pending_payouts": owed, "conversion_rate": 36.4,
            "total_referral_clicks": 11, "currency": currency,
            "trends": {
                "commission_paid": growth, "pending_payouts": 0, "conversion_rate": 11.4,
                "referral_clicks": -8.3,
            },
        });
        let query = format!("currency={currency}");
        assert_has(&report(&shop, "stats", &query, "Report statistics").await, expected);
    }
    assert_has(
        &shop.read("/v1/reports/stats?from=2020-01-01&to=2020-12-31").await,
        json!({"total_commission_paid": 0, "pending_payouts": 125.5, "conversion_rate": 0}),
    );
}

#[tokio::test]
async fn the_chart_sums_pending_and_approved_commission_with_no_gaps() {
    let shop = shop_with_activity().await;

    let daily = report(&shop, "commission-chart", "", "Commission chart data").await;

    let labels: Vec<String> = (1..=10).map(|day| format!("Apr {day:02}")).collect();
    let data = json!([4.5, 0, 12, 0, 0, 0, 0, 0, 0, 24]);
    assert_has(&daily, json!({"granularity": "daily", "labels": labels, "data": data}));
    let weeks = json!(["Mar 26 – Apr 01", "Apr 02 – Apr 08", "Apr 09 – Apr 10"]);
    for (granularity, labels, data) in [
        ("weekly", weeks, json!([29.5, 12, 24])),
        ("monthly", json!(["Mar 2026", "Apr 2026"]), json!([25, 40.5])),
    ] {
        let query = format!("from=2026-03-26&to=2026-04-10&granularity={granularity}");
        let chart = shop.read(&format!("/v1/reports/commission-chart?{query}")).await;
        assert_has(&chart, json!({"granularity": granularity, "labels": labels, "data": data}));
    }
}

#[tokio::test]
async fn affiliates_with_activity_are_ranked_by_what_they_earned() {
    let shop = shop_with_activity().await;

    let top = report(&shop, "top-affiliates", "", "Top affiliates").await;

    let kim = json!({
        "affiliate_id": 2, "name": "Kim", "referral_code": "KIM", "earned": 24, "clicks": 7, "conversions": 2,
    });
    let salman = json!({"affiliate_id": 1, "earned": 16.5, "clicks": 4, "conversions": 2});
    assert_has(&top["items"], json!([kim, salman]));
    assert!(top["as_of"].is_string());
    for (query, items) in [
        ("from=2026-03-01&to=2026-04-30&limit=1", json!([{"name": "Salman", "earned": 143.5, "clicks": 16}])),
        ("from=2026-03-25&to=2026-03-25", json!([{"name": "Salman", "earned": 0, "clicks": 12}])),
        ("from=2026-04-05&to=2026-04-05", json!([])),
        ("currency=EUR", json!([{"name": "Kim", "earned": 10}, {"name": "Salman", "earned": 0}])),
    ] {
        assert_has(&shop.read(&format!("/v1/reports/top-affiliates?{query}")).await["items"], items);
    }
}

#[tokio::test]
async fn active_campaigns_are_listed_by_clicks_and_no_campaign_comes_last() {
    let shop = shop_with_activity().await;

    let campaigns = report(&shop, "clicks-by-campaign", "", "Clicks by campaign").await;

    let rows = [(Some("spring"), 4), (Some("winter"), 0), (None, 7)];
    let items = rows.map(|(campaign, clicks)| json!({"campaign": campaign, "clicks": clicks}));
    assert_eq!(campaigns["items"], json!(items));
    assert_eq!(shop.column("/v1/reports/clicks-by-campaign?limit=1", "clicks").await, json!([16]));
}

#[tokio::test]
async fn a_payout_is_reported_on_the_day_it_was_paid_or_else_made() {
    let shop = shop_with_activity().await;

    let payouts = report(&shop, "payouts", "", "Payouts").await;

    let paid = json!({
        "id": 1, "affiliate_id": 1, "affiliate_name": "Salman", "amount": 28, "currency": "USD",
        "method": "bank_transfer", "status": "completed", "reference": "TXN-1",
        "paid_at": "2026-04-10T14:30:00.000000Z",
    });
    let meta = json!({"current_page": 1, "per_page": 15, "total": 1, "last_page": 1});
    assert_has(&payouts, json!({"items": [paid], "meta": meta}));
    for (query, ids) in [
        ("", json!([2, 1])),
        ("from=2026-04-15", json!([2])),
        ("status=completed", json!([1])),
        ("status=failed", json!([])),
        ("affiliate_id=2", json!([2])),
        ("affiliate_id=1&from=2026-04-11", json!([])),
        ("per_page=1&page=2", json!([1])),
    ] {
        assert_eq!(shop.column(&format!("/v1/reports/payouts?{query}"), "id").await, ids, "{query}");
    }
}

#[tokio::test]
async fn reports_know_three_payout_methods() {
    let (shop, jane) = shop_with_jane().await;
    credit(&shop, &jane, "3").await;

    for method in [json!({}), paid_by("paypal", "a@pay.example"), paid_by("wise", "a@pay.example")] {
        shop.patch(&jane.path(""), method).await.is(200);
        shop.post("/v1/payouts", json!({"affiliate_id": jane.id, "amount": 1})).await.is(201);
    }

    assert_eq!(shop.column("/v1/reports/payouts", "method").await, json!(["other", "paypal", null]));
}

#[tokio::test]
async fn the_export_holds_the_chosen_sections_in_a_fixed_order() {
    let shop = shop_with_activity().await;

    let file = shop.get(&format!("/v1/reports/export?{DAYS}")).await.is(200);

    let sections = [
        "\"--- Report Stats ---\"\nMetric,Value,Trend (%)\nTotal Commission Paid,28.50,14.0\n\
         Pending Payouts,125.50,0.0\nConversion Rate (%),36.4,11.4\nTotal Referral Clicks,11,-8.3\n",
        "\"--- Top Affiliates ---\"\nName,Referral Code,Earned,Clicks,Conversions\n\
         Kim,KIM,24.00,7,2\nSalman,SALMAN,16.50,4,2\n",
        "\"--- Clicks by Campaign ---\"\nCampaign,Clicks\nspring,4\nwinter,0\n(no campaign),7\n",
        "\"--- Commission Over Time (daily) ---\"\nDate,Commission\nApr 01,4.50\nApr 02,0.00\nApr 03,12.00\n\
         Apr 04,0.00\nApr 05,0.00\nApr 06,0.00\nApr 07,0.00\nApr 08,0.00\nApr 09,0.00\nApr 10,24.00\n",
        "\"--- Payouts ---\"\nAffiliate,Amount,Currency,Method,Status,Reference,Paid At,Created At\n\
         Salman,28.00,USD,bank_transfer,completed,TXN-1,2026-04-10 14:30:00,2026-04-15 12:00:00\n",
    ];
    assert_eq!(file.text, sections.join("\n"));
    let name = r#"attachment; filename="affiliate-reports-2026-04-15.csv""#;
    assert_eq!(file.header("content-disposition"), name);
    let chosen = shop.get(&format!("/v1/reports/export?{DAYS}&sections=payouts,unknown,stats")).await;
    assert_eq!(chosen.text, [sections[0], sections[4]].join("\n"));
}

#[tokio::test]
async fn an_affiliates_stats_cover_every_status() {
    let shop = shop_with_activity().await;

    let names = [
        "total_earned",
        "pending_payout",
        "total_orders",
        "referral_clicks",
        "total_revenue",
        "total_refunded",
    ];
    for (path, expected) in [
        ("1/stats", json!([143.5, 14, 7, 16, 1515, 80])),
        ("1/stats?date_from=2026-04-01&date_to=2026-04-10", json!([16.5, 12, 3, 4, 245, 80])),
        ("1/stats?date_to=2026-03-22", json!([102, 2, 3, 0, 1020, 0])),
        ("2/stats", json!([74, 0, 3, 7, 740, 0])),
        ("2/stats?currency=EUR", json!([10, 0, 3, 7, 100, 0])),
        ("3/stats", json!([0, 0, 0, 0, 0, 0])),
    ] {
        let stats = shop.read(&format!("/v1/affiliates/{path}")).await;
        assert_has(&json!({path: names.map(|name| &stats[name])}), json!({path: expected}));
    }
    shop.get("/v1/affiliates/999/stats").await.refused(404, "NOT_FOUND");
    shop.get("/v1/affiliates/1/stats?date_from=2026-04-02&date_to=2026-04-01").await.invalid(&["date_to"]);
    shop.audit().await;
}

#[tokio::test]
async fn a_range_is_by_default_the_last_thirty_days_and_at_most_ten_years() {
    let (shop, _) = shop_with_jane().await;

    for name in ["stats", "commission-chart", "top-affiliates", "clicks-by-campaign", "payouts"] {
        let filters = json!({"from": "2026-03-16", "to": "2026-04-15"});
        let expected = json!({"filters": filters, "currency": "USD", "currencies": ["USD"]});
        assert_has(&shop.read(&format!("/v1/reports/{name}")).await, expected);
    }
    shop.get("/v1/reports/stats?from=2016-04-15&to=2026-04-15").await.is(200);
    for (query, field) in [
        ("stats?from=2016-04-14&to=2026-04-15", "from"),
        ("stats?from=2026-04-02&to=2026-04-01", "to"),
        ("export?from=yesterday", "from"),
        ("commission-chart?granularity=hourly", "granularity"),
        ("top-affiliates?limit=51", "limit"),
        ("clicks-by-campaign?limit=0", "limit"),
        ("payouts?status=approved", "status"),
        ("payouts?per_page=101", "per_page"),
    ] {
        shop.get(&format!("/v1/reports/{query}")).await.invalid(&[field]);
    }
}
