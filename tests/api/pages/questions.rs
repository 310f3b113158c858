//! Whatever moves money, or cannot be undone, says what it will do and waits for a yes.

use super::browser::Typed;
use super::stocked::Stocked;
use crate::support::*;

/// All that is stored, besides counts of requests and of ids.
async fn records(it: &Stocked) -> Vec<Value> {
    it.app.settle().await;
    it.app.items().await.into_iter().filter(|item| item.get("_kind").is_some()).collect()
}

#[tokio::test]
async fn a_question_shows_its_sums_changes_nothing_and_leads_back_to_what_was_typed() {
    let it = Stocked::start().await;
    it.shop.affiliate_with("Bob", json!({"commission_rate": 20})).await;
    let cases: [(&str, &str, Typed, &str); 15] = [
        ("/orders/1", "approve", &[], "Commission of 8.00 USD becomes available"),
        ("/orders/1", "reject", &[("note", "Fraud")], "8.00 USD will not be paid"),
        ("/orders", "judge", &[("ids[]", "1"), ("verdict", "approve")], "Approve 1 order?"),
        ("/orders/1", "reassign", &[("affiliate_id", "2")], "Afterwards Bob earns 16.00 USD"),
        (
            "/orders/1",
            "refund",
            &[("refunded", "units"), ("units_0", "1")],
            "Taken back from Jane Spring 4.00 USD",
        ),
        ("/orders/1", "refund", &[("refunded", "all")], "got back 88.00 USD of 88.00 USD"),
        (
            "/affiliates/1",
            "adjust",
            &[("amount", "-5"), ("reason", "Twice")],
            "Available afterwards 25.00 USD",
        ),
        ("/payouts/new", "payout", &[("affiliate_id", "1")], "30.00 USD Goes to PayPal: jane@pay.example"),
        ("/payouts/1", "complete", &[("reference", "TX")], "Mark payout #1 paid?"),
        ("/payouts/1", "fail", &[], "paid twice"),
        (
            "/affiliates/1",
            "terminate",
            &[],
            "20.00 USD in a payout that is not marked paid, 30.00 USD available",
        ),
        ("/affiliates/1", "delete", &[], "is still owed money"),
        ("/affiliates/erase", "erase", &[("email", "jane@example.com")], "no file and no run can pay it"),
        (
            "/links/new",
            "link",
            &[("affiliate_id", "2"), ("destination_url", "https://shop.example/"), ("coupon_code", "save")],
            "belongs to Jane Spring",
        ),
        ("/links/1", "delete", &[], "Its address stops working"),
    ];
    let before = records(&it).await;
    assert!(!before.is_empty());

    for (page, name, typed, words) in cases {
        let asked = it.merchant.propose(&format!("/dashboard{page}"), name, typed).await.is(200).shows(words);
        let back = asked.answer().unwrap().forge(&[("_confirmed", ""), ("_back", "1")]);
        let again = it.merchant.send(&back).await.is(200).lacks("Check what you entered").form(name);
        for (field, value) in typed.iter().filter(|(field, _)| *field != "verdict") {
            assert_eq!(again.value(field), *value, "{field} at {page}");
        }
    }
    assert!(records(&it).await == before);
}

#[tokio::test]
async fn a_refund_is_of_units_or_an_amount_and_never_of_all_by_default() {
    let it = Stocked::start().await;
    let cases: [Typed; 5] = [
        &[("units_0", "0")],
        &[("refund_id", "r1")],
        &[("refunded", "units"), ("units_0", "0")],
        &[("refunded", "amount"), ("amount", "10"), ("units_0", "1")],
        &[("refunded", "all"), ("amount", "10")],
    ];
    for typed in cases {
        it.merchant.submit("/dashboard/orders/1", "refund", typed).await.refuses(&["refunded"]);
    }
    assert_eq!(it.api("/v1/orders/1").await["refunded_amount"], "0.00");

    let form = it.merchant.open("/dashboard/orders/1").await.form("refund");
    for amount in ["10", "20", "20"] {
        it.merchant.carry_out(&form.clone().fill(&[("refunded", "amount"), ("amount", amount)])).await.done();
    }
    assert_eq!(it.api("/v1/orders/1").await["refunded_amount"], "30.00");
}

#[tokio::test]
async fn an_answer_to_sums_that_have_changed_is_asked_for_again() {
    let it = Stocked::start().await;
    let yes = it.merchant.propose("/dashboard/orders/1", "approve", &[]).await.answer().unwrap();
    let pay = it
        .merchant
        .propose("/dashboard/payouts/new", "payout", &[("affiliate_id", "1")])
        .await
        .answer()
        .unwrap();
    it.shop.refund(&it.api("/v1/orders/1").await, json!({"amount": 44})).await.is(200);

    let again = it.merchant.send(&yes).await.is(200).shows("changed since you were asked").shows("4.00 USD");
    assert_eq!(it.jane.balance().await[0], "4.00");
    it.merchant.send(&again.answer().unwrap()).await.done();
    it.shop
        .patch("/v1/affiliates/1", json!({"payout_details": {"email": "other@pay.example"}}))
        .await
        .is(200);
    let again = it.merchant.send(&pay).await.is(200).shows("other@pay.example");
    it.merchant.send(&again.answer().unwrap()).await.done();
    assert_eq!(it.jane.balance().await, ["0.00", "4.00", "50.00", "0.00"]);
}

#[tokio::test]
async fn the_queue_holds_what_needs_a_decision_and_a_bulk_action_says_what_it_skipped() {
    let it = Stocked::start().await;
    it.shop.order(json!({"order_id": "nobodys", "order_total": 50})).await;
    it.shop.put("/affiliate/programs/default", json!({"fraud": {"requirePaidOrder": true}})).await.is(200);
    it.jane.sale_with(json!({"order_id": "unpaid", "order_total": 30, "paid": false})).await;
    it.app.settle().await;
    let overview = it.merchant.open("/dashboard").await.shows("2 pending orders");
    let queue = overview.links().into_iter().find(|link| link.contains("orders?status=pending")).unwrap();
    it.merchant.open(&queue).await.lacks("nobodys").shows("Pending commission 11.00 USD");

    let ticked = [("verdict", "approve"), ("ids[]", "1"), ("ids[]", "2"), ("ids[]", "3")];
    // No queue is drained between the action and the page that follows it.
    let after = it.merchant.submit(&queue, "judge", &ticked).await.done();

    after
        .shows("1 order approved.")
        .shows("Order nobodys is skipped")
        .shows("Order unpaid is skipped")
        .shows("Pending commission 3.00 USD");
    assert_eq!(it.api("/v1/orders/2").await["status"], "pending");
    it.shop.audit().await;
}

#[tokio::test]
async fn a_batch_says_first_which_coupons_keep_their_old_terms() {
    let it = Stocked::start().await;
    let batch = |value| {
        [
            ("destinations", "shop.example/sale"),
            ("coupon_type", "percentage"),
            ("coupon_code_prefix", "FALL"),
            ("coupon_value", value),
        ]
    };
    it.save("/links/bulk-all", "batch", &batch("10%")).await;

    it.merchant
        .propose("/dashboard/links/bulk-all", "batch", &batch("10"))
        .await
        .shows("Create 1 link?")
        .lacks("exists already");
    it.merchant
        .propose("/dashboard/links/bulk-all", "batch", &batch("25"))
        .await
        .shows("FALL-JANE exists already, and keeps its own terms: 10% off.");
}
