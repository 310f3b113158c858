use super::setup::*;
use crate::support::*;

const PROGRAMS: &str = "/affiliate/programs";
const CREATOR: &str = "/affiliate/programs/creator";

fn in_full() -> Value {
    json!({
        "name": "creator",
        "title": "Creators",
        "description": "For those who make videos",
        "status": "active",
        "type": "influencer",
        "trackingCookieAge": 60,
        "commission": {
            "type": "tiered",
            "tiers": [
                {"minConversions": 0, "maxConversions": 25, "percentage": 15},
                {"minConversions": 26, "percentage": 20},
            ],
            "maxCommission": 500,
        },
        "referredReward": {"type": "discount", "value": 10, "valueType": "percentage"},
        "attribution": {"windowDays": 60, "model": "last_click", "allowSelfReferral": false},
        "payout": {"holdDays": 14, "minPayout": 50, "autoCredit": true},
        "fraud": {
            "maxReferralsPerDay": 50,
            "requireUniqueEmail": true,
            "requirePaidOrder": true,
            "minOrderAmount": 0,
            "blockSameIP": true,
        },
    })
}

async fn names(client: &Client, path: &str) -> Value {
    client.get(path).await.is(200).json.as_array().unwrap().iter().map(|it| it["name"].clone()).collect()
}

#[tokio::test]
async fn a_program_reads_back_as_it_was_written_and_can_be_sent_again() {
    let (shop, _) = open().await;

    let made = shop.with("orgid", "shop").post(PROGRAMS, in_full()).await.is(201).json;

    assert_has(&made, in_full());
    assert_eq!(shop.get(CREATOR).await.is(200).json, made);
    assert_eq!(shop.put(CREATOR, made.clone()).await.is(200).json, made);
}

#[tokio::test]
async fn a_name_is_enough_for_a_draft() {
    let (shop, _) = open().await;

    let made = shop.post(PROGRAMS, json!({"name": "creator"})).await.is(201).json;

    let defaults = json!({
        "status": "draft",
        "trackingCookieAge": 30,
        "commission": null,
        "referredReward": {"type": "none"},
        "attribution": {
            "windowDays": 30, "leadWindowDays": 365, "model": "last_click", "allowSelfReferral": false,
        },
        "payout": {"holdDays": 7, "minPayout": 0, "autoCredit": true},
        "recurring": {"months": null},
        "fraud": {
            "maxReferralsPerDay": 0,
            "requireUniqueEmail": false,
            "requirePaidOrder": true,
            "minOrderAmount": 0,
            "blockSameIP": false,
        },
        "stats": {"totalAffiliates": 0, "totalConversions": 0, "conversionRate": 0},
    });
    assert_has(&made, defaults);
}

#[tokio::test]
async fn a_put_merges_objects_and_replaces_arrays() {
    let (shop, _) = open().await;
    let mut expected = shop.post(PROGRAMS, in_full()).await.is(201).json;
    let tiers = json!([{"minConversions": 0, "percentage": 12}]);

    let change = json!({"status": "paused", "commission": {"tiers": tiers}, "fraud": {"blockSameIP": false}});
    let changed = shop.put(CREATOR, change).await.is(200).json;

    expected["status"] = json!("paused");
    expected["commission"]["tiers"] = tiers;
    expected["fraud"]["blockSameIP"] = json!(false);
    assert_eq!(changed, expected);
    assert_has(&shop.put(CREATOR, json!({"commission": null})).await.json, json!({"commission": null}));
}

