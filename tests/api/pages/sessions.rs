//! One-time links, cookies, forged forms, and how sessions end.

use tributary_app::accounts::{api_keys, sessions};
use tributary_app::{App, Host};

use super::browser::*;
use crate::support::*;

const DASHBOARD_COOKIE: &str = "tributary_dashboard";
const PORTAL_COOKIE: &str = "tributary_portal";

/// A fresh link into each area, with that area's root.
async fn links(shop: &Shop, affiliate: &Affiliate) -> [(String, &'static str); 2] {
    let dashboard = sessions::dashboard_link(&shop.cx, &shop.credentials.api_key).unwrap();
    [(dashboard, "/dashboard"), (portal_link(shop, affiliate).await, "/portal")]
}

#[tokio::test]
async fn a_link_is_spent_by_its_button_alone_and_only_once() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    for (link, root) in links(&shop, &shop.affiliate("Jane").await).await {
        let (scanner, owner) = (Browser::new(&app), Browser::new(&app));
        app.visitor().send("HEAD", &link, "").await.is(200);
        let button = scanner.open(&link).await.is(200).form("enter");
        assert!(!scanner.is_signed_in(root).await);

        assert_eq!(owner.submit(&link, "enter", &[]).await.done().path, root);

        assert!(owner.is_signed_in(root).await);
        scanner.open(&link).await.is(401);
        scanner.send(&button).await.is(401);
        assert!(!scanner.is_signed_in(root).await);
    }
}

#[tokio::test]
async fn of_many_presses_at_once_one_signs_in() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let link = portal_link(&shop, &shop.affiliate("Jane").await).await;
    let browsers: Vec<Browser> = (0..6).map(|_| Browser::new(&app)).collect();
    let button = browsers[0].open(&link).await.form("enter");

    let pages = futures::future::join_all(browsers.iter().map(|browser| browser.send(&button))).await;

    let mut statuses: Vec<u16> = pages.iter().map(|page| page.first.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [303, 401, 401, 401, 401, 401]);
}

#[tokio::test]
async fn a_link_lasts_fifteen_minutes() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (jane, browser) = (shop.affiliate("Jane").await, Browser::new(&app));
    let (in_time, late) = (links(&shop, &jane).await, links(&shop, &jane).await);

    app.advance(TimeDelta::seconds(15 * 60 - 1));
    let mut buttons = Vec::new();
    for ((in_time, _), (late, _)) in in_time.iter().zip(&late) {
        browser.submit(in_time, "enter", &[]).await.done();
        buttons.push(browser.open(late).await.form("enter"));
    }
    app.advance(TimeDelta::seconds(1));

    for button in &buttons {
        Browser::new(&app).open(&button.action).await.is(401);
        Browser::new(&app).send(button).await.is(401);
    }
}

#[tokio::test]
async fn a_link_a_cookie_and_a_secret_cannot_stand_in_for_one_another() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;
    let link = portal_link(&shop, &jane).await;
    let token = link.split_once("token=").unwrap().1;
    let portal = Browser::affiliate(&shop, &jane).await.cookie(PORTAL_COOKIE);
    let dashboard = Browser::merchant(&shop).await.cookie(DASHBOARD_COOKIE);

    for (root, name, value) in [
        ("/portal", PORTAL_COOKIE, token),
        ("/portal", PORTAL_COOKIE, dashboard.as_str()),
        ("/portal", PORTAL_COOKIE, &portal[..portal.len() - 4]),
        ("/dashboard", DASHBOARD_COOKIE, portal.as_str()),
        ("/dashboard", DASHBOARD_COOKIE, shop.credentials.api_secret.as_str()),
    ] {
        assert!(!Browser::new(&app).holding(name, value).is_signed_in(root).await, "{name}={value}");
    }
    for token in [portal.as_str(), &token[..token.len() - 4], ""] {
        Browser::new(&app).open(&format!("/portal/enter?token={token}")).await.is(401);
    }
    app.visitor().bearing(&dashboard).get("/v1/me").await.is(401);
}

#[tokio::test]
async fn a_wrong_secret_is_refused_and_not_shown_again() {
    let app = TestApp::start().await;
    let browser = Browser::new(&app);

    let page = browser.submit("/dashboard", "sign-in", &[("secret", "ts_guessed")]).await;

    assert!(!page.is(401).refuses(&["secret"]).last.text.contains("ts_guessed"));
    assert!(!browser.is_signed_in("/dashboard").await);
}

#[tokio::test]
async fn cookies_are_hidden_from_scripts_and_other_sites_and_secure_off_loopback() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;
    for (url, is_secure) in [
        ("http://127.0.0.1:8080", false),
        ("http://localhost:8080", false),
        ("http://partners.example", true),
        ("http://localhost.example", true),
        ("https://partners.example", true),
    ] {
        let deployed = App::new(Host { url: Some(url.into()), ..Host::clone(&app.instance.app) });
        for (link, root) in links(&shop, &jane).await {
            let button = Browser::new(&app).open(&link).await.form("enter");

            let response = post_from("192.0.2.1", &deployed, &button).await;

            let lines = set_cookies(response.headers());
            assert!(!lines.is_empty());
            for line in lines {
                let has = |attribute: &str| line.split("; ").any(|own| own == attribute);
                assert!(has("HttpOnly") && has("SameSite=Lax") && has(&format!("Path={root}")), "{line}");
                assert_eq!(has("Secure"), is_secure, "{url}: {line}");
            }
        }
    }
}

