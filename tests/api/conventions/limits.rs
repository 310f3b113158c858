//! Each limit lets its last value through and refuses the next.

use aws_sdk_dynamodb::types::{AttributeValue, PutRequest, WriteRequest};

use super::records::{flow, stored};
use crate::support::*;

const MIB: usize = 1024 * 1024;

fn padded(text: &str, bytes: usize) -> String {
    format!("{text}{}", " ".repeat(bytes - text.len()))
}

#[tokio::test]
async fn a_body_over_a_mebibyte_is_a_413_and_stores_nothing() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (order, before) = (r#"{"order_id": "1001", "order_total": 70}"#, stored(&app).await);

    for bytes in [MIB + 1, 7 * MIB] {
        shop.send("POST", "/v1/conversions", padded(order, bytes)).await.refused(413, "PAYLOAD_TOO_LARGE");
    }

    assert_eq!(stored(&app).await, before);
    shop.send("POST", "/v1/conversions", padded(order, MIB)).await.is(201);
}

#[tokio::test]
async fn an_import_may_pass_a_mebibyte_but_not_five_megabytes() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (file, path) = ("name,email\nJane,jane@example.com\n", "/v1/imports/affiliates");

    shop.send("POST", path, padded(file, MIB + 1)).await.is(202);
    shop.send("POST", path, padded(file, 5_000_001)).await.refused(413, "PAYLOAD_TOO_LARGE");
}

#[tokio::test]
async fn an_order_is_held_to_its_limits() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let sized = |bytes: usize| json!({"a": "x".repeat(bytes - r#"{"a":""}"#.len())});
    let nested = |levels: usize| (0..levels).fold(json!(1), |inner, _| json!({"a": inner}));
    let items = |count: usize| Value::from(vec![json!({"price": 1}); count]);

    let cases = [
        ("metadata", sized(16 * 1024), sized(16 * 1024 + 1)),
        ("metadata", nested(16), nested(17)),
        ("line_items", items(500), items(501)),
        ("order_total", json!("999999999999.99"), json!("1000000000000")),
        ("converted_at", json!("2026-04-15T12:05:00Z"), json!("2026-04-15T12:05:01Z")),
    ];
    for (number, (field, most, too_much)) in cases.into_iter().enumerate() {
        let mut order = json!({"order_id": number, "order_total": 500});
        order[field] = too_much;
        shop.post("/v1/conversions", order.clone()).await.invalid(&[field]);
        order[field] = most;
        shop.post("/v1/conversions", order).await.is(201);
    }
}

#[tokio::test]
async fn amounts_that_only_together_reach_the_limit_are_refused() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    let taxed = json!({"order_id": 1, "subtotal": "999999999999", "tax": 1});
    let many = json!({"order_id": 1, "subtotal": 1, "line_items": [{"price": 1000000, "quantity": 1000000}]});

    shop.post("/v1/conversions", taxed).await.invalid(&["order_total"]);
    shop.post("/v1/conversions", many).await.invalid(&["line_items.0.total"]);
}

#[tokio::test]
async fn metadata_nested_beyond_any_stack_is_refused_like_any_other() {
    let app = TestApp::start().await;
    let shop = app.shop().await.with("idempotency-key", "deep");
    let deep = format!("{}{}", "[".repeat(100_000), "]".repeat(100_000));

    let body = format!(r#"{{"order_id": 1, "order_total": 70, "metadata": {{"a": {deep}}}}}"#);

    shop.send("POST", "/v1/conversions", body).await.invalid(&["metadata"]);
}

#[tokio::test]
async fn a_report_covers_at_most_ten_years() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    shop.get("/v1/reports/stats?from=2016-04-15&to=2026-04-15").await.is(200);
    for report in ["stats", "commission-chart", "top-affiliates", "clicks-by-campaign", "export"] {
        shop.get(&format!("/v1/reports/{report}?from=2016-04-14&to=2026-04-15")).await.invalid(&["from"]);
    }
}

/// Posts as many records as are allowed, then one more.
async fn fill(shop: &Shop, path: &str, most: usize, record: impl Fn(usize) -> Value) {
    for number in 0..most {
        shop.post(path, record(number)).await.is(201);
    }
    let answer = shop.post(path, record(most)).await;
    assert!(answer.text.contains(&format!("at most {most} ")), "{}", answer.text);
    answer.refused(422, "VALIDATION_ERROR");
}

#[tokio::test]
async fn a_link_has_at_most_a_hundred_rules() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let link = shop.affiliate("Jane").await.link().await;

    fill(&shop, &link.path("/commission-rules"), 100, |_| json!({"commission_rate": 20})).await;
}

