//! A figure, label or badge is true, and agrees with the others on its page.

use super::browser::Browser;
use super::stocked::Stocked;
use crate::support::*;

async fn open() -> (Shop, Browser) {
    let shop = TestApp::start().await.shop().await;
    let browser = Browser::merchant(&shop).await;
    (shop, browser)
}

#[tokio::test]
async fn what_is_owed_leaves_debts_apart_and_counts_deleted_affiliates() {
    let (shop, browser) = open().await;
    for (name, amount, currency) in
        [("Ann", 100, "USD"), ("Bob", 40, "USD"), ("Cy", -200, "USD"), ("Di", 900, "JPY")]
    {
        let adjustment = json!({"amount": amount, "currency": currency, "reason": "Opening"});
        shop.post(&shop.affiliate(name).await.path("/adjustments"), adjustment).await.is(201);
    }
    shop.delete("/v1/affiliates/2").await.is(204);
    shop.app.settle().await;

    browser
        .open("/dashboard")
        .await
        .shows("Owed to affiliates 140.00 USD and 900 JPY")
        .shows("affiliates owe you 200.00 USD");
    browser
        .open("/dashboard/payouts/balances")
        .await
        .shows("-200.00 USD They owe you")
        .shows("Bob Deleted None 40.00 USD");
    browser.open("/dashboard/affiliates/3").await.shows("below zero by 200.00 USD");
    browser.open("/dashboard/affiliates").await.shows("900 JPY");
}

#[tokio::test]
async fn the_overview_covers_30_days_and_converts_neither_trials_nor_renewals_nor_orders_without_a_click() {
    let (shop, browser) = open().await;
    let jane = shop.affiliate("Jane").await;
    jane.sale_with(json!({"order_total": 1000, "converted_at": "2026-03-16T12:00:00Z"})).await;
    let (link, mut click) = (jane.link().await, String::new());
    for _ in 0..4 {
        click = link.click().await;
    }
    for _ in 0..3 {
        shop.order(json!({"order_total": 10, "click_id": click, "subscription_id": "s1"})).await;
    }
    jane.sale("10").await;
    for (total, subscription) in [(0, Some("s2")), (10, Some("s2")), (10, None)] {
        let click = (total == 0 || subscription.is_none()).then_some(&click);
        shop.order(json!({"order_total": total, "click_id": click, "subscription_id": subscription, "customer": {"id": "c"}})).await;
    }
    shop.app.settle().await;

    browser
        .open("/dashboard")
        .await
        .shows("Commission earned 6.00 USD")
        .shows("Conversion rate 75% 3 customers");
    let report = browser.open("/dashboard/report.csv").await.last;
    for row in [["From", "2026-03-17", ""], ["Of that, approved", "0.00", "USD"], ["2026-04-15", "6.00", "4"]]
    {
        assert!(report.csv().iter().any(|found| *found == row), "{row:?} in {}", report.text);
    }
    assert!(report.text.starts_with('\u{feff}') && !report.text.contains("Commission Paid"));
    shop.audit().await;
}

#[tokio::test]
async fn orders_are_ranked_and_summed_in_one_currency_at_a_time() {
    let (shop, browser) = open().await;
    let jane = shop.affiliate_with("Jane", json!({"commission_rate": 10})).await;
    jane.sale_with(json!({"order_id": "dollars", "order_total": 50})).await;
    jane.sale_with(json!({"order_id": "yen", "order_total": 3000, "currency": "JPY"})).await;
    let rejected = jane.sale_with(json!({"order_id": "refused", "order_total": 20})).await;
    shop.post(&format!("/v1/orders/{}/reject", rejected["id"]), json!({})).await.is(200);
    shop.app.settle().await;

    browser.open("/dashboard/orders").await.shows("Orders 3 In this list Revenue 70.00 USD and 3,000 JPY");
    browser.open("/dashboard/orders?sort=order_total").await.shows("dollars").lacks("yen");
    let yen = browser
        .open("/dashboard/orders?currency=JPY")
        .await
        .shows("Orders 1 In this list Revenue 3,000 JPY")
        .lacks("dollars");
    assert!(
        yen.links()
            .iter()
            .filter(|link| link.contains("/orders?") || link.contains("export"))
            .all(|link| link.contains("JPY"))
    );
    assert_eq!(browser.open("/dashboard/orders/export.csv?currency=JPY").await.last.csv().len(), 2);
    browser.open("/dashboard/orders?search=yen").await.lacks("Revenue");
    browser
        .open("/dashboard/affiliates/1")
        .await
        .shows("Commission 5.00 USD and 300 JPY")
        .shows("Order dollars")
        .lacks("Order #");
}

