//! Whole responses for the main records, so that no field changes unnoticed.
//!
//! After a change that is meant, run these with `INSTA_UPDATE=always` and read the difference.

use crate::integrations::receiver::Receiver;
use crate::support::*;

/// Marks a number while it passes as text through the printer, which would drop its zeros.
const NUMBER: char = '\u{2116}';

/// Hides the microseconds, which count the readings of the tests' clock.
fn steady(value: &mut Value) {
    match value {
        Value::Object(fields) => fields.values_mut().for_each(steady),
        Value::Array(items) => items.iter_mut().for_each(steady),
        Value::String(text) if text.len() == 27 && Timestamp::parse(text).is_some() => {
            text.replace_range(20..26, "######");
        }
        _ => {}
    }
}

/// The status, the headers that say what the body is, and the body.
fn shown(shop: &Shop, answer: &Answer, random: &[&str]) -> String {
    let headers = ["content-type", "content-disposition", "cache-control", "www-authenticate"];
    let sent = headers.into_iter().filter(|name| !answer.header(name).is_empty());
    let headers: String = sent.map(|name| format!("{name}: {}\n", answer.header(name))).collect();
    format!("{}\n{headers}{}", answer.status, body(shop, &answer.text, random))
}

/// Without what is random.
fn body(shop: &Shop, text: &str, random: &[&str]) -> String {
    let mut text = text.replace(&shop.app.instance.addresses.url, "[url]");
    for value in random.iter().chain([&shop.credentials.api_key.as_str()]) {
        text = text.replace(value, "[random]");
    }
    if let Ok(mut json) = json::read_with(&text, &|digits| format!("{NUMBER}{digits}{NUMBER}").into()) {
        steady(&mut json);
        text = format!("{json:#}").replace(&format!("\"{NUMBER}"), "").replace(&format!("{NUMBER}\""), "");
    }
    text
}

