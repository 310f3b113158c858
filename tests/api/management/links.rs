//! Creating, changing and deleting one link.

use super::shapes::*;
use crate::support::*;

fn link(fields: Value) -> Value {
    with(&json!({"destination_url": "https://shop.example/"}), fields)
}

#[tokio::test]
async fn a_link_comes_back_with_its_tracking_url() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let fields = json!({
        "slug": "Autumn_26", "destination_url": "https://shop.example/boots?size=38#fit",
        "campaign": "Autumn Boots", "is_active": false, "metadata": {"channel": "podcast"},
    });

    let made = saying(shop.post(&mara.path("/links"), fields.clone()).await, 201, "Created");

    let tracking_url = format!("{}/r/Autumn_26", shop.app.instance.addresses.url);
    let added = json!({"affiliate_id": mara.id, "click_count": 0, "tracking_url": tracking_url});
    assert_has(&made, with(&fields, added));
    assert_eq!(second(&made["created_at"]), NOON);
    assert_eq!(saying(shop.get(&format!("/v1/links/{}", made["id"])).await, 200, "OK"), made);
}

#[tokio::test]
async fn a_destination_alone_makes_an_active_link_with_a_slug_of_its_own() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;

    let (first, other) = (mara.link().await, mara.link().await);

    assert_has(&first.json, json!({"is_active": true, "campaign": null, "metadata": null}));
    assert_ne!(first.slug, other.slug);
    shop.app.visitor().get(first.json["tracking_url"].as_str().unwrap()).await.is(302);
}

#[tokio::test]
async fn each_bad_field_is_named_on_creating_and_on_changing() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let kept = mara.link().await;

    for (field, value) in [
        ("destination_url", json!(null)),
        ("destination_url", json!("shop.example/boots")),
        ("destination_url", json!("ftp://shop.example/")),
        ("destination_url", json!("javascript:alert(1)")),
        ("destination_url", json!(format!("https://shop.example/{}", "x".repeat(2028)))),
        ("slug", json!("boots/38")),
        ("campaign", json!("x".repeat(256))),
        ("is_active", json!("perhaps")),
        ("metadata", json!(["podcast"])),
        ("discount_code_id", json!(404)),
        ("coupon_code", json!("UNHEARD-OF")),
    ] {
        shop.post(&mara.path("/links"), link(json!({field: value}))).await.invalid(&[field]);
        shop.patch(&kept.path(""), json!({field: value})).await.invalid(&[field]);
    }

    assert_eq!(shop.read("/v1/links").await["items"], json!([kept.json]));
}

#[tokio::test]
async fn a_slug_is_taken_in_any_case_and_for_every_business() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    shop.affiliate("Mara").await.link_with(json!({"slug": "boots"})).await;

    for business in [&shop, &rival] {
        let otto = business.affiliate("Otto").await;
        let answer = business.post(&otto.path("/links"), link(json!({"slug": "BOOTS"}))).await;
        assert_eq!(complaint(answer, "slug"), r#"The slug "BOOTS" is already taken."#);
        business.patch(&otto.link().await.path(""), json!({"slug": "Boots"})).await.invalid(&["slug"]);
    }
}

#[tokio::test]
async fn of_requests_at_once_for_one_slug_one_wins() {
    let shop = TestApp::start().await.shop().await;
    let path = shop.affiliate("Mara").await.path("/links");

    let statuses = race(&shop, &path, vec![link(json!({"slug": "boots"})); 5]).await;

    assert_eq!(statuses, [201, 422, 422, 422, 422]);
    assert_eq!(shop.column("/v1/links", "slug").await, json!(["boots"]));
}

#[tokio::test]
async fn a_slug_that_was_given_up_never_goes_to_another_business() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    let (mara, otto) = (shop.affiliate("Mara").await, rival.affiliate("Otto").await);
    let deleted = mara.link_with(json!({"slug": "boots"})).await;
    let renamed = mara.link_with(json!({"slug": "hats"})).await;

    shop.delete(&deleted.path("")).await.is(204);
    shop.patch(&renamed.path(""), json!({"slug": "caps"})).await.is(200);

    for slug in ["boots", "hats"] {
        rival.post(&otto.path("/links"), link(json!({"slug": slug}))).await.invalid(&["slug"]);
        assert_eq!(mara.link_with(json!({"slug": slug})).await.slug, slug);
    }
}

