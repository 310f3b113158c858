//! "What would this have cost?", from each rule's form to its result and back.

use super::*;
use crate::pages::browser::{Browser, Page};

/// Presses the button in place of saving, and returns the result once it is there.
async fn try_out(shop: &Shop, merchant: &Browser, path: &str, form: &str, typed: &[(&str, &str)]) -> Page {
    let page = merchant.open(path).await.shows("What would this have cost?");
    let started = merchant.send(&page.form(form).fill(typed).forge(&[("_backtest", "1")])).await;
    shop.app.settle().await;
    merchant.open(&started.shows("Pricing your orders again").path).await
}

#[tokio::test]
async fn every_rules_form_can_be_tried_before_it_is_saved() {
    let (shop, jane) = open().await;
    let group = shop.post("/v1/program/groups", json!({"name": "Top"})).await.data(201)["id"].take();
    shop.patch(&jane.path(""), json!({"group_id": group})).await.is(200);
    let link = jane.link().await;
    for _ in 0..2 {
        hundred(&shop, json!({"click_id": link.click().await, "line_items": [item("tea", 1, "100")]})).await;
    }
    let idle = add_flow(&shop, json!({"active": false})).await.replace("/api/v1", "/dashboard");
    let merchant = Browser::merchant(&shop).await;
    let (profile, link) =
        (format!("/dashboard/affiliates/{}", jane.id), format!("/dashboard/links/{}", link.id));

    for (path, form, typed, verdict) in [
        ("/dashboard/settings", "settings", &[("commission_rate", "11")][..], "2.00 USD more (10%)"),
        (
            "/dashboard/programs/default",
            "program",
            &[("commission.type", "flat"), ("commission.flatAmount", "4")],
            "12.00 USD less (60%)",
        ),
        (
            "/dashboard/groups/1",
            "group",
            &[("commission.type", "percentage"), ("commission.value", "13")],
            "6.00 USD more",
        ),
        ("/dashboard/tiers", "tier", &[("min_amount", "50"), ("rate", "14")], "8.00 USD more"),
        (
            "/dashboard/products",
            "product",
            &[("product_id", "tea"), ("affiliateEligible", "false")],
            "20.00 USD less",
        ),
        (
            "/dashboard/flows/new",
            "flow",
            &[("name", "All"), ("action_type", "flat"), ("action_value", "15")],
            "10.00 USD more",
        ),
        (&idle, "flow", &[("active", "true")], "40.00 USD more"),
        (&profile, "override", &[("type", "percentage"), ("value", "17")], "14.00 USD more"),
        (&link, "rule", &[("commission_rate", "50"), ("max_conversions", "1")], "40.00 USD more"),
    ] {
        try_out(&shop, &merchant, path, form, typed)
            .await
            .shows(&format!("You would have paid {verdict}"))
            .shows("By today's rules 20.00 USD");
    }

    assert_eq!(priced(&jane.sale("100").await), ("10.00", "business_rate"));
    merchant.open("/dashboard/backtests").await.shows("Default commission").shows("+2.00 USD");
}

#[tokio::test]
async fn the_result_shows_who_gains_who_loses_and_why_and_can_save_the_change() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate("Bob").await;
    jane.sale_with(json!({"order_id": "SMALL", "order_total": 50})).await;
    bob.sale_with(json!({"order_id": "LARGE", "order_total": 400})).await;
    let merchant = Browser::merchant(&shop).await;
    let typed = [("name", "Flat fee"), ("action_type", "flat"), ("action_value", "12")];

    let result = try_out(&shop, &merchant, "/dashboard/flows/new", "flow", &typed).await;

    let result = result
        .shows("Who gains 1 affiliate, +7.00 USD Jane")
        .shows("Who loses 1 affiliate, −28.00 USD Bob")
        .shows("What it holds fixed");
    let order = result
        .links()
        .into_iter()
        .find(|link| link.starts_with(&format!("{}/orders/", result.path)))
        .unwrap();
    merchant
        .open(&order)
        .await
        .shows("Order LARGE")
        .shows("10.00% of 400.00 USD is 40.00 USD.")
        .shows("A flat 12.00 USD");
    merchant.open(&format!("{}?affiliate_id={}", result.path, jane.id)).await.shows("SMALL").lacks("LARGE");
    merchant.open(&format!("{}?search=larg", result.path)).await.shows("LARGE").lacks("SMALL");

    let again = merchant.send(&result.form("flow").forge(&[("_back", "1")])).await;
    merchant
        .send(&again.form("flow").forge(&[("_backtest", "1")]))
        .await
        .shows("Flow “Flat fee” None 12.00 USD");
    for _ in 0..2 {
        merchant.send(&result.form("flow")).await.shows("Flow created.");
    }
    assert_has(
        &shop.get("/api/v1/flows").await.json["data"],
        json!([{"name": "Flat fee", "action_value": 1200}]),
    );

    let earlier =
        merchant.submit(&result.path, "days", &[("from", "2020-01-01"), ("to", "2020-12-31")]).await;
    shop.app.settle().await;
    merchant.open(&earlier.path).await.shows("There are no orders in these days");
}

#[tokio::test]
async fn a_form_that_could_not_be_saved_is_refused_in_place() {
    let (shop, _) = open().await;
    let merchant = Browser::merchant(&shop).await;
    let form = merchant.open("/dashboard/programs/default").await.form("program");

    let tried = form
        .fill(&[("commission.type", "percentage"), ("commission.percentage", "120")])
        .forge(&[("_backtest", "1")]);

    merchant.send(&tried).await.refuses(&["commission.percentage"]);
}

#[tokio::test]
async fn a_result_says_what_it_cannot_price_and_when_it_is_out_of_date() {
    let (shop, jane) = open_with(json!({"leadReward": {"value": 5, "qualifiedOnly": true}})).await;
    let (link, program) =
        (format!("/dashboard/links/{}", jane.link().await.id), "/dashboard/programs/default");
    hundred_for(&jane, json!({})).await;
    let merchant = Browser::merchant(&shop).await;
    let flow = |country| {
        let condition =
            [("conditions.0.field", "country"), ("conditions.0.op", "eq"), ("conditions.0.value", country)];
        [&[("name", "Abroad"), ("action_type", "percentage"), ("action_value", "5")][..], &condition].concat()
    };

    let dated =
        try_out(&shop, &merchant, &link, "rule", &[("commission_rate", "25"), ("valid_from", "2030-01-01")])
            .await;
    dated.shows("prices only the orders of its own days");
    try_out(&shop, &merchant, "/dashboard/flows/new", "flow", &flow("GB"))
        .await
        .shows("5% if: Country is “GB”");
    merchant.submit("/dashboard/flows/new", "flow", &flow("UK")).await.refuses(&["conditions.0.value"]);
    let unpriced =
        try_out(&shop, &merchant, program, "program", &[("leadReward.value", ""), ("payout.holdDays", "60")])
            .await;
    let unpriced =
        unpriced.shows("Past orders cannot show what this would cost").shows("approval and payouts");
    let unpriced = unpriced.lacks("Who gains").shows("Save this change");

    shop.app.advance(TimeDelta::seconds(1));
    merchant.submit(program, "program", &[("leadReward.value", "")]).await.done();

    assert_eq!(shop.get(PROGRAM).await.json["leadReward"], Value::Null);
    merchant.open(&unpriced.path).await.shows("Rules have been saved since").lacks("Save this change");
}
