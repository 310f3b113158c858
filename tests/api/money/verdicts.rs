//! Approving and rejecting by hand, singly and in bulk.

use futures::future::join_all;

use super::books::*;
use crate::support::*;

#[tokio::test]
async fn a_verdict_moves_the_balance_and_leaves_its_note_in_the_history() {
    for (action, body, status, available) in [
        ("approve", json!({"notes": "Checked"}), "approved", "7.00"),
        ("reject", json!({"reason": "Checked"}), "rejected", "0.00"),
    ] {
        let (shop, jane) = shop_with_jane().await;
        let order = jane.sale_with(json!({"order_id": "#135419", "order_total": 70})).await;

        let answer = judge(&shop, &order, action, body).await.is(200).json;

        let detail = shop.reread(&order).await;
        let data = json!({
            "id": order["id"], "order_id": "#135419", "status": status, "commission_amount": "7.00",
            "updated_at": detail["updated_at"],
        });
        let message = format!("Order #135419 {status}.");
        assert_eq!(answer, json!({"success": true, "message": message, "data": data}));
        let change = json!({
            "action": status, "status": status, "note": "Checked", "actor": shop.credentials.api_key,
            "at": detail["updated_at"],
        });
        assert_has(&detail, json!({"commission_amount": "7.00", "history": [{"action": "created"}, change]}));
        assert_eq!(jane.balance().await, ["0.00", available, "0.00", "0.00"]);
        shop.audit().await;
    }
}

#[tokio::test]
async fn only_a_pending_order_can_be_judged_and_the_refusal_names_its_state() {
    let (shop, jane) = shop_with_jane().await;
    let approved = earn(&shop, &jane, "10").await;
    let (rejected, cancelled) = (jane.sale("10").await, jane.sale("10").await);
    judge(&shop, &rejected, "reject", json!({})).await.is(200);
    shop.refund(&cancelled, json!({})).await.is(200);

    for (order, state) in [(&approved, "approved"), (&rejected, "rejected"), (&cancelled, "cancelled")] {
        for (action, done) in [("approve", "approved"), ("reject", "rejected")] {
            assert_eq!(
                judge(&shop, order, action, json!({})).await.refused(409, "INVALID_STATUS"),
                format!("Only pending conversions can be {done}. Current status: {state}")
            );
        }
    }
    for (order, state) in [(&approved, "approved"), (&cancelled, "cancelled")] {
        let answer = judge(&shop, order, "reassign", json!({"affiliate_id": jane.id})).await;
        assert_forbidden_while(answer, state);
    }
    assert_eq!(jane.balance().await, ["0.00", "1.00", "0.00", "0.00"]);
}

#[tokio::test]
async fn a_verdict_needs_an_order_and_no_body() {
    let (shop, jane) = shop_with_jane().await;
    let unattributed = shop.order(json!({"order_total": 10})).await;
    let order = jane.sale("10").await;

    for (action, note) in [("approve", "notes"), ("reject", "reason")] {
        let missing = judge(&shop, &json!({"id": 999}), action, json!({})).await;
        assert_eq!(missing.refused(404, "NOT_FOUND"), "Order not found.");
        judge(&shop, &order, action, json!({note: "x".repeat(1001)})).await.invalid(&[note]);
    }
    let answer = shop.send("POST", &format!("/v1/orders/{}/approve", unattributed["id"]), "").await;
    assert_has(&answer.data(200), json!({"status": "approved", "commission_amount": "0.00"}));
}

#[tokio::test]
async fn an_unpaid_order_is_approved_only_once_it_is_paid() {
    let (shop, jane) = shop_with_jane().await;
    let order = jane.sale_with(json!({"order_id": "7", "order_total": 10, "paid": false})).await;

    assert_forbidden_while(judge(&shop, &order, "approve", json!({})).await, "pending");
    let bulk = shop.post("/v1/orders/bulk-approve", json!({"ids": [order["id"]]})).await;
    assert_has(&bulk.data(200), json!({"approved_count": 0, "skipped_count": 1}));

    shop.post("/v1/conversions", json!({"order_id": "7", "order_total": 10, "paid": true})).await.is(200);
    shop.approve(&order).await;
}

#[tokio::test]
async fn a_bulk_verdict_skips_what_is_missing_or_not_pending() {
    for (action, done, note, available) in
        [("approve", "approved", "notes", "13.00"), ("reject", "rejected", "reason", "1.00")]
    {
        let (shop, jane) = shop_with_jane().await;
        let mut ids = vec![json!(999), earn(&shop, &jane, "10").await["id"].clone()];
        // More than one transaction's worth.
        for _ in 0..12 {
            ids.push(jane.sale("10").await["id"].clone());
        }

        let answer =
            shop.post(&format!("/v1/orders/bulk-{action}"), json!({"ids": ids, note: "April"})).await;

        let count = format!("{done}_count");
        let data = json!({count: 12, "requested_count": 14, "skipped_count": 2});
        let message = format!("12 order(s) {done}.");
        assert_eq!(answer.is(200).json, json!({"success": true, "message": message, "data": data}));
        let last = shop.reread(&json!({"id": ids[13]})).await;
        assert_has(&last, json!({"status": done, "history": [{}, {"note": "April"}]}));
        assert_eq!(jane.balance().await, ["0.00", available, "0.00", "0.00"]);
        shop.audit().await;
    }
}

#[tokio::test]
async fn a_bulk_verdict_takes_one_to_a_hundred_distinct_ids() {
    let (shop, _) = shop_with_jane().await;
    let ids = |count: u64| json!({"ids": (1..=count).collect::<Vec<_>>()});

    for path in ["/v1/orders/bulk-approve", "/v1/orders/bulk-reject"] {
        for (body, field) in [
            (ids(0), "ids"),
            (ids(101), "ids"),
            (json!({"ids": [1, 2, 1]}), "ids.2"),
            (json!({"ids": [1, "two"]}), "ids.1"),
        ] {
            shop.post(path, body).await.invalid(&[field]);
        }
        let details = json!({"ids": ["The ids field is required."]});
        let error = json!({"code": "VALIDATION_ERROR", "message": "Validation failed", "details": details});
        assert_eq!(shop.post(path, json!({})).await.is(422).json["error"], error);
        assert_eq!(shop.post(path, ids(100)).await.data(200)["skipped_count"], 100);
    }
}

#[tokio::test]
async fn of_verdicts_at_once_only_one_stands() {
    let (shop, jane) = shop_with_jane().await;
    let order = jane.sale("70").await;

    let actions = ["approve", "reject", "approve", "reject"];
    let answers = join_all(actions.map(|action| judge(&shop, &order, action, json!({})))).await;

    let mut statuses: Vec<u16> = answers.iter().map(|answer| answer.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409]);
    let available = if shop.reread(&order).await["status"] == "approved" { "7.00" } else { "0.00" };
    assert_eq!(jane.balance().await, ["0.00", available, "0.00", "0.00"]);
    shop.audit().await;
}

#[tokio::test]
async fn an_approval_whose_reply_is_lost_is_a_success_and_counts_once() {
    let (shop, jane) = shop_with_jane().await;
    let order = jane.sale("70").await;

    shop.app.probe.inject_next(1, "TransactWriteItems", Fault::LostReply);
    shop.approve(&order).await;

    assert_eq!(shop.app.probe.calm(), 1);
    assert_eq!(jane.balance().await, ["0.00", "7.00", "0.00", "0.00"]);
    shop.audit().await;
}
