use super::setup::*;
use crate::support::*;

#[tokio::test]
async fn reassigning_overturns_a_refusal_and_says_so_in_the_history() {
    let (shop, jane) = open().await;
    let refused = hundred_for(&jane, json!({"customer": {"email": "jane@example.com"}})).await;

    let body = json!({"affiliate_id": jane.id, "notes": "Bought for a client"});
    let order = act_on(&shop, &refused, "reassign", body).await.data(200);

    let history = json!([
        {"action": "created", "status": "rejected"},
        {"action": "reassigned", "status": "pending", "note": "Bought for a client"},
    ]);
    assert_has(&order, json!({"status": "pending", "refusal": null, "history": history}));
    assert_eq!((credited(&order), earned(&order)), (Some((jane.id, "manual")), "10.00"));
    assert_eq!(shop.reread(&order).await, order);
    assert_eq!(jane.balance().await[0], "10.00");
    shop.audit().await;
}

#[tokio::test]
async fn an_unattributed_order_is_claimed_with_the_guards_off() {
    let (shop, _) = open().await;
    let rules = json!({"commission": {"type": "flat", "flatAmount": 25}, "fraud": {"minOrderAmount": 500}});
    let kim = creator(&shop, "Kim", rules).await;

    let order = reassign(&shop, &hundred(&shop, json!({})).await, &kim).await.data(200);

    assert_has(&order, json!({"status": "pending", "program_id": "creator", "commission_amount": "25.00"}));
    shop.audit().await;
}

#[tokio::test]
async fn both_balances_move_and_refunds_already_made_apply_to_the_new_price() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate_with("Bob", json!({"commission_rate": 20})).await;
    let link = jane.link().await;
    add_link_rule(&shop, &link, json!({"commission_rate": 40})).await;
    let order = hundred(&shop, json!({"click_id": link.click().await})).await;
    shop.refund(&order, json!({"amount": 25})).await.is(200);
    assert_eq!(jane.balance().await[0], "30.00");

    let order = reassign(&shop, &order, &bob).await.data(200);

    assert_eq!(priced(&order), ("15.00", "affiliate"));
    assert_has(&order, json!({"original_commission_amount": "20.00", "click": null}));
    assert_eq!(jane.balance().await[0], "0.00");
    assert_eq!(bob.balance().await[0], "15.00");
    assert_eq!(rule_uses(&shop, &link).await, 1);
    shop.audit().await;
}

#[tokio::test]
async fn an_order_priced_afresh_is_not_counted_against_itself() {
    let (shop, jane) = open_with(json!({"commission": tiered(&[(0, Some(0), 20), (1, None, 50)])})).await;
    let link = jane.link().await;
    add_link_rule(&shop, &link, json!({"commission_rate": 40, "max_conversions": 1})).await;

    for (evidence, commission) in
        [(json!({"referral_code": jane.code}), "20.00"), (json!({"click_id": link.click().await}), "40.00")]
    {
        let order = hundred(&shop, evidence).await;
        assert_eq!(earned(&reassign(&shop, &order, &jane).await.data(200)), commission);
    }
    assert_eq!(rule_uses(&shop, &link).await, 1);
    shop.audit().await;
}

#[tokio::test]
async fn later_renewals_follow_and_their_months_still_run_from_the_first_order() {
    let (shop, jane) = open_with(json!({"recurring": {"months": 2}})).await;
    let bob = shop.affiliate("Bob").await;

    for (id, code) in [("was Jane's", Some(&jane.code)), ("was nobody's", None)] {
        let period = |start| json!({"subscription_id": id, "referral_code": code, "period_start": start});
        reassign(&shop, &hundred(&shop, period("2026-01-01")).await, &bob).await.is(200);

        let second = hundred(&shop, period("2026-02-01")).await;
        assert_eq!(credited(&second), Some((bob.id, "subscription")), "{id}");
        assert_eq!(credited(&hundred(&shop, period("2026-03-01")).await), None, "{id}");
    }
    shop.audit().await;
}

#[tokio::test]
async fn approved_cancelled_and_fully_refunded_orders_stay_where_they_are() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate("Bob").await;
    let (approved, cancelled, rejected) =
        (jane.sale("100").await, jane.sale("100").await, jane.sale("100").await);
    shop.approve(&approved).await;
    reject(&shop, &rejected).await;
    for order in [&cancelled, &rejected] {
        shop.refund(order, json!({})).await.is(200);
    }

    for (order, status) in [(approved, "approved"), (cancelled, "cancelled"), (rejected, "rejected")] {
        let message = reassign(&shop, &order, &bob).await.refused(409, "INVALID_STATUS");
        assert!(message.contains(status), "{message}");
    }
    assert_eq!(bob.balance().await, ["0.00"; 4]);
}

#[tokio::test]
async fn the_new_affiliate_must_exist_and_be_active() {
    let (shop, jane) = open().await;
    let sue = shop.affiliate("Sue").await;
    suspend(&shop, &sue).await;
    let order = jane.sale("100").await;

    for body in [json!({}), json!({"affiliate_id": 999})] {
        act_on(&shop, &order, "reassign", body).await.invalid(&["affiliate_id"]);
    }
    reassign(&shop, &order, &sue).await.refused(409, "INVALID_STATUS");
    reassign(&shop.app.shop().await, &order, &jane).await.refused(404, "NOT_FOUND");
    assert_eq!(shop.reread(&order).await, order);
}

#[tokio::test]
async fn renewals_that_were_stored_with_nobody_follow_the_order_that_is_claimed() {
    let (shop, jane) = open().await;
    add_flow(&shop, json!({"event": "subscription_renewed"})).await;
    let period = |start| hundred(&shop, json!({"subscription_id": "sub_1", "period_start": start}));
    let (first, second) = (period("2026-01-01").await, period("2026-02-01").await);

    reassign(&shop, &first, &jane).await.is(200);
    shop.audit().await;

    let second = shop.reread(&second).await;
    assert_eq!((credited(&second), earned(&second)), (Some((jane.id, "subscription")), "30.00"));
    assert_eq!(jane.balance().await[0], "40.00");
}
