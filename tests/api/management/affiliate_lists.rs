//! Finding, counting and exporting affiliates.

use super::shapes::*;
use crate::support::*;

/// Mara, Otto (suspended), Pia and Rui, oldest first, and one who was deleted.
async fn roster() -> (Shop, [Affiliate; 4]) {
    let shop = TestApp::start().await.shop().await;
    shop.program("creators", json!({})).await;
    let group = shop.post("/v1/program/groups", json!({"name": "Gold"})).await.data(201);
    let mara = json!({
        "referral_code": "DELTA", "commission_rate": 9, "phone": "+46701234567", "group_id": group["id"],
        "notes": "Says \"hej\",\nthen leaves",
    });
    let otto = json!({"referral_code": "alpha", "commission_rate": 10.5, "email": "o@skiclub.example"});
    let pia = json!({"referral_code": "CHARLIE", "program_id": "creators", "external_user_id": "m88"});
    let affiliates = [
        shop.affiliate_with("Mara", mara).await,
        shop.affiliate_with("Otto", otto).await,
        shop.affiliate_with("Pia", pia).await,
        shop.affiliate_with("Rui", json!({"referral_code": "SKI7", "commission_rate": 0})).await,
    ];
    shop.post(&affiliates[1].path("/suspend"), json!({})).await.is(200);
    shop.delete(&shop.affiliate("Skipper").await.path("")).await.is(204);
    shop.app.settle().await;
    (shop, affiliates)
}

/// The names in the export, in its order.
async fn exported(shop: &Shop, query: &str) -> Vec<String> {
    let rows = shop.get(&format!("/v1/affiliates/export?{query}")).await.is(200).csv();
    rows[1..].iter().map(|row| row[1].clone()).collect()
}

#[tokio::test]
async fn the_list_holds_whole_records_and_the_counts_leave_out_the_deleted() {
    let (shop, [.., rui]) = roster().await;

    let page = saying(shop.get("/v1/affiliates").await, 200, "OK");

    assert_eq!(page["items"][0], rui.json);
    assert_has(&page["meta"], json!({"current_page": 1, "per_page": 25, "total": 4, "last_page": 1}));
    assert_eq!(
        shop.read("/v1/affiliates/stats").await,
        json!({"total": 4, "active": 3, "pending": 0, "suspended": 1, "terminated": 0})
    );
}

#[tokio::test]
async fn the_list_and_the_export_filter_and_sort_alike() {
    let (shop, [mara, ..]) = roster().await;
    let in_group = format!("group_id={}", mara.json["group_id"]);

    for (query, expected) in [
        ("", "Rui Pia Otto Mara"),
        ("status=&search=&sort=", "Rui Pia Otto Mara"),
        ("status=suspended", "Otto"),
        ("status=terminated", ""),
        ("search=AR", "Pia Mara"),
        ("search=sKi", "Rui Otto"),
        ("search=ski&status=active", "Rui"),
        ("program_id=creators", "Pia"),
        (&in_group, "Mara"),
        ("external_user_id=m88", "Pia"),
        ("external_user_id=m8", ""),
        ("sort=created_at&direction=asc", "Mara Otto Pia Rui"),
        ("sort=referral_code", "Rui Mara Pia Otto"),
        ("status=active&sort=referral_code&direction=asc", "Pia Mara Rui"),
        ("sort=status&direction=asc", "Mara Pia Rui Otto"),
        ("sort=status&direction=desc", "Otto Rui Pia Mara"),
        ("sort=commission_rate", "Otto Mara Rui Pia"),
    ] {
        let path = format!("/v1/affiliates?{query}");
        let expected: Vec<_> = expected.split_whitespace().collect();
        assert_eq!(shop.column(&path, "name").await, json!(expected), "{query}");
        assert_eq!(shop.read(&path).await["meta"]["total"], expected.len(), "{query}");
        assert_eq!(exported(&shop, query).await, expected, "{query}");
    }
}

