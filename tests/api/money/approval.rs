//! Automatic approval after the hold.

use super::books::*;
use crate::support::*;

async fn configure(shop: &Shop, settings: Value) {
    shop.put("/v1/settings", settings).await.is(200);
}

/// Every order's status, in the order of their totals.
async fn statuses(shop: &Shop) -> Value {
    shop.app.catch_up().await;
    shop.column("/v1/orders?sort=order_total&direction=asc", "status").await
}

#[tokio::test]
async fn an_order_is_approved_when_its_hold_since_the_sale_is_over() {
    let (shop, jane) = shop_with_jane().await;
    configure(&shop, json!({"auto_approve_enabled": true, "auto_approve_delay_days": 7})).await;
    let order = jane.sale_with(json!({"order_total": 70, "converted_at": "2026-04-10T09:00:00Z"})).await;
    assert_eq!(order["approve_at"], "2026-04-17T09:00:00.000000Z");

    shop.app.set_time(Timestamp::parse("2026-04-17T08:59:59Z").unwrap());
    shop.app.settle().await;
    assert_eq!(shop.reread(&order).await["status"], "pending");
    shop.app.wait(TimeDelta::seconds(1)).await;

    let history = json!([{"action": "created"}, {"action": "approved", "actor": "system"}]);
    let expected = json!({"status": "approved", "approve_at": null, "history": history});
    assert_has(&shop.reread(&order).await, expected);
    assert_eq!(jane.balance().await, ["0.00", "7.00", "0.00", "0.00"]);
    shop.audit().await;
}

#[tokio::test]
async fn with_no_hold_an_order_still_starts_pending_and_a_lost_message_only_delays_it() {
    let (shop, jane) = shop_with_jane().await;
    configure(&shop, json!({"auto_approve_enabled": true})).await;
    shop.app.catch_up().await;

    assert_eq!(jane.sale("70").await["status"], "pending");

    assert_eq!(shop.app.take_messages("JobsQueue").await.len(), 1);
    assert_eq!(statuses(&shop).await, json!(["approved"]));
}

#[tokio::test]
async fn both_bounds_are_inclusive_and_widening_them_reaches_the_orders_that_waited() {
    let (shop, jane) = shop_with_jane().await;
    let settings =
        json!({"auto_approve_enabled": true, "auto_approve_min_amount": 20, "auto_approve_max_amount": 500});
    configure(&shop, settings).await;
    for total in ["19.99", "20", "500", "500.01"] {
        jane.sale(total).await;
    }

    assert_eq!(statuses(&shop).await, json!(["pending", "approved", "approved", "pending"]));
    configure(&shop, json!({"auto_approve_max_amount": null})).await;
    assert_eq!(statuses(&shop).await, json!(["pending", "approved", "approved", "approved"]));
}

#[tokio::test]
async fn changed_settings_govern_the_orders_that_are_already_pending() {
    let (shop, jane) = shop_with_jane().await;
    for (total, day) in [(10, "2026-04-01"), (20, "2026-04-10"), (30, "2026-04-15")] {
        jane.sale_with(json!({"order_total": total, "converted_at": day})).await;
    }
    assert_eq!(statuses(&shop).await, json!(["pending", "pending", "pending"]));

    configure(&shop, json!({"auto_approve_enabled": true, "auto_approve_delay_days": 10})).await;
    assert_eq!(statuses(&shop).await, json!(["approved", "pending", "pending"]));
    configure(&shop, json!({"auto_approve_delay_days": 3})).await;
    assert_eq!(statuses(&shop).await, json!(["approved", "approved", "pending"]));
    configure(&shop, json!({"auto_approve_delay_days": 20})).await;
    shop.app.advance(TimeDelta::days(10));
    assert_eq!(statuses(&shop).await, json!(["approved", "approved", "pending"]));
    configure(&shop, json!({"auto_approve_enabled": false})).await;
    shop.app.advance(TimeDelta::days(30));
    assert_eq!(statuses(&shop).await, json!(["approved", "approved", "pending"]));
    shop.audit().await;
}

#[tokio::test]
async fn each_program_has_its_own_hold() {
    let (shop, jane) = shop_with_jane().await;
    shop.program("partners", json!({"payout": {"autoCredit": true, "holdDays": 30}})).await;
    jane.sale("10").await;
    shop.affiliate_with("Kim", json!({"program_id": "partners"})).await.sale("20").await;
    shop.app.advance(TimeDelta::days(8));
    assert_eq!(statuses(&shop).await, json!(["pending", "pending"]));

    shop.put("/affiliate/programs/partners", json!({"payout": {"holdDays": 7}})).await.is(200);

    assert_eq!(statuses(&shop).await, json!(["pending", "approved"]));
}

#[tokio::test]
async fn unattributed_unpaid_rejected_and_cancelled_orders_are_left_alone() {
    let (shop, jane) = shop_with_jane().await;
    configure(&shop, json!({"auto_approve_enabled": true, "auto_approve_delay_days": 1})).await;
    shop.order(json!({"order_total": 10})).await;
    jane.sale_with(json!({"order_id": "unpaid", "order_total": 20, "paid": false})).await;
    judge(&shop, &jane.sale("30").await, "reject", json!({})).await.is(200);
    shop.refund(&jane.sale("40").await, json!({})).await.is(200);

    shop.app.advance(TimeDelta::days(2));

    assert_eq!(statuses(&shop).await, json!(["pending", "pending", "rejected", "cancelled"]));
    let paid = json!({"order_id": "unpaid", "order_total": 20, "paid": true});
    shop.post("/v1/conversions", paid).await.is(200);
    assert_eq!(statuses(&shop).await, json!(["pending", "approved", "rejected", "cancelled"]));
}

#[tokio::test]
async fn under_bounds_a_foreign_order_waits_for_its_rate_and_is_measured_by_it() {
    let (shop, jane) = shop_with_jane().await;
    configure(&shop, json!({"auto_approve_enabled": true, "auto_approve_max_amount": 108})).await;
    for total in [100, 101] {
        jane.sale_with(json!({"order_total": total, "currency": "EUR"})).await;
    }
    assert_eq!(statuses(&shop).await, json!(["pending", "pending"]));

    shop.put("/v1/settings/exchange-rates", json!({"rates": {"EUR": "1.08"}})).await.is(200);

    assert_eq!(statuses(&shop).await, json!(["approved", "pending"]));
}

#[tokio::test]
async fn an_order_that_a_lagging_index_hides_from_the_review_is_found_by_its_second_pass() {
    let (shop, jane) = shop_with_jane().await;
    // The probe remembers the pages of this first review, which has no order to list.
    shop.app.probe.inject(|_| None);
    configure(&shop, json!({"auto_approve_delay_days": 1})).await;
    shop.app.catch_up().await;
    let order = jane.sale_with(json!({"order_total": 70, "converted_at": "2026-04-01"})).await;

    shop.app.probe.inject(|call| (call.body["IndexName"] == "facet").then_some(Fault::StaleIndex));
    configure(&shop, json!({"auto_approve_enabled": true})).await;
    shop.app.settle().await;

    assert!(shop.app.probe.calm() > 0);
    assert_eq!(shop.reread(&order).await["status"], "pending");
    assert_eq!(statuses(&shop).await, json!(["approved"]));
}
