//! Which rule prices an order: the whole ladder, overrides, groups and amount tiers.

use tributary_domain::commissions::{AmountTier, Platform};

use super::setup::*;
use crate::support::*;

async fn join_group(shop: &Shop, affiliate: &Affiliate, commission: Value) -> String {
    let group = json!({"name": "Gold", "commission": commission});
    let group = shop.post("/v1/program/groups", group).await.data(201);
    shop.patch(&affiliate.path(""), json!({"group_id": group["id"]})).await.is(200);
    format!("/v1/program/groups/{}", group["id"])
}

#[tokio::test]
async fn each_rule_outranks_those_before_it_from_the_very_next_order() {
    let tier = AmountTier { min_amount: 100.into(), rate: 6.into(), ..AmountTier::default() };
    let app = TestApp::on_platform(Platform { tiers: vec![tier], ..Platform::default() }).await;
    let shop = app.business(json!({})).await;
    let jane = shop.affiliate("Jane").await;
    let link = jane.link().await;
    let sale = json!({"click_id": link.click().await, "line_items": [item("course", 1, "100")]});
    let order = || hundred(&shop, sale.clone());

    assert_eq!(priced(&jane.sale("80").await), ("4.00", "platform_base"));
    assert_eq!(priced(&order().await), ("6.00", "platform_tier"));
    shop.put("/v1/settings", json!({"commission_rate": 10})).await.is(200);
    assert_eq!(priced(&order().await), ("10.00", "business_rate"));
    add_tier(&shop, 0, None, 9).await;
    assert_eq!(priced(&order().await), ("9.00", "business_tier"));
    set_rules(&shop, json!({"commission": {"type": "percentage", "percentage": 12}})).await;
    assert_eq!(priced(&order().await), ("12.00", "program"));
    join_group(&shop, &jane, percentage(8)).await;
    assert_eq!(priced(&order().await), ("8.00", "group"));
    put_product(&shop, "course", json!({"affiliateCommission": percentage(5)})).await;
    assert_eq!(priced(&order().await), ("5.00", "product"));
    set_override(&shop, &jane, percentage(20)).await;
    assert_eq!(priced(&order().await), ("20.00", "affiliate"));
    add_flow(&shop, json!({"action_value": 3})).await;
    assert_eq!(priced(&order().await), ("3.00", "flow"));
    add_link_rule(&shop, &link, json!({"commission_rate": 2})).await;
    assert_eq!(priced(&order().await), ("2.00", "link_rule"));
    shop.audit().await;
}

#[tokio::test]
async fn zero_is_a_rate_and_null_is_none() {
    let (shop, jane) = open().await;

    for (path, rate, expected) in [
        (jane.path("/commission"), json!(0), ("0.00", "affiliate")),
        (jane.path("/commission"), Value::Null, ("10.00", "business_rate")),
        ("/v1/settings".to_owned(), json!(0), ("0.00", "business_rate")),
        ("/v1/settings".to_owned(), Value::Null, ("5.00", "platform_base")),
    ] {
        shop.put(&path, json!({"commission_rate": rate})).await.is(200);
        assert_eq!(priced(&jane.sale("100").await), expected);
    }
}

#[tokio::test]
async fn both_override_routes_set_the_same_override() {
    let (shop, jane) = open().await;

    for (terms, own, effective, commission) in [
        (percentage(20), json!(20), 20, "40.00"),
        (flat(25), Value::Null, 10, "25.00"),
        (Value::Null, Value::Null, 10, "20.00"),
    ] {
        set_override(&shop, &jane, terms).await;
        let rates = shop.read(&jane.path("/commission")).await;
        assert_has(&rates, json!({"affiliate_rate": own, "effective_rate": effective}));
        assert_eq!(earned(&jane.sale("200").await), commission);
    }

    set_override(&shop, &jane, flat(25)).await;
    shop.put(&jane.path("/commission"), json!({"commission_rate": 15})).await.is(200);
    assert_eq!(earned(&jane.sale("200").await), "30.00");
}

#[tokio::test]
async fn an_invalid_override_is_refused_by_field() {
    let (shop, jane) = open().await;
    let path = format!("/affiliate/affiliates/{}/commission-override", jane.id);

    shop.put(&path, json!({})).await.invalid(&["commissionOverride"]);
    for (terms, field) in [
        (percentage(101), "commissionOverride.value"),
        (json!({"type": "flat", "value": -1}), "commissionOverride.value"),
        (json!({"type": "tiered", "value": 1}), "commissionOverride.type"),
    ] {
        shop.put(&path, json!({"commissionOverride": terms})).await.invalid(&[field]);
    }
    shop.app.shop().await.put(&path, json!({"commissionOverride": null})).await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn a_group_prices_its_members_only_while_it_has_a_commission() {
    let (shop, jane) = open().await;
    let group = join_group(&shop, &jane, flat(7)).await;

    assert_eq!(priced(&jane.sale("100").await), ("7.00", "group"));
    assert_eq!(earned(&shop.affiliate("Bob").await.sale("100").await), "10.00");
    for (commission, expected) in
        [(Value::Null, ("10.00", "business_rate")), (percentage(0), ("0.00", "group"))]
    {
        shop.patch(&group, json!({"commission": commission})).await.is(200);
        assert_eq!(priced(&jane.sale("100").await), expected);
    }
    shop.delete(&group).await.is(204);
    assert_eq!(priced(&jane.sale("100").await), ("10.00", "business_rate"));
}

#[tokio::test]
async fn amount_tiers_include_both_ends_and_a_shared_boundary_is_the_higher_ones() {
    let (shop, jane) = open().await;
    add_tier(&shop, 100, Some(200), 20).await;
    add_tier(&shop, 10, Some(100), 5).await;
    add_tier(&shop, 500, None, 30).await;

    for (fields, expected) in [
        (json!({"subtotal": "9.90"}), ("0.99", "business_rate")),
        (json!({"subtotal": 10}), ("0.50", "business_tier")),
        (json!({"subtotal": "99.99"}), ("5.00", "business_tier")),
        (json!({"subtotal": 100}), ("20.00", "business_tier")),
        (json!({"subtotal": 200}), ("40.00", "business_tier")),
        (json!({"subtotal": "200.01"}), ("20.00", "business_rate")),
        (json!({"subtotal": 5000}), ("1500.00", "business_tier")),
        (json!({"subtotal": 110, "discount_applied": 30, "shipping": 40}), ("4.00", "business_tier")),
    ] {
        assert_eq!(priced(&jane.sale_with(fields.clone()).await), expected, "{fields}");
    }
    let overlapping = json!({"min_amount": 150, "max_amount": 300, "rate": 25});
    shop.post("/v1/settings/commission-tiers", overlapping).await.invalid(&["min_amount"]);
}
