//! Counts that stay exact when orders race, and a conversion's round trips under many rules.

use std::collections::BTreeMap;

use futures::future::join_all;

use super::setup::*;
use crate::support::*;

const RACERS: usize = 24;

/// Reports 24 orders of 100 at once, while three transactions in ten meet a conflict. Returns how
/// many ended with each refusal or, if they passed, each commission.
async fn race(shop: &Shop, fields: impl Fn(usize) -> Value) -> Value {
    shop.app.probe.inject_at_random(4, 30, &[Fault::Conflict]);
    let orders = join_all((0..RACERS).map(|number| hundred(shop, fields(number)))).await;
    assert!(shop.app.probe.calm() > 0);
    shop.audit().await;
    let mut outcomes = BTreeMap::<&str, usize>::new();
    for order in &orders {
        *outcomes.entry(refusal(order).unwrap_or(earned(order))).or_default() += 1;
    }
    json!(outcomes)
}

#[tokio::test]
async fn racing_orders_fill_each_tier_exactly() {
    let tiers = tiered(&[(0, Some(4), 11), (5, Some(5), 15), (9, None, 20)]);
    let (shop, jane) = open_with(json!({"commission": tiers})).await;

    let outcomes = race(&shop, |_| json!({"referral_code": jane.code})).await;

    assert_eq!(outcomes, json!({"11.00": 5, "15.00": 1, "10.00": 3, "20.00": 15}));
    assert_eq!(jane.balance().await[0], "400.00");
}

#[tokio::test]
async fn racing_orders_use_each_link_rule_exactly_up_to_its_cap() {
    let (shop, jane) = open().await;
    let link = jane.link().await;
    add_link_rule(&shop, &link, json!({"commission_rate": 30, "priority": 1, "max_conversions": 5})).await;
    add_link_rule(&shop, &link, json!({"commission_rate": 20, "max_conversions": 1})).await;
    let click = link.click().await;

    let outcomes = race(&shop, |_| json!({"click_id": click})).await;

    assert_eq!(outcomes, json!({"30.00": 5, "20.00": 1, "10.00": 18}));
    assert_eq!(rule_uses(&shop, &link).await, 5);
    assert_eq!(jane.balance().await[0], "350.00");
}

#[tokio::test]
async fn racing_orders_stop_exactly_at_the_daily_limit() {
    let (shop, jane) = open_with(json!({"fraud": {"maxReferralsPerDay": 7}})).await;

    let outcomes = race(&shop, |_| json!({"referral_code": jane.code})).await;

    assert_eq!(outcomes, json!({"10.00": 7, "daily_limit": 17}));
    assert_eq!(jane.balance().await[0], "70.00");
}

#[tokio::test]
async fn of_racing_orders_from_one_mailbox_or_one_address_one_passes() {
    let (shop, jane) = open_with(json!({"fraud": {"requireUniqueEmail": true, "blockSameIP": true}})).await;
    let codes = [jane.code, shop.affiliate("Bob").await.code];

    let mailbox = |n: usize| json!({"referral_code": codes[n % 2], "customer": {"email": format!("pat+{n}@example.com")}});
    assert_eq!(race(&shop, mailbox).await, json!({"10.00": 1, "repeat_customer": 23}));

    let address =
        |n: usize| json!({"referral_code": codes[0], "customer": {"id": n}, "ip_address": "203.0.113.7"});
    assert_eq!(race(&shop, address).await, json!({"10.00": 1, "same_ip": 23}));
}

#[tokio::test]
async fn of_racing_orders_one_is_a_subscriptions_first_and_one_spends_a_lead() {
    let (shop, jane) = open_with(json!({"recurring": {"months": 0}})).await;
    shop.post("/v1/leads", json!({"customer": {"id": "pat"}, "referral_code": jane.code})).await.is(201);

    for fields in
        [json!({"subscription_id": "sub_1", "referral_code": jane.code}), json!({"customer": {"id": "pat"}})]
    {
        assert_eq!(race(&shop, |_| fields.clone()).await, json!({"10.00": 1, "0.00": 23}), "{fields}");
    }
}

#[tokio::test]
async fn a_conversion_takes_at_most_six_steps_with_as_many_flows_as_a_program_can_have() {
    let (shop, jane) = open_with(json!({
        "commission": tiered(&[(0, Some(1000), 20)]),
        "referredReward": {"type": "discount", "value": 10},
        "fraud": {"requireUniqueEmail": true, "blockSameIP": true, "maxReferralsPerDay": 100},
    }))
    .await;
    add_coupon(&shop, "JANE5", Some(&jane)).await;
    let link = jane.link_with(json!({"coupon_code": "JANE5"})).await;
    add_link_rule(&shop, &link, json!({"commission_rate": 50, "valid_until": "2026-01-01"})).await;
    put_product(&shop, "mug", json!({"affiliateCommission": flat(2)})).await;
    let lead = json!({"customer": {"id": "1", "email": "lead@example.com"}, "click_id": link.click().await});
    shop.post("/v1/leads", lead).await.is(201);
    for cents in 0..200 {
        add_flow(&shop, json!({"conditions": [condition("txn_amount_cents", "eq", cents)]})).await;
    }
    shop.post("/api/v1/flows", flow(json!({}))).await.invalid(&["program_id"]);
    // The first order after a change reads the rules. The rest find them in memory.
    assert_eq!(priced(&jane.sale("1.99").await), ("0.60", "flow"));

    for (number, evidence) in (10..).zip([
        json!({"click_id": link.click().await}),
        json!({"referral_code": jane.code}),
        json!({"coupon_code": "JANE5", "subscription_id": "sub_1"}),
        json!({"subscription_id": "sub_1"}),
        json!({"customer": {"email": "lead@example.com"}}),
    ]) {
        let sale = json!({
            "customer": {"id": number, "email": format!("buyer{number}@example.com")},
            "ip_address": format!("203.0.113.{number}"),
            "line_items": [item("mug", 2, "25"), item("tea", 1, "50")],
        });
        let (order, cost) = shop.app.probe.measure(hundred(&shop, merged(sale, evidence.clone()))).await;

        assert_eq!(priced(&order), ("14.00", "product"), "{evidence}");
        assert!(cost.steps <= 6, "{evidence}: {cost:?}");
        assert!(order["explanation"]["steps"].as_array().unwrap().len() < 25, "{order}");
    }
}
