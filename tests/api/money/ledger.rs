//! Balances, the entries behind them, and adjustments.

use futures::future::join_all;

use super::books::*;
use crate::support::*;

#[tokio::test]
async fn every_change_to_what_is_owed_is_an_entry() {
    let (shop, jane) = shop_with_jane().await;
    let order = earn(&shop, &jane, "100").await;
    shop.refund(&order, json!({"amount": 20})).await.is(200);
    let rejected = jane.sale("30").await;
    judge(&shop, &rejected, "reject", json!({})).await.is(200);
    credit(&shop, &jane, "2").await;
    let failed = pay(&shop, &jane).await.data(201);
    conclude(&shop, &failed, "fail", json!({})).await.is(200);
    let paid = pay(&shop, &jane).await.data(201);
    conclude(&shop, &paid, "complete", json!({})).await.is(200);

    let ledger = shop.read(&jane.path("/ledger")).await;

    let none = Value::Null;
    let newest_first = [
        ("payout_completed", ["0.00", "0.00", "-10.00", "10.00"], &none, &paid),
        ("payout", ["0.00", "-10.00", "10.00", "0.00"], &none, &paid),
        ("payout_failed", ["0.00", "10.00", "-10.00", "0.00"], &none, &failed),
        ("payout", ["0.00", "-10.00", "10.00", "0.00"], &none, &failed),
        ("adjustment", ["0.00", "2.00", "0.00", "0.00"], &none, &none),
        ("rejection", ["-3.00", "0.00", "0.00", "0.00"], &rejected, &none),
        ("commission", ["3.00", "0.00", "0.00", "0.00"], &rejected, &none),
        ("refund", ["0.00", "-2.00", "0.00", "0.00"], &order, &none),
        ("approval", ["-10.00", "10.00", "0.00", "0.00"], &order, &none),
        ("commission", ["10.00", "0.00", "0.00", "0.00"], &order, &none),
    ]
    .map(|(kind, [pending, available, in_payout, paid], order, payout)| {
        json!({
            "kind": kind, "currency": "USD", "order_id": order["id"], "payout_id": payout["id"],
            "changes": {"pending": pending, "available": available, "in_payout": in_payout, "paid": paid},
        })
    });
    assert_has(&ledger, json!({"items": newest_first, "meta": {"total": 10}}));
    assert!(ledger["items"][0]["id"].is_u64() && ledger["items"][0]["created_at"].is_string(), "{ledger}");
    let page = shop.column(&jane.path("/ledger?per_page=4&page=3"), "kind").await;
    assert_eq!(page, json!(["approval", "commission"]));
    assert_eq!(jane.balance().await, ["0.00", "0.00", "0.00", "10.00"]);
    shop.audit().await;
}

#[tokio::test]
async fn a_reassignment_is_an_entry_for_each_affiliate() {
    let (shop, jane) = shop_with_jane().await;
    let kim = shop.affiliate_with("Kim", json!({"commission_rate": 20})).await;
    let order = jane.sale("100").await;
    shop.refund(&order, json!({"amount": 25})).await.is(200);

    judge(&shop, &order, "reassign", json!({"affiliate_id": kim.id})).await.is(200);

    for (affiliate, change, pending) in [(&jane, "-7.50", "0.00"), (&kim, "15.00", "15.00")] {
        let entry = json!({"kind": "reassignment", "order_id": order["id"], "changes": {"pending": change}});
        assert_has(&shop.read(&affiliate.path("/ledger")).await["items"][0], entry);
        assert_eq!(affiliate.balance().await[0], pending);
    }
    shop.audit().await;
}

#[tokio::test]
async fn each_currency_has_its_own_balance_in_its_own_digits() {
    let (shop, jane) = shop_with_jane().await;
    assert_eq!(shop.read(&jane.path("/balance")).await, json!({"items": []}));

    jane.sale_with(json!({"order_total": 1005, "currency": "JPY"})).await;
    shop.approve(&jane.sale_with(json!({"order_total": "12.345", "currency": "KWD"})).await).await;

    let items = json!([
        {"currency": "JPY", "pending": "101", "available": "0", "in_payout": "0", "paid": "0"},
        {"currency": "KWD", "pending": "0.000", "available": "1.235", "in_payout": "0.000", "paid": "0.000"},
    ]);
    assert_eq!(shop.read(&jane.path("/balance")).await, json!({"items": items}));
}

