//! What an affiliate is told of where they stand, and what they can change for themselves.

use super::browser::*;
use super::mail::link_in;
use super::stocked::Stocked;
use crate::support::*;

async fn only_mail(it: &Stocked) -> tributary_app::runtime::mail_transport::Letter {
    it.app.settle().await;
    let mut letters = it.app.take_mail();
    assert_eq!(letters.len(), 1);
    letters.remove(0)
}

#[tokio::test]
async fn only_the_latest_link_confirms_payout_details() {
    let it = Stocked::start().await;
    let (jane, mut links) = (Browser::affiliate(&it.shop, &it.jane).await, Vec::new());
    for address in ["typo@pay.example", "right@pay.example"] {
        jane.submit("/portal/account", "account", &[("payout_details.email", address)])
            .await
            .done()
            .shows(address);
        links.push(link_in(&only_mail(&it).await).to_owned());
    }

    jane.open(&links[0]).await.is(401).shows("a later change has replaced");
    jane.submit(&links[1], "enter", &[]).await.done().lacks("Waiting for you");
    jane.open(&links[0]).await.is(401);
    jane.submit("/portal/account", "account", &[("payout_details.email", "third@pay.example")]).await.done();
    let withdrawn = only_mail(&it).await;
    jane.submit("/portal/account", "withdraw", &[]).await.done();
    jane.open(link_in(&withdrawn)).await.is(401);
    assert_eq!(
        it.api("/v1/affiliates/1?expand=payoutMethod").await["payoutMethod"]["details"]["email"],
        "right@pay.example"
    );
}

#[tokio::test]
async fn a_used_link_leads_a_new_browser_to_that_businesss_sign_in() {
    let it = Stocked::start().await;
    let link = portal_link(&it.shop, &it.jane).await;
    Browser::new(&it.app).submit(&link, "enter", &[]).await.done();

    let page =
        Browser::new(&it.app).open(&link).await.is(401).shows("Shop Spring").shows("already been used");
    Browser::new(&it.app).send(&page.form("sign-in").fill(&[("email", "jane@example.com")])).await.done();
    assert!(only_mail(&it).await.subject.starts_with("Sign in"));
}

#[tokio::test]
async fn one_who_applies_twice_or_was_terminated_is_told_where_they_stand() {
    let it = Stocked::start().await;
    let (visitor, bob) = (Browser::new(&it.app), [("name", "Bob"), ("email", "bob@example.com")]);
    for _ in 0..2 {
        visitor.submit("/affiliate/join?business=shop", "join", &bob).await.done();
    }
    assert!(only_mail(&it).await.text.contains("We have your application already"));

    it.shop.post("/v1/affiliates/1/terminate", json!({})).await.is(200);
    visitor.submit("/portal?business=shop", "sign-in", &[("email", "jane@example.com")]).await.done();
    let letter = only_mail(&it).await;
    assert!(letter.text.contains("Your account is closed") && !letter.text.contains("token="));
}

#[tokio::test]
async fn an_affiliate_pastes_renames_and_removes_a_link_of_their_own() {
    let it = Stocked::start().await;
    it.shop
        .put("/v1/settings/branding", json!({"link_hosts": ["*.example"]}))
        .await
        .invalid(&["link_hosts.0"]);
    it.shop.put("/v1/settings/branding", json!({"link_hosts": ["*.shop.example"]})).await.is(200);
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    for (typed, stored) in [
        ("shop.example/hats", "https://shop.example/hats"),
        ("https://shop.example/https://eu.shop.example/a", "https://eu.shop.example/a"),
    ] {
        jane.submit("/portal/links", "link", &[("destination_url", typed)]).await.done();
        assert_eq!(it.shop.column("/v1/links", "destination_url").await[0], stored);
    }
    for foreign in ["myshop.example", "https://shop.example/https://other.example/"] {
        jane.submit("/portal/links", "link", &[("destination_url", foreign)])
            .await
            .refuses(&["destination_url"]);
    }

    let rename =
        jane.open("/portal/links/2").await.form("link").forge(&[("campaign", "Video"), ("slug", "mine")]);
    jane.send(&rename).await.done().shows("Video").lacks("mine");
    assert!(jane.open("/portal/links/2/qr.png").await.last.text.contains("PNG"));
    let bob = Browser::affiliate(&it.shop, &it.shop.affiliate("Bob").await).await;
    let token = bob.open("/portal").await.sign_out().unwrap().value("_token").to_owned();
    bob.send(&rename.clone().fill(&[("_token", &token)])).await.is(404);
    let mut set_up = rename;
    set_up.action = format!("/portal/links/{}", it.jane.link().await.id);
    jane.send(&set_up).await.is(400);
    jane.submit("/portal/links/2", "delete", &[]).await.done();
    assert_eq!(it.shop.column("/v1/links", "id").await, json!([4, 3, 1]));
    it.shop.audit().await;
}
