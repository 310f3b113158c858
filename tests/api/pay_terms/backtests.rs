//! Backtests through the API.

use super::*;
use crate::platform::storage::{load, path};

fn request(changes: Value) -> Value {
    json!({"from": "2020-01-01", "to": "2029-12-31", "changes": changes})
}

fn rate(percentage: u64) -> Value {
    json!({"settings": {"commission_rate": percentage}})
}

async fn run(app: &TestApp, client: &Client, request: Value) -> Value {
    let started = client.post("/v1/backtests", request).await.data(202);
    assert_has(&started, json!({"status": "pending", "totals": []}));
    app.settle().await;
    let result = client.read(&format!("/v1/backtests/{}", started["id"])).await;
    assert_eq!(result["status"], "completed", "{result}");
    result
}

async fn rows(client: &Client, result: &Value) -> Vec<Vec<String>> {
    client.get(&format!("/v1/backtests/{}/export", result["id"])).await.is(200).csv().split_off(1)
}

#[tokio::test]
async fn it_gives_what_was_earned_what_today_gives_and_what_the_change_would() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate_with("Bob", json!({"commission_rate": 5})).await;
    let refunded = jane.sale_with(json!({"order_id": "=1+1", "order_total": 200})).await;
    shop.refund(&refunded, json!({"amount": 50})).await.is(200);
    approved_sale(&shop, &bob, json!({})).await;
    hundred_for(&jane, json!({"currency": "JPY", "order_total": 1005})).await;
    reject(&shop, &jane.sale("100").await).await;
    hundred(&shop, json!({})).await;
    hundred_for(&jane, json!({"converted_at": "2019-12-31T23:59:59Z"})).await;
    shop.put("/v1/settings", json!({"commission_rate": 12})).await.is(200);
    shop.app.settle().await;
    let state = async || {
        [
            shop.read("/v1/commissions").await,
            shop.read("/v1/settings").await,
            shop.read(&jane.path("/ledger")).await,
        ]
    };
    let before = state().await;

    let result = run(&shop.app, &shop, request(rate(20))).await;

    assert_has(
        &result,
        json!({
            "processed_orders": 3, "total_orders": 3, "caveats": [],
            "totals": [
                {"currency": "JPY", "orders": 1, "changed_orders": 1, "actual": "101", "current": "121", "proposed": "201"},
                {"currency": "USD", "orders": 2, "changed_orders": 1, "actual": "20.00", "current": "23.00", "proposed": "35.00"},
            ],
            "affiliates": [
                {"affiliate_id": jane.id, "currency": "JPY"},
                {"affiliate_id": jane.id, "currency": "USD", "actual": "15.00", "current": "18.00", "proposed": "30.00"},
                {"affiliate_id": bob.id, "actual": "5.00", "current": "5.00", "proposed": "5.00"},
            ],
        }),
    );
    let first = rows(&shop, &result).await.remove(0);
    assert_eq!(first[1], "'=1+1");
    assert_eq!(
        first[6..],
        [
            "15.00",
            "18.00",
            "30.00",
            "12.00",
            "business_rate",
            "The business's rate",
            "business_rate",
            "The business's rate"
        ]
    );
    assert_eq!(state().await, before);
    shop.audit().await;
}

/// A mixed season, the same in any shop.
async fn trade(shop: &Shop, group: &Value) {
    let jane = shop.affiliate("Jane").await;
    let bob = shop.affiliate_with("Bob", json!({"group_id": group})).await;
    let link = jane.link().await;
    add_link_rule(shop, &link, json!({"commission_rate": 50, "max_conversions": 2})).await;
    put_product(shop, "card", json!({"affiliateEligible": false})).await;
    for month in 1..=6 {
        let period = format!("2025-{month:02}-01");
        let (sub, lines) = (
            json!({"period_start": period, "order_total": "33.33"}),
            [item("card", 1, "20"), item("tea", 3, "9.99")],
        );
        hundred_for(&jane, merged(sub.clone(), json!({"subscription_id": "j"}))).await;
        hundred_for(&bob, merged(sub, json!({"subscription_id": "b"}))).await;
        hundred(
            shop,
            json!({"click_id": link.click().await, "country": if month % 2 == 0 { "DE" } else { "US" }}),
        )
        .await;
        let order = jane.sale_with(json!({"order_total": "49.97", "line_items": lines})).await;
        shop.refund(&order, json!({"line_items": [{"index": 1, "quantity": 1}]})).await.is(200);
    }
}

