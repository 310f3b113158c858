//! Single payouts and their statements.

use futures::future::join_all;

use super::books::*;
use crate::support::*;

#[tokio::test]
async fn a_payout_takes_what_is_available_and_completing_it_pays_it() {
    let shop = TestApp::start().await.shop().await;
    let jane = shop.affiliate_with("Jane", paid_by("paypal", "jane@pay.example")).await;
    earn(&shop, &jane, "280").await;
    jane.sale("50").await;

    let payout = pay(&shop, &jane).await.data(201);

    let expected = json!({
        "affiliate_id": jane.id, "affiliate_name": "Jane", "amount": "28.00", "currency": "USD",
        "method": "paypal", "status": "pending", "reference": null, "paid_at": null, "run_id": null,
    });
    assert_has(&payout, expected);
    assert_eq!(jane.balance().await, ["5.00", "0.00", "28.00", "0.00"]);

    let receipt = json!({"reference": "TXN-1", "paid_at": "2026-04-15T13:00:00+02:00"});
    let paid = conclude(&shop, &payout, "complete", receipt).await.data(200);

    let paid_at = "2026-04-15T11:00:00.000000Z";
    assert_has(&paid, json!({"status": "completed", "reference": "TXN-1", "paid_at": paid_at}));
    assert_eq!(shop.read(&format!("/v1/payouts/{}", payout["id"])).await, paid);
    assert_eq!(jane.balance().await, ["5.00", "0.00", "0.00", "28.00"]);
    shop.audit().await;
}

#[tokio::test]
async fn a_failed_payout_gives_its_money_back() {
    let (shop, jane) = shop_with_jane().await;
    credit(&shop, &jane, "30").await;
    let payout = shop.post("/v1/payouts", json!({"affiliate_id": jane.id, "amount": 12})).await.data(201);
    assert_eq!(jane.balance().await, ["0.00", "18.00", "12.00", "0.00"]);

    let failed = conclude(&shop, &payout, "fail", json!({"reason": "Bounced"})).await.data(200);

    assert_has(&failed, json!({"status": "failed", "failure_reason": "Bounced", "paid_at": null}));
    assert_eq!(jane.balance().await, ["0.00", "30.00", "0.00", "0.00"]);
    shop.audit().await;
}

#[tokio::test]
async fn only_a_pending_payout_can_end_and_the_refusal_names_its_state() {
    let (shop, jane) = shop_with_jane().await;
    credit(&shop, &jane, "30").await;

    for (ending, state) in [("fail", "failed"), ("complete", "completed")] {
        let payout = pay(&shop, &jane).await.data(201);
        conclude(&shop, &payout, ending, json!({})).await.is(200);
        for action in ["complete", "fail"] {
            assert_forbidden_while(conclude(&shop, &payout, action, json!({})).await, state);
        }
        conclude(&shop, &json!({"id": 999}), ending, json!({})).await.refused(404, "NOT_FOUND");
    }
    assert_eq!(jane.balance().await, ["0.00", "0.00", "0.00", "30.00"]);
}

#[tokio::test]
async fn a_payout_needs_that_much_available_in_that_currency() {
    let (shop, jane) = shop_with_jane().await;
    jane.sale("500").await;
    pay(&shop, &jane).await.refused(409, "INSUFFICIENT_BALANCE");
    credit(&shop, &jane, "10").await;
    let ask = |field: &str, value: &str| json!({"affiliate_id": jane.id, field: value});

    for (field, value) in [("amount", "10.01"), ("currency", "EUR")] {
        shop.post("/v1/payouts", ask(field, value)).await.refused(409, "INSUFFICIENT_BALANCE");
    }
    for (field, value) in [("amount", "0"), ("amount", "-1"), ("amount", "1.001"), ("currency", "XYZ")] {
        shop.post("/v1/payouts", ask(field, value)).await.invalid(&[field]);
    }
    shop.post("/v1/payouts", json!({})).await.invalid(&["affiliate_id"]);
    shop.post("/v1/payouts", json!({"affiliate_id": 999})).await.refused(404, "NOT_FOUND");
    let payout = shop.post("/v1/payouts", ask("amount", "10")).await.data(201);
    conclude(&shop, &payout, "complete", json!({"paid_at": "2026-04-16"})).await.invalid(&["paid_at"]);
}

#[tokio::test]
async fn requests_at_once_never_pay_the_same_money_twice() {
    for (amount, made, balance) in
        [(Value::Null, 1, ["0.00", "0.00", "10.00", "0.00"]), (json!(3), 3, ["0.00", "1.00", "9.00", "0.00"])]
    {
        let (shop, jane) = shop_with_jane().await;
        earn(&shop, &jane, "100").await;
        let request = json!({"affiliate_id": jane.id, "amount": amount});

        let answers = join_all((0..6).map(|_| shop.post("/v1/payouts", request.clone()))).await;

        let (payouts, refused): (Vec<_>, Vec<_>) = answers.into_iter().partition(|it| it.status == 201);
        assert_eq!(payouts.len(), made);
        for answer in refused {
            answer.refused(409, "INSUFFICIENT_BALANCE");
        }
        assert_eq!(jane.balance().await, balance);
        shop.audit().await;
    }
}

