//! The dashboard's forms for settings, branding, keys, integrations and webhooks.

use base64::Engine;
use ring::hmac;

use super::browser::Browser;
use super::stocked::Stocked;
use crate::support::*;

#[tokio::test]
async fn settings_and_exchange_rates_are_saved_and_cleared() {
    const RATES: &str = "/v1/settings/exchange-rates";
    let it = Stocked::start().await;
    let typed = [
        ("commission_rate", ""),
        ("allow_self_registration", "false"),
        ("auto_approve_enabled", "true"),
        ("auto_approve_delay_days", "14"),
        ("auto_approve_max_amount", "500"),
    ];
    let saved = json!({
        "commission_rate": null, "allow_self_registration": false, "auto_approve_enabled": true,
        "auto_approve_delay_days": 14, "auto_approve_max_amount": 500, "cookie_duration": 30,
    });
    it.check("/settings", "settings", &typed, "/v1/settings", saved).await;

    it.save("/settings", "rates", &[("rates.2.currency", "gbp"), ("rates.2.rate", "1.27")]).await;
    assert_eq!(it.api(RATES).await["rates"], json!({"EUR": "1.08", "GBP": "1.27"}));
    it.save("/settings", "rates", &[("rates.0.currency", ""), ("rates.0.rate", "")]).await;
    assert_eq!(it.api(RATES).await["rates"], json!({"GBP": "1.27"}));
}

#[tokio::test]
async fn branding_is_saved_and_worn_by_the_public_pages() {
    const LOGO: &str = "https://shop.example/logo.png";
    let it = Stocked::start().await;
    let typed = [("logo_url", LOGO), ("primary_color", "#123456"), ("link_hosts", "A.example\r\nb.example")];
    let saved =
        json!({"logo_url": LOGO, "primary_color": "#123456", "link_hosts": ["a.example", "b.example"]});

    it.check("/settings/branding", "branding", &typed, "/v1/settings/branding", saved).await;

    for path in ["/portal?business=shop", "/affiliate/join?business=shop"] {
        let html = Browser::new(&it.app).open(path).await.shows("Shop Spring").last.text;
        assert!(html.contains(LOGO) && html.contains("color=123456"), "{html}");
    }
}

#[tokio::test]
async fn a_key_is_made_once_shown_once_and_revoked() {
    const KEYS: &str = "/dashboard/settings/keys";
    let it = Stocked::start().await;
    let form = it.merchant.open(KEYS).await.form("key").fill(&[("scopes[]", "orders:read")]);

    let made = it.merchant.send(&form).await.done();

    let secret = made.text().split_whitespace().find(|word| word.starts_with("ts_")).unwrap().to_owned();
    let holder = it.app.visitor().bearing(&secret);
    assert_eq!(holder.read("/v1/me").await["scopes"], json!(["orders:read"]));
    assert_eq!(made.path, KEYS);
    assert!(!it.merchant.open(KEYS).await.last.text.contains(&secret));
    let repeated = it.merchant.send(&form).await.is(409);
    let mut buttons = repeated.forms();
    buttons.retain(|form| form.value("_form") == "revoke");
    assert_eq!(buttons.len(), 2);

    it.merchant.carry_out(&buttons[1]).await.done();

    holder.get("/v1/me").await.is(401);
}

#[tokio::test]
async fn a_shop_is_connected_its_event_replayed_and_it_is_disconnected() {
    const PAGE: &str = "/settings/integrations/shopify";
    const SECRET: &str = "shared with the shop";
    let it = Stocked::start().await;
    let order = json!({
        "id": 1001, "test": true, "currency": "USD", "financial_status": "paid",
        "line_items": [{"id": 1, "price": "50.00", "quantity": 1}],
        "total_price": "50.00", "subtotal_price": "50.00", "total_tax": "0.00", "total_discounts": "0.00",
        "total_line_items_price": "50.00", "taxes_included": false, "created_at": START,
    })
    .to_string();
    let mac = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, SECRET.as_bytes()), order.as_bytes());
    let signature = base64::engine::general_purpose::STANDARD.encode(mac);
    let shopify =
        it.app.visitor().with("x-shopify-topic", "orders/paid").with("x-shopify-hmac-sha256", &signature);

    assert!(!it.save(PAGE, "connect", &[("signing_secret", SECRET)]).await.last.text.contains(SECRET));
    shopify.send("POST", "/hooks/shopify/shop", order.as_str()).await.is(200);
    it.app.settle().await;
    it.save(PAGE, "connect", &[("signing_secret", SECRET), ("allow_test", "true")]).await;
    assert_eq!(it.shop.column("/v1/orders", "id").await, json!([1]));

    it.save(PAGE, "replay", &[]).await;
    assert_eq!(it.shop.column("/v1/orders?search=1001", "order_id").await, json!(["1001"]));

    it.save(PAGE, "disconnect", &[]).await;
    it.shop.get("/v1/integrations/shopify").await.is(404);
}

#[tokio::test]
async fn a_webhook_is_made_retried_and_deleted() {
    const PAGE: &str = "/settings/webhooks/1";
    const LOG: &str = "/v1/webhooks/1/deliveries";
    let it = Stocked::start().await;
    // This instance itself, which answers 404 there.
    let url = it.shop.cx.url("/nobody-listens");

    let typed = [("url", url.as_str()), ("events[]", "affiliate.created")];
    let secret = it.save("/settings/webhooks", "webhook", &typed).await.word("whsec_");

    assert_has(&it.api("/v1/webhooks/1").await, json!({"url": url, "events": ["affiliate.created"]}));
    it.shop.affiliate("Bob").await;
    it.app.settle().await;
    let page = it.merchant.open(&format!("/dashboard{PAGE}")).await.shows("404");
    assert!(!page.last.text.contains(&secret));
    it.check(PAGE, "retry", &[], LOG, json!({"items": [{"attempts": [{}, {"response_status": 404}]}]})).await;
    it.check_deletes(PAGE, "/v1/webhooks/1").await;
}
