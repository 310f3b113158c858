//! Coupons, referral codes and clicks.

use super::setup::*;
use crate::support::*;

#[tokio::test]
async fn a_coupon_outranks_a_referral_code_which_outranks_a_click() {
    let (shop, jane) = open().await;
    let (bob, kim) = (shop.affiliate("Bob").await, shop.affiliate("Kim Lee").await);
    add_coupon(&shop, "SPRING-K7", Some(&bob)).await;
    add_coupon(&shop, "SALE", None).await;
    let click = jane.link().await.click().await;

    for (evidence, affiliate, by) in [
        (json!({"coupon_code": "SPRING-K7"}), &bob, "coupon"),
        (json!({"coupon_code": " spring-k7 "}), &bob, "coupon"),
        (json!({"referral_code": kim.code.to_lowercase()}), &kim, "referral_code"),
        (json!({"referral_code": "KIM-LEE"}), &kim, "referral_code"),
        (json!({"click_id": click, "coupon_code": "SPRING-K7"}), &bob, "coupon"),
        (json!({"click_id": click, "coupon_code": "SALE"}), &jane, "click"),
        (json!({"click_id": click, "coupon_code": "NONE", "referral_code": "nobody"}), &jane, "click"),
        (json!({"click_id": click, "referral_code": kim.code}), &kim, "referral_code"),
        (json!({"coupon_code": "SPRING-K7", "referral_code": kim.code}), &bob, "coupon"),
        (json!({"click_ids": ["garbled", click]}), &jane, "click"),
    ] {
        let order = hundred(&shop, evidence.clone()).await;
        assert_eq!((credited(&order), earned(&order)), (Some((affiliate.id, by)), "10.00"), "{evidence}");
    }
    shop.audit().await;
}

#[tokio::test]
async fn bad_evidence_leaves_a_pending_order_with_no_affiliate() {
    let (shop, jane) = open().await;
    let link = jane.link().await;
    let click = link.click().await;
    let foreign = shop.app.shop().await.affiliate("Olga").await;

    for evidence in [
        json!({}),
        json!({"click_id": click[..click.len() - 4]}),
        json!({"click_id": 42}),
        json!({"click_id": "x".repeat(5000)}),
        json!({"click_id": click_at(&shop, &link, "2026-01-01").await}),
        json!({"click_id": foreign.link().await.click().await}),
        json!({"referral_code": foreign.code}),
        json!({"coupon_code": "NONE"}),
    ] {
        let unattributed = json!({
            "status": "pending",
            "affiliate": null,
            "attributed_by": null,
            "program_id": null,
            "click": null,
            "refusal": null,
            "commission_amount": "0.00",
        });
        assert_has(&hundred(&shop, evidence).await, unattributed);
    }
    shop.audit().await;
}

#[tokio::test]
async fn evidence_for_an_affiliate_who_is_not_active_is_passed_over() {
    let (shop, jane) = open().await;
    let older = click_at(&shop, &jane.link().await, "2026-04-10").await;

    for (name, method, action, status) in
        [("Sue", "POST", "/suspend", 200), ("Ted", "POST", "/terminate", 200), ("Del", "DELETE", "", 204)]
    {
        let affiliate = shop.affiliate(name).await;
        add_coupon(&shop, name, Some(&affiliate)).await;
        let click = affiliate.link().await.click().await;
        shop.send(method, &affiliate.path(action), "").await.is(status);
        let codes = json!({"coupon_code": name, "referral_code": affiliate.code});

        let alone = hundred(&shop, merged(codes.clone(), json!({"click_id": click}))).await;
        assert_eq!((credited(&alone), earned(&alone)), (None, "0.00"), "{name}");
        let beside_janes = hundred(&shop, merged(codes, json!({"click_ids": [older, click]}))).await;
        assert_eq!(credited(&beside_janes), Some((jane.id, "click")), "{name}");
    }
}

#[tokio::test]
async fn only_an_active_program_takes_new_orders() {
    let (shop, _) = open().await;
    let kim = creator(&shop, "Kim", json!({})).await;

    for status in ["draft", "paused", "archived", "active"] {
        shop.put("/affiliate/programs/creator", json!({"status": status})).await.is(200);
        let expected = (status == "active").then_some((kim.id, "referral_code"));
        assert_eq!(credited(&kim.sale("100").await), expected, "{status}");
    }
}

