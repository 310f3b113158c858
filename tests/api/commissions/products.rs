use super::setup::*;
use crate::support::*;

/// A gift card earns nothing, a course 30% and a mug 2.00 a unit.
async fn open_with_products() -> (Shop, Affiliate) {
    let (shop, jane) = open().await;
    put_product(&shop, "gift", json!({"affiliateEligible": false, "affiliateCommission": flat(9)})).await;
    put_product(&shop, "course", json!({"affiliateCommission": percentage(30)})).await;
    put_product(&shop, "mug", json!({"affiliateCommission": flat(2)})).await;
    (shop, jane)
}

#[tokio::test]
async fn a_product_is_replaced_whole_listed_and_deleted() {
    let (shop, jane) = open().await;
    let path = "/v1/products/gid%3A%2F%2Fshop%2F7";
    let sale = || hundred_for(&jane, json!({"line_items": [item("gid://shop/7", 1, "100")]}));
    let fields = json!({"name": "Tea", "affiliateEligible": false, "affiliateCommission": percentage(30)});

    let made = shop.put(path, fields.clone()).await.data(200);

    assert_has(&made, merged(fields, json!({"product_id": "gid://shop/7"})));
    assert_eq!(shop.read(path).await, made);
    assert_eq!(earned(&sale().await), "0.00");
    shop.app.settle().await;
    assert_has(&shop.read("/v1/products").await, json!({"items": [made], "meta": {"total": 1}}));

    let replaced = shop.put(path, json!({"affiliateCommission": flat(3)})).await.data(200);
    assert_has(&replaced, json!({"name": null, "affiliateEligible": true, "affiliateCommission": flat(3)}));
    assert_eq!(earned(&sale().await), "3.00");
    let too_high = json!({"affiliateCommission": percentage(101)});
    shop.put(path, too_high).await.invalid(&["affiliateCommission.value"]);

    shop.delete(path).await.is(204);
    shop.get(path).await.refused(404, "NOT_FOUND");
    assert_eq!(earned(&sale().await), "10.00");
    shop.audit().await;
}

#[tokio::test]
async fn items_share_the_base_by_their_totals_and_each_is_priced_by_its_product() {
    let (_, jane) = open_with_products().await;
    let halved = json!({"product_id": "course", "price": 100, "total": 50});

    for (items, discount, base, amount, rate, source) in [
        (json!([item("gift", 1, "40"), item("tea", 1, "60")]), 0, "60.00", "6.00", "10.00", "business_rate"),
        (json!([item("gift", 1, "40"), item("tea", 1, "60")]), 50, "30.00", "3.00", "10.00", "business_rate"),
        (json!([item("course", 2, "50")]), 0, "100.00", "30.00", "30.00", "product"),
        (json!([item("course", 1, "40"), item("tea", 1, "60")]), 0, "100.00", "18.00", "18.00", "product"),
        (json!([item("course", 1, "4"), item("tea", 1, "6")]), 10, "90.00", "16.20", "18.00", "product"),
        (json!([item("mug", 3, "10"), item("tea", 1, "70")]), 0, "100.00", "13.00", "13.00", "product"),
        (json!([item("mug", 3, "10"), item("gift", 1, "70")]), 0, "30.00", "6.00", "20.00", "product"),
        (json!([halved, {"price": 50}]), 0, "100.00", "20.00", "20.00", "product"),
    ] {
        let sale = json!({"subtotal": 100, "discount_applied": discount, "line_items": items});
        let explanation = json!({"base": base, "source": source});
        assert_has(
            &jane.sale_with(sale).await,
            json!({"commission_amount": amount, "commission_rate": rate, "explanation": explanation}),
        );
    }
}

#[tokio::test]
async fn an_ineligible_share_drops_out_under_every_rule_and_alone_earns_not_even_a_flat_amount() {
    let (shop, jane) = open_with_products().await;
    let mixed = json!({"line_items": [item("gift", 1, "50"), item("course", 1, "50")]});

    for (terms, commission) in [(percentage(20), "10.00"), (flat(25), "25.00")] {
        set_override(&shop, &jane, terms).await;
        assert_eq!(priced(&hundred_for(&jane, mixed.clone()).await), (commission, "affiliate"));
    }
    for sale in [
        json!({"subtotal": 100, "line_items": [item("gift", 2, "50")]}),
        json!({"subtotal": 9, "discount_applied": 9, "shipping": 5, "line_items": [item("mug", 1, "9")]}),
    ] {
        let nothing =
            json!({"status": "pending", "commission_amount": "0.00", "explanation": {"base": "0.00"}});
        assert_has(&jane.sale_with(sale).await, nothing);
    }
}

#[tokio::test]
async fn a_tier_is_chosen_by_the_whole_base_and_a_cap_holds_only_the_programs_part() {
    let (shop, jane) = open_with_products().await;
    add_tier(&shop, 100, None, 20).await;
    let half = |product| json!({"line_items": [item(product, 1, "50"), item("tea", 1, "50")]});

    assert_eq!(priced(&hundred_for(&jane, half("gift")).await), ("10.00", "business_tier"));

    set_rules(&shop, json!({"commission": {"type": "flat", "flatAmount": 8, "maxCommission": 4}})).await;
    assert_eq!(priced(&hundred_for(&jane, half("course")).await), ("19.00", "product"));
}

#[tokio::test]
async fn parts_are_summed_exactly_and_rounded_once() {
    let (shop, jane) = open_with_products().await;
    put_product(&shop, "book", json!({"affiliateCommission": percentage(10)})).await;

    for (total, items, commission) in [
        // Rounded one by one, 0.005 and 0.005 would make 0.02.
        ("0.10", json!([item("book", 1, "1"), item("tea", 1, "1")]), "0.01"),
        // 30% of a third of 100.15 is 10.015, and 30% of 33.3833 is less.
        ("100.15", json!([item("course", 1, "1"), item("gift", 2, "1")]), "10.02"),
    ] {
        let order = jane.sale_with(json!({"order_total": total, "line_items": items})).await;
        assert_eq!(earned(&order), commission);
    }
}
