//! Forms that are saved unchanged, or sent twice.

use super::browser::Typed;
use super::stocked::Stocked;
use crate::support::*;

async fn record(it: &Stocked, path: &str) -> Value {
    let mut record = it.api(path).await;
    if let Some(fields) = record.as_object_mut() {
        fields.remove("updated_at");
    }
    record
}

#[tokio::test]
async fn saving_a_form_unchanged_changes_nothing() {
    let it = Stocked::start().await;
    let flat = json!({"commissionOverride": {"type": "flat", "value": 100}});
    it.shop.put("/affiliate/affiliates/1/commission-override", flat).await.is(200);
    let flow = format!("/flows/{}", it.flow_id);
    for (page, form, path) in [
        ("/affiliates/1/edit", "affiliate", "/v1/affiliates/1?expand=payoutMethod"),
        ("/affiliates/1", "override", "/v1/affiliates/1"),
        ("/links/1", "link", "/v1/links/1"),
        ("/links/1/rules/1", "rule", "/v1/links/1/commission-rules"),
        ("/coupons/1", "coupon", "/v1/discount-codes/1"),
        ("/programs/default", "program", "/affiliate/programs/default"),
        ("/programs/creators", "program", "/affiliate/programs/creators"),
        (flow.as_str(), "flow", "/api/v1/flows"),
        ("/tiers/1", "tier", "/v1/settings/commission-tiers"),
        ("/groups/1", "group", "/v1/program/groups/1"),
        ("/products/edit?product_id=hat", "product", "/v1/products/hat"),
        ("/settings", "settings", "/v1/settings"),
        ("/settings", "rates", "/v1/settings/exchange-rates"),
        ("/settings/branding", "branding", "/v1/settings/branding"),
    ] {
        let before = record(&it, path).await;

        it.save(page, form, &[]).await;

        assert_eq!(record(&it, path).await, before, "{page}");
    }
}

#[tokio::test]
async fn a_text_area_keeps_a_leading_line_break() {
    let it = Stocked::start().await;
    let notes = json!({"notes": "\nFirst\nSecond"});
    it.shop.patch("/v1/affiliates/1", notes.clone()).await.is(200);

    it.check("/affiliates/1/edit", "affiliate", &[], "/v1/affiliates/1", notes).await;
}

async fn count(it: &Stocked, path: &str) -> usize {
    it.app.settle().await;
    let list = it.api(path).await;
    list.get("items").or(list.get("business_tiers")).unwrap_or(&list).as_array().unwrap().len()
}

#[tokio::test]
async fn a_double_click_makes_one_record() {
    const SHOP: &str = "https://shop.example/";
    let it = Stocked::start().await;
    let cases: [(&str, &str, Typed, &str); 14] = [
        ("/links/new", "link", &[("affiliate_id", "1"), ("destination_url", SHOP)], "/v1/links"),
        ("/links/bulk", "batch", &[("affiliate_id", "1"), ("destinations", SHOP)], "/v1/links"),
        ("/links/bulk-all", "batch", &[("destinations", SHOP)], "/v1/links"),
        ("/links/1", "rule", &[("commission_rate", "5")], "/v1/links/1/commission-rules"),
        ("/coupons/new", "coupon", &[("code", "NEW"), ("value", "5")], "/v1/discount-codes"),
        ("/affiliates/new", "affiliate", &[("name", "Bob"), ("email", "bob@example.com")], "/v1/affiliates"),
        ("/programs", "program", &[("name", "agents")], "/affiliate/programs"),
        ("/flows/new", "flow", &[("name", "All"), ("action_value", "1")], "/api/v1/flows"),
        ("/tiers", "tier", &[("min_amount", "900"), ("rate", "15")], "/v1/settings/commission-tiers"),
        ("/groups", "group", &[("name", "Best")], "/v1/program/groups"),
        ("/affiliates/1", "adjust", &[("amount", "5"), ("reason", "Bonus")], "/v1/affiliates/1/ledger"),
        ("/orders/1", "refund", &[("amount", "11")], "/v1/affiliates/1/ledger"),
        ("/payouts/new", "payout", &[("affiliate_id", "1"), ("amount", "5")], "/v1/payouts"),
        ("/payouts/runs", "run", &[("dry_run", "false")], "/v1/payout-runs"),
    ];
    for (page, name, typed, list) in cases {
        let before = count(&it, list).await;
        let form = it.merchant.open(&format!("/dashboard{page}")).await.form(name).fill(typed);

        let (first, second) = futures::join!(it.merchant.send(&form), it.merchant.send(&form));

        assert_eq!(first.done().path, second.done().path);
        assert_eq!(count(&it, list).await, before + 1, "{page}");
    }
    it.shop.audit().await;
}

#[tokio::test]
async fn a_form_sent_again_with_other_values_asks_first_and_a_fresh_one_counts_again() {
    let it = Stocked::start().await;
    let bonus = [("amount", "5"), ("reason", "Bonus")];
    let form = it.merchant.open("/dashboard/affiliates/1").await.form("adjust").fill(&bonus);
    it.merchant.send(&form).await.done();

    let asked = it.merchant.send(&form.fill(&[("amount", "7")])).await.is(409);
    assert_eq!(it.jane.balance().await[1], "35.00");
    it.merchant.send(&asked.form("adjust")).await.done();
    it.save("/affiliates/1", "adjust", &bonus).await;

    assert_eq!(it.jane.balance().await[1], "47.00");
}
