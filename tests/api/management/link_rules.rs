//! A link's commission rules, and their computed status.

use super::shapes::*;
use crate::support::*;

/// A shop, a link, and the path of its rules.
async fn start() -> (Shop, Link, String) {
    let shop = TestApp::start().await.shop().await;
    let link = shop.affiliate("Mara").await.link().await;
    let rules = link.path("/commission-rules");
    (shop, link, rules)
}

/// Returns the rule and its path.
async fn add(shop: &Shop, rules: &str, fields: Value) -> (Value, String) {
    let answer = shop.post(rules, with(&json!({"commission_rate": 18}), fields)).await;
    let rule = saying(answer, 201, "Created");
    let path = format!("{rules}/{}", rule["id"]);
    (rule, path)
}

#[tokio::test]
async fn a_timed_rule_reads_its_dates_as_midnight_and_is_scheduled() {
    let (shop, _, rules) = start().await;
    let echoed = json!({"commission_rate": 22.5, "label": "Midsummer", "priority": 4, "max_conversions": 30});
    let dates = json!({"valid_from": "2026-06-19", "valid_until": "2026-06-21"});

    let (rule, _) = add(&shop, &rules, with(&echoed, dates)).await;

    let computed = json!({
        "id": rule["id"].as_u64().unwrap(), "created_at": rule["created_at"],
        "valid_from": "2026-06-19T00:00:00.000000Z", "valid_until": "2026-06-21T00:00:00.000000Z",
        "conversion_count": 0, "is_active": true, "status": "scheduled",
    });
    assert_eq!(rule, with(&echoed, computed));
    assert_eq!(second(&rule["created_at"]), NOON);
}

#[tokio::test]
async fn a_rate_alone_makes_a_rule_that_is_always_on() {
    let (shop, _, rules) = start().await;

    let (rule, _) = add(&shop, &rules, json!({})).await;

    assert_has(
        &rule,
        json!({
            "commission_rate": 18, "label": null, "priority": 0, "valid_from": null, "valid_until": null,
            "max_conversions": null, "is_active": true, "status": "active",
        }),
    );
    assert_eq!(saying(shop.get(&rules).await, 200, "OK"), json!([rule]));
}

#[tokio::test]
async fn rules_are_listed_by_priority_and_then_oldest_first() {
    let (shop, _, rules) = start().await;
    let labelled = |labels: [&str; 4]| json!(labels.map(|label| json!({"label": label})));
    assert_eq!(shop.read(&rules).await, json!([]));

    let (_, first) = add(&shop, &rules, json!({"label": "a"})).await;
    for (label, priority) in [("b", 9), ("c", 10), ("d", 9)] {
        add(&shop, &rules, json!({"label": label, "priority": priority})).await;
    }

    assert_has(&shop.read(&rules).await, labelled(["c", "b", "d", "a"]));
    shop.patch(&first, json!({"priority": 9})).await.is(200);
    assert_has(&shop.read(&rules).await, labelled(["c", "a", "b", "d"]));
}

#[tokio::test]
async fn the_status_follows_the_clock() {
    let (shop, _, rules) = start().await;
    let window = json!({"valid_from": "2026-04-16T02:00:00+02:00", "valid_until": "2026-04-17"});
    add(&shop, &rules, window).await;

    for (time, status) in [
        ("2026-04-15T23:59:59Z", "scheduled"),
        ("2026-04-16T00:00:00Z", "active"),
        ("2026-04-16T23:59:59Z", "active"),
        ("2026-04-17T00:00:01Z", "expired"),
    ] {
        shop.app.set_time(Timestamp::parse(time).unwrap());
        assert_eq!(shop.read(&rules).await[0]["status"], status, "{time}");
    }
}

