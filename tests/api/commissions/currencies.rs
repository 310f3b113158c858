use super::setup::*;
use crate::support::*;

async fn euros(affiliate: &Affiliate, total: &str) -> Value {
    affiliate.sale_with(json!({"order_total": total, "currency": "EUR"})).await
}

#[tokio::test]
async fn a_percentage_needs_no_rate_and_currencies_never_mix() {
    let (shop, jane) = open().await;
    jane.sale("100").await;

    let order = euros(&jane, "100").await;

    assert_has(&order, json!({"currency": "EUR", "commission_amount": "10.00", "refusal": null}));
    let balances = ["EUR", "USD"].map(|currency| json!({"currency": currency, "pending": "10.00"}));
    assert_has(&shop.read(&jane.path("/balance")).await, json!({"items": balances}));
    shop.audit().await;
    for (query, currency) in [("", "USD"), ("?currency=EUR", "EUR")] {
        let stats = shop.read(&format!("/v1/orders/stats{query}")).await;
        assert_has(&stats, json!({"currency": currency, "total_orders": 2, "total_revenue": 100}));
    }
}

#[tokio::test]
async fn a_flat_amount_is_converted_by_the_orders_own_rate_or_else_the_businesss() {
    let (shop, jane) = open().await;
    set_override(&shop, &jane, flat(25)).await;
    set_rates(&shop, json!({"EUR": "1.08", "JPY": "0.0067", "KWD": "3.25"})).await;

    for (fields, commission) in [
        (json!({"currency": "EUR"}), "23.15"),
        (json!({"currency": "EUR", "exchange_rate": "1.25"}), "20.00"),
        (json!({"currency": "GBP", "exchange_rate": 2}), "12.50"),
        (json!({"currency": "JPY"}), "3731"),
        (json!({"currency": "KWD"}), "7.692"),
        (json!({"currency": "USD", "exchange_rate": 2}), "25.00"),
    ] {
        assert_eq!(earned(&hundred_for(&jane, fields.clone()).await), commission, "{fields}");
    }
    shop.audit().await;
}

#[tokio::test]
async fn minimums_tiers_conditions_and_caps_are_in_the_businesss_currency() {
    let (shop, jane) = open_with(json!({"fraud": {"minOrderAmount": 50}})).await;
    set_rates(&shop, json!({"EUR": "1.25"})).await;
    add_tier(&shop, 100, None, 20).await;
    add_flow(&shop, json!({"conditions": [condition("txn_amount_cents", "eq", 50_000)]})).await;

    assert_eq!(refusal(&euros(&jane, "39.99").await), Some("below_minimum"));
    for (total, expected) in [
        ("40", ("4.00", "business_rate")),
        ("79.99", ("8.00", "business_rate")),
        ("80", ("16.00", "business_tier")),
        ("400", ("120.00", "flow")),
        ("500", ("100.00", "business_tier")),
    ] {
        assert_eq!(priced(&euros(&jane, total).await), expected, "{total}");
    }

    let capped = json!({"type": "percentage", "percentage": 10, "maxCommission": 50});
    set_rules(&shop, json!({"commission": capped})).await;
    assert_eq!(priced(&euros(&jane, "450").await), ("40.00", "program"));
}

#[tokio::test]
async fn an_order_that_needs_a_missing_rate_waits_and_is_priced_once_it_is_set() {
    let (shop, jane) = open_with(json!({"commission": {"type": "flat", "flatAmount": 25}})).await;
    let order = euros(&jane, "100").await;
    shop.refund(&order, json!({"amount": 50})).await.is(200);

    set_rates(&shop, json!({"GBP": 2})).await;
    shop.app.catch_up().await;
    let waiting =
        json!({"status": "pending", "refusal": "exchange_rate_missing", "commission_amount": "0.00"});
    assert_has(&shop.reread(&order).await, waiting);
    act_on(&shop, &order, "approve", json!({})).await.refused(409, "INVALID_STATUS");

    set_rates(&shop, json!({"EUR": "1.25"})).await;
    shop.app.settle().await;
    let order = shop.reread(&order).await;
    assert_has(&order, json!({"status": "pending", "refusal": null, "original_commission_amount": "20.00"}));
    assert_eq!(priced(&order), ("10.00", "program"));

    set_rates(&shop, json!({"EUR": 5})).await;
    shop.app.catch_up().await;
    shop.approve(&order).await;
    let balances = shop.read(&jane.path("/balance")).await;
    assert_has(&balances, json!({"items": [{"currency": "EUR", "pending": "0.00", "available": "10.00"}]}));
    shop.audit().await;
}

#[tokio::test]
async fn a_minimum_that_waited_for_its_rate_still_refuses() {
    let (shop, jane) = open_with(json!({"fraud": {"minOrderAmount": 50}})).await;
    let (small, large) = (euros(&jane, "30").await, euros(&jane, "45").await);
    assert_eq!([refusal(&small), refusal(&large)], [Some("exchange_rate_missing"); 2]);

    set_rates(&shop, json!({"EUR": "1.25"})).await;
    shop.audit().await;

    assert_has(&shop.reread(&small).await, json!({"status": "rejected", "refusal": "below_minimum"}));
    assert_has(&shop.reread(&large).await, json!({"status": "pending", "commission_amount": "4.50"}));
}

#[tokio::test]
async fn only_a_rule_that_is_reached_asks_for_a_rate() {
    let (shop, jane) = open().await;
    let large = condition("txn_amount_cents", "gt", 50_000);
    add_flow(&shop, json!({"conditions": [large, condition("provider", "eq", "stripe")]})).await;
    add_tier(&shop, 100, None, 20).await;
    assert_eq!(refusal(&euros(&jane, "100").await), Some("exchange_rate_missing"));

    set_override(&shop, &jane, percentage(15)).await;

    assert_eq!(earned(&euros(&jane, "100").await), "15.00");
    let by_stripe = hundred_for(&jane, json!({"currency": "EUR", "provider": "stripe"})).await;
    assert_eq!(refusal(&by_stripe), Some("exchange_rate_missing"));
}

#[tokio::test]
async fn the_table_of_rates_is_checked_and_replaced_whole() {
    let (shop, _) = open().await;
    let path = "/v1/settings/exchange-rates";
    set_rates(&shop, json!({"EUR": "1.08", "GBP": "1.3"})).await;

    set_rates(&shop, json!({"jpy": "0.0067"})).await;

    let bad = json!({"rates": {"EUR": 0, "GBP": "1,3", "ZZZ": 1, "USD": 2}});
    shop.put(path, bad).await.invalid(&["rates.EUR", "rates.GBP", "rates.USD", "rates.ZZZ"]);
    assert_eq!(shop.read(path).await["rates"], json!({"JPY": "0.0067"}));
}