#[tokio::test]
async fn a_program_has_at_most_two_hundred_flows() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.program("vip", json!({})).await;

    fill(&shop, "/api/v1/flows", 200, |number| flow(&format!("Flow {number}"))).await;

    shop.post("/api/v1/flows?program_id=vip", flow("Elsewhere")).await.is(201);
}

#[tokio::test]
async fn a_flow_has_at_most_twenty_conditions() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let with = |count: usize| {
        let mut flow = flow("Choosy");
        flow["conditions"] = vec![json!({"field": "provider", "op": "neq", "value": "x"}); count].into();
        flow
    };

    shop.post("/api/v1/flows", with(20)).await.is(201);
    shop.post("/api/v1/flows", with(21)).await.invalid(&["conditions"]);
}

#[tokio::test]
async fn a_business_or_a_program_has_at_most_fifty_tiers() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let by_amount = |from: usize| json!({"min_amount": from, "max_amount": from + 1, "rate": 5});
    let by_count = |from: usize| json!({"minConversions": from, "maxConversions": from, "percentage": 5});
    let program = |tiers: usize| {
        let tiers: Value = (0..tiers).map(by_count).collect();
        json!({"name": "vip", "commission": {"type": "tiered", "tiers": tiers}})
    };

    fill(&shop, "/v1/settings/commission-tiers", 50, by_amount).await;

    shop.post("/affiliate/programs", program(51)).await.invalid(&["commission.tiers"]);
    shop.post("/affiliate/programs", program(50)).await.is(201);
}

#[tokio::test]
async fn a_page_holds_at_most_a_hundred_rows_and_pages_end_at_row_ten_thousand() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    for list in ["/v1/affiliates", "/v1/links", "/v1/orders", "/v1/payouts", "/v1/program/groups"] {
        shop.get(&format!("{list}?per_page=101")).await.invalid(&["per_page"]);
        shop.get(&format!("{list}?per_page=100&page=100")).await.is(200);
        let advice = shop.get(&format!("{list}?per_page=100&page=101")).await.refused(422, "LIMIT_EXCEEDED");
        assert!(advice.contains("next_cursor"), "{advice}");
    }
}

#[tokio::test]
async fn a_response_that_lambda_could_not_carry_is_refused_with_advice() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    // Lambda's event escapes the JSON a second time, which takes each of these from 46 KB to 67 KB.
    let bulky = json!({"notes": "\u{1}".repeat(5000), "metadata": {"a": "\\".repeat(8000)}});
    for number in 0..100 {
        shop.affiliate_with(&format!("Person {number}"), bulky.clone()).await;
    }

    let advice = shop.get("/v1/affiliates?per_page=100").await.refused(422, "LIMIT_EXCEEDED");

    assert!(advice.contains("per_page"), "{advice}");
    shop.get("/v1/affiliates?per_page=25").await.is(200);
}

/// Lists the one stored order this many more times, which takes a fraction of the time of real orders.
async fn copy_order(app: &TestApp, copies: usize) {
    let table = app.dynamodb();
    let items = table.scan().table_name(app.table()).send().await.unwrap().items.unwrap();
    let is_order = AttributeValue::S("order".into());
    let mut order = items.into_iter().find(|item| item.get("_kind") == Some(&is_order)).unwrap();
    order.retain(|name, _| !["owner_", "facet_", "due_"].iter().any(|index| name.starts_with(index)));
    let copy = |number: usize| {
        let mut item = order.clone();
        for key in ["pk", "list_sk"] {
            item.insert(key.into(), AttributeValue::S(format!("{}-{number}", order[key].as_s().unwrap())));
        }
        let put = PutRequest::builder().set_item(Some(item)).build().unwrap();
        WriteRequest::builder().put_request(put).build()
    };
    for first in (0..copies).step_by(25) {
        let batch = (first..copies.min(first + 25)).map(copy).collect();
        table.batch_write_item().request_items(app.table(), batch).send().await.unwrap();
    }
}

#[tokio::test]
async fn the_order_export_is_cut_at_ten_thousand_rows_and_says_so() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.order(json!({"order_total": 70})).await;
    assert_eq!(shop.get("/v1/orders/export").await.is(200).header("x-export-truncated"), "");
    copy_order(&app, 10_000).await;

    let file = shop.get("/v1/orders/export").await.is(200);

    assert_eq!((file.header("x-export-truncated"), file.csv()[1..].len()), ("true", 10_000));
}
