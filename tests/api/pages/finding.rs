//! Finding affiliates, links and pages by what people type.

use super::browser::Browser;
use super::stocked::Stocked;
use crate::support::*;

#[tokio::test]
async fn a_search_is_blind_to_accents_apostrophes_and_case_and_takes_a_pasted_link() {
    let it = Stocked::start().await;
    for (name, email) in [("José García", "a"), ("Pat O’Neil", "b"), ("Al D'Or", "c"), ("山田", "d")] {
        it.shop.affiliate_with(name, json!({"email": format!("{email}@example.com")})).await;
    }
    it.jane.link().await;

    for (search, name) in [
        ("jose+garcia", "José García"),
        ("o'neil", "Pat O’Neil"),
        ("d%E2%80%99or", "Al D'Or"),
        ("%E5%B1%B1", "山田"),
    ] {
        assert_eq!(it.shop.column(&format!("/v1/affiliates?search={search}"), "name").await, json!([name]));
    }
    for search in ["https://go.example/r/jane%3Fsub=1", "SPRING"] {
        assert_eq!(it.shop.column(&format!("/v1/links?search={search}"), "id").await, json!([1]));
    }
}

#[tokio::test]
async fn one_of_over_200_affiliates_is_picked_by_name() {
    let it = Stocked::start().await;
    let rows: String = (0..205).map(|n| format!("Partner {n},p{n}@example.com,C{n}\n")).collect();
    it.shop.send("POST", "/v1/imports/affiliates", format!("name,email,code\n{rows}")).await.is(202);
    it.app.settle().await;
    let link = |name| [("affiliate_search", name), ("destination_url", "shop.example")];

    for (typed, name) in
        [("jane spr", "Jane Spring"), ("Partner 1", "Partner 1"), ("Partner 20 (C20)", "Partner 20")]
    {
        it.save("/links/new", "link", &link(typed)).await.shows(&format!("Affiliate {name} Created"));
    }
    for (typed, why) in
        [("partner", "Several affiliates match"), ("Zed", "No affiliate has"), ("", "is required")]
    {
        it.merchant
            .submit("/dashboard/links/new", "link", &link(typed))
            .await
            .refuses(&["affiliate_search"])
            .shows(why);
    }
    it.check(
        "/coupons/1",
        "coupon",
        &[("max_uses", "4")],
        "/v1/discount-codes/1",
        json!({"affiliate_id": 1}),
    )
    .await;
    it.save("/payouts/new", "payout", &[("affiliate_search", "jane@")])
        .await
        .shows("30.00 USD to Jane Spring");
    assert_eq!(
        it.merchant.open("/dashboard/affiliates/suggestions?search=jane").await.last.json[0][0],
        "Jane Spring (JANE)"
    );
}

#[tokio::test]
async fn a_closing_slash_leads_to_the_page_and_an_unknown_route_is_still_json() {
    let it = Stocked::start().await;
    let visitor = Browser::new(&it.app);

    for path in ["/portal/", "/docs/", "/dashboard/", "/affiliate/join/?business=shop"] {
        assert!(visitor.open(path).await.last.header("content-type").starts_with("text/html"), "{path}");
    }
    it.shop.put("/v1/nothing", json!({})).await.refused(404, "NOT_FOUND");
    assert!(it.shop.get("/r/nothing").await.is(404).text.contains("<style>"));
}

#[tokio::test]
async fn an_order_is_tried_with_a_date_two_items_tax_and_shipping() {
    let it = Stocked::start().await;
    let order = [
        ("order_total", "115"),
        ("tax", "10"),
        ("shipping", "5"),
        ("date", "2026-04-01"),
        ("line_items.0.product_id", "hat"),
        ("line_items.0.price", "20"),
        ("line_items.0.quantity", "2"),
        ("line_items.1.price", "60"),
    ];

    it.merchant
        .submit("/dashboard/tiers", "try", &order)
        .await
        .is(200)
        .shows("Commission 10.00 USD Credited to Jane");
    it.merchant.submit("/dashboard/tiers", "try", &[("date", "2099-01-01")]).await.refuses(&["date"]);
    assert_eq!(it.merchant.open("/dashboard/programs/creators").await.form("try").value("referral_code"), "");
}
