//! What mail says, and how much of it a visitor can cause.

use tributary_app::runtime::mail_transport::Letter;
use tributary_app::runtime::throttle::HOUR;

use super::browser::*;
use super::markup::Form;
use crate::support::*;

pub fn link_in(letter: &Letter) -> &str {
    letter.text.split_whitespace().find(|word| word.starts_with("http")).unwrap()
}

/// A business with the usual limits, and open to applicants.
async fn limited_shop(app: &TestApp) -> Shop {
    let shop = app.business(json!({"rate_limit_factor": 1})).await;
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    shop
}

async fn request_for(app: &TestApp, email: &str) -> Form {
    Browser::new(app).open("/portal?business=shop").await.form("sign-in").fill(&[("email", email)])
}

/// Asks for a sign-in link for each email, and returns who was written to.
async fn recipients(app: &TestApp, emails: &[&str]) -> Vec<String> {
    for email in emails {
        Browser::new(app).send(&request_for(app, email).await).await.done();
        app.settle().await;
    }
    app.take_mail().into_iter().map(|letter| letter.to).collect()
}

#[tokio::test]
async fn a_mailed_link_signs_in_and_goes_only_to_those_who_may() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate("Jane").await;

    assert!(recipients(&app, &["nobody@example.com"]).await.is_empty());
    let browser = Browser::new(&app);

    let form = request_for(&app, " JANE@example.com ").await;
    browser.with("host", "elsewhere.example").send(&form).await.done();
    app.settle().await;

    let letters = app.take_mail();
    assert_eq!((letters.len(), letters[0].to.as_str()), (1, "jane@example.com"));
    assert!(link_in(&letters[0]).starts_with(&shop.cx.url("/portal/enter?")));
    browser.submit(link_in(&letters[0]), "enter", &[]).await.done().shows("Jane");
}

#[tokio::test]
async fn an_international_domain_signs_in_as_the_browser_spells_it() {
    let app = TestApp::start().await;
    app.shop().await.affiliate_with("Ida", json!({"email": "ida@bücher.example"})).await;

    assert_eq!(recipients(&app, &["ida@xn--bcher-kva.example"]).await, ["ida@bücher.example"]);
}

#[tokio::test]
async fn no_mail_holds_text_that_a_visitor_typed() {
    const BAIT: &str = "Claim-your-prize";
    let app = TestApp::start().await;
    let shop = limited_shop(&app).await;
    let (visitor, email) = (Browser::new(&app), format!("{BAIT}@example.com"));
    let typed = [("name", BAIT), ("company_name", BAIT), ("email", email.as_str())];

    visitor.submit("/affiliate/join?business=shop", "join", &typed).await.done();
    visitor.send(&request_for(&app, &email).await).await.done();
    app.settle().await;
    let mut letters = app.take_mail();
    visitor.submit(link_in(&letters[0]), "enter", &[]).await.done();
    let account = [("payout_method", "alipay"), ("payout_details.account_id", BAIT)];
    visitor.submit("/portal/account", "account", &account).await.done();
    shop.post("/v1/affiliates/1/approve", json!({})).await.is(200);
    shop.post("/v1/affiliates/1/adjustments", json!({"amount": 25, "reason": "Welcome"})).await.is(201);
    shop.post("/v1/payouts", json!({"affiliate_id": 1})).await.is(201);
    shop.post("/v1/payouts/1/complete", json!({})).await.is(200);
    app.settle().await;

    letters.extend(app.take_mail());
    // Signing in, confirming the account, the approval and the payout.
    assert_eq!(letters.len(), 4, "{letters:#?}");
    assert!(letters.iter().any(|letter| letter.text.contains("25.00 USD")));
    for Letter { sender_name, subject, text, html, .. } in &letters {
        assert!(!format!("{sender_name}{subject}{text}{html}").to_lowercase().contains(&BAIT.to_lowercase()));
    }
}

#[tokio::test]
async fn a_recipient_gets_ten_letters_an_hour_and_the_visitor_cannot_tell() {
    let app = TestApp::start().await;
    let shop = limited_shop(&app).await;
    shop.affiliate("Jane").await;
    shop.affiliate("Bob").await;

    assert_eq!(recipients(&app, &["jane@example.com"; 12]).await.len(), 10);
    assert_eq!(recipients(&app, &["bob@example.com"]).await, ["bob@example.com"]);

    app.wait(TimeDelta::hours(1)).await;
    assert_eq!(recipients(&app, &["jane@example.com"]).await, ["jane@example.com"]);
}

#[tokio::test]
async fn one_mailbox_gets_ten_letters_an_hour_however_it_is_spelt() {
    let app = TestApp::start().await;
    let shop = limited_shop(&app).await;
    let spellings = ["jane@example.com", "jane+1@example.com", "jane+2@example.com"];
    for email in spellings {
        shop.affiliate_with("Jane", json!({"email": email})).await;
    }

    assert_eq!(recipients(&app, &spellings.repeat(4)).await.len(), 10);
}

#[tokio::test]
async fn an_address_has_twenty_requests_an_hour_whatever_it_claims_to_be() {
    let app = TestApp::start().await;
    limited_shop(&app).await.affiliate("Jane").await;
    let visitor = Browser::new(&app);
    let nobody = request_for(&app, "nobody@example.com").await;
    let jane = request_for(&app, "jane@example.com").await;
    for claimed in 1..=20 {
        visitor.with("x-forwarded-for", &format!("192.0.2.{claimed}")).send(&nobody).await.done();
    }

    visitor.send(&jane).await.is(429);
    let bob = [("name", "Bob"), ("email", "bob@example.com")];
    visitor.submit("/affiliate/join?business=shop", "join", &bob).await.is(429);
    app.settle().await;
    assert!(app.take_mail().is_empty());

    assert_eq!(post_from("192.0.2.1", &app.instance.app, &jane).await.status().as_u16(), 303);
    app.wait(TimeDelta::minutes(1)).await;
    assert_eq!(app.take_mail().len(), 1);
    app.advance(TimeDelta::hours(1));
    visitor.send(&jane).await.done();
}

#[tokio::test]
async fn a_business_sends_two_thousand_links_an_hour_and_its_news_still_goes_out() {
    let app = TestApp::start().await;
    let shop = limited_shop(&app).await;
    shop.affiliate("Jane").await;
    shop.affiliate("Bob").await;
    let applicant = json!({"name": "Cy", "email": "cy@example.com"});
    let applicant = shop.post("/v1/affiliates/register", applicant).await.data(201);
    // Counted as sending counts them, which is far quicker than sending.
    for _ in 1..2_000 {
        shop.cx.throttle("mail of", "links", 2_000, HOUR).await.unwrap();
    }

    assert_eq!(recipients(&app, &["jane@example.com", "bob@example.com"]).await, ["jane@example.com"]);

    shop.post(&format!("/v1/affiliates/{}/approve", applicant["id"]), json!({})).await.is(200);
    assert_eq!(recipients(&app, &["bob@example.com"]).await, ["cy@example.com"]);
}
