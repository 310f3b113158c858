//! When a link's rule prices an order.

use super::setup::*;
use crate::support::*;

#[tokio::test]
async fn the_strongest_enabled_rule_under_its_cap_applies() {
    let (shop, jane) = open().await;
    let link = jane.link().await;
    for rule in [
        json!({"commission_rate": 15}),
        json!({"commission_rate": 30, "priority": 5, "max_conversions": 2}),
        json!({"commission_rate": 25, "priority": 5, "max_conversions": 1}),
        json!({"commission_rate": 90, "priority": 9, "is_active": false}),
    ] {
        add_link_rule(&shop, &link, rule).await;
    }
    let click = json!({"click_id": link.click().await});

    for commission in ["30.00", "30.00", "25.00", "15.00"] {
        assert_eq!(priced(&hundred(&shop, click.clone()).await), (commission, "link_rule"));
    }
    let other_link = json!({"click_id": jane.link().await.click().await});
    assert_eq!(priced(&hundred(&shop, other_link).await), ("10.00", "business_rate"));
    shop.audit().await;
}

#[tokio::test]
async fn the_window_includes_both_ends_at_the_time_of_the_order() {
    let (shop, jane) = open().await;
    let link = jane.link().await;
    let rule = json!({"commission_rate": 30, "valid_from": "2026-04-05", "valid_until": "2026-04-10"});
    add_link_rule(&shop, &link, rule).await;
    let click = click_at(&shop, &link, "2026-04-01").await;

    for (time, commission) in [
        ("2026-04-04T23:59:59Z", "10.00"),
        ("2026-04-05T00:00:00Z", "30.00"),
        ("2026-04-10T02:00:00+02:00", "30.00"),
        ("2026-04-10T00:00:01Z", "10.00"),
    ] {
        let order = hundred(&shop, json!({"click_id": click, "converted_at": time})).await;
        assert_eq!(earned(&order), commission, "{time}");
    }
}

#[tokio::test]
async fn a_refused_order_takes_no_use_and_a_later_rejection_or_refund_gives_none_back() {
    let (shop, jane) = open().await;
    let link = jane.link().await;
    add_link_rule(&shop, &link, json!({"commission_rate": 30, "max_conversions": 2})).await;
    let click = json!({"click_id": link.click().await});

    hundred(&shop, merged(click.clone(), json!({"customer": {"email": "jane@example.com"}}))).await;
    assert_eq!(rule_uses(&shop, &link).await, 0);
    reject(&shop, &hundred(&shop, click.clone()).await).await;
    shop.refund(&hundred(&shop, click.clone()).await, json!({})).await.is(200);

    assert_eq!(earned(&hundred(&shop, click).await), "10.00");
    assert_eq!(rule_uses(&shop, &link).await, 2);
    shop.audit().await;
}

#[tokio::test]
async fn without_a_click_the_rules_are_those_of_the_oldest_active_link_with_the_coupon() {
    let (shop, jane) = open().await;
    add_coupon(&shop, "JANE5", Some(&jane)).await;
    let mut links = Vec::new();
    for (rate, coupon) in [(21, None), (22, Some("JANE5")), (23, Some("JANE5"))] {
        let link = jane.link_with(json!({"coupon_code": coupon})).await;
        add_link_rule(&shop, &link, json!({"commission_rate": rate})).await;
        links.push(link);
    }
    let coupon = json!({"coupon_code": "JANE5"});

    let clicked = merged(coupon.clone(), json!({"click_id": links[0].click().await}));
    assert_eq!(earned(&hundred(&shop, clicked).await), "21.00");
    for (link, commission) in links[1..].iter().zip(["22.00", "23.00"]) {
        assert_eq!(earned(&hundred(&shop, coupon.clone()).await), commission);
        shop.patch(&link.path(""), json!({"is_active": false})).await.is(200);
    }
    assert_eq!(priced(&hundred(&shop, coupon).await), ("10.00", "business_rate"));
}

#[tokio::test]
async fn a_losing_affiliates_click_lends_no_rule() {
    let (shop, jane) = open().await;
    let link = shop.affiliate("Bob").await.link().await;
    add_link_rule(&shop, &link, json!({"commission_rate": 50})).await;

    let order = hundred_for(&jane, json!({"click_id": link.click().await})).await;

    assert_has(&order, json!({"affiliate": {"id": jane.id}, "click": null, "commission_amount": "10.00"}));
}