#[tokio::test]
async fn a_paid_statement_closes_as_paid() {
    let it = Stocked::start().await;
    it.shop.post("/v1/payouts/1/complete", json!({})).await.is(200);
    let closing = "Closing balance 8.00 USD 30.00 USD 0.00 USD 20.00 USD";

    it.merchant.open("/dashboard/payouts/1").await.shows("Payout #1 Paid").shows(closing);
    Browser::affiliate(&it.shop, &it.jane)
        .await
        .open("/portal/payouts/1")
        .await
        .shows(closing)
        .lacks("receipt");
}

#[tokio::test]
async fn links_and_coupons_that_earn_nothing_say_so() {
    let it = Stocked::start().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    let pages = ["/links", "/links/1", "/coupons", "/coupons/1", "/affiliates/1"]
        .map(|page| format!("/dashboard{page}"));
    it.merchant.open(&pages[4]).await.shows("SAVE 5.50 USD off Active").lacks("Earns nothing");

    it.shop.put("/affiliate/programs/default", json!({"status": "paused"})).await.is(200);
    for page in ["/portal", "/portal/links", "/portal/coupons"] {
        jane.open(page)
            .await
            .shows("This program is paused")
            .shows("Default program")
            .lacks("Share a link, and earn");
    }
    it.shop.post("/v1/affiliates/1/suspend", json!({})).await.is(200);
    for page in &pages {
        it.merchant.open(page).await.shows("Earns nothing The affiliate is suspended");
    }
}

#[tokio::test]
async fn an_explanation_has_names_and_arithmetic_and_tells_an_affiliate_only_their_own() {
    let it = Stocked::start().await;
    let (bob, janes) = (it.shop.affiliate("Bob").await, it.jane.link().await);
    it.shop
        .post(
            &janes.path("/commission-rules"),
            json!({"commission_rate": 50, "label": "Secret deal", "is_active": false}),
        )
        .await
        .is(201);
    let clicks = [janes.click().await, bob.link().await.click().await];
    it.shop.post(&bob.path("/suspend"), json!({})).await.is(200);
    let order = it.shop.order(json!({"order_total": 200, "currency": "GBP", "click_ids": clicks})).await;
    it.shop.put("/v1/settings/exchange-rates", json!({"rates": {"GBP": 1}})).await.is(200);
    it.app.catch_up().await;
    it.shop.refund(&order, json!({"amount": 50})).await.is(200);
    let sum = "50.00 GBP of the remaining 200.00 GBP was refunded as an amount. That takes back the same \
               share of 20.00 GBP, which is 5.00 GBP.";

    let merchants = it
        .merchant
        .open("/dashboard/orders/2")
        .await
        .shows("belongs to Bob, who is suspended")
        .shows("Secret deal");
    merchants.shows("condition on the order's total").shows(sum).lacks("not known yet").lacks("affiliate 1");
    let own = Browser::affiliate(&it.shop, &it.jane).await.open("/portal/commissions/2").await;
    own.shows("belongs to you.")
        .shows("group \"Spring\" applies")
        .shows(sum)
        .lacks("suspended")
        .lacks("Secret")
        .lacks("The click at")
        .lacks("Flow");
}

#[tokio::test]
async fn a_provider_is_connected_only_once_a_signed_event_has_come() {
    const PAGE: &str = "/dashboard/settings/integrations/stripe";
    let (shop, browser) = open().await;

    browser
        .submit(PAGE, "connect", &[("signing_secret", "sk_live_abc")])
        .await
        .refuses(&["signing_secret"])
        .shows("whsec_");
    browser
        .submit(PAGE, "connect", &[("signing_secret", "whsec_abc")])
        .await
        .done()
        .shows("No events yet")
        .lacks("Connected");
    shop.app
        .visitor()
        .with("stripe-signature", "t=1,v1=00")
        .send("POST", "/hooks/stripe/shop", "{}")
        .await
        .is(401);
    browser.open(PAGE).await.shows("Failing").shows("signature does not match");
    browser.submit(PAGE, "connect", &[("signing_secret", "whsec_def")]).await.done().lacks("Failing");
}