#[tokio::test]
async fn a_change_touches_only_the_fields_sent_and_keeps_the_clicks() {
    let shop = TestApp::start().await.shop().await;
    let fields = json!({"slug": "boots", "campaign": "Autumn", "metadata": {"channel": "podcast"}});
    let link = shop.affiliate("Mara").await.link_with(fields).await;
    link.click().await;
    assert_eq!(link.click_count().await, 1);
    let mut expected = with(&link.json, json!({"click_count": 1}));

    for change in [
        json!({"is_active": false}),
        json!({"destination_url": "http://shop.example/sale"}),
        json!({"campaign": null, "metadata": null}),
        json!({"is_active": true, "campaign": "Winter"}),
    ] {
        expected = with(&expected, change.clone());
        assert_eq!(shop.patch(&link.path(""), change).await.data(200), expected);
    }

    let recased = shop.patch(&link.path(""), json!({"slug": "Boots", "click_count": 99})).await.data(200);
    assert_has(&recased, json!({"slug": "Boots", "click_count": 1}));
    shop.audit().await;
}

#[tokio::test]
async fn a_deleted_or_foreign_link_is_not_found() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    let (deleted, otto) = (shop.affiliate("Mara").await.link().await, rival.affiliate("Otto").await);
    otto.link().await;
    let foreign = otto.link().await;

    assert_no_content(shop.delete(&deleted.path("")).await);

    for link in [&deleted, &foreign] {
        for (method, rest) in [
            ("GET", ""),
            ("PATCH", ""),
            ("DELETE", ""),
            ("GET", "/commission-rules"),
            ("POST", "/commission-rules"),
        ] {
            let answer = shop.send(method, &link.path(rest), r#"{"commission_rate": 5}"#).await;
            assert_eq!(missing(answer), "Referral link not found.", "{method} {rest}");
        }
    }
    assert_eq!(rival.read(&foreign.path("")).await, foreign.json);
}

#[tokio::test]
async fn a_link_can_bring_a_new_coupon_which_its_affiliate_then_owns() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate_with("Mara", json!({"referral_code": "MARA26"})).await;
    let discount = json!({
        "coupon_type": "fixed", "coupon_value": 7.5, "coupon_min_order": 40, "coupon_max_uses": 3,
        "coupon_expires_at": "2026-09-01T02:00:00+02:00",
    });

    for (way, code) in [("coupon_code", "BOOTS"), ("coupon_code_prefix", "BOOTS-MARA26")] {
        let link = mara.link_with(with(&discount, json!({way: "BOOTS"}))).await;

        assert_has(
            &shop.read(&format!("/v1/discount-codes/{}", link.json["discount_code_id"])).await,
            json!({
                "code": code, "affiliate_id": mara.id, "type": "fixed", "value": "7.50", "min_order": "40.00",
                "max_uses": 3, "expires_at": "2026-09-01T00:00:00.000000Z", "is_active": true,
            }),
        );
    }
}

#[tokio::test]
async fn attaching_a_coupon_never_changes_its_owner_or_its_terms() {
    let shop = TestApp::start().await.shop().await;
    let (mara, otto) = (shop.affiliate("Mara").await, shop.affiliate("Otto").await);

    for (code, owner) in [("OTTO5", json!(otto.id)), ("HOUSE5", json!(null))] {
        let fields = json!({"code": code, "type": "fixed", "value": 5, "affiliate_id": owner});
        let coupon = shop.post("/v1/discount-codes", fields).await.data(201);
        for way in [
            json!({"discount_code_id": coupon["id"]}),
            json!({"coupon_code": code.to_lowercase()}),
            json!({"coupon_code": code, "coupon_type": "percentage", "coupon_value": 90}),
        ] {
            assert_eq!(mara.link_with(way).await.json["discount_code_id"], coupon["id"]);
        }
        assert_eq!(shop.read(&format!("/v1/discount-codes/{}", coupon["id"])).await, coupon);
    }
}
