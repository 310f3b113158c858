//! Signs of abuse hold an order for a person.

use super::{sale, summer};
use crate::integrations::receiver::Receiver;
use crate::support::*;

async fn watchful_shop() -> (Shop, Affiliate, Link) {
    let (shop, jane, link) = summer().await;
    let fraud = json!({"blockedReferrers": ["https://www.Deals.example/all", "*.deals.example"], "holdPaidAds": true, "holdWithinSeconds": 30});
    let rules = json!({"fraud": fraud, "payout": {"autoCredit": true, "holdDays": 1}});
    let program = shop.put("/affiliate/programs/default", rules).await.is(200).json;
    assert_eq!(program["fraud"]["blockedReferrers"], json!(["deals.example"]));
    (shop, jane, link)
}

#[tokio::test]
async fn an_order_is_flagged_by_its_click_id_alone_and_keeps_its_commission() {
    let (shop, _, link) = watchful_shop().await;
    let receiver = Receiver::answering(200).await;
    receiver.subscribe(&shop, &["order.flagged"]).await;
    let mut orders = Vec::new();
    for (referrer, query, seconds, flags) in [
        ("https://blog.example/", "", 31, json!([])),
        ("https://notdeals.example/", "?gclid_not=1", 60, json!([])),
        ("https://a.b.c.d.e.f.g.deals.example/", "", 60, json!(["blocked_referrer"])),
        ("", "?msclkid=1", 60, json!(["paid_ad"])),
        ("https://deals.example/", "?gclid=1", 29, json!(["blocked_referrer", "paid_ad", "too_fast"])),
    ] {
        let click = link.click_from(referrer, query).await;
        assert!(click.len() <= 96, "{click}");
        shop.app.take_messages("ClicksQueue").await;
        shop.app.advance(TimeDelta::seconds(seconds));
        let order = sale(&shop, &click, json!({})).await;
        assert_has(&order, json!({"flags": flags, "status": "pending", "commission_amount": "10.00"}));
        orders.push(order);
    }

    shop.app.wait(TimeDelta::days(2)).await;

    assert_eq!(shop.column("/v1/orders?flagged=false", "status").await, json!(["approved", "approved"]));
    assert_eq!(shop.column("/v1/orders?flagged=true", "id").await, json!([5, 4, 3]));
    assert_eq!(receiver.take().len(), 3);
    assert_eq!(
        orders[4]["flag_evidence"][2],
        "The order came 29 s after the click, and those within 30 s are held."
    );
    shop.approve(&orders[4]).await;
    assert_eq!(shop.column("/v1/orders?flagged=true", "id").await, json!([4, 3]));
    assert_eq!(shop.column("/v1/orders?flagged=true&status=all", "id").await, json!([5, 4, 3]));
    shop.audit().await;
}

#[tokio::test]
async fn renewals_are_flagged_until_somebody_approves_their_first_order() {
    for scope in ["subscription", "customer"] {
        let (shop, _, link) = watchful_shop().await;
        shop.put("/affiliate/programs/default", json!({"recurring": {"scope": scope}})).await.is(200);
        let tie = if scope == "customer" {
            json!({"customer": {"id": "c"}})
        } else {
            json!({"subscription_id": "s"})
        };
        let first = sale(&shop, &link.click().await, tie.clone()).await;
        let renew = async || {
            shop.app.wait(TimeDelta::days(30)).await;
            shop.order(merged(json!({"order_total": 100}), tie.clone())).await
        };

        assert_has(
            &renew().await,
            json!({"flags": ["too_fast"], "approve_at": null, "commission_amount": "10.00"}),
        );
        shop.approve(&first).await;

        assert_has(&renew().await, json!({"flags": [], "attributed_by": "subscription"}));
    }
}

#[tokio::test]
async fn a_leads_click_and_an_orders_own_referrer_flag_too() {
    let (shop, jane, link) = watchful_shop().await;
    let click = link.click_from("https://deals.example/", "").await;
    shop.post("/v1/leads", json!({"click_id": click, "customer": {"id": "c"}})).await.is(201);
    shop.app.advance(TimeDelta::hours(1));

    let by_lead = shop.order(json!({"order_total": 100, "customer": {"id": "c"}})).await;
    let by_code = jane.sale_with(json!({"order_total": 100, "referrer": "https://www.deals.example/"})).await;

    assert_eq!([&by_lead["flags"], &by_code["flags"]], [&json!(["blocked_referrer"]); 2]);
}

#[tokio::test]
async fn a_blocked_referrer_must_be_a_host() {
    let (shop, _, _) = summer().await;

    for hosts in [json!(["coupons"]), json!(["two words.example"]), json!(vec!["a.example"; 501])] {
        let answer =
            shop.put("/affiliate/programs/default", json!({"fraud": {"blockedReferrers": hosts}})).await;
        assert!(answer.is(422).text.contains("fraud.blockedReferrers"));
    }
}