#[tokio::test]
async fn a_change_touches_only_the_fields_sent_and_moves_the_status() {
    let (shop, _, rules) = start().await;
    let fields = json!({"label": "Easter", "valid_from": "2026-04-01", "valid_until": "2026-04-07"});
    let (mut expected, path) = add(&shop, &rules, fields).await;

    for (change, status) in [
        (json!({"commission_rate": 19.5, "priority": 2}), "expired"),
        (json!({"valid_until": "2026-05-10T00:00:00.000000Z"}), "active"),
        (json!({"is_active": false}), "disabled"),
        (json!({"label": null, "valid_from": null, "valid_until": null}), "disabled"),
        (json!({"is_active": true}), "active"),
    ] {
        expected = with(&with(&expected, change.clone()), json!({"status": status}));
        assert_eq!(shop.patch(&path, change).await.data(200), expected);
    }

    let extended = shop.patch(&path, json!({"valid_until": "2026-05-20"})).await.data(200);
    assert_eq!(extended["valid_until"], "2026-05-20T00:00:00.000000Z");
}

#[tokio::test]
async fn only_orders_move_the_count_and_they_keep_their_commission_when_the_rule_goes() {
    let (shop, link, rules) = start().await;
    let (_, path) = add(&shop, &rules, json!({"max_conversions": 1, "conversion_count": 7})).await;

    let order = shop.order(json!({"order_total": 100, "click_id": link.click().await})).await;

    assert_has(&shop.read(&rules).await, json!([{"conversion_count": 1, "status": "exhausted"}]));
    let uncapped = shop.patch(&path, json!({"max_conversions": null, "conversion_count": 0})).await;
    assert_has(&uncapped.data(200), json!({"conversion_count": 1, "status": "active"}));
    assert_no_content(shop.delete(&path).await);
    assert_eq!(shop.read(&rules).await, json!([]));
    assert_eq!(shop.reread(&order).await["commission_amount"], "18.00");
    shop.audit().await;
}

#[tokio::test]
async fn each_bad_field_is_named_on_creating_and_on_changing() {
    let (shop, _, rules) = start().await;
    let (rule, path) = add(&shop, &rules, json!({"valid_from": "2026-05-02"})).await;

    for (field, value) in [
        ("commission_rate", json!(null)),
        ("commission_rate", json!(100.5)),
        ("label", json!("x".repeat(256))),
        ("priority", json!(-1)),
        ("priority", json!(1.5)),
        ("valid_from", json!("2026-02-30")),
        ("valid_until", json!("2026-05-01")),
        ("max_conversions", json!(0)),
        ("is_active", json!("perhaps")),
    ] {
        shop.post(&rules, with(&rule, json!({field: value}))).await.invalid(&[field]);
        shop.patch(&path, json!({field: value})).await.invalid(&[field]);
    }

    assert_eq!(shop.read(&rules).await, json!([rule]));
    shop.patch(&path, json!({"valid_until": "2026-05-02"})).await.is(200);
}

#[tokio::test]
async fn a_rule_is_found_only_under_its_own_link() {
    let (shop, _, rules) = start().await;
    let (rule, path) = add(&shop, &rules, json!({})).await;
    let other = shop.affiliate("Otto").await.link().await;
    let (astray, rival) = (other.path(&format!("/commission-rules/{}", rule["id"])), shop.app.shop().await);

    for method in ["PATCH", "DELETE"] {
        assert_eq!(missing(shop.send(method, &astray, "").await), "Commission rule not found.");
        missing(rival.send(method, &path, "").await);
    }

    assert_eq!(shop.read(&rules).await, json!([rule]));
}

#[tokio::test]
async fn a_link_takes_a_hundred_rules_even_when_the_last_ones_race() {
    let (shop, _, rules) = start().await;
    for _ in 0..97 {
        add(&shop, &rules, json!({})).await;
    }

    let statuses = race(&shop, &rules, vec![json!({"commission_rate": 1}); 5]).await;

    assert_eq!(statuses, [201, 201, 201, 422, 422]);
    assert_eq!(shop.read(&rules).await.as_array().unwrap().len(), 100);
}
