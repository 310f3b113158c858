//! Rates by month.

use super::*;

fn thirty_then(steps: Value) -> Value {
    json!({"commission": {"type": "percentage", "percentage": 30, "schedule": steps}})
}

#[tokio::test]
async fn the_latest_step_that_a_renewal_has_reached_prices_it() {
    let (_, jane) = open_with(thirty_then(json!([step(12, "percentage", 10), step(24, "flat", 3)]))).await;

    for (period, amount) in [
        ("2023-01-31T12:00:00Z", "30.00"),
        ("2023-12-31T12:00:00Z", "30.00"),
        ("2024-01-31T08:59:59Z", "30.00"),
        ("2024-01-31T09:00:00Z", "10.00"),
        ("2024-12-31T12:00:00Z", "10.00"),
        ("2025-01-31T12:00:00Z", "3.00"),
    ] {
        assert_eq!(earned(&pay(&jane, "s1", period).await), amount, "{period}");
    }

    let steps = pay(&jane, "s1", "2024-02-29T12:00:00Z").await["explanation"]["steps"].to_string();
    assert!(steps.contains("This renewal is in month 14, so its rate after 12 months applies."), "{steps}");
}

#[tokio::test]
async fn a_schedule_belongs_to_its_rule_and_keeps_the_programs_cap() {
    let mut rules = thirty_then(json!([step(0, "percentage", 60)]));
    rules["commission"]["maxCommission"] = json!(40);
    let (shop, jane) = open_with(rules).await;
    let renewal = async || priced(&pay(&jane, "s1", "2025-03-01").await).0.to_owned();
    assert_eq!(earned(&pay(&jane, "s1", "2025-01-01").await), "30.00");
    assert_eq!(renewal().await, "40.00");

    let own = json!({"type": "percentage", "value": 20, "schedule": [step(2, "percentage", 5)]});
    let group = shop.post("/v1/program/groups", json!({"name": "Top", "commission": own})).await.data(201);
    assert_has(&group["commission"], own);
    shop.patch(&jane.path(""), json!({"group_id": group["id"]})).await.is(200);
    assert_eq!(renewal().await, "5.00");

    set_override(&shop, &jane, percentage(25)).await;
    assert_eq!(renewal().await, "25.00");
    set_override(&shop, &jane, merged(percentage(25), json!({"schedule": [step(1, "flat", 7)]}))).await;
    assert_eq!(renewal().await, "7.00");
}

#[tokio::test]
async fn another_rate_drops_an_affiliates_schedule_and_says_so() {
    let (shop, jane) = open().await;
    set_override(&shop, &jane, merged(percentage(25), json!({"schedule": [step(1, "flat", 7)]}))).await;

    let same = shop.patch(&jane.path(""), json!({"commission_rate": 25})).await.data(200);
    let other = shop.patch(&jane.path(""), json!({"commission_rate": 20})).await.json;

    assert_has(&same["commissionOverride"], json!({"schedule": [{"afterMonths": 1, "value": 7}]}));
    assert_eq!(other["data"]["commissionOverride"].get("schedule"), None);
    assert_eq!(other["warnings"][0]["field"], "commission_rate");
}

#[tokio::test]
async fn months_count_from_the_first_order_of_a_customer_or_an_imported_subscriber() {
    let rules =
        merged(thirty_then(json!([step(12, "percentage", 10)])), json!({"recurring": {"scope": "customer"}}));
    let (shop, jane) = open_with(rules).await;
    let bob = shop.affiliate("Bob").await;
    hundred_for(&jane, json!({"customer": {"id": "c"}, "period_start": "2024-01-01"})).await;
    sign_up(&shop, &jane, "old", json!({"subscribed_at": "2023-06-01"})).await;

    let repeat = hundred(&shop, json!({"customer": {"id": "c"}, "period_start": "2025-01-01"})).await;
    let imported =
        hundred(&shop, json!({"customer": {"email": "old@example.com"}, "subscription_id": "s"})).await;

    assert_eq!([earned(&repeat), earned(&imported)], ["10.00"; 2]);
    for order in [repeat, imported] {
        assert_eq!(earned(&reassign(&shop, &order, &bob).await.data(200)), "10.00");
    }
}

#[tokio::test]
async fn contradictory_terms_are_refused_by_their_field() {
    let (shop, jane) = open().await;
    let backwards = json!([step(12, "percentage", 10), step(12, "percentage", 5)]);

    for (rules, field) in [
        (thirty_then(backwards.clone()), "commission.schedule.1.afterMonths"),
        (thirty_then(json!([step(3, "percentage", 101)])), "commission.schedule.0.value"),
        (thirty_then((0..25).map(|month| step(month, "flat", 1)).collect()), "commission.schedule"),
        (
            json!({"milestones": [milestone("revenue", 5, 1), milestone("customers", 5, 1), milestone("revenue", 5, 2)]}),
            "milestones.2.threshold",
        ),
        (
            json!({"milestones": [{"metric": "customers", "threshold": "1.5", "bonus": 1}]}),
            "milestones.0.threshold",
        ),
        (json!({"milestones": [milestone("customers", 1, 0)]}), "milestones.0.bonus"),
        (json!({"leadReward": {"qualifiedOnly": true}}), "leadReward.value"),
        (json!({"leadReward": {"value": "1.005"}}), "leadReward.value"),
        (json!({"recruiterShare": {"months": 3}}), "recruiterShare.percentage"),
    ] {
        shop.put(PROGRAM, rules).await.invalid(&[field]);
    }
    let own = json!({"commissionOverride": merged(flat(5), json!({"schedule": backwards}))});
    let path = format!("/affiliate/affiliates/{}/commission-override", jane.id);
    shop.put(&path, own).await.invalid(&["commissionOverride.schedule.1.afterMonths"]);

    let unreached = merged(thirty_then(json!([step(12, "flat", 1)])), json!({"recurring": {"months": 12}}));
    assert!(shop.put(PROGRAM, unreached).await.is(200).header("x-warning").contains("none reaches"));
}

#[tokio::test]
async fn a_commission_that_is_sent_without_its_schedule_loses_it_with_a_warning() {
    let (shop, jane) = open_with(json!({})).await;
    let plain = json!({"type": "percentage", "value": 25});
    let scheduled = merged(plain.clone(), json!({"schedule": [step(12, "percentage", 5)]}));
    let own = format!("/affiliate/affiliates/{}/commission-override", jane.id);
    shop.post("/v1/program/groups", json!({"name": "Gold", "commission": scheduled})).await.is(201);
    assert_eq!(
        shop.put(&own, json!({"commissionOverride": scheduled})).await.is(200).header("x-warning"),
        ""
    );

    let of_group = shop.patch("/v1/program/groups/1", json!({"commission": plain})).await;
    let of_jane = shop.put(&own, json!({"commissionOverride": plain})).await;

    for answer in [of_group, of_jane] {
        assert!(answer.is(200).header("x-warning").contains("no longer has rates by month"));
    }
}
