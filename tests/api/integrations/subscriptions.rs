//! Stripe's subscriptions, in the shapes from before and since API version 2025-03-31.

use super::connected::*;
use super::provider_events::*;
use crate::support::*;

const SHAPES: [Shape; 2] = [Shape::Acacia, Shape::Basil];

/// An invoice of `sub_1`, paid now, for the period that starts now.
fn monthly(it: &Connected, shape: Shape, id: &str, cents: i64) -> Value {
    stripe_invoice(shape, id, "sub_1", &[stripe_line(shape, "prod_basic", cents, it.now())], 0, it.now())
}

/// The session of `sub_1`, whose first invoice is `in_1`.
fn checkout(it: &Connected, cents: i64) -> Value {
    stripe_subscription_session("cs_1", "sub_1", "in_1", cents, Some(&it.click))
}

fn next_month(it: &Connected) {
    it.app.set_time(it.app.now().plus_months(1));
}

async fn earn_for_months(it: &Connected, months: u32) {
    it.shop.put("/affiliate/programs/default", json!({"recurring": {"months": months}})).await.is(200);
}

/// A first payment of 100.00 of which 25.00 is refunded, under ids that end in `number`.
fn one_payment(it: &Connected, shape: Shape, number: usize) -> [Value; 4] {
    let (invoice, subscription) = (format!("in_{number}"), format!("sub_{number}"));
    let (intent, charge) = (format!("pi_{invoice}"), format!("ch_{invoice}"));
    let lines = [stripe_line(shape, "prod_basic", 10_000, it.now())];
    let session = stripe_subscription_session(
        &format!("cs_{number}"),
        &subscription,
        &invoice,
        10_000,
        Some(&it.click),
    );
    let refund = |sum: i64| {
        let mut refunded = stripe_charge(&charge, &intent, 10_000, sum);
        if shape == Shape::Acacia {
            refunded["invoice"] = json!(invoice);
        }
        it.event("charge.refunded", refunded)
    };
    [
        it.event(COMPLETED, session),
        it.event("invoice.paid", stripe_invoice(shape, &invoice, &subscription, &lines, 0, it.now())),
        refund(2500),
        match shape {
            Shape::Acacia => refund(1000),
            Shape::Basil => {
                it.event("invoice_payment.paid", stripe_invoice_payment(&invoice, &intent, 10_000))
            }
        },
    ]
}

async fn assert_each_earned_once(it: &Connected, payments: usize, pending: &str) {
    let order = json!({
        "affiliate": {"id": it.jane.id}, "status": "pending", "refunded_amount": "25.00", "commission_amount": "7.50",
    });
    assert_has(&json!(it.orders().await), json!(vec![order; payments]));
    assert_eq!(it.jane.balance().await[0], pending);
    it.shop.audit().await;
}

async fn deliver_in_every_order(shape: Shape) {
    let it = Connected::start().await;
    for (number, order) in permutations(4).into_iter().enumerate() {
        let events = one_payment(&it, shape, number);
        // The first event comes again, and then once more under another id.
        let mut resent = events[order[0]].clone();
        resent["id"] = json!(format!("evt_resent_{number}"));
        for event in order.iter().chain(&order[..1]).map(|index| &events[*index]).chain([&resent]) {
            it.deliver(event).await;
            while it.app.run_worker("jobs", 1).await > 0 {}
        }
    }
    it.app.settle().await;
    assert_each_earned_once(&it, 24, "180.00").await;
}

#[tokio::test]
async fn one_payments_older_events_in_every_order_make_one_commission() {
    deliver_in_every_order(Shape::Acacia).await;
}

#[tokio::test]
async fn one_payments_newer_events_in_every_order_make_one_commission() {
    deliver_in_every_order(Shape::Basil).await;
}

#[tokio::test]
async fn one_payments_events_all_at_once_make_one_commission() {
    let it = Connected::start().await;
    let events = [one_payment(&it, Shape::Acacia, 1), one_payment(&it, Shape::Basil, 2)].concat();

    futures::future::join_all(events.iter().chain(&events).map(|event| it.deliver(event))).await;
    it.app.catch_up().await;

    assert_each_earned_once(&it, 2, "15.00").await;
}

#[tokio::test]
async fn the_first_payment_after_a_trial_earns_even_if_renewals_do_not() {
    for shape in SHAPES {
        let it = Connected::start().await;
        earn_for_months(&it, 0).await;
        it.stripe(COMPLETED, checkout(&it, 0)).await;
        for (id, cents) in [("in_1", 0), ("in_2", 5000), ("in_3", 5000)] {
            it.stripe("invoice.paid", monthly(&it, shape, id, cents)).await;
            next_month(&it);
        }

        assert_has(
            &it.order("in_1").await,
            json!({"affiliate": {"id": it.jane.id}, "commission_amount": "0.00"}),
        );
        assert_has(
            &it.order("in_2").await,
            json!({"attributed_by": "subscription", "commission_amount": "5.00"}),
        );
        assert_has(&it.order("in_3").await, json!({"affiliate": null, "commission_amount": "0.00"}));
        it.shop.audit().await;
    }
}

