//! The dashboard's forms for links, their rules, batches and coupons.

use super::stocked::Stocked;
use crate::support::*;

const RULES: &str = "/v1/links/1/commission-rules";

#[tokio::test]
async fn a_link_is_made_with_a_new_coupon_and_works_at_once() {
    let it = Stocked::start().await;
    let typed = [
        ("affiliate_id", "1"),
        ("destination_url", "https://shop.example/hats"),
        ("slug", "hats"),
        ("coupon_code", "HATS"),
        ("coupon_type", "fixed"),
        ("coupon_value", "5"),
    ];

    let page = it.save("/links/new", "link", &typed).await;

    let coupon = it.api(&format!("/v1/links/{}", page.id())).await["discount_code_id"].clone();
    let expected = json!({"code": "HATS", "type": "fixed", "value": "5.00", "affiliate_id": 1});
    assert_has(&it.api(&format!("/v1/discount-codes/{coupon}")).await, expected);
    let redirect = it.app.visitor().get("/r/hats").await.is(302);
    assert!(redirect.header("location").starts_with("https://shop.example/hats?"));
}

#[tokio::test]
async fn a_link_and_its_rule_are_edited_and_deleted() {
    let it = Stocked::start().await;

    let typed = [("commission_rate", "20"), ("valid_until", ""), ("is_active", "false")];
    let rule = json!([{"commission_rate": 20, "valid_until": null, "is_active": false, "priority": 2}]);
    it.check("/links/1/rules/1", "rule", &typed, RULES, rule).await;
    it.check("/links/1/rules/1", "delete", &[], RULES, json!([])).await;

    let typed = [("slug", "janet"), ("campaign", ""), ("coupon_code", ""), ("is_active", "false")];
    let link = json!({"slug": "janet", "campaign": null, "discount_code_id": null, "is_active": false});
    it.check("/links/1", "link", &typed, "/v1/links/1", link).await;
    it.check_deletes("/links/1", "/v1/links/1").await;
}

#[tokio::test]
async fn a_rule_runs_from_the_start_of_its_first_day_to_the_end_of_its_last() {
    let it = Stocked::start().await;
    let typed = [("commission_rate", "25"), ("valid_from", "2026-04-16"), ("valid_until", "2026-04-16")];
    it.save("/links/1", "rule", &typed).await;
    let click = it.shop.post("/v1/clicks", json!({"slug": "jane"})).await.data(201)["click_id"].clone();
    it.app.advance(TimeDelta::days(3));

    for (time, commission) in [
        ("2026-04-15T23:59:59.999Z", "10.00"),
        ("2026-04-16T00:00:00Z", "25.00"),
        ("2026-04-16T23:59:59.999Z", "25.00"),
        ("2026-04-17T00:00:00Z", "10.00"),
    ] {
        let order = it.shop.order(json!({"click_id": click, "order_total": 100, "converted_at": time})).await;
        assert_eq!(order["commission_amount"], commission, "{time}");
    }
}

#[tokio::test]
async fn a_coupon_is_good_to_the_end_of_its_last_day() {
    let it = Stocked::start().await;
    let typed = [("code", "TODAY"), ("value", "15"), ("affiliate_id", "1"), ("expires_at", "2026-04-15")];
    it.save("/coupons/new", "coupon", &typed).await;

    for (time, verdict) in [
        ("2026-04-15T23:59:59Z", json!({"valid": true, "discount_amount": "15.00"})),
        ("2026-04-16T00:00:00Z", json!({"valid": false})),
    ] {
        it.app.set_time(Timestamp::parse(time).unwrap());
        let basket = json!({"code": "TODAY", "amount": 100});
        assert_has(&it.shop.post("/v1/discount-codes/validate", basket).await.data(200), verdict);
    }
}

#[tokio::test]
async fn a_coupon_is_edited_and_deleted() {
    let it = Stocked::start().await;
    let typed =
        [("type", "percentage"), ("affiliate_id", ""), ("max_uses", ""), ("expires_at", "2026-07-01")];
    let edited = json!({
        "type": "percentage", "affiliate_id": null, "max_uses": null, "min_order": "20.00",
        "expires_at": "2026-07-01T23:59:59.999999Z",
    });

    it.check("/coupons/1", "coupon", &typed, "/v1/discount-codes/1", edited).await;
    it.check_deletes("/coupons/1", "/v1/discount-codes/1").await;
}

#[tokio::test]
async fn pasted_lines_become_a_batch_whose_page_follows_it() {
    let it = Stocked::start().await;
    let lines = "https://shop.example/a first\r\n\r\nhttps://shop.example/b jane\r\nhttps://shop.example/c";
    let typed = [("affiliate_id", "1"), ("destinations", lines), ("campaign", "Autumn")];

    let running = it.save("/links/bulk", "batch", &typed).await;

    assert!(running.last.text.contains("data-running"));
    let over = it.merchant.open(&running.path).await.shows("first").shows("already taken");
    assert!(!over.last.text.contains("data-running"));
    let counts = json!({"total_items": 3, "created_count": 2, "error_count": 1});
    assert_has(&it.api(&format!("/v1/link-batches/{}", over.id())).await, counts);
    assert_eq!(it.shop.column("/v1/links?campaign=Autumn", "affiliate_id").await, json!([1, 1]));
}

#[tokio::test]
async fn a_batch_for_all_gives_each_affiliate_a_link_and_a_coupon() {
    let it = Stocked::start().await;
    it.shop.affiliate_with("Bob", json!({"referral_code": "BOBBY"})).await;
    it.app.settle().await;
    let typed = [
        ("destinations", "https://shop.example/sale"),
        ("coupon_type", "percentage"),
        ("coupon_code_prefix", "SALE"),
        ("coupon_value", "5"),
        ("coupon_expires_at", "2026-04-30"),
    ];

    let page = it.save("/links/bulk-all", "batch", &typed).await;

    assert_eq!(it.api(&format!("/v1/link-batches/{}", page.id())).await["created_count"], 2);
    for code in ["SALE-JANE", "SALE-BOBBY"] {
        let coupon = json!([{"code": code, "value": "5.00", "expires_at": "2026-04-30T23:59:59.999999Z"}]);
        assert_has(&it.api(&format!("/v1/discount-codes?search={code}")).await["items"], coupon);
    }
}