#[tokio::test]
async fn a_lost_reply_and_a_repeat_under_one_key_make_one_payout() {
    let (shop, jane) = shop_with_jane().await;
    credit(&shop, &jane, "10").await;
    let (keyed, request) = (shop.with("idempotency-key", "april"), json!({"affiliate_id": jane.id}));

    shop.app.probe.inject_next(1, "TransactWriteItems", Fault::LostReply);
    let payout = keyed.post("/v1/payouts", request.clone()).await.data(201);

    assert_eq!(shop.app.probe.calm(), 1);
    assert_eq!(keyed.post("/v1/payouts", request).await.data(201), payout);
    assert_eq!(shop.column("/v1/payouts", "amount").await, json!(["10.00"]));
}

#[tokio::test]
async fn payouts_are_listed_newest_first_and_filtered() {
    let (shop, jane) = shop_with_jane().await;
    let kim = shop.affiliate("Kim").await;
    let mut payouts = Vec::new();
    for (affiliate, amount, currency) in [(&jane, 1, "USD"), (&kim, 2, "USD"), (&jane, 3, "EUR")] {
        let body =
            json!({"affiliate_id": affiliate.id, "amount": amount, "currency": currency, "reason": "Bonus"});
        shop.post(&affiliate.path("/adjustments"), body.clone()).await.is(201);
        payouts.push(shop.post("/v1/payouts", body).await.data(201));
    }
    conclude(&shop, &payouts[0], "complete", json!({})).await.is(200);
    shop.app.settle().await;

    for (query, amounts) in [
        ("", json!(["3.00", "2.00", "1.00"])),
        ("status=pending", json!(["3.00", "2.00"])),
        ("status=failed", json!([])),
        ("affiliate_id=1", json!(["3.00", "1.00"])),
        ("affiliate_id=1&status=completed", json!(["1.00"])),
        ("currency=EUR", json!(["3.00"])),
        ("per_page=2&page=2", json!(["1.00"])),
    ] {
        assert_eq!(shop.column(&format!("/v1/payouts?{query}"), "amount").await, amounts, "{query}");
    }
}

#[tokio::test]
async fn a_statement_runs_from_the_previous_payout_in_its_currency() {
    let (shop, jane) = shop_with_jane().await;
    let order = earn(&shop, &jane, "100").await;
    let first = pay(&shop, &jane).await.data(201);
    shop.app.advance(TimeDelta::days(30));
    conclude(&shop, &first, "complete", json!({})).await.is(200);
    shop.refund(&order, json!({"amount": 50})).await.is(200);
    jane.sale_with(json!({"order_total": 70, "currency": "EUR"})).await;
    credit(&shop, &jane, "25").await;
    let second = shop.post("/v1/payouts", json!({"affiliate_id": jane.id, "amount": 12})).await.data(201);
    jane.sale("40").await;

    let balance = |[pending, available, in_payout, paid]: [&str; 4]| json!({"pending": pending, "available": available, "in_payout": in_payout, "paid": paid});
    let (between, last) = (["0.00", "0.00", "10.00", "0.00"], ["0.00", "8.00", "12.00", "10.00"]);
    for (payout, opening, kinds, closing) in [
        (&first, ["0.00"; 4], "commission approval payout", between),
        (&second, between, "payout_completed refund adjustment payout", last),
    ] {
        let entries: Vec<Value> = kinds.split(' ').map(|kind| json!({"kind": kind})).collect();
        let expected = json!({
            "payout": {"id": payout["id"]}, "opening_balance": balance(opening), "entries": entries,
            "closing_balance": balance(closing),
        });
        assert_has(&shop.read(&format!("/v1/payouts/{}/statement", payout["id"])).await, expected);
    }
}

#[tokio::test]
async fn the_recipient_is_fixed_when_the_payout_is_made() {
    let shop = TestApp::start().await.shop().await;
    let jane = shop.affiliate_with("Jane", paid_by("paypal", "jane@pay.example")).await;
    credit(&shop, &jane, "10").await;
    let payout = pay(&shop, &jane).await.data(201);

    shop.patch(&jane.path(""), paid_by("wise", "other@pay.example")).await.is(200);

    let recipient = json!({"name": "Jane", "details": {"email": "jane@pay.example"}});
    assert_has(
        &shop.read(&format!("/v1/payouts/{}/statement", payout["id"])).await,
        json!({"payout": {"method": "paypal"}, "recipient": recipient}),
    );
    assert!(!json!(shop.app.items().await).to_string().contains("@pay.example"));
}