#[tokio::test]
async fn renewals_earn_for_the_programs_months() {
    for shape in SHAPES {
        let it = Connected::start().await;
        earn_for_months(&it, 2).await;
        it.stripe(COMPLETED, checkout(&it, 5000)).await;
        for (id, commission) in [("in_1", "5.00"), ("in_2", "5.00"), ("in_3", "0.00")] {
            it.stripe("invoice.paid", monthly(&it, shape, id, 5000)).await;
            assert_has(
                &it.order(id).await,
                json!({"subscription_id": "sub_1", "commission_amount": commission}),
            );
            next_month(&it);
        }
    }
}

#[tokio::test]
async fn an_upgrade_earns_on_the_difference_and_a_downgrade_makes_no_order() {
    for shape in SHAPES {
        let it = Connected::start().await;
        it.stripe(COMPLETED, checkout(&it, 5000)).await;
        it.stripe("invoice.paid", monthly(&it, shape, "in_1", 5000)).await;
        it.app.advance(TimeDelta::days(15));

        for (id, unused, remaining, tax) in [("in_up", -2500, 6000, 700), ("in_down", -6000, 2500, 0)] {
            let lines = [
                stripe_proration(shape, "prod_old", unused, it.now()),
                stripe_proration(shape, "prod_new", remaining, it.now()),
            ];
            it.stripe("invoice.paid", stripe_invoice(shape, id, "sub_1", &lines, tax, it.now())).await;
        }

        assert_has(&it.order("in_up").await, json!({"order_total": "42.00", "commission_amount": "3.50"}));
        assert_eq!(it.orders().await.len(), 2);
    }
}

#[tokio::test]
async fn an_invoice_earns_on_its_total_without_tax_and_shipping() {
    let it = Connected::start().await;
    let mut invoice = monthly(&it, Shape::Basil, "in_1", 10_000);
    invoice["total"] = json!(13_200);
    invoice["total_excluding_tax"] = json!(11_000);
    invoice["shipping_cost"] = json!({"amount_subtotal": 1000, "amount_tax": 200, "amount_total": 1200});
    invoice["parent"]["subscription_details"]["metadata"] = json!({"tclid": it.click});

    it.stripe("invoice.paid", invoice).await;

    assert_has(
        &it.order("in_1").await,
        json!({"order_total": "132.00", "explanation": {"base": "100.00"}, "commission_amount": "10.00"}),
    );
}

#[tokio::test]
async fn late_evidence_attributes_an_order_and_its_renewals() {
    for (shape, first_cents, pending) in [(Shape::Acacia, 5000, "15.00"), (Shape::Basil, 0, "10.00")] {
        let it = Connected::start().await;
        let session = it.event(COMPLETED, checkout(&it, first_cents));
        for (id, cents) in [("in_1", first_cents), ("in_2", 5000), ("in_3", 5000)] {
            it.stripe("invoice.paid", monthly(&it, shape, id, cents)).await;
            assert_eq!(it.order(id).await["affiliate"], Value::Null);
            next_month(&it);
        }

        it.deliver(&session).await;
        it.app.catch_up().await;

        for (id, by) in [("in_1", "click"), ("in_2", "subscription"), ("in_3", "subscription")] {
            assert_has(&it.order(id).await, json!({"affiliate": {"id": it.jane.id}, "attributed_by": by}));
        }
        assert_eq!(it.jane.balance().await[0], pending);
        it.shop.audit().await;
    }
}

#[tokio::test]
async fn a_dispute_finds_its_invoice_in_both_shapes() {
    for shape in SHAPES {
        let it = Connected::start().await;
        it.stripe(COMPLETED, checkout(&it, 5000)).await;
        it.stripe("invoice.paid", monthly(&it, shape, "in_1", 5000)).await;
        if shape == Shape::Basil {
            it.stripe("invoice_payment.paid", stripe_invoice_payment("in_1", "pi_in_1", 5000)).await;
        }

        it.stripe("charge.dispute.closed", stripe_dispute("dp_1", "ch_in_1", "pi_in_1", 5000, "lost")).await;

        assert_has(&it.order("in_1").await, json!({"status": "cancelled", "commission_amount": "0.00"}));
    }
}

#[tokio::test]
async fn an_email_that_only_the_session_has_meets_the_guards_whichever_comes_first() {
    for is_session_first in [true, false] {
        let it = Connected::start().await;
        let (mut session, mut invoice) = (checkout(&it, 5000), monthly(&it, Shape::Basil, "in_1", 5000));
        (session["customer_details"]["email"], invoice["customer_email"]) =
            (it.jane.json["email"].clone(), Value::Null);
        let mut events = [("invoice.paid", invoice), (COMPLETED, session)];
        events.rotate_left(is_session_first.into());

        for (kind, object) in events {
            it.stripe(kind, object).await;
        }

        let refused = json!({"refusal": "self_referral", "commission_amount": "0.00", "customer": {"email": "jane@example.com"}});
        assert_has(&it.order("in_1").await, refused);
        it.shop.audit().await;
    }
}
