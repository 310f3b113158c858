//! Taking things back in the dashboard, and what it says when something is kept or has failed.

use super::browser::*;
use crate::support::*;

async fn open() -> (Shop, Affiliate, Browser) {
    let shop = TestApp::start().await.shop().await;
    let jane = shop
        .affiliate_with(
            "Jane",
            json!({"payout_method": "wise", "payout_details": {"email": "j@pay.example"}}),
        )
        .await;
    let browser = Browser::merchant(&shop).await;
    (shop, jane, browser)
}

#[tokio::test]
async fn an_approved_order_is_voided_with_a_reason() {
    let (shop, jane, browser) = open().await;
    shop.approve(&jane.sale("100").await).await;

    browser.submit("/dashboard/orders/1", "void", &[]).await.refuses(&["reason"]);
    shop.post("/v1/payouts", json!({"affiliate_id": jane.id})).await.is(201);
    browser
        .propose("/dashboard/orders/1", "void", &[("reason", "x")])
        .await
        .shows("Jane will owe you 10.00 USD");
    browser.submit("/dashboard/orders/1", "void", &[("reason", "Our advert")]).await.done().shows("Voided");

    assert_eq!(jane.balance().await, ["0.00", "-10.00", "10.00", "0.00"]);
    browser.open("/dashboard/payouts/1").await.shows("If you pay it, they owe you 10.00 USD");
}

#[tokio::test]
async fn a_run_names_who_is_deleted_and_asks_before_cancelling_a_downloaded_file() {
    let (shop, jane, browser) = open().await;
    let gone = shop.affiliate("Gone").await;
    for affiliate in [&jane, &gone] {
        shop.approve(&affiliate.sale("100").await).await;
    }
    shop.delete(&gone.path("")).await.is(204);
    let run = browser.make_run(&shop.app).await;
    let page = browser
        .open(&run)
        .await
        .shows("Gone Deleted: no run pays them, so pay them from their ledger 10.00 USD");
    assert!(page.links().contains(&"/dashboard/affiliates/2/ledger".into()));
    browser.open("/dashboard/affiliates/2/ledger").await.shows("Pay out");

    browser.open(&format!("{run}/export.csv?format=wise&columns=recipientEmail,amount")).await.is(200);
    browser.submit(&run, "wise", &[("columns", "name")]).await.refuses(&["columns"]);
    browser.carry_out(&page.form("cancel")).await.refuses(&["include_exported"]);
    browser.submit(&run, "cancel", &[("include_exported", "true")]).await.done().shows("Cancelled");

    shop.app.settle().await;
    assert_eq!(jane.balance().await[1], "10.00");
}

#[tokio::test]
async fn a_coupons_switch_also_stops_its_credit() {
    let (shop, jane, browser) = open().await;
    shop.post(
        "/v1/discount-codes",
        json!({"code": "J", "type": "fixed", "value": 5, "affiliate_id": jane.id}),
    )
    .await
    .is(201);

    for is_on in [false, true] {
        browser.submit("/dashboard/coupons/1", "coupon", &[("is_active", &is_on.to_string())]).await.done();
        assert_has(
            &shop.read("/v1/discount-codes/1").await,
            json!({"is_active": is_on, "credits_owner": is_on}),
        );
    }
}

#[tokio::test]
async fn a_program_with_any_name_opens_and_says_that_its_cap_is_kept() {
    let (shop, _, browser) = open().await;
    shop.program(
        "Été & co",
        json!({"commission": {"type": "percentage", "percentage": 5, "maxCommission": 20}}),
    )
    .await;
    let links = browser.open("/dashboard/programs").await.links();
    let path = links.iter().find(|link| link.contains("%26")).unwrap();

    let typed =
        [("commission.type", "flat"), ("commission.flatAmount", "50"), ("recurring.scope", "customer")];
    browser.submit(path, "program", &typed).await.done().shows("its cap of 20.00 USD still holds");

    assert_eq!(shop.get("/affiliate/programs").await.json[1]["recurring"]["scope"], "customer");
}

#[tokio::test]
async fn an_erasure_shows_what_it_found() {
    let (shop, _, browser) = open().await;
    let typed = [("email", "jane@example.com")];

    let erasure = browser.submit("/dashboard/affiliates/erase", "erase", &typed).await.done().path;
    shop.app.catch_up().await;

    browser.open(&erasure).await.shows("Completed").shows("Affiliate profiles");
    assert_eq!(shop.read("/v1/affiliates/1").await["status"], "terminated");
}

#[tokio::test]
async fn a_failed_job_is_on_the_overview_until_it_is_dismissed() {
    let (shop, _, browser) = open().await;
    shop.app.probe.inject(|call| {
        (call.function == "jobs" && call.body["IndexName"] == "list").then_some(Fault::Refusal)
    });
    shop.post("/v1/payout-runs", json!({})).await.is(202);
    shop.app.catch_up().await;

    browser.open("/dashboard/payouts/runs/1").await.shows("This run stopped short");
    browser.open("/dashboard").await.shows("Payout run 1 failed");
    assert!(!browser.submit("/dashboard", "dismiss", &[]).await.done().text().contains("failed"));
}
