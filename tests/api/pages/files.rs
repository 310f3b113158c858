//! The files that come out: their columns, their mark, and the lists that lead to them.

use super::stocked::Stocked;
use crate::support::*;

#[tokio::test]
async fn a_batchs_links_come_out_with_their_affiliates_and_codes() {
    let it = Stocked::start().await;
    it.shop.affiliate_with("=Bob", json!({"email": "bob@example.com", "referral_code": "BOB"})).await;
    let typed = [
        ("destinations", "shop.example/a"),
        ("campaign", "Fall"),
        ("coupon_type", "fixed"),
        ("coupon_code_prefix", "F"),
        ("coupon_value", "5"),
    ];
    it.save("/links/bulk-all", "batch", &typed).await;

    let batch = it.merchant.open("/dashboard/links/batches").await.shows("2 affiliates").links();
    assert!(batch.contains(&"/dashboard/links/batches/1".into()));
    let links = it.merchant.open("/dashboard/links/batches/1").await.links();
    let file = it.merchant.open(links.iter().find(|link| link.contains("export.csv")).unwrap()).await.last;
    let rows = file.csv();

    assert_eq!(file.text, it.shop.get("/v1/links/export?batch_id=1&bom=true").await.text);
    assert_eq!(rows[0][1..6], ["Affiliate", "Email", "Campaign", "Tracking URL", "Coupon Code"]);
    assert_eq!(
        (rows.len(), &rows[2][1..4], &*rows[2][5]),
        (3, &["'=Bob", "bob@example.com", "Fall"].map(String::from)[..], "F-BOB")
    );
    it.shop.get(&rows[2][4][rows[2][4].find("/r/").unwrap()..]).await.is(302);
    assert_eq!(it.shop.get("/v1/links/export?campaign=Spring").await.csv()[1][5], "SAVE");
    assert_has(&it.api("/v1/link-batches").await["items"], json!([{"batch_id": 1, "created_count": 2}]));
    it.shop.get("/v1/links/export?batch_id=9").await.is(404);
    it.shop.get("/v1/links/export?part=2").await.invalid(&["part"]);
}

#[tokio::test]
async fn all_columns_add_terms_balances_and_refunds() {
    let it = Stocked::start().await;
    it.shop
        .put(
            "/affiliate/affiliates/1/commission-override",
            json!({"commissionOverride": {"type": "flat", "value": 3}}),
        )
        .await
        .is(200);
    let order = it.shop.order(json!({"order_total": 50, "coupon_code": "SAVE"})).await;
    it.shop.refund(&order, json!({"amount": 12.5})).await.is(200);

    let affiliates = it.shop.get("/v1/affiliates/export?columns=all").await.csv();
    assert_eq!(affiliates[1][12..], ["Spring", "default", "3.00", "paypal", "30.00", "USD", "", ""]);
    assert_eq!(it.shop.get("/v1/affiliates/export").await.csv()[1].len(), 12);
    let narrow = it.shop.key(&["affiliates:read"]).await.get("/v1/affiliates/export?columns=all").await;
    assert!(narrow.csv()[1][16].is_empty() && narrow.header("x-warning").contains("payouts:read"));
    let orders = it.shop.get("/v1/orders/export?columns=all").await.csv();
    assert_eq!(orders[1][13..], ["SAVE", &it.shop.cx.url("/r/jane"), "12.50"]);
}

#[tokio::test]
async fn the_mark_is_on_every_export_that_asks_and_on_no_providers_file_in_the_pages() {
    let it = Stocked::start().await;
    let run = it.merchant.make_run(&it.app).await;

    for path in ["affiliates", "orders", "links", "discount-codes", "reports", "payout-runs/2"] {
        let plain = it.shop.get(&format!("/v1/{path}/export")).await.is(200).text;
        assert_eq!(
            it.shop.get(&format!("/v1/{path}/export?bom=true")).await.text,
            format!("\u{feff}{plain}")
        );
    }
    for (format, is_marked) in [("csv", true), ("paypal", false), ("wise", false)] {
        let file = it.merchant.open(&format!("{run}/export.csv?format={format}")).await.is(200).last;
        assert_eq!(file.text.starts_with('\u{feff}'), is_marked, "{format}");
    }
}