#[tokio::test]
async fn a_name_is_taken_once_and_kept() {
    let (shop, _) = open().await;
    shop.program("creator", json!({})).await;

    for name in ["creator", "default"] {
        shop.post(PROGRAMS, json!({"name": name})).await.refused(409, "DUPLICATE_ERROR");
    }
    shop.put(CREATOR, json!({"name": "makers"})).await.invalid(&["name"]);

    let other = shop.app.shop().await;
    other.get(CREATOR).await.refused(404, "NOT_FOUND");
    other.put(CREATOR, json!({})).await.refused(404, "NOT_FOUND");
    other.get("/affiliate/stats/program/creator").await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn any_key_sees_the_active_programs_without_their_guards_or_stats() {
    let (shop, _) = open().await;
    shop.program("creator", json!({})).await;
    shop.program("spring", json!({"status": "paused"})).await;
    let checkout = shop.key(&["conversions:write"]).await;

    assert_eq!(names(&shop, PROGRAMS).await, json!(["default", "creator", "spring"]));
    assert_eq!(names(&shop, "/affiliate/programs?status=paused").await, json!(["spring"]));
    assert_eq!(names(&checkout, "/client/affiliate/programs").await, json!(["default", "creator"]));
    let public = checkout.get("/client/affiliate/programs").await.json;
    assert_eq!((public[0].get("fraud"), public[0].get("stats")), (None, None));
    checkout.get(PROGRAMS).await.is(403);
}

#[tokio::test]
async fn the_default_program_and_the_settings_are_two_views_of_the_same_values() {
    let (shop, _) = open().await;
    let program = |days: u32, auto: bool, hold: u32| {
        json!({
            "status": "active",
            "trackingCookieAge": days,
            "attribution": {"windowDays": days},
            "payout": {"autoCredit": auto, "holdDays": hold},
        })
    };
    let settings = |days: u32, auto: bool, hold: u32| json!({"cookie_duration": days, "auto_approve_enabled": auto, "auto_approve_delay_days": hold});
    let path = "/affiliate/programs/default";
    assert_has(&shop.get(path).await.json, program(30, false, 0));

    shop.put("/v1/settings", settings(45, true, 3)).await.is(200);
    assert_has(&shop.get(path).await.json, program(45, true, 3));

    set_rules(&shop, json!({"attribution": {"windowDays": 90}, "payout": {"holdDays": 14}})).await;
    assert_has(&shop.read("/v1/settings").await, settings(90, true, 14));
    assert_has(&shop.get(path).await.json, program(90, true, 14));

    let apart = json!({"trackingCookieAge": 10, "attribution": {"windowDays": 20}});
    shop.put(path, apart).await.invalid(&["attribution.windowDays"]);
}

#[tokio::test]
async fn an_invalid_program_is_refused_by_field() {
    let (shop, _) = open().await;
    let commission = |commission: Value| json!({"commission": commission});
    let below_zero = json!({"maxCommission": -1});

    for (fields, field) in [
        (json!({"name": null}), "name"),
        (json!({"status": "live"}), "status"),
        (commission(json!({"percentage": 10})), "commission.type"),
        (commission(json!({"type": "percentage", "percentage": 101})), "commission.percentage"),
        (commission(json!({"type": "percentage"})), "commission.percentage"),
        (commission(json!({"type": "flat", "flatAmount": "0.005"})), "commission.flatAmount"),
        (commission(merged(tiered(&[(0, None, 5)]), below_zero)), "commission.maxCommission"),
        (commission(tiered(&[])), "commission.tiers"),
        (commission(tiered(&[(0, Some(10), 10), (10, None, 15)])), "commission.tiers"),
        (commission(tiered(&[(5, Some(6), 10), (0, None, 15)])), "commission.tiers"),
        (commission(tiered(&[(0, Some(1), 10), (5, Some(4), 15)])), "commission.tiers.1.maxConversions"),
        (commission(tiered(&[(0, None, 101)])), "commission.tiers.0.percentage"),
        (commission(tiered(&(0..51).map(|n| (n, Some(n), 10)).collect::<Vec<_>>())), "commission.tiers"),
        (json!({"referredReward": {"type": "discount", "value": 101}}), "referredReward.value"),
        (json!({"referredReward": {"type": "credit"}}), "referredReward.value"),
        (json!({"attribution": {"model": "linear"}}), "attribution.model"),
        (json!({"payout": {"holdDays": -1}}), "payout.holdDays"),
        (json!({"fraud": {"maxReferralsPerDay": "1.5"}}), "fraud.maxReferralsPerDay"),
        (json!({"recurring": {"months": -1}}), "recurring.months"),
    ] {
        shop.post(PROGRAMS, merged(json!({"name": "creator"}), fields)).await.invalid(&[field]);
    }
    assert_eq!(names(&shop, PROGRAMS).await, json!(["default"]));
}

#[tokio::test]
async fn a_programs_commission_is_flat_or_a_percentage_up_to_its_cap() {
    let (shop, jane) = open().await;
    let capped = json!({"type": "percentage", "percentage": 20, "maxCommission": 50});
    let kim = creator(&shop, "Kim", json!({"commission": capped})).await;

    for (total, amount, rate) in
        [("100", "20.00", "20.00"), ("250", "50.00", "20.00"), ("300", "50.00", "16.67")]
    {
        let expected = json!({"program_id": "creator", "commission_amount": amount, "commission_rate": rate});
        assert_has(&kim.sale(total).await, expected);
    }
    assert_eq!(priced(&jane.sale("1000").await), ("100.00", "business_rate"));

    shop.put(CREATOR, json!({"commission": {"type": "flat", "flatAmount": 25}})).await.is(200);
    let items = [item("a", 1, "10"), item("b", 2, "20"), item("c", 1, "50")];
    assert_eq!(priced(&hundred_for(&kim, json!({"line_items": items})).await), ("25.00", "program"));

    set_override(&shop, &kim, percentage(40)).await;
    assert_eq!(priced(&kim.sale("1000").await), ("400.00", "affiliate"));
}

#[tokio::test]
async fn tiers_count_earlier_orders_that_still_stand_and_a_gap_falls_through() {
    let tiers = tiered(&[(0, Some(1), 11), (2, Some(2), 15), (4, None, 20)]);
    let (shop, jane) = open_with(json!({"commission": tiers})).await;
    let mut orders = Vec::new();

    for (commission, source) in [
        ("11.00", "program"),
        ("11.00", "program"),
        ("15.00", "program"),
        ("10.00", "business_rate"),
        ("20.00", "program"),
    ] {
        let order = jane.sale("100").await;
        assert_eq!(priced(&order), (commission, source));
        orders.push(order);
    }
    shop.approve(&orders[0]).await;
    shop.refund(&orders[1], json!({"amount": 50})).await.is(200);
    shop.refund(&orders[2], json!({})).await.is(200);
    reject(&shop, &orders[3]).await;
    reject(&shop, &orders[4]).await;

    assert_eq!(earned(&jane.sale("100").await), "15.00");
    assert_eq!(earned(&shop.affiliate("Bob").await.sale("100").await), "11.00");
    shop.audit().await;
}

#[tokio::test]
async fn stats_count_each_customer_once_on_the_day_they_were_first_referred() {
    let (shop, jane) = open().await;
    let kim = creator(&shop, "Kim", json!({})).await;
    for id in ["buyer", "looker"] {
        let lead = json!({"customer": {"id": id}, "referral_code": kim.code, "occurred_at": "2026-04-01"});
        shop.post("/v1/leads", lead).await.is(201);
    }
    let approved = hundred_for(&kim, json!({"customer": {"id": "buyer"}})).await;
    hundred_for(&kim, json!({"customer": {"id": "buyer"}})).await;
    kim.sale("100").await;
    reject(&shop, &hundred_for(&kim, json!({"customer": {"id": "rejected"}})).await).await;
    jane.sale("100").await;
    shop.approve(&approved).await;
    let payout = shop.post("/v1/payouts", json!({"affiliate_id": kim.id, "amount": 6})).await.data(201);
    shop.post(&format!("/v1/payouts/{}/complete", payout["id"]), json!({})).await.is(200);
    shop.post("/v1/payouts", json!({"affiliate_id": kim.id})).await.is(201);
    shop.audit().await;

    let stats = |referrals: u64, conversions: u64, paid: u64, rate: Value| {
        json!({
            "totalAffiliates": 1,
            "totalReferrals": referrals,
            "totalConversions": conversions,
            "totalCommissionPaid": paid,
            "conversionRate": rate,
        })
    };
    assert_has(&shop.get(CREATOR).await.json["stats"], stats(3, 3, 6, json!(66.7)));
    for (query, expected) in [
        ("", stats(3, 3, 6, json!(66.7))),
        ("?from=2026-04-01&to=2026-04-01", stats(2, 0, 0, json!(50))),
        ("?from=2026-04-15&to=2026-04-15", stats(1, 3, 6, json!(100))),
    ] {
        let answer = shop.get(&format!("/affiliate/stats/program/creator{query}")).await;
        assert_has(&answer.is(200).json, expected);
    }
}
