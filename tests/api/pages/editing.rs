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

#[tokio::test]
async fn a_form_keeps_what_was_changed_elsewhere_since_it_was_opened() {
    let it = Stocked::start().await;
    let flow = format!("/flows/{}", it.flow_id);
    for (page, name, elsewhere, here) in [
        ("/affiliates/1/edit", "affiliate", ("payout_details.email", "new@pay.example"), ("notes", "Called")),
        ("/links/1", "link", ("coupon_code", ""), ("campaign", "Autumn")),
        ("/links/1/rules/1", "rule", ("commission_rate", "3"), ("label", "Week")),
        ("/coupons/1", "coupon", ("is_active", "false"), ("max_uses", "9")),
        (
            "/programs/creators",
            "program",
            ("commission.tiers.0.percentage", "6"),
            ("commission.maxCommission", "40"),
        ),
        ("/programs/creators", "program", ("payout.holdDays", "3"), ("payout.minPayout", "25")),
        (flow.as_str(), "flow", ("conditions.1.value", "api"), ("name", "Large")),
        ("/tiers/1", "tier", ("rate", "13"), ("max_amount", "950")),
        ("/groups/1", "group", ("commission.value", "11"), ("name", "Best")),
        ("/products/edit?product_id=hat", "product", ("affiliateCommission.value", "3"), ("name", "Cap")),
        ("/settings", "settings", ("commission_rate", "11"), ("cookie_duration", "9")),
        ("/settings", "rates", ("rates.0.rate", "1.1"), ("rates.0.currency", "eur")),
        ("/settings/branding", "branding", ("link_hosts", "*.shop.example"), ("primary_color", "#123456")),
    ] {
        let address = format!("/dashboard{page}");
        let opened = it.merchant.open(&address).await.form(name);
        it.save(page, name, &[elsewhere]).await;
        it.merchant.send(&opened.fill(&[here])).await.done();

        let now = it.merchant.open(&address).await.form(name);
        assert_eq!(now.value(elsewhere.0), elsewhere.1, "{page}");
        assert!(now.value(here.0).eq_ignore_ascii_case(here.1), "{page}: {}", now.value(here.0));
    }
}

#[tokio::test]
async fn numbers_are_read_as_people_type_them_and_refused_in_the_forms_words() {
    let it = Stocked::start().await;
    for (typed, read) in [
        ("1,000", "1000"),
        ("1,250.5", "1250.5"),
        ("12,5", "12.5"),
        ("1.000,50", "1000.5"),
        ("2 000", "2000"),
        (".5", "0.5"),
    ] {
        it.save("/settings", "settings", &[("auto_approve_max_amount", typed)]).await;
        assert_eq!(
            it.merchant.open("/dashboard/settings").await.form("settings").value("auto_approve_max_amount"),
            read
        );
    }
    it.check(
        "/settings",
        "settings",
        &[("commission_rate", "12,125 %")],
        "/v1/settings/commission_rate",
        json!({"value": 12.125}),
    )
    .await;
    it.save("/affiliates/1", "override", &[("type", "percentage"), ("value", "20%")]).await;
    assert_eq!(it.api("/v1/affiliates/1").await["commission_rate"], "20.00");

    it.merchant
        .submit("/dashboard/settings", "rates", &[("rates.0.rate", "1,350")])
        .await
        .refuses(&["rates.0.rate"]);
    for unclear in ["20%", "1,00,0", "1.2.3", "-", "."] {
        let page = it
            .merchant
            .submit("/dashboard/affiliates/1", "override", &[("type", "flat"), ("value", unclear)])
            .await;
        page.refuses(&["value"]).shows("“Value” must be a number, such as 12.5.");
    }
    let page =
        it.merchant.submit("/dashboard/programs/default", "program", &[("payout.holdDays", "1.5")]).await;
    page.shows("“Days to hold an order” must be a whole number.").lacks("holdDays");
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
        ("/orders/1", "refund", &[("refunded", "amount"), ("amount", "11")], "/v1/affiliates/1/ledger"),
        ("/payouts/new", "payout", &[("affiliate_id", "1"), ("amount", "5")], "/v1/payouts"),
        ("/payouts/runs", "run", &[], "/v1/payout-runs"),
    ];
    for (page, name, typed, list) in cases {
        let before = count(&it, list).await;
        let form = it.merchant.open(&format!("/dashboard{page}")).await.form(name).fill(typed);

        let is_asked = ["batch", "adjust", "refund", "payout"].contains(&name);
        let form = if is_asked { it.merchant.send(&form).await.answer().unwrap() } else { form };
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
    it.merchant.carry_out(&form).await.done();
    let asked = it.merchant.carry_out(&form.fill(&[("amount", "7")])).await.is(409);
    assert_eq!(it.jane.balance().await[1], "35.00");
    it.merchant.carry_out(&asked.form("adjust")).await.done();
    it.save("/affiliates/1", "adjust", &bonus).await;

    assert_eq!(it.jane.balance().await[1], "47.00");
}
