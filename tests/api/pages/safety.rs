//! What holds for every page: its policy, its escaping, and its need of a session.

use super::browser::*;
use super::markup;
use super::stocked::Stocked;
use crate::support::*;

const HOSTILE: &str = "\"></textarea></title><marquee onstart=\"go()\">&lt;";

fn html_pages(pages: &[Page]) -> Vec<&Page> {
    pages.iter().filter(|page| page.last.header("content-type").starts_with("text/html")).collect()
}

#[track_caller]
fn assert_safe(page: &Page) {
    let (path, policy) = (&page.path, page.last.header("content-security-policy"));
    for directive in
        ["default-src 'none'", "script-src 'self'", "form-action 'self'", "frame-ancestors 'none'"]
    {
        assert!(policy.split("; ").any(|own| own == directive), "{path}: {policy}");
    }
    assert!(!policy.contains("unsafe"), "{path}: {policy}");
    for tag in markup::tags(&page.last.text) {
        assert!(!["marquee", "style"].contains(&tag.name), "{path} has a {}", tag.name);
        assert!(tag.attributes().iter().all(|name| !name.starts_with("on") && *name != "style"), "{path}");
        assert!(tag.name != "script" || tag.get("src").starts_with("/assets/"), "{path}");
    }
}

#[tokio::test]
async fn hostile_text_stays_text_on_every_page_of_the_dashboard() {
    let it = Stocked::naming_things(HOSTILE).await;
    it.shop.post("/v1/orders/1/reject", json!({"notes": HOSTILE})).await.is(200);
    it.shop.post("/v1/payouts/1/fail", json!({"reason": HOSTILE})).await.is(200);
    it.app.settle().await;

    let pages = it.merchant.crawl("/dashboard").await;

    for page in html_pages(&pages) {
        assert_safe(page);
        assert_eq!(page.last.header("cache-control"), "no-store");
    }
    for end in ["/1/edit", "/orders/1", "/rules/1", "/payouts/1", "/creators", it.flow_id.as_str()] {
        assert!(pages.iter().any(|page| page.path.ends_with(end)), "no link leads to {end}");
    }
    let editor = it.merchant.open("/dashboard/affiliates/1/edit").await.form("affiliate");
    assert_eq!((editor.value("company_name"), editor.value("notes")), (HOSTILE, HOSTILE));
}

#[tokio::test]
async fn hostile_text_stays_text_on_every_page_of_the_portal() {
    let it = Stocked::naming_things(HOSTILE).await;
    it.shop.post("/v1/payouts/1/complete", json!({"reference": HOSTILE})).await.is(200);
    it.app.settle().await;

    let pages = Browser::affiliate(&it.shop, &it.jane).await.crawl("/portal").await;

    for page in html_pages(&pages) {
        assert_safe(page);
        assert!(page.text().contains(HOSTILE), "{}", page.path);
    }
    for path in ["/portal/links/1", "/portal/commissions/1", "/portal/payouts/1", "/portal/account"] {
        assert!(pages.iter().any(|page| page.path == path), "no link leads to {path}");
    }
}

#[tokio::test]
async fn public_pages_errors_and_echoed_input_are_as_safe() {
    let it = Stocked::naming_things(HOSTILE).await;
    let stranger = Browser::new(&it.app);
    let encoded: String = url::form_urlencoded::byte_serialize(HOSTILE.as_bytes()).collect();
    for (browser, address, status) in [
        (&stranger, "/dashboard".to_owned(), 200),
        (&stranger, "/docs".to_owned(), 200),
        (&stranger, "/portal?business=shop".to_owned(), 200),
        (&stranger, "/affiliate/join?business=shop&program=creators".to_owned(), 200),
        (&stranger, portal_link(&it.shop, &it.jane).await, 200),
        (&stranger, format!("/portal?business={encoded}"), 404),
        (&stranger, format!("/portal/enter?token={encoded}"), 401),
        (&stranger, format!("/affiliate/join?business=shop&program={encoded}"), 404),
        (&it.merchant, format!("/dashboard/{encoded}"), 404),
        (&it.merchant, format!("/dashboard/affiliates?search={encoded}"), 200),
        (&it.merchant, format!("/dashboard/orders?from={encoded}"), 422),
    ] {
        assert_safe(&browser.open(&address).await.is(status));
    }

    let typed = [("name", HOSTILE), ("email", HOSTILE)];
    assert_safe(&stranger.submit("/affiliate/join?business=shop", "join", &typed).await.is(422));
    assert_safe(&it.save("/affiliates/1", "suspend", &[]).await);
}

#[tokio::test]
async fn a_logo_widens_the_policy_to_its_own_origin_alone() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let logo = json!({"logo_url": "https://cdn.shop.example/logo.png;script-src%20*"});
    shop.put("/v1/settings/branding", logo).await.is(200);

    let page = Browser::new(&app).open(&portal_link(&shop, &shop.affiliate("Jane").await).await).await;

    assert_safe(&page);
    assert!(page.last.header("content-security-policy").ends_with("img-src 'self' https://cdn.shop.example"));
    // Or the logo's host would be sent the one-time link.
    assert_eq!(page.last.header("referrer-policy"), "same-origin");
}

#[tokio::test]
async fn records_are_closed_to_strangers_affiliates_and_other_businesses() {
    let it = Stocked::start().await;
    let (stranger, jane) = (Browser::new(&it.app), Browser::affiliate(&it.shop, &it.jane).await);
    let rival = Browser::merchant(&it.app.shop().await).await;
    for page in [
        "affiliates/1",
        "affiliates/1/edit",
        "affiliates/1/ledger",
        "orders/1",
        "links/1",
        "links/1/rules/1",
        "coupons/1",
        "groups/1",
        "tiers/1",
        "programs/creators",
        "payouts/1",
    ] {
        let path = format!("/dashboard/{page}");
        it.merchant.open(&path).await.is(200);
        rival.open(&path).await.is(404);
        for outsider in [&stranger, &jane] {
            outsider.open(&path).await.is(303).form("sign-in");
        }
    }
    stranger.open("/dashboard/orders/export.csv").await.is(303);
    it.merchant.open("/portal/commissions/1").await.is(303);
}

#[tokio::test]
async fn the_overview_and_its_assets_are_under_100_kb_even_uncompressed() {
    let it = Stocked::start().await;
    let page = it.merchant.open("/dashboard").await.is(200);
    let tags = markup::tags(&page.last.text);
    let assets = tags.iter().filter(|tag| ["link", "script"].contains(&tag.name));

    let mut bytes = page.last.text.len();
    for address in assets.map(|tag| tag.get("href") + &tag.get("src")) {
        assert!(address.starts_with("/assets/"), "{address}");
        bytes += it.app.visitor().get(&address).await.is(200).text.len();
    }

    assert!(bytes < 100_000, "{bytes}");
}