#[tokio::test]
async fn a_form_needs_the_token_of_its_own_session() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.put("/v1/settings/branding", json!({"link_hosts": ["shop.example"]})).await.is(200);
    let jane = shop.affiliate("Jane").await;
    let merchants = [Browser::merchant(&shop).await, Browser::merchant(&shop).await];
    let janes = [Browser::affiliate(&shop, &jane).await, Browser::affiliate(&shop, &jane).await];
    let cases: [([Browser; 2], &str, &str, Typed); 3] = [
        (merchants, "/dashboard/affiliates/1", "suspend", &[]),
        (janes, "/portal/links", "link", &[]),
        (
            [Browser::merchant(&shop).await, Browser::merchant(&shop).await],
            "/dashboard/affiliates/import",
            "import",
            &[("file", "name,email\nBob,bob@example.com")],
        ),
    ];

    for ([own, other], path, name, typed) in cases {
        let page = own.open(path).await;
        let foreign = other.open(path).await.form(name);
        for form in [page.form(name).fill(typed), page.sign_out().unwrap()] {
            for token in ["", foreign.value("_token")] {
                own.send(&form.clone().fill(&[("_token", token)])).await.is(403);
            }
            assert!(Browser::new(&app).send(&form).await.sign_out().is_none());
        }
        assert!(own.is_signed_in(path).await);
    }

    app.settle().await;
    assert_eq!(shop.column("/v1/affiliates", "status").await, json!(["active"]));
    assert_eq!(shop.column("/v1/links", "id").await, json!([]));
}

#[tokio::test]
async fn a_form_sent_from_another_site_is_refused() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    let link = portal_link(&shop, &shop.affiliate("Jane").await).await;
    let browser = Browser::merchant(&shop).await;
    let cases: [(&str, &str, Typed); 5] = [
        ("/dashboard/groups", "group", &[("name", "Best")]),
        ("/affiliate/join?business=shop", "join", &[("name", "Bob"), ("email", "bob@example.com")]),
        ("/portal?business=shop", "sign-in", &[("email", "jane@example.com")]),
        (&link, "enter", &[]),
        ("/dashboard/sign-in", "sign-in", &[("secret", shop.credentials.api_secret.as_str())]),
    ];

    for (path, name, typed) in cases {
        let form = browser.open(path).await.form(name).fill(typed);
        for (header, value) in [
            ("origin", "https://elsewhere.example"),
            ("origin", "null"),
            ("sec-fetch-site", "cross-site"),
            ("sec-fetch-site", "same-site"),
        ] {
            browser.with(header, value).send(&form).await.is(403);
        }
        browser.with("origin", &app.instance.addresses.url).send(&form).await.done();
    }
}

#[tokio::test]
async fn a_dashboard_session_and_an_unspent_link_end_with_their_key() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let other = shop.key(&["settings:read", "settings:write"]).await;
    let (stays, goes) = (Browser::merchant(&shop).await, Browser::merchant(&other).await);
    let form = goes.open("/dashboard/settings").await.form("settings").fill(&[("commission_rate", "90")]);
    let link = sessions::dashboard_link(&shop.cx, &other.credentials.api_key).unwrap();

    api_keys::revoke(&shop.cx, &other.credentials.api_key).await.unwrap();

    assert!(goes.send(&form).await.sign_out().is_none());
    assert_has(&shop.read("/v1/settings").await, json!({"commission_rate": 10}));
    goes.open(&link).await.is(401);
    assert!(stays.is_signed_in("/dashboard").await);
}

#[tokio::test]
async fn a_portal_session_and_an_unspent_link_end_with_their_affiliate() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    for (name, method, path, body, lasts) in [
        ("Ann", "POST", "/v1/affiliates/ID/suspend", json!({}), true),
        ("Bob", "PATCH", "/v1/affiliates/ID", json!({"name": "Robert"}), true),
        ("Cy", "POST", "/v1/affiliates/ID/terminate", json!({}), false),
        ("Di", "DELETE", "/v1/affiliates/ID", json!({}), false),
        ("Ed", "PATCH", "/v1/affiliates/ID", json!({"email": "another@example.com"}), false),
        ("Flo", "POST", "/v1/erasures", json!({"email": "flo@example.com"}), false),
    ] {
        let affiliate = shop.affiliate(name).await;
        let browser = Browser::affiliate(&shop, &affiliate).await;
        let link = portal_link(&shop, &affiliate).await;

        let answer =
            shop.send(method, &path.replace("ID", &affiliate.id.to_string()), body.to_string()).await;

        assert!(answer.status < 300, "{}", answer.text);
        assert_eq!(browser.is_signed_in("/portal").await, lasts, "{name}");
        browser.open(&link).await.is(if lasts { 200 } else { 401 });
    }
}

#[tokio::test]
async fn signing_out_ends_copies_of_the_cookie_too_and_a_week_ends_any_session() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let jane = shop.affiliate("Jane").await;
    let idle = Browser::merchant(&shop).await;
    for (browser, root, name) in [
        (Browser::merchant(&shop).await, "/dashboard", DASHBOARD_COOKIE),
        (Browser::affiliate(&shop, &jane).await, "/portal", PORTAL_COOKIE),
    ] {
        let copy = Browser::new(&app).holding(name, &browser.cookie(name));
        assert!(copy.is_signed_in(root).await);

        let button = browser.open(root).await.sign_out().unwrap();
        browser.send(&button).await.done().form("sign-in");

        assert!(!copy.is_signed_in(root).await);
    }
    app.advance(TimeDelta::days(7) - TimeDelta::minutes(1));
    assert!(idle.is_signed_in("/dashboard").await);
    app.advance(TimeDelta::minutes(1));
    assert!(!idle.is_signed_in("/dashboard").await);
}