#[tokio::test]
async fn an_adjustment_may_be_negative_or_foreign_and_is_made_once_per_key() {
    let (shop, jane) = shop_with_jane().await;
    let (path, keyed) = (jane.path("/adjustments"), shop.with("idempotency-key", "correction-1"));
    let correction = json!({"amount": "-2.50", "reason": "Paid by hand"});

    let entry = keyed.post(&path, correction.clone()).await.data(201);
    shop.post(&path, json!({"amount": 40, "currency": "eur", "reason": "Opening balance"})).await.is(201);

    assert_has(&entry, json!({"kind": "adjustment", "currency": "USD", "reason": "Paid by hand"}));
    assert_eq!(keyed.post(&path, correction).await.data(201), entry);
    keyed.post(&path, json!({"amount": 1, "reason": "Other"})).await.refused(409, "IDEMPOTENCY_CONFLICT");
    assert_has(
        &shop.read(&jane.path("/balance")).await["items"],
        json!([{"currency": "EUR", "available": "40.00"}, {"currency": "USD", "available": "-2.50"}]),
    );
    shop.audit().await;
}

#[tokio::test]
async fn a_bad_adjustment_is_refused() {
    let (shop, jane) = shop_with_jane().await;
    let path = jane.path("/adjustments");

    shop.post(&path, json!({})).await.invalid(&["amount", "reason"]);
    for (amount, currency, field) in [
        ("0", "USD", "amount"),
        ("1,50", "USD", "amount"),
        ("1.005", "USD", "amount"),
        ("1.5", "JPY", "amount"),
        ("-1000000000000", "USD", "amount"),
        ("1", "XYZ", "currency"),
    ] {
        let body = json!({"amount": amount, "currency": currency, "reason": "Bonus"});
        shop.post(&path, body).await.invalid(&[field]);
    }
    let body = json!({"amount": 1, "reason": "Bonus"});
    shop.post("/v1/affiliates/999/adjustments", body).await.refused(404, "NOT_FOUND");
    for path in ["/v1/affiliates/999/balance", "/v1/affiliates/999/ledger"] {
        shop.get(path).await.refused(404, "NOT_FOUND");
    }
    assert_eq!(shop.column(&jane.path("/ledger"), "id").await, json!([]));
}

#[tokio::test]
async fn a_deleted_affiliate_keeps_their_ledger_and_can_be_paid() {
    let (shop, jane) = shop_with_jane().await;
    earn(&shop, &jane, "70").await;

    shop.delete(&jane.path("")).await.is(204);

    assert_eq!(shop.column(&jane.path("/ledger"), "kind").await, json!(["approval", "commission"]));
    assert_has(&pay(&shop, &jane).await.data(201), json!({"amount": "7.00", "affiliate_name": "Jane"}));
    shop.audit().await;
}

#[tokio::test]
async fn one_order_posted_three_times_at_once_earns_one_commission() {
    let (shop, jane) = shop_with_jane().await;
    let order = json!({"order_id": "1001", "order_total": 100, "referral_code": jane.code});

    let answers = join_all((0..3).map(|_| shop.post("/v1/conversions", order.clone()))).await;

    let mut statuses: Vec<u16> = answers.iter().map(|answer| answer.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 200, 201]);
    assert_eq!(shop.column("/v1/orders", "order_id").await, json!(["1001"]));
    assert_eq!(jane.balance().await[0], "10.00");
}

#[tokio::test]
async fn many_orders_at_once_are_all_stored_through_conflicts() {
    let (shop, jane) = shop_with_jane().await;

    shop.app.probe.inject_at_random(1, 50, &[Fault::Conflict]);
    join_all((0..32).map(|_| jane.sale("10.05"))).await;

    assert!(shop.app.probe.calm() > 0);
    assert_eq!(jane.balance().await[0], "32.32");
    assert_eq!(shop.read(&jane.path("/ledger")).await["meta"]["total"], 32);
    shop.audit().await;
}
