use super::setup::*;
use crate::support::*;

const FLOWS: &str = "/api/v1/flows";
const AMOUNT: &str = "txn_amount_cents";

#[tokio::test]
async fn a_flow_is_created_read_changed_and_deleted() {
    let (shop, jane) = open().await;
    let fields = flow(json!({"priority": 100, "conditions": [condition(AMOUNT, "gt", 50_000)]}));

    let made = shop.post(FLOWS, fields.clone()).await.is(201).json;

    let defaults = json!({"program_id": "default", "event": "transaction_completed", "active": true});
    assert_has(&made, merged(fields, defaults));
    let id = made["id"].as_str().unwrap();
    assert!(id.starts_with("flw_") && made["created_at"].is_string(), "{made}");
    let path = format!("{FLOWS}/{id}");
    assert_eq!(shop.get(&path).await.is(200).json, made);
    assert_eq!(priced(&jane.sale("600").await), ("180.00", "flow"));

    let change = json!({"action_value": 35, "active": false});
    assert_eq!(shop.patch(&path, change.clone()).await.is(200).json, merged(made, change));
    assert_eq!(priced(&jane.sale("600").await), ("60.00", "business_rate"));

    let change = json!({"active": true, "conditions": [condition("provider", "eq", "api")]});
    assert_has(&shop.patch(&path, change.clone()).await.is(200).json, change);
    assert_eq!(priced(&jane.sale("100").await), ("35.00", "flow"));

    assert_eq!(shop.delete(&path).await.is(204).text, "");
    assert_eq!(priced(&jane.sale("100").await), ("10.00", "business_rate"));
    shop.get(&path).await.refused(404, "NOT_FOUND");
    shop.patch(&path, json!({})).await.refused(404, "NOT_FOUND");
    shop.delete(&path).await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn the_highest_priority_wins_and_then_the_older() {
    let (shop, jane) = open().await;
    let mut paths = Vec::new();
    for (rate, priority) in [(11, Value::Null), (12, json!(200)), (13, json!(200)), (14, json!(-1))] {
        paths.push(add_flow(&shop, json!({"action_value": rate, "priority": priority})).await);
    }
    shop.patch(&paths[1], json!({"name": "Edited, and still the older"})).await.is(200);

    let listed = [12, 13, 11, 14].map(|rate| json!({"action_value": rate}));
    assert_has(&shop.get(FLOWS).await.is(200).json, json!({"data": listed}));
    for (index, commission) in [(1, "12.00"), (2, "13.00"), (0, "11.00"), (3, "14.00")] {
        assert_eq!(earned(&jane.sale("100").await), commission);
        shop.delete(&paths[index]).await.is(204);
    }
}

#[tokio::test]
async fn every_operator_works_on_the_fields_that_it_fits() {
    let (shop, jane) = open().await;
    let path = add_flow(&shop, json!({})).await;
    // The amount is the total of 110.00, not the base.
    let customer = json!({"email": "Pat@Corp.example"});
    let sale = json!({"subtotal": 100, "tax": 10, "provider": "Stripe", "customer": customer});

    for (test, holds) in [
        (condition(AMOUNT, "eq", 11_000), true),
        (condition(AMOUNT, "eq", 10_000), false),
        (condition(AMOUNT, "neq", 10_000), true),
        (condition(AMOUNT, "neq", "11000"), false),
        (condition(AMOUNT, "gt", 10_999), true),
        (condition(AMOUNT, "gt", 11_000), false),
        (condition(AMOUNT, "lt", 11_001), true),
        (condition(AMOUNT, "lt", 11_000), false),
        (condition("customer_email", "eq", "pat@CORP.example"), true),
        (condition("customer_email", "eq", "pat@corp"), false),
        (condition("customer_email", "neq", "pat@corp.example"), false),
        (condition("customer_email", "contains", "@CORP."), true),
        (condition("customer_email", "contains", "@shop."), false),
        (condition("partner_slug", "eq", "JANE"), true),
        (condition("partner_slug", "eq", jane.code.as_str()), false),
        (condition("partner_slug", "neq", "agency-pro"), true),
        (condition("partner_slug", "contains", "an"), true),
        (condition("provider", "eq", "stripe"), true),
        (condition("provider", "neq", "stripe"), false),
        (condition("provider", "contains", "shop"), false),
    ] {
        shop.patch(&path, json!({"conditions": [test]})).await.is(200);
        let order = jane.sale_with(sale.clone()).await;
        assert_eq!(earned(&order), if holds { "30.00" } else { "10.00" }, "{test}");
    }
}

#[tokio::test]
async fn a_missing_value_matches_only_neq() {
    let (shop, jane) = open().await;
    let path = add_flow(&shop, json!({})).await;

    for (op, commission) in [("eq", "10.00"), ("contains", "10.00"), ("neq", "30.00")] {
        shop.patch(&path, json!({"conditions": [condition("customer_email", op, "@")]})).await.is(200);
        assert_eq!(earned(&jane.sale("100").await), commission, "{op}");
    }
}

#[tokio::test]
async fn all_conditions_must_hold_or_the_next_flow_is_tried() {
    let (shop, jane) = open().await;
    let both = [condition(AMOUNT, "gt", 5000), condition("provider", "eq", "stripe")];
    add_flow(&shop, json!({"priority": 1, "conditions": both})).await;
    add_flow(&shop, json!({"action_value": 20})).await;

    for (total, provider, commission) in
        [(100, "stripe", "30.00"), (100, "api", "20.00"), (50, "stripe", "10.00")]
    {
        let order = jane.sale_with(json!({"order_total": total, "provider": provider})).await;
        assert_eq!(priced(&order), (commission, "flow"));
    }
}

#[tokio::test]
async fn a_flat_value_is_in_minor_units_of_the_businesss_currency() {
    let app = TestApp::start().await;

    for (currency, commission) in [("USD", "50.00"), ("JPY", "5000"), ("KWD", "5.000")] {
        let shop = app.business(json!({"currency": currency})).await;
        add_flow(&shop, json!({"action_type": "flat", "action_value": 5000})).await;
        assert_eq!(priced(&shop.affiliate("Jane").await.sale("100").await), (commission, "flow"));
    }
}

#[tokio::test]
async fn a_renewal_meets_both_events_and_a_first_payment_only_one() {
    let (shop, jane) = open().await;
    let renewed = json!({"event": "subscription_renewed", "action_value": 5, "priority": 1});
    let renewed = add_flow(&shop, renewed).await;
    add_flow(&shop, json!({})).await;
    let payment = || hundred_for(&jane, json!({"subscription_id": "sub_1"}));

    assert_eq!(earned(&payment().await), "30.00");
    assert_eq!(earned(&payment().await), "5.00");
    shop.delete(&renewed).await.is(204);
    assert_eq!(earned(&payment().await), "30.00");
}

#[tokio::test]
async fn a_flow_belongs_to_one_program_of_one_business() {
    let (shop, jane) = open().await;
    let kim = creator(&shop, "Kim", json!({})).await;
    let of_creator = format!("{FLOWS}?program_id=creator");

    let path = add_flow(&shop, json!({"program_id": "creator"})).await;
    shop.post(&of_creator, flow(json!({"name": "Second"}))).await.is(201);

    let listed = json!([{"name": "Bonus", "program_id": "creator"}, {"name": "Second"}]);
    assert_has(&shop.get(&of_creator).await.is(200).json["data"], listed);
    assert_eq!(shop.get(FLOWS).await.is(200).json, json!({"data": []}));
    assert_eq!((earned(&kim.sale("100").await), earned(&jane.sale("100").await)), ("30.00", "10.00"));
    shop.app.shop().await.get(&path).await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn an_invalid_flow_is_refused_by_field() {
    let (shop, _) = open().await;
    let valid = condition("provider", "eq", "stripe");
    let second = |test: Value| json!({"conditions": [valid, test]});

    shop.post(FLOWS, json!({})).await.invalid(&["name", "action_type", "action_value"]);
    for (fields, field) in [
        (json!({"action_value": 101}), "action_value"),
        (json!({"action_value": -1}), "action_value"),
        (json!({"action_type": "flat", "action_value": "50.5"}), "action_value"),
        (json!({"action_type": "tiered"}), "action_type"),
        (json!({"event": "signed_up"}), "event"),
        (json!({"priority": "high"}), "priority"),
        (json!({"program_id": "nowhere"}), "program_id"),
        (json!({"conditions": vec![valid.clone(); 21]}), "conditions"),
        (second(condition("provider", "gt", "a")), "conditions.1.op"),
        (second(condition("customer_email", "lt", "a")), "conditions.1.op"),
        (second(condition(AMOUNT, "contains", 5)), "conditions.1.op"),
        (second(condition(AMOUNT, "between", 5)), "conditions.1.op"),
        (second(condition(AMOUNT, "gt", "a lot")), "conditions.1.value"),
        (second(condition(AMOUNT, "gt", "49.99")), "conditions.1.value"),
        (second(condition("planet", "eq", "FR")), "conditions.1.field"),
    ] {
        shop.post(FLOWS, flow(fields)).await.invalid(&[field]);
    }
    assert_eq!(shop.get(FLOWS).await.json, json!({"data": []}));
}

#[tokio::test]
async fn changing_the_type_alone_cannot_make_a_percentage_over_100() {
    let (shop, jane) = open().await;
    let path = add_flow(&shop, json!({"action_type": "flat", "action_value": 5000})).await;

    shop.patch(&path, json!({"action_type": "percentage"})).await.invalid(&["action_value"]);

    assert_eq!(earned(&jane.sale("100").await), "50.00");
}
