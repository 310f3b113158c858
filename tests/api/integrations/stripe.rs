//! Stripe's one-off payments, refunds and disputes.

use super::connected::*;
use super::provider_events::*;
use crate::support::*;

/// A shop where Jane has earned 10.00 on the session `cs_1`, paid by `pi_1`.
async fn paid_100() -> Connected {
    let it = Connected::start().await;
    it.stripe(COMPLETED, stripe_session("cs_1", "pi_1", 10_000, Some(&it.click))).await;
    it
}

async fn dispute(it: &Connected, kind: &str, cents: i64, status: &str) -> Value {
    it.stripe(&format!("charge.dispute.{kind}"), stripe_dispute("dp_1", "ch_1", "pi_1", cents, status)).await;
    it.order("cs_1").await
}

#[tokio::test]
async fn a_checkout_earns_on_its_total_without_tax_and_shipping() {
    let it = Connected::start().await;
    let mut session = stripe_session("cs_1", "pi_1", 10_000, Some(&it.click));
    session["amount_total"] = json!(12_000);
    session["total_details"] = json!({"amount_discount": 0, "amount_tax": 800, "amount_shipping": 1200});

    it.stripe(COMPLETED, session).await;

    assert_has(
        &it.order("cs_1").await,
        json!({
            "affiliate": {"id": it.jane.id}, "attributed_by": "click", "provider": "stripe", "status": "pending",
            "order_total": "120.00", "tax": "8.00", "shipping": "12.00", "commission_amount": "10.00",
            "customer": {"id": "cus_Noor", "email": "noor@example.com"},
        }),
    );
    it.shop.audit().await;
}

#[tokio::test]
async fn a_delayed_payment_makes_its_order_when_it_succeeds() {
    let it = Connected::start().await;
    let paid = stripe_session("cs_1", "pi_1", 7000, Some(&it.click));
    let mut unpaid = paid.clone();
    unpaid["payment_status"] = json!("unpaid");

    it.stripe(COMPLETED, unpaid).await;
    assert!(it.orders().await.is_empty());
    it.stripe("checkout.session.async_payment_succeeded", paid).await;

    assert_has(&it.order("cs_1").await, json!({"paid": true, "commission_amount": "7.00"}));
}

#[tokio::test]
async fn metadata_and_a_known_customer_are_evidence() {
    let it = Connected::start().await;
    let lead = json!({"customer": {"id": "cus_Lead"}, "referral_code": it.jane.code});
    it.shop.post("/v1/leads", lead).await.is(201);
    it.app.advance(TimeDelta::minutes(1));

    for (id, field, value, attributed_by) in [
        ("cs_1", "client_reference_id", json!("user_7"), Value::Null),
        ("cs_2", "metadata", json!({"tclid": it.click}), json!("click")),
        ("cs_3", "metadata", json!({"referral_code": it.jane.code}), json!("referral_code")),
        ("cs_4", "customer", json!("cus_Lead"), json!("lead")),
    ] {
        let mut session = stripe_session(id, &format!("pi_{id}"), 7000, None);
        session[field] = value;
        it.stripe(COMPLETED, session).await;
        assert_eq!(it.order(id).await["attributed_by"], attributed_by, "{id}");
    }
    assert_eq!(it.jane.balance().await[0], "21.00");
}

#[tokio::test]
async fn a_promotion_code_credits_its_owner_before_a_click() {
    let it = Connected::start().await;
    let kim = it.shop.affiliate("Kim").await;
    let code = json!({"code": "KIM20", "type": "percentage", "value": 20, "affiliate_id": kim.id, "external_id": "promo_kim"});
    it.shop.post("/v1/discount-codes", code).await.is(201);

    for (id, promotion) in [("cs_1", "promo_kim"), ("cs_2", "promo_unknown")] {
        let session = stripe_session(id, &format!("pi_{id}"), 10_000, Some(&it.click));
        it.stripe(COMPLETED, with_promotion(session, promotion, 2000)).await;
    }

    assert_has(
        &it.order("cs_1").await,
        json!({"affiliate": {"id": kim.id}, "attributed_by": "coupon", "discount_applied": "20.00", "commission_amount": "8.00"}),
    );
    assert_has(
        &it.order("cs_2").await,
        json!({"affiliate": {"id": it.jane.id}, "commission_amount": "8.00"}),
    );
}

