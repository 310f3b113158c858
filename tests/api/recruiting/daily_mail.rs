//! The daily mail of new commissions.

use super::*;

const DAY: TimeDelta = TimeDelta::days(1);

async fn subscriber(shop: &Shop) -> Affiliate {
    let jane = shop.affiliate("Jane").await;
    let portal = Browser::affiliate(shop, &jane).await;
    let form = portal.open("/portal/email").await.form("mail").forge(&[("receives_daily_mail", "true")]);
    portal.send(&form).await.done();
    jane
}

#[tokio::test]
async fn each_commission_is_told_once_and_a_quiet_day_sends_nothing() {
    let shop = open_shop().await;
    let (jane, bob) = (subscriber(&shop).await, shop.affiliate("Bob").await);
    let order =
        jane.sale_with(json!({"order_total": 70, "customer": {"email": "carla@customer.example"}})).await;
    jane.sale("30.50").await;
    bob.sale("900").await;
    assert!(mail(&shop).await.is_empty());

    shop.app.advance(DAY);
    shop.approve(&order).await;
    let letter = only_letter(&shop).await;
    assert_eq!(
        (letter.to.as_str(), letter.subject.as_str()),
        ("jane@example.com", "You earned 10.05 USD with Shop")
    );
    assert!(letter.text.contains("On 2026-04-15 (UTC), 2 new commissions") && !letter.html.contains("carla"));

    shop.app.advance(DAY);
    assert!(mail(&shop).await.is_empty());
    jane.sale("10").await;
    shop.app.advance(DAY);
    assert!(
        only_letter(&shop).await.text.contains("On 2026-04-17 (UTC), 1 new commission earned you 1.00 USD.")
    );
    shop.audit().await;
}

#[tokio::test]
async fn its_link_ends_it_and_leaves_broadcasts_alone() {
    let shop = open_shop().await;
    let jane = subscriber(&shop).await;
    jane.sale("10").await;
    shop.app.advance(DAY);
    let address = only_letter(&shop).await.unsubscribe_url.unwrap();

    Browser::new(&shop.app).submit(&address, "unsubscribe", &[]).await.is(200).shows("You are unsubscribed");

    jane.sale("10").await;
    shop.app.advance(DAY);
    assert!(mail(&shop).await.is_empty());
    assert_has(
        &shop.read(&jane.path("")).await,
        json!({"receives_daily_mail": false, "receives_broadcasts": true}),
    );
}
