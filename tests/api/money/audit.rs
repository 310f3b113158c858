//! The audit finds every derived value that is wrong, and repairs it from the records.

use std::collections::{BTreeSet, HashMap};

use aws_sdk_dynamodb::types::AttributeValue;
use tributary_app::reports::audit::{self, Difference};

use super::books::*;
use crate::support::*;

/// Each kind of counter, by how its partition key and its sort key start.
const KINDS: [(&str, &str, &str); 15] = [
    ("the business's totals", "B1#T", "ALL"),
    ("a month's totals", "B1#T", "M#"),
    ("a day's totals", "B1#T", "D#"),
    ("a program's totals", "B1#T#default", ""),
    ("an affiliate's totals", "B1#RA#ALL", ""),
    ("an affiliate's day", "B1#RA#D#", ""),
    ("a campaign's totals", "B1#RC#", "#spring"),
    ("a balance", "B1#A#", "STATE"),
    ("an affiliate's daily count", "B1#A#", "DAY#"),
    ("a link's clicks", "B1#N", ""),
    ("a link rule's uses", "B1#L#", "USES"),
    ("a coupon's uses", "B1#D#", "USES"),
    ("a capped coupon's uses", "B1#D#", "CAPPED"),
    ("a wallet", "B1#W#", ""),
    ("a batch's progress", "B1#LB#", ""),
];

async fn shop_with_every_counter() -> Shop {
    let (shop, jane) = shop_with_jane().await;
    let reward = json!({"referredReward": {"type": "credit", "value": 5}});
    shop.put("/affiliate/programs/default", reward).await.is(200);
    let link = jane.link_with(json!({"campaign": "spring"})).await;
    shop.post(&link.path("/commission-rules"), json!({"commission_rate": 20})).await.is(201);
    let links = json!({"links": [{"destination_url": "https://shop.example/sale"}]});
    shop.post(&jane.path("/links?bulk_create=true"), links).await.is(202);
    for (code, cap) in [("OPEN", None), ("CAPPED", Some(5))] {
        let coupon = json!({"code": code, "type": "fixed", "value": 5, "max_uses": cap});
        shop.post("/v1/discount-codes", coupon).await.is(201);
        let order = json!({
            "order_total": "100.50", "coupon_code": code, "click_id": link.click().await,
            "customer": {"email": "noor@example.com"},
        });
        let order = shop.order(order).await;
        shop.approve(&order).await;
        shop.refund(&order, json!({"amount": 10})).await.is(200);
    }
    pay(&shop, &jane).await.is(201);
    shop.app.catch_up().await;
    shop
}

/// Without their versions, which a repair renews.
async fn stored(shop: &Shop, kind: &str) -> Vec<Value> {
    let mut items = shop.app.items().await;
    items.retain(|item| item["_kind"] == kind);
    for item in &mut items {
        item.as_object_mut().unwrap().remove("_version");
    }
    items
}

fn text<'a>(item: &'a Value, name: &str) -> &'a str {
    item[name].as_str().unwrap()
}

fn key(item: &Value) -> Option<HashMap<String, AttributeValue>> {
    Some(["pk", "sk"].map(|name| (name.to_owned(), AttributeValue::S(text(item, name).into()))).into())
}

fn metrics(counter: &Value) -> Vec<&str> {
    let fields = counter.as_object().unwrap().iter();
    let counted = fields.filter(|(name, value)| value.is_number() && !name.starts_with('_'));
    counted.map(|(name, _)| name.as_str()).collect()
}

async fn add_one(shop: &Shop, counter: &Value, metric: &str) {
    let update = shop.app.dynamodb().update_item().table_name(shop.app.table()).set_key(key(counter));
    let update = update.update_expression("ADD #metric :one").expression_attribute_names("#metric", metric);
    update.expression_attribute_values(":one", AttributeValue::N("1".into())).send().await.unwrap();
}

async fn lose(shop: &Shop, items: &[Value]) {
    let table = shop.app.dynamodb();
    for item in items {
        table.delete_item().table_name(shop.app.table()).set_key(key(item)).send().await.unwrap();
    }
}

async fn differences(shop: &Shop, repair: bool) -> Vec<Difference> {
    audit::run(&shop.cx, repair, |_| {}).await.unwrap().differences
}