#[tokio::test]
async fn a_coupon_that_the_shop_accepted_is_credited_whatever_its_limits() {
    let (shop, jane) = open().await;
    let path = format!("/v1/discount-codes/{}", add_coupon(&shop, "JANE5", Some(&jane)).await["id"]);
    let limits = json!({"max_uses": 1, "min_order": 500, "expires_at": "2026-01-01", "is_active": false});
    shop.patch(&path, limits).await.is(200);

    for _ in 0..2 {
        let order = hundred(&shop, json!({"coupon_code": "JANE5"})).await;
        assert_eq!(credited(&order), Some((jane.id, "coupon")));
    }
    shop.audit().await;
    assert_eq!(shop.read(&path).await["use_count"], 2);
}

#[tokio::test]
async fn a_clicks_age_is_measured_at_the_order_against_its_own_programs_window() {
    let (shop, jane) = open().await;
    let kim = creator(&shop, "Kim", json!({"attribution": {"windowDays": 7}})).await;
    let janes = click_at(&shop, &jane.link().await, "2026-01-01T10:00:00Z").await;
    let kims = click_at(&shop, &kim.link().await, "2026-01-02T10:00:00Z").await;

    for (time, affiliate) in [
        ("2026-01-01T09:59:59Z", None),
        ("2026-01-01T10:00:00Z", Some(jane.id)),
        ("2026-01-02T10:00:00Z", Some(kim.id)),
        ("2026-01-09T10:00:00Z", Some(kim.id)),
        ("2026-01-09T10:00:01Z", Some(jane.id)),
        ("2026-01-31T10:00:00Z", Some(jane.id)),
        ("2026-01-31T10:00:01Z", None),
    ] {
        let order = hundred(&shop, json!({"click_ids": [kims, janes], "converted_at": time})).await;
        assert_eq!(credited(&order), affiliate.map(|id| (id, "click")), "{time}");
    }
}

#[tokio::test]
async fn first_click_picks_the_earliest_in_the_window_within_the_latest_clicks_program() {
    let (shop, jane) = open().await;
    let kim = creator(&shop, "Kim", json!({"attribution": {"model": "first_click"}})).await;
    let lee = shop.affiliate_with("Lee", json!({"program_id": "creator"})).await;
    let mut clicks = Vec::new();
    for (affiliate, day, winner) in [
        (&lee, "2026-03-01", None),
        (&jane, "2026-04-01", Some(jane.id)),
        (&kim, "2026-04-02", Some(kim.id)),
        (&lee, "2026-04-03", Some(kim.id)),
        (&jane, "2026-04-04", Some(jane.id)),
    ] {
        clicks.push(click_at(&shop, &affiliate.link().await, day).await);
        let order = hundred(&shop, json!({"click_ids": clicks})).await;
        assert_eq!(credited(&order), winner.map(|id| (id, "click")), "{day}");
    }
}

#[tokio::test]
async fn an_order_won_by_a_code_keeps_the_winners_own_click_by_the_same_model() {
    let (shop, jane) = open().await;
    let (first, last) = (jane.link().await, jane.link().await);
    let clicks = [
        click_at(&shop, &jane.link().await, "2026-03-01").await,
        click_at(&shop, &first, "2026-04-01").await,
        click_at(&shop, &last, "2026-04-02").await,
        click_at(&shop, &shop.affiliate("Bob").await.link().await, "2026-04-03").await,
    ];

    for (model, link) in [("last_click", last.id), ("first_click", first.id)] {
        set_rules(&shop, json!({"attribution": {"model": model}})).await;
        let order = hundred_for(&jane, json!({"click_ids": clicks})).await;
        assert_has(&order, json!({"attributed_by": "referral_code", "click": {"referral_link_id": link}}));
    }
}

#[tokio::test]
async fn a_click_made_from_a_code_has_no_link() {
    let (shop, jane) = open().await;
    let click = shop.post("/v1/clicks", json!({"referral_code": jane.code})).await.data(201);

    let order = hundred(&shop, click).await;

    assert_has(&order, json!({"attributed_by": "click", "click": {"referral_link_id": null}}));
    assert!(order["click"]["id"].as_u64().unwrap() < 1 << 53);
}
