//! Versions of a program's terms, and accepting them.

use tributary_domain::affiliates::TermsVersion;
use tributary_store::{Tenant, keys};

use super::*;

async fn set_terms(shop: &Shop, text: Value) -> Value {
    set(shop, json!({"application": {"terms": text}})).await["termsVersion"].clone()
}

#[tokio::test]
async fn each_text_is_kept_as_a_version() {
    let shop = open_shop().await;
    let mut versions = Vec::new();

    for text in [json!("One"), json!("One"), json!("Two"), Value::Null, json!("Two"), json!("One")] {
        versions.push(set_terms(&shop, text).await);
    }

    assert_eq!(json!(versions), json!([1, 1, 2, null, 2, 3]));
    let version = async |number| shop.get(&format!("/affiliate/programs/default/terms/{number}")).await;
    assert_has(&version(2).await.is(200).json, json!({"version": 2, "text": "Two"}));
    version(4).await.refused(404, "NOT_FOUND");

    let (mut draft, last) =
        (shop.draft(), TermsVersion { version: 1_000, text: "Last".into(), created_at: shop.app.now() });
    draft.put(keys::terms_version(Tenant::of(&shop.cx.business), "default", last.version), &last).unwrap();
    draft.commit().await.unwrap();
    let more = json!({"application": {"terms": "More"}});
    shop.put("/affiliate/programs/default", more).await.refused(422, "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn the_portal_asks_for_a_new_version_and_takes_only_the_one_that_was_shown() {
    let shop = open_shop().await;
    set_terms(&shop, json!("One")).await;
    let bob = register(&shop, "Bob", json!({"accept_terms": true})).await;
    shop.post(&format!("{bob}/approve"), json!({})).await.is(200);
    let portal = Browser::new(&shop.app);
    portal.submit(link_in(&only_letter(&shop).await), "enter", &[]).await.done().lacks("Read and accept");

    set_terms(&shop, json!("Two")).await;
    portal.open("/portal").await.shows("The terms have changed.");
    let stale = portal.open("/portal/terms").await.form("terms");
    set_terms(&shop, json!("Three")).await;
    portal.send(&stale).await.is(422).shows("The terms have just changed.").shows("Three");
    assert_eq!(shop.read(&bob).await["terms_accepted"]["version"], 1);

    shop.app.advance(TimeDelta::days(1));
    portal.submit("/portal/terms", "terms", &[]).await.done().lacks("Read and accept");
    let accepted = shop.read(&bob).await["terms_accepted"].clone();
    assert!(
        accepted["version"] == 3 && accepted["at"].as_str().unwrap().starts_with("2026-04-16"),
        "{accepted}"
    );
}

#[tokio::test]
async fn an_applicant_never_accepts_a_text_that_they_were_not_shown() {
    let shop = open_shop().await;
    set_terms(&shop, json!("The old text")).await;
    let visitor = Browser::new(&shop.app);
    let form = visitor.open(JOIN).await.form("join").fill(&BOB).forge(&[("accept_terms", "true")]);

    set_terms(&shop, json!("The new text")).await;

    visitor.send(&form).await.refuses(&["accept_terms"]).shows("The new text");
    assert_eq!(shop.column("/v1/affiliates", "id").await, json!([]));
}