#[tokio::test]
async fn amounts_are_read_in_stripes_units() {
    let it = Connected::start().await;
    for (currency, units, total, commission) in [
        ("jpy", 1005, "1005", "101"),
        ("isk", 500_000, "5000", "500"),
        ("ugx", 500_000, "5000", "500"),
        ("kwd", 12_340, "12.340", "1.234"),
    ] {
        let id = format!("cs_{currency}");
        let mut session = stripe_session(&id, &format!("pi_{currency}"), units, Some(&it.click));
        session["currency"] = json!(currency);
        it.stripe(COMPLETED, session).await;
        assert_has(
            &it.order(&id).await,
            json!({"currency": currency.to_uppercase(), "order_total": total, "commission_amount": commission}),
        );
    }
}

#[tokio::test]
async fn the_highest_refunded_sum_stands() {
    let it = paid_100().await;
    for (sum, refunded, commission, status) in [
        (3333, "33.33", "6.67", "pending"),
        (6666, "66.66", "3.33", "pending"),
        (3333, "66.66", "3.33", "pending"),
        (10_000, "100.00", "0.00", "cancelled"),
    ] {
        it.stripe("charge.refunded", stripe_charge("ch_1", "pi_1", 10_000, sum)).await;
        assert_has(
            &it.order("cs_1").await,
            json!({"refunded_amount": refunded, "commission_amount": commission, "status": status}),
        );
    }
    it.shop.audit().await;
}

#[tokio::test]
async fn a_refund_that_comes_first_waits_for_its_order() {
    let it = Connected::start().await;

    it.stripe("charge.refunded", stripe_charge("ch_1", "pi_1", 10_000, 2500)).await;
    assert_has(&it.events("stripe").await, json!([{"status": "waiting"}]));
    it.stripe(COMPLETED, stripe_session("cs_1", "pi_1", 10_000, Some(&it.click))).await;

    assert_eq!(it.order("cs_1").await["commission_amount"], "7.50");
    let processed = json!({"status": "processed", "order_id": "cs_1"});
    assert_has(&it.events("stripe").await, json!([processed, processed]));
}

#[tokio::test]
async fn winning_a_dispute_restores_the_earlier_status_and_commission() {
    let it = paid_100().await;
    it.shop.approve(&it.order("cs_1").await).await;

    let disputed = dispute(&it, "created", 10_000, "needs_response").await;
    assert_has(&disputed, json!({"status": "cancelled", "commission_amount": "0.00"}));
    assert_eq!(it.jane.balance().await[1], "0.00");

    let restored = json!({"status": "approved", "commission_amount": "10.00", "refunded_amount": "0.00"});
    assert_has(&dispute(&it, "closed", 10_000, "won").await, restored.clone());
    assert_has(&dispute(&it, "updated", 10_000, "under_review").await, restored);
    assert_eq!(it.jane.balance().await, ["0.00", "10.00", "0.00", "0.00"]);
    it.shop.audit().await;
}

#[tokio::test]
async fn a_lost_dispute_adds_to_the_refunds_up_to_the_total() {
    let it = paid_100().await;
    it.stripe("charge.refunded", stripe_charge("ch_1", "pi_1", 10_000, 2000)).await;
    assert_eq!(dispute(&it, "closed", 5000, "lost").await["commission_amount"], "3.00");

    it.stripe("charge.refunded", stripe_charge("ch_1", "pi_1", 10_000, 8000)).await;

    assert_has(
        &it.order("cs_1").await,
        json!({"status": "cancelled", "refunded_amount": "100.00", "commission_amount": "0.00"}),
    );
    it.shop.audit().await;
}

#[tokio::test]
async fn an_inquiry_changes_nothing() {
    let it = paid_100().await;
    for (kind, status) in [("created", "warning_needs_response"), ("closed", "warning_closed")] {
        let order = dispute(&it, kind, 10_000, status).await;
        assert_has(&order, json!({"status": "pending", "commission_amount": "10.00"}));
    }
}
