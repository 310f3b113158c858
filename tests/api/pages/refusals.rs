//! A refused form comes back with what was typed and each error beside its field.

use super::browser::Typed;
use super::stocked::Stocked;
use crate::support::*;

/// The page, the form, what is typed, and the fields that are refused.
type Case = (&'static str, &'static str, Typed<'static>, &'static [&'static str]);

async fn check(cases: &[Case]) {
    let it = Stocked::start().await;
    for &(page, name, typed, refused) in cases {
        let page = it.merchant.submit(&format!("/dashboard{page}"), name, typed).await.refuses(refused);

        let form = page.form(name);
        for &(field, value) in typed {
            assert_eq!(form.value(field), value, "{field} at {}", page.path);
        }
    }
    assert_eq!(it.jane.balance().await, ["8.00", "30.00", "20.00", "0.00"]);
}

#[tokio::test]
async fn affiliate_forms_keep_input_and_mark_errors() {
    check(&[
        (
            "/affiliates/new",
            "affiliate",
            &[("email", "bob@"), ("country_code", "USA"), ("payout_method", "paypal"), ("notes", "A\r\nB")],
            &["name", "email", "country_code", "payout_details.email"],
        ),
        ("/affiliates/new", "affiliate", &[("name", "J"), ("email", "JANE@example.com")], &["email"]),
        (
            "/affiliates/new",
            "affiliate",
            &[("name", "Bob"), ("email", "bob@example.com"), ("referral_code", "jane")],
            &["referral_code"],
        ),
        ("/affiliates/1/edit", "affiliate", &[("tracking_id", "a b"), ("group_id", "")], &["tracking_id"]),
        ("/affiliates/1", "override", &[("type", "flat"), ("value", "1.234")], &["value"]),
        ("/affiliates/erase", "erase", &[("email", "jane")], &["email"]),
        ("/affiliates/import", "import", &[("kind", "leads"), ("charset", "big5")], &["file"]),
    ])
    .await;
}

#[tokio::test]
async fn link_and_coupon_forms_keep_input_and_mark_errors() {
    check(&[
        ("/links/new", "link", &[("destination_url", "ftp://x")], &["affiliate_id", "destination_url"]),
        (
            "/links/new",
            "link",
            &[("affiliate_id", "1"), ("destination_url", "https://shop.example/"), ("slug", "jane")],
            &["slug"],
        ),
        ("/links/1", "link", &[("coupon_code", "NONE"), ("is_active", "false")], &["coupon_code"]),
        (
            "/links/1",
            "rule",
            &[("commission_rate", "5"), ("valid_from", "2026-05-02"), ("valid_until", "2026-05-01")],
            &["valid_until"],
        ),
        ("/links/1/rules/1", "rule", &[("commission_rate", "101")], &["commission_rate"]),
        (
            "/links/bulk",
            "batch",
            &[("affiliate_id", "1"), ("destinations", "https://shop.example/\r\nnowhere")],
            &["destinations"],
        ),
        (
            "/links/bulk-all",
            "batch",
            &[("destinations", "https://shop.example/"), ("affiliate_filter.search", "nobody")],
            &["affiliate_filter.search"],
        ),
        ("/coupons/new", "coupon", &[("code", "save"), ("value", "5")], &["code"]),
        ("/coupons/1", "coupon", &[("value", "ten"), ("expires_at", "soon")], &["value", "expires_at"]),
    ])
    .await;
}

#[tokio::test]
async fn rule_forms_keep_input_and_mark_errors() {
    check(&[
        ("/programs", "program", &[("name", "default"), ("title", "Again")], &["name"]),
        ("/programs/default", "program", &[("commission.type", "percentage")], &["commission.percentage"]),
        (
            "/programs/creators",
            "program",
            &[("commission.tiers.1.minConversions", "2")],
            &["commission.tiers.0.minConversions"],
        ),
        (
            "/flows/new",
            "flow",
            &[("name", "Big"), ("action_type", "flat"), ("action_value", "1.234")],
            &["action_value"],
        ),
        ("/tiers", "tier", &[("min_amount", "600"), ("rate", "15")], &["min_amount"]),
        ("/tiers/1", "tier", &[("max_amount", "50")], &["max_amount"]),
        ("/groups/1", "group", &[("name", ""), ("commission.value", "101")], &["name", "commission.value"]),
        ("/products", "product", &[("product_id", "hat"), ("name", "Another hat")], &["product_id"]),
        ("/tiers", "try", &[("order_total", "lots"), ("currency", "zz")], &["order_total", "currency"]),
    ])
    .await;
}

#[tokio::test]
async fn money_and_settings_forms_keep_input_and_mark_errors() {
    check(&[
        (
            "/orders/1",
            "refund",
            &[("refunded", "amount"), ("amount", "88.01"), ("reason", "Torn")],
            &["amount"],
        ),
        ("/orders/1", "refund", &[("refunded", "units"), ("units_0", "some")], &["units_0"]),
        ("/orders/1", "reassign", &[("note", "To whom?")], &["affiliate_id"]),
        ("/affiliates/1", "adjust", &[("amount", "1.234")], &["amount", "reason"]),
        ("/payouts/new", "payout", &[("affiliate_id", "1"), ("amount", "30.01")], &["amount"]),
        ("/payouts/1", "complete", &[("paid_at", "2099-01-01"), ("reference", "TX")], &["paid_at"]),
        (
            "/settings",
            "settings",
            &[("commission_rate", "101"), ("cookie_duration", "0"), ("allow_self_registration", "false")],
            &["commission_rate", "cookie_duration"],
        ),
        ("/settings", "rates", &[("rates.1.currency", "eur"), ("rates.1.rate", "2")], &["rates.1.currency"]),
        (
            "/settings/branding",
            "branding",
            &[("logo_url", "javascript:1"), ("primary_color", "red"), ("link_hosts", "shop.example/hats")],
            &["logo_url", "primary_color", "link_hosts"],
        ),
        ("/settings/integrations/stripe", "connect", &[("allow_test", "true")], &["signing_secret"]),
        ("/settings/webhooks", "webhook", &[("url", "nowhere")], &["url"]),
    ])
    .await;
}

#[tokio::test]
async fn an_error_stays_with_its_row_when_blank_rows_above_it_are_dropped() {
    let it = Stocked::start().await;
    let typed = [("rates.3.currency", "ZZZ"), ("rates.3.rate", "1.27")];

    let page =
        it.merchant.submit("/dashboard/settings", "rates", &typed).await.refuses(&["rates.1.currency"]);

    assert_eq!(page.form("rates").value("rates.1.currency"), "ZZZ");
    it.merchant.send(&page.form("rates").fill(&[("rates.1.currency", "GBP")])).await.done();
    assert_eq!(it.api("/v1/settings/exchange-rates").await["rates"], json!({"EUR": "1.08", "GBP": "1.27"}));
}

#[tokio::test]
async fn a_bad_filter_shows_its_error_and_no_data() {
    let it = Stocked::start().await;

    it.merchant.open("/dashboard/orders?from=yesterday").await.refuses(&["from"]).lacks("receipt-Spring");
    it.merchant.open("/dashboard?from=2026-04-02&to=2026-04-01").await.refuses(&["to"]).lacks("USD");
}