fn snapshot(name: &str, text: String) {
    insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

/// Each is a name and a path.
async fn snapshot_reads(shop: &Shop, reads: &[(&str, &str)]) {
    shop.app.catch_up().await;
    for (name, path) in reads {
        snapshot(name, shown(shop, &shop.get(path).await, &[]));
    }
}

/// A shop with one affiliate, who has a link and a coupon.
async fn shop() -> Shop {
    let shop = TestApp::start().await.shop().await;
    let group = json!({"name": "Blogs", "description": "They write reviews."});
    shop.post("/v1/program/groups", group).await.is(201);
    let profile = json!({
        "referral_code": "JANE", "group_id": 1, "phone": "+14155552671", "country_code": "DE",
        "company_name": "Jane & Co", "notes": "Met at the fair", "metadata": {"tier": 1},
        "payout_method": "paypal", "payout_details": {"email": "pay@example.com"},
    });
    let link = json!({
        "slug": "summer", "campaign": "Summer",
        "coupon_code": "JANE10", "coupon_type": "percentage", "coupon_value": 10,
    });
    shop.affiliate_with("Jane Smith", profile).await.link_with(link).await;
    shop
}

/// The same, with an order that was clicked for, approved and partly refunded.
async fn shop_with_order() -> Shop {
    let shop = shop().await;
    shop.put("/v1/products/tent", json!({"affiliateCommission": {"type": "flat", "value": 3}})).await.is(200);
    let visit = shop.with("user-agent", BROWSER).get("/r/summer").await.is(302);
    shop.app.settle().await;
    let sale = json!({
        "order_id": "1001", "subtotal": "120.50", "discount_applied": 20, "tax": 5, "shipping": "4.99",
        "click_id": visit.header("location").split_once("tclid=").unwrap().1,
        "customer": {"id": "c1", "email": "buyer@example.com", "name": "Bo Buyer"},
        "line_items": [
            {"product_id": "tent", "name": "Tent", "price": 35, "quantity": 2},
            {"product_id": "stove", "price": "50.50"},
        ],
        "subscription_id": "s1", "ip_address": "192.0.2.1", "metadata": {"gift": true},
    });
    let order = shop.order(sale).await;
    shop.approve(&order).await;
    shop.refund(&order, json!({"refund_id": "r1", "line_items": [{"index": 0}]})).await.is(200);
    shop
}

#[tokio::test]
async fn affiliates_links_and_coupons() {
    let shop = shop().await;
    let rule = json!({"label": "Launch", "commission_rate": 20, "max_conversions": 5});
    shop.post("/v1/links/1/commission-rules", rule).await.is(201);
    let batch = json!({"links": [{"destination_url": "https://shop.example/all"}]});
    shop.post("/v1/links/bulk-all-affiliates", batch).await.is(202);
    let expanded = "/v1/affiliates/1?expand=payoutMethod,promoCodes,commissionOverrides,invoiceDetails";
    let reads = [
        ("affiliate", expanded),
        ("affiliate_list", "/v1/affiliates"),
        ("affiliate_export", "/v1/affiliates/export"),
        ("group", "/v1/program/groups/1"),
        ("link", "/v1/links/1"),
        ("link_rules", "/v1/links/1/commission-rules"),
        ("link_batch", "/v1/link-batches/1"),
        ("coupon", "/v1/discount-codes/1"),
    ];
    snapshot_reads(&shop, &reads).await;
}

#[tokio::test]
async fn rules_and_settings() {
    let shop = shop().await;
    let tiers = json!([{"minConversions": 0, "percentage": 10}]);
    let commission = json!({"type": "tiered", "tiers": tiers, "maxCommission": 50});
    shop.program("vip", json!({"commission": commission})).await;
    shop.put("/v1/products/tent", json!({"affiliateCommission": {"type": "flat", "value": 3}})).await.is(200);
    shop.post("/v1/settings/commission-tiers", json!({"min_amount": 500, "rate": 12})).await.is(201);
    let condition = json!({"field": "txn_amount_cents", "op": "gt", "value": 5000});
    let flow = json!({"name": "Big", "action_type": "flat", "action_value": 200, "conditions": [condition]});
    let flow = shop.post("/api/v1/flows", flow).await;
    let id = flow.text.split('"').find(|word| word.starts_with("flw_")).unwrap();
    snapshot("flow", shown(&shop, &flow, &[id]));
    let hook = json!({"url": "http://127.0.0.1:9/unused", "events": ["payout.failed"]});
    shop.post("/v1/webhooks", hook).await.is(201);
    let reads = [
        ("me", "/v1/me"),
        ("settings", "/v1/settings"),
        ("tiers", "/v1/settings/commission-tiers"),
        ("program", "/affiliate/programs/vip"),
        ("product", "/v1/products/tent"),
        ("webhook", "/v1/webhooks/1"),
    ];
    snapshot_reads(&shop, &reads).await;
}

#[tokio::test]
async fn orders_and_leads() {
    let shop = shop_with_order().await;
    let lead = json!({"customer": {"id": "c2"}, "referral_code": "JANE"});
    snapshot("lead", shown(&shop, &shop.post("/v1/leads", lead).await, &[]));
    let preview = json!({"order_total": "10.05", "coupon_code": "JANE10"});
    snapshot("preview", shown(&shop, &shop.post("/v1/commissions/preview", preview).await, &[]));
    let reads = [
        ("order", "/v1/orders/1"),
        ("order_list", "/v1/orders"),
        ("order_stats", "/v1/orders/stats"),
        ("order_export", "/v1/orders/export"),
    ];
    snapshot_reads(&shop, &reads).await;
}

#[tokio::test]
async fn payouts_and_reports() {
    let shop = shop_with_order().await;
    let run = shop.post("/v1/payout-runs", json!({})).await.data(202);
    shop.app.catch_up().await;
    shop.post("/v1/payouts/1/complete", json!({"reference": "TX-1"})).await.is(200);
    let reads = [
        ("balance", "/v1/affiliates/1/balance"),
        ("ledger", "/v1/affiliates/1/ledger"),
        ("payout", "/v1/payouts/1"),
        ("payout_statement", "/v1/payouts/1/statement"),
        ("payout_run", &format!("/v1/payout-runs/{}", run["id"])),
        ("report_stats", "/v1/reports/stats"),
        ("report_top_affiliates", "/v1/reports/top-affiliates"),
        ("affiliate_stats", "/v1/affiliates/1/stats"),
    ];
    snapshot_reads(&shop, &reads).await;
}

#[tokio::test]
async fn a_delivered_webhook() {
    let (shop, receiver) = (shop_with_order().await, Receiver::answering(200).await);
    receiver.subscribe(&shop, &["payout.created"]).await;
    shop.post("/v1/payouts", json!({"affiliate_id": 1})).await.is(201);
    shop.app.settle().await;
    snapshot("webhook_delivery", body(&shop, &receiver.take()[0].body, &[]));
}

#[tokio::test]
async fn refusals() {
    let shop = shop_with_order().await;
    let reader = shop.key(&["orders:read"]).await;
    let twin = json!({"name": "Kim", "email": "kim@example.com", "referral_code": "jane"});
    let bad = json!({"order_total": "1.005", "currency": "USD", "line_items": [{"quantity": 0}]});
    let answers = [
        shop.app.visitor().get("/v1/me").await,
        reader.get("/v1/affiliates").await,
        shop.get("/v1/orders/9").await,
        shop.post("/v1/affiliates", twin).await,
        shop.post("/v1/conversions", bad).await,
        shop.post("/v1/conversions", json!({"order_id": "1001", "order_total": 1})).await,
        shop.post("/v1/orders/1/reject", json!({})).await,
        shop.post("/v1/payouts", json!({"affiliate_id": 1, "amount": 999})).await,
        shop.get("/v1/orders?page=9999").await,
    ];
    snapshot("refusals", answers.map(|answer| shown(&shop, &answer, &[])).join("\n\n"));
}
