use super::setup::*;
use crate::support::*;

/// Checks that the explanation says these things, in this order.
#[track_caller]
fn assert_tells(order: &Value, phrases: &[&str]) {
    let steps = order["explanation"]["steps"].as_array().unwrap();
    let text = steps.iter().map(|step| step.as_str().unwrap()).collect::<Vec<_>>().join("\n");
    let mut rest = text.as_str();
    for phrase in phrases {
        rest = rest.split_once(phrase).unwrap_or_else(|| panic!("no {phrase:?} in its place:\n{text}")).1;
    }
}

#[tokio::test]
async fn an_explanation_tells_what_lost_what_won_and_the_arithmetic() {
    let commission = json!({"type": "percentage", "percentage": 20, "maxCommission": 10});
    let (shop, jane) = open_with(json!({"commission": commission})).await;
    let link = jane.link().await;
    let launch = json!({"label": "Launch", "commission_rate": 50, "valid_until": "2026-04-01"});
    add_link_rule(&shop, &link, launch).await;
    add_flow(&shop, json!({"conditions": [condition("provider", "eq", "stripe")]})).await;
    put_product(&shop, "gift", json!({"affiliateEligible": false})).await;
    let clicks = [click_at(&shop, &link, "2026-01-01").await, click_at(&shop, &link, "2026-04-10").await];

    let order = shop
        .order(json!({
            "subtotal": 120,
            "discount_applied": 20,
            "line_items": [item("gift", 1, "40"), item("tea", 2, "40")],
            "coupon_code": "SALE",
            "click_ids": clicks,
        }))
        .await;

    assert_tells(
        &order,
        &[
            "The coupon belongs to no affiliate.",
            "The click at 2026-01-01 00:00:00 UTC is outside the 30-day window",
            "The latest click in the window, at 2026-04-10 00:00:00 UTC, belongs to affiliate 1.",
            "the subtotal of 120.00 USD less the discount of 20.00 USD: 100.00 USD",
            "its share of about 33.333333 USD drops out",
            "Link rule \"Launch\" does not apply: it had expired.",
            "Flow \"Bonus\" does not apply: its condition on provider is not met.",
            "The commission of the program \"default\" applies.",
            "20.00% of about 66.666667 USD is about 13.333333 USD.",
            "The program caps that at 10.00 USD.",
            "The commission is 10.00 USD.",
        ],
    );
    assert_has(&order, json!({"commission_rate": "15.00", "explanation": {"base": "66.67"}}));
}

#[tokio::test]
async fn rounding_conversion_refusals_and_refunds_are_told() {
    let (shop, jane) = open().await;

    let order = jane.sale("10.05").await;
    assert_tells(&order, &["10.00% of 10.05 USD is 1.005 USD.", "rounded half up to 1.01 USD."]);
    let refunded = shop.refund(&order, json!({"amount": 5})).await.data(200);
    assert_tells(&refunded, &["rounded half up", "5.00 USD of 10.05 USD refunded", "becomes 0.51 USD."]);

    set_override(&shop, &jane, flat(25)).await;
    for (fields, phrase) in [
        (json!({"currency": "EUR", "exchange_rate": "1.25"}), "A flat 25.00 USD (at 1.25 USD per EUR)"),
        (json!({"currency": "EUR"}), "a rule needs an exchange rate"),
        (json!({"customer": {"email": "jane@example.com"}}), "does not allow self-referral"),
    ] {
        assert_tells(&hundred_for(&jane, fields).await, &["belongs to affiliate 1.", phrase]);
    }
    suspend(&shop, &jane).await;
    assert_tells(&jane.sale("100").await, &["affiliate 1, who is suspended", "No affiliate is credited."]);
}

#[tokio::test]
async fn later_edits_to_the_rules_change_neither_the_price_nor_its_explanation() {
    let (shop, jane) = open().await;
    let flow = add_flow(&shop, json!({})).await;
    let order = jane.sale("100").await;

    shop.patch(&flow, json!({"name": "Renamed", "action_value": 1})).await.is(200);
    set_rates(&shop, json!({"EUR": 1})).await;
    shop.app.catch_up().await;

    assert_eq!(shop.reread(&order).await, order);
}

#[tokio::test]
async fn an_explanation_and_a_history_name_no_person() {
    let (shop, jane) = open().await;
    add_coupon(&shop, "JANE5", Some(&jane)).await;
    for test in
        [condition("customer_email", "neq", "quinn@corp.example"), condition("partner_slug", "eq", "jane")]
    {
        add_flow(&shop, json!({"conditions": [test]})).await;
    }
    let customer = json!({"name": "Quinn", "email": "quinn@corp.example"});

    let order = hundred(&shop, json!({"coupon_code": "JANE5", "customer": customer})).await;

    assert_tells(&order, &["its condition on customer_email is not met", "Flow \"Bonus\" applies."]);
    let told = format!("{} {}", order["explanation"], order["history"]).to_lowercase();
    assert!(!told.contains("jane") && !told.contains("quinn"), "{told}");
}
