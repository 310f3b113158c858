//! A dashboard session can do what its key can do through the API, and no more.

use tributary_app::accounts::api_keys;
use tributary_domain::accounts::Permission;
use tributary_domain::names::Named;

use super::browser::*;
use super::stocked::Stocked;

/// Each scope, and the pages that need it.
const PAGES: [(&str, &str); 5] = [
    ("reports:read", "/report.csv"),
    (
        "affiliates:read",
        "/affiliates /affiliates/1 /affiliates/export.csv /links /links/1 /links/1/rules/1 /coupons \
         /coupons/1 /coupons/export.csv /groups /groups/1 /links/export.csv /links/batches \
         /affiliates/imports /affiliates/suggestions",
    ),
    ("orders:read", "/orders /orders/1 /orders/export.csv"),
    ("payouts:read", "/payouts /payouts/1 /payouts/runs /payouts/balances /affiliates/1/ledger"),
    (
        "settings:read",
        "/programs /programs/default /flows /tiers /tiers/1 /products /settings /settings/branding \
         /settings/keys /settings/integrations /settings/integrations/stripe /settings/webhooks",
    ),
];

/// Each scope, and the forms that need it, as `page#form`.
const FORMS: [(&str, &str); 6] = [
    (
        "affiliates:write",
        "/affiliates/new#affiliate /affiliates/1/edit#affiliate /affiliates/1#suspend \
         /affiliates/1#terminate /affiliates/1#override /affiliates/1#portal \
         /affiliates/1#delete /affiliates/erase#erase /affiliates/import#import /links/new#link \
         /links/1#link /links/1#delete /links/1#rule /links/1/rules/1#rule /links/1/rules/1#delete \
         /links/bulk#batch /links/bulk-all#batch /coupons/new#coupon /coupons/1#coupon /coupons/1#delete \
         /groups#group /groups/1#group /groups/1#delete",
    ),
    ("orders:write", "/orders#judge /orders/1#approve /orders/1#reject /orders/1#reassign"),
    ("orders:read", "/tiers#try"),
    ("conversions:write", "/orders/1#refund"),
    (
        "payouts:write",
        "/affiliates/1#adjust /affiliates/1/ledger#adjust /payouts/new#payout /payouts/1#complete \
         /payouts/1#fail /payouts/runs#run",
    ),
    (
        "settings:write",
        "/programs#program /programs/default#program /flows/new#flow /tiers#tier /tiers#reset /tiers/1#tier \
         /tiers/1#delete /products#product /products/edit?product_id=hat#product \
         /products/edit?product_id=hat#delete /settings#settings /settings#rates /settings/branding#branding \
         /settings/keys#key /settings/keys#revoke /settings/integrations/stripe#connect \
         /settings/webhooks#webhook",
    ),
];

async fn session(it: &Stocked, scopes: &[&str]) -> Browser {
    Browser::merchant(&it.shop.key(scopes).await).await
}

async fn session_without(it: &Stocked, scope: &str) -> Browser {
    let others: Vec<&str> =
        Permission::ALL.iter().map(|own| own.name()).filter(|own| *own != scope).collect();
    session(it, &others).await
}

#[tokio::test]
async fn a_page_opens_with_its_scope_alone_and_not_with_all_the_others() {
    let it = Stocked::start().await;
    for (scope, pages) in PAGES {
        let (with, without) = (session(&it, &[scope]).await, session_without(&it, scope).await);
        for page in pages.split_whitespace() {
            with.open(&format!("/dashboard{page}")).await.is(200);
            without.open(&format!("/dashboard{page}")).await.is(403);
        }
    }
}

#[tokio::test]
async fn a_form_is_refused_without_its_scope() {
    let it = Stocked::start().await;
    for (scope, forms) in FORMS {
        let without = session_without(&it, scope).await;
        let own = without.open("/dashboard").await.sign_out().unwrap();
        for (page, name) in forms.split_whitespace().map(|entry| entry.split_once('#').unwrap()) {
            let form = it.merchant.open(&format!("/dashboard{page}")).await.form(name);

            without.send(&form.fill(&[("_token", own.value("_token"))])).await.is(403).shows(scope);
        }
    }
}

#[tokio::test]
async fn a_narrow_key_is_offered_no_link_that_it_cannot_follow_and_sees_no_other_records() {
    let it = Stocked::start().await;
    for (scope, withheld) in [
        ("affiliates:read", ["receipt-Spring", "30.00 USD"]),
        ("orders:read", ["jane@pay.example", "30.00 USD"]),
        ("payouts:read", ["receipt-Spring", "jane@example.com"]),
        ("conversions:write", ["receipt-Spring", "Jane"]),
    ] {
        for page in session(&it, &[scope]).await.crawl("/dashboard").await {
            for text in withheld {
                assert!(!page.last.text.contains(text), "{scope} sees {text} at {}", page.path);
            }
        }
    }
}

#[tokio::test]
async fn a_session_neither_makes_nor_revokes_a_key_stronger_than_its_own() {
    const KEYS: &str = "/dashboard/settings/keys";
    let it = Stocked::start().await;
    let narrow = session(&it, &["settings:read", "settings:write"]).await;

    narrow.submit(KEYS, "key", &[("scopes[]", "settings:read"), ("scopes[]", "payouts:write")]).await.is(403);
    narrow.submit(KEYS, "revoke", &[("_subject", it.shop.credentials.api_key.as_str())]).await.is(403);
    narrow.submit(KEYS, "key", &[]).await.is(422);
    narrow.submit(KEYS, "key", &[("scopes[]", "settings:read")]).await.done();

    let keys = api_keys::list(&it.shop.cx).await.unwrap();
    assert_eq!(keys.len(), 3);
    assert!(keys.iter().all(|key| key.revoked_at.is_none()));
    assert_eq!(keys[2].scopes, [Permission::SettingsRead]);
}

#[tokio::test]
async fn a_webhook_cannot_send_out_what_the_session_may_not_read() {
    let it = Stocked::start().await;
    let narrow = session(&it, &["settings:read", "settings:write", "orders:read"]).await;
    let url = it.shop.cx.url("/nobody-listens");

    let typed = [("url", url.as_str()), ("events[]", "affiliate.created")];
    narrow.submit("/dashboard/settings/webhooks", "webhook", &typed).await.is(403);

    assert_eq!(it.api("/v1/webhooks").await["meta"]["total"], 0);
}