#[tokio::test]
async fn each_order_gets_what_it_earns_live_under_the_same_changes() {
    let app = TestApp::start().await;
    let (tried, live) = (app.shop().await, app.shop().await);
    let mut commission = tiered(&[(0, Some(5), 12), (6, None, 17)]);
    commission["schedule"] = json!([step(3, "flat", 2)]);
    let (program, german) =
        (json!({"commission": commission}), flow(json!({"conditions": [condition("country", "eq", "DE")]})));
    let group =
        json!({"commission": merged(percentage(25), json!({"schedule": [step(2, "percentage", 7)]}))});
    for shop in [&tried, &live] {
        assert_eq!(shop.post("/v1/program/groups", json!({"name": "Top"})).await.data(201)["id"], 1);
    }
    set_rules(&live, program.clone()).await;
    live.patch("/v1/program/groups/1", group.clone()).await.is(200);
    add_flow(&live, german.clone()).await;
    for shop in [&tried, &live] {
        trade(shop, &json!(1)).await;
    }

    let changes = json!({"programs": {"default": program}, "groups": {"1": group}, "flows": [german]});
    let rows = rows(&tried, &run(&app, &tried, request(changes)).await).await;

    let column = |index: usize| rows.iter().map(|row| json!([row[index]])).collect::<Value>();
    assert_eq!(column(8), listed(&live, "", &["amount"]).await);
    assert_eq!(column(7), listed(&tried, "", &["amount"]).await);
    let rules: Vec<&str> = rows.iter().map(|row| row[13].as_str()).collect();
    for rule in [
        "Link rule 1",
        "Flow \"Bonus\"",
        "Group \"Top\", after month 2",
        "Program \"default\", tier from 6 orders, after month 3",
    ] {
        assert!(rules.contains(&rule), "{rule} is not among {rules:?}");
    }
}

#[tokio::test]
async fn it_says_what_it_could_not_price() {
    let (shop, jane) = open().await;
    hundred_for(&jane, json!({"currency": "EUR"})).await;
    let program = json!({"commission": {"type": "flat", "flatAmount": 5}, "recurring": {"months": 3}});

    let result = run(&shop.app, &shop, request(json!({"programs": {"default": program}}))).await;

    assert_has(&result["totals"], json!([{"current": "10.00", "proposed": "0.00"}]));
    let caveats = result["caveats"].to_string();
    assert!(caveats.contains("which renewals earn") && caveats.contains("exchange rate"), "{caveats}");
}

#[tokio::test]
async fn bad_changes_are_refused_and_unknown_ones_named_by_their_whole_path() {
    let (shop, _) = open().await;
    let program = |edit: Value| json!({"programs": {"default": edit}});

    for (changes, field) in [
        (rate(101), "changes.settings.commission_rate"),
        (program(json!({"commission": {"type": "flat"}})), "changes.programs.default.commission.flatAmount"),
        (json!({"programs": {"absent": {}}}), "changes.programs.absent"),
        (json!({"groups": {"9": {}}}), "changes.groups.9"),
        (json!({"flows": [flow(json!({"program_id": "absent"}))]}), "changes.flows.0.program_id"),
        (
            json!({"flows": [flow(json!({"conditions": [condition("group_id", "eq", 9)]}))]}),
            "changes.flows.0.conditions.0.value",
        ),
    ] {
        shop.post("/v1/backtests", request(changes)).await.invalid(&[field]);
    }
    shop.post("/v1/backtests", json!({"from": "2026-02-01", "to": "2026-01-01"})).await.invalid(&["to"]);
    let ignored = shop.post("/v1/backtests", request(program(json!({"comission": {}})))).await.is(202);
    assert_eq!(ignored.header("x-ignored-fields"), "changes.programs.default.comission");
}

#[tokio::test]
async fn it_needs_both_scopes_has_no_file_until_it_ends_and_expires() {
    let (shop, _) = open().await;
    let reader = shop.key(&["settings:read", "orders:read"]).await;
    let path =
        format!("/v1/backtests/{}", reader.post("/v1/backtests", request(rate(5))).await.data(202)["id"]);

    for scope in ["settings:read", "orders:read"] {
        let half = shop.key(&[scope]).await;
        half.post("/v1/backtests", request(rate(5))).await.is(403);
        half.get(&path).await.is(403);
    }
    reader.get(&format!("{path}/export")).await.refused(409, "INVALID_STATUS");
    shop.app.wait(TimeDelta::days(30)).await;
    shop.get(&path).await.is(404);
}

#[tokio::test(flavor = "multi_thread")]
async fn over_several_steps_and_under_faults_each_order_is_priced_once() {
    let (shop, jane) = open().await;
    for _ in 0..45 {
        futures::future::join_all((0..10).map(|_| jane.sale("10"))).await;
    }
    shop.app.settle().await;
    let id = shop.post("/v1/backtests", request(rate(20))).await.data(202)["id"].take();

    shop.app.probe.inject_next(2, "TransactWriteItems", Fault::LostReply);
    shop.app.catch_up().await;
    assert!(shop.app.probe.calm() > 0);

    let result = shop.read(&format!("/v1/backtests/{id}")).await;
    assert_has(&result["totals"], json!([{"orders": 450, "current": "450.00", "proposed": "900.00"}]));
    assert_eq!(rows(&shop, &result).await.len(), 450);
}

#[tokio::test]
async fn release_1s_orders_come_out_as_they_were_earned() {
    let (app, client, _) = load(&std::fs::read_to_string(path(1)).unwrap()).await;

    let rows = rows(&client, &run(&app, &client, request(json!({}))).await).await;

    assert!(!rows.is_empty() && rows.iter().all(|row| row[6] == row[7] && row[7] == row[8]), "{rows:?}");
}
