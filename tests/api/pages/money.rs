//! The dashboard's forms for orders, adjustments and payouts.

use super::stocked::Stocked;
use crate::support::*;

const ORDER: &str = "/v1/orders/1";

#[tokio::test]
async fn ticked_orders_are_approved_or_rejected_together() {
    let it = Stocked::start().await;
    let mut ids = Vec::new();
    for total in ["10", "20", "30"] {
        ids.push(it.jane.sale(total).await["id"].to_string());
    }
    it.app.settle().await;
    it.merchant.submit("/dashboard/orders", "judge", &[("verdict", "approve")]).await.is(422);

    it.save("/orders", "judge", &[("verdict", "approve"), ("ids[]", "1"), ("ids[]", ids[0].as_str())]).await;
    it.save("/orders", "judge", &[("verdict", "reject"), ("ids[]", "1"), ("ids[]", ids[1].as_str())]).await;

    let statuses = json!(["pending", "rejected", "approved", "approved"]);
    assert_eq!(it.shop.column("/v1/orders", "status").await, statuses);
    assert_eq!(it.jane.balance().await, ["3.00", "39.00", "20.00", "0.00"]);
}

#[tokio::test]
async fn an_order_is_rejected_reassigned_and_approved_and_its_page_tells_the_story() {
    let it = Stocked::start().await;
    let bob = it.shop.affiliate_with("Bob", json!({"commission_rate": 20})).await;

    it.check("/orders/1", "reject", &[("note", "Not hers")], ORDER, json!({"status": "rejected"})).await;
    let reassigned = json!({"status": "pending", "affiliate": {"id": bob.id}, "commission_amount": "16.00"});
    let to_bob = bob.id.to_string();
    it.check("/orders/1", "reassign", &[("affiliate_id", to_bob.as_str())], ORDER, reassigned).await;
    let approve = it.merchant.open("/dashboard/orders/1").await.form("approve");
    it.merchant.send(&approve).await.done().shows("Not hers").shows("20.00% of 80.00 USD is 16.00 USD");
    it.merchant.send(&approve).await.is(409);

    assert_eq!(bob.balance().await, ["0.00", "16.00", "0.00", "0.00"]);
    it.shop.audit().await;
}

#[tokio::test]
async fn refunds_are_by_amount_by_units_or_for_all_that_is_left() {
    let it = Stocked::start().await;
    for (typed, refunded, commission, status) in [
        (vec![("amount", "11")], "11.00", "7.00", "pending"),
        (vec![("units_0", "1"), ("tax", "4")], "55.00", "3.00", "pending"),
        (vec![], "88.00", "0.00", "cancelled"),
    ] {
        let order = json!({"refunded_amount": refunded, "commission_amount": commission, "status": status});
        it.check("/orders/1", "refund", &typed, ORDER, order).await;
    }
}

#[tokio::test]
async fn one_affiliate_is_adjusted_and_paid() {
    let it = Stocked::start().await;

    it.save("/affiliates/1/ledger", "adjust", &[("amount", "-5"), ("reason", "Counted twice")]).await;
    let failed = json!({"status": "failed", "failure_reason": "Bounced"});
    it.check("/payouts/1", "fail", &[("reason", "Bounced")], "/v1/payouts/1", failed).await;
    let page = format!("/payouts/{}", it.save("/payouts/new?affiliate_id=1", "payout", &[]).await.id());
    let paid = json!({"status": "completed", "amount": "45.00", "reference": "TX-1"});
    it.check(&page, "complete", &[("reference", "TX-1")], &format!("/v1{page}"), paid).await;

    assert_eq!(it.jane.balance().await, ["8.00", "0.00", "0.00", "45.00"]);
    it.shop.audit().await;
}

#[tokio::test]
async fn a_run_is_tried_made_downloaded_and_marked_paid_with_an_exception() {
    let it = Stocked::start().await;
    let bob = it.shop.affiliate_with("Bob", json!({"payout_method": "manual"})).await;
    it.shop.post(&bob.path("/adjustments"), json!({"amount": 12, "reason": "Bonus"})).await.is(201);
    it.app.settle().await;

    let dry = it.save("/payouts/runs", "run", &[]).await;
    it.merchant.open(&dry.path).await.shows("42.00 USD");
    assert_eq!(it.jane.balance().await[1], "30.00");
    let real = it.save(&format!("/payouts/runs/{}", dry.id()), "run", &[]).await;

    let links = it.merchant.open(&real.path).await.links();
    let file = it.merchant.open(links.iter().find(|link| link.contains("format=paypal")).unwrap()).await;
    assert_eq!(file.last.csv()[0][..3], ["jane@pay.example", "30.00", "USD"]);

    let bobs = format!("#{}", it.shop.column(&format!("/v1/payouts?affiliate_id={}", bob.id), "id").await[0]);
    it.save(&format!("/payouts/runs/{}", real.id()), "complete", &[("except_ids", bobs.as_str())]).await;

    assert_eq!(it.jane.balance().await, ["8.00", "0.00", "20.00", "30.00"]);
    assert_eq!(bob.balance().await, ["0.00", "0.00", "12.00", "0.00"]);
    it.shop.audit().await;
}

#[tokio::test]
async fn a_run_is_not_marked_paid_over_an_exception_that_is_not_in_it() {
    let it = Stocked::start().await;
    let run = it.save("/payouts/runs", "run", &[("dry_run", "false")]).await;

    for mistyped in ["one", "999", "1"] {
        it.merchant.submit(&run.path, "complete", &[("except_ids", mistyped)]).await.refuses(&["except_ids"]);
    }

    it.app.settle().await;
    assert_eq!(it.jane.balance().await, ["8.00", "0.00", "50.00", "0.00"]);
}