#[tokio::test]
async fn each_kind_of_corrupted_value_is_found_and_then_repaired() {
    let shop = shop_with_every_counter().await;
    let (counters, ledger) = (stored(&shop, "counter").await, stored(&shop, "entry").await);
    let is_of = |counter: &Value, (_, pk, sk): (&str, &str, &str)| {
        text(counter, "pk").starts_with(pk) && text(counter, "sk").starts_with(sk)
    };

    for kind in KINDS {
        let counter = counters.iter().find(|counter| is_of(counter, kind)).expect(kind.0);
        let mut spoiled = BTreeSet::new();
        for metric in metrics(counter) {
            add_one(&shop, counter, metric).await;
            spoiled.insert(format!("{} / {} {metric}", text(counter, "pk"), text(counter, "sk")));
        }

        for repair in [false, true] {
            let found = differences(&shop, repair).await;
            let named: BTreeSet<_> = found.iter().map(|it| format!("{} {}", it.item, it.value)).collect();
            assert_eq!(named, spoiled, "{}", kind.0);
            assert!(!found.is_empty() && found.iter().all(|it| it.repaired == repair), "{found:?}");
        }
        assert_has(&json!(stored(&shop, "counter").await), json!(counters));
    }
    assert_eq!(stored(&shop, "entry").await, ledger);
    shop.audit().await;
}

#[tokio::test]
async fn counters_that_are_all_lost_are_rebuilt() {
    let shop = shop_with_every_counter().await;
    let paths = ["/v1/affiliates/1/balance", "/v1/orders/stats", "/v1/links/1", "/v1/reports/export"];
    let mut before = Vec::new();
    for path in paths {
        before.push(shop.get(path).await.is(200).text);
    }

    lose(&shop, &stored(&shop, "counter").await).await;

    assert!(differences(&shop, true).await.len() > KINDS.len());
    for (path, before) in paths.into_iter().zip(before) {
        assert_eq!(shop.get(path).await.text, before);
    }
    shop.audit().await;
}

#[tokio::test]
async fn a_value_that_no_record_accounts_for_is_taken_away() {
    let (shop, jane) = shop_with_jane().await;
    jane.sale("70").await;

    add_one(&shop, &json!({"pk": "B1#A#1", "sk": "STATE"}), "available:EUR").await;

    let found = json!(differences(&shop, true).await);
    assert_has(&found, json!([{"value": "available:EUR", "stored": "1", "expected": "0", "repaired": true}]));
    assert_eq!(shop.column(&jane.path("/balance"), "currency").await, json!(["USD"]));
}

#[tokio::test]
async fn changes_on_their_way_are_no_difference_and_survive_a_repair() {
    let (shop, jane) = shop_with_jane().await;
    jane.sale("70").await;
    shop.app.settle().await;
    earn(&shop, &jane, "30").await;
    assert_eq!(shop.read("/v1/orders/stats").await["total_orders"], 1);
    assert_eq!(differences(&shop, false).await, []);

    add_one(&shop, &json!({"pk": "B1#T", "sk": "ALL"}), "revenue:USD").await;

    assert_eq!(differences(&shop, true).await.len(), 1);
    shop.audit().await;
    assert_has(&shop.read("/v1/orders/stats").await, json!({"total_orders": 2, "total_revenue": 100}));
}

#[tokio::test]
async fn a_damaged_ledger_is_reported_and_neither_it_nor_its_balance_is_repaired() {
    let (shop, jane) = shop_with_jane().await;
    earn(&shop, &jane, "70").await;
    pay(&shop, &jane).await.is(201);
    shop.app.settle().await;
    let ledger = stored(&shop, "entry").await;

    lose(&shop, &ledger[2..]).await;

    for repair in [true, false] {
        let found = differences(&shop, repair).await;
        let in_ledger = found.iter().filter(|it| it.item == "the ledger of affiliate 1" && !it.repaired);
        let values: Vec<&str> = in_ledger.map(|it| it.value.as_str()).collect();
        assert_eq!(values, ["available:USD", "in_payout:USD"]);
    }
    assert_eq!(stored(&shop, "entry").await, ledger[..2]);
    assert_eq!(jane.balance().await, ["0.00", "0.00", "7.00", "0.00"]);
}

#[tokio::test]
async fn totals_outlive_their_expired_clicks() {
    let (shop, jane) = shop_with_jane().await;
    let link = jane.link_with(json!({"campaign": "spring"})).await;
    link.click().await;
    shop.app.settle().await;
    let expired = stored(&shop, "click").await;
    shop.app.advance(TimeDelta::days(401));
    link.click().await;
    shop.app.settle().await;

    lose(&shop, &expired).await;

    assert_eq!(differences(&shop, true).await, []);
    assert_eq!((expired.len(), link.click_count().await), (1, 2));
}

#[tokio::test]
async fn an_audit_keeps_to_its_own_business() {
    let (shop, jane) = shop_with_jane().await;
    let other = shop.app.shop().await;
    jane.sale("70").await;

    add_one(&shop, &json!({"pk": "B1#A#1", "sk": "STATE"}), "pending:USD").await;

    assert_eq!(differences(&other, true).await, []);
    assert_eq!(jane.balance().await[0], "8.00");
}
