//! Asking for a link into the dashboard.

use super::*;
use crate::pages::browser::post_from;

async fn ask(app: &TestApp, email: &str) -> crate::pages::Page {
    Browser::new(app).submit("/dashboard", "email", &[("email", email)]).await
}

#[tokio::test]
async fn the_answer_is_the_same_for_a_member_and_a_stranger_and_only_the_member_is_mailed() {
    let shop = TestApp::start().await.shop().await;
    add(&shop, "support").await;
    shop.delete(&path_of(&add(&shop, "finance").await)).await.is(204);
    delivered(&shop.app).await;

    let own = ask(&shop.app, " Support@Team.example ").await.done().shows("Check your email");
    for stranger in ["stranger@team.example", "finance@team.example"] {
        let other = ask(&shop.app, stranger).await.done();
        assert_eq!((&other.path, &other.last.text), (&own.path, &own.last.text));
    }

    let mail = delivered(&shop.app).await;
    assert_eq!(mail.iter().map(|it| it.to.as_str()).collect::<Vec<_>>(), ["support@team.example"]);
    let browser = enter(&shop, link_in(&mail[0])).await;
    assert_eq!(browser.open(link_in(&mail[0])).await.done().path, "/dashboard");
    Browser::new(&shop.app).open(link_in(&mail[0])).await.is(401);
}

#[tokio::test]
async fn a_link_lasts_15_minutes_and_opens_no_portal() {
    let shop = TestApp::start().await.shop().await;
    let member = add(&shop, "owner").await;
    let (early, late) = (link_for(&shop, &member).await, link_for(&shop, &member).await);

    let browser = enter(&shop, &early).await;
    let session = browser.cookie("tributary_dashboard");
    assert!(!Browser::new(&shop.app).holding("tributary_portal", &session).is_signed_in("/portal").await);

    shop.app.advance(TimeDelta::minutes(15));
    Browser::new(&shop.app).open(&late).await.is(401);
}

#[tokio::test]
async fn a_member_of_two_businesses_gets_a_link_into_each() {
    let app = TestApp::start().await;
    let shops = [app.business(json!({"name": "Alpha"})).await, app.business(json!({"name": "Beta"})).await];
    for shop in &shops {
        add(shop, "owner").await;
    }
    delivered(&app).await;

    ask(&app, "owner@team.example").await.done();

    let mail = delivered(&app).await;
    for (shop, name) in shops.iter().zip(["Alpha", "Beta"]) {
        let own = mail.iter().find(|it| it.subject.ends_with(name)).unwrap();
        enter(shop, link_in(own)).await.open("/dashboard/team").await.shows(name);
    }
}

#[tokio::test]
async fn one_visitor_asks_20_times_an_hour_and_one_mailbox_gets_10_mails() {
    let app = TestApp::start().await;
    let shop = app.business(json!({"rate_limit_factor": 1})).await;
    add(&shop, "owner").await;
    delivered(&app).await;
    app.advance(TimeDelta::hours(1));
    let form =
        Browser::new(&app).open("/dashboard").await.form("email").fill(&[("email", "owner@team.example")]);
    let status = async |address| post_from(address, &shop.cx.app, &form).await.status().as_u16();

    for _ in 0..20 {
        assert_eq!(status("203.0.113.1").await, 303);
    }

    assert_eq!([status("203.0.113.1").await, status("203.0.113.2").await], [429, 303]);
    assert_eq!(delivered(&app).await.len(), 10);
}