#[tokio::test]
async fn a_bad_filter_is_named() {
    let shop = TestApp::start().await.shop().await;

    for (field, value) in [
        ("status", "asleep"),
        ("search", &"x".repeat(256)),
        ("group_id", "gold"),
        ("sort", "email"),
        ("direction", "up"),
    ] {
        shop.get(&format!("/v1/affiliates?{field}={value}")).await.invalid(&[field]);
        shop.get(&format!("/v1/affiliates/export?{field}={value}")).await.invalid(&[field]);
    }
    for ids in ["1,two", "0", "-3", "1.5"] {
        shop.get(&format!("/v1/affiliates/export?ids={ids}")).await.invalid(&["ids"]);
    }
}

#[tokio::test]
async fn the_export_is_a_dated_file_with_twelve_columns() {
    let (shop, [mara, otto, ..]) = roster().await;
    shop.app.advance(TimeDelta::days(1));
    shop.post(&otto.path("/terminate"), json!({})).await.is(200);

    let file = shop.get("/v1/affiliates/export?direction=asc").await.is(200);

    assert!(file.header("content-type").starts_with("text/csv"));
    let disposition = r#"attachment; filename="affiliates-export-2026-04-16.csv""#;
    assert_eq!(file.header("content-disposition"), disposition);
    let (rows, noon) = (file.csv(), "2026-04-15 12:00:00");
    assert_eq!(
        rows[0].join(","),
        "ID,Name,Email,Phone,Referral Code,Commission Rate,Status,Joined,Approved At,Suspended At,\
         Terminated At,Notes"
    );
    assert_eq!([&rows[1][0], &rows[2][0]], [&mara.id.to_string(), &otto.id.to_string()]);
    assert_eq!(rows[1][1..7], ["Mara", "mara@example.com", "+46701234567", "DELTA", "9.00", "active"]);
    assert_eq!(rows[1][7..], [noon, noon, "", "", "Says \"hej\",\nthen leaves"]);
    assert_eq!(rows[2][1..7], ["Otto", "o@skiclub.example", "", "alpha", "10.50", "terminated"]);
    assert_eq!(rows[2][7..], [noon, noon, noon, "2026-04-16 12:00:00", ""]);
    assert_eq!([&rows[3][5], &rows[4][5]], ["", "0.00"]);
}

#[tokio::test]
async fn exporting_by_id_overrides_the_filters_and_keeps_the_sort() {
    let (shop, [mara, otto, _, rui]) = roster().await;
    let ids = format!("ids={},{},404,{}", otto.id, rui.id, mara.id);

    assert_eq!(exported(&shop, &ids).await, ["Rui", "Otto", "Mara"]);
    let filtered = format!("{ids}&status=pending&search=nobody&sort=referral_code&direction=asc");
    assert_eq!(exported(&shop, &filtered).await, ["Otto", "Mara", "Rui"]);
    assert!(exported(&shop.app.shop().await, &ids).await.is_empty());
}

#[tokio::test]
async fn one_affiliates_stats_sum_every_status_within_the_dates() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let march = mara.sale_with(json!({"order_total": 400, "converted_at": "2026-03-31T23:59:59Z"})).await;
    shop.approve(&march).await;
    mara.sale("125").await;
    let rejected = mara.sale("30").await;
    shop.post(&format!("/v1/orders/{}/reject", rejected["id"]), json!({})).await.is(200);
    mara.link().await.click().await;
    shop.affiliate("Otto").await.sale("999").await;
    shop.app.settle().await;

    for (query, earned, pending, orders, clicks) in [
        ("", 55.5, 12.5, 3, 1),
        ("date_from=2026-04-01&date_to=2026-04-30", 15.5, 12.5, 2, 1),
        ("date_from=2026-04-15", 15.5, 12.5, 2, 1),
        ("date_to=2026-03-31", 40.0, 0.0, 1, 0),
    ] {
        assert_has(
            &saying(shop.get(&mara.path(&format!("/stats?{query}"))).await, 200, "OK"),
            json!({
                "total_earned": earned, "pending_payout": pending,
                "total_orders": orders, "referral_clicks": clicks,
            }),
        );
    }
    shop.get(&mara.path("/stats?date_from=01/04/2026")).await.invalid(&["date_from"]);
    shop.get(&mara.path("/stats?date_from=2026-04-02&date_to=2026-04-01")).await.invalid(&["date_to"]);
}
