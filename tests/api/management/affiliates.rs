//! Creating, reading, changing and deleting an affiliate.

use super::shapes::*;
use crate::support::*;

#[tokio::test]
async fn a_name_and_an_email_make_an_active_affiliate_in_the_default_program() {
    let shop = TestApp::start().await.shop().await;

    let answer = shop.post("/v1/affiliates", json!({"name": "Mara Lind", "email": " mara@example.com "}));
    let mara = saying(answer.await, 201, "Created");

    assert_has(
        &mara,
        json!({
            "name": "Mara Lind", "email": "mara@example.com", "tracking_id": "mara-lind", "source": "api",
            "status": "active", "partnership_status": "APPROVED", "onboarding_completed": false,
            "program_id": "default", "group_id": null, "external_user_id": null, "metadata": null,
            "commission_rate": null, "notes": null, "suspended_at": null, "terminated_at": null,
            "affiliate_user": {"name": "Mara Lind", "email": "mara@example.com", "phone": null},
        }),
    );
    assert!(mara["id"].is_u64() && mara["affiliate_user"]["id"].is_u64(), "{mara}");
    assert_eq!([second(&mara["created_at"]), second(&mara["approved_at"])], [NOON, NOON]);
    let code = mara["referral_code"].as_str().unwrap();
    assert!(code.len() == 8 && code.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit()), "{code}");
    assert_eq!(saying(shop.get(&format!("/v1/affiliates/{}", mara["id"])).await, 200, "OK"), mara);
}

#[tokio::test]
async fn the_full_record_comes_back_as_it_was_sent() {
    let shop = TestApp::start().await.shop().await;
    shop.program("creators", json!({})).await;
    let group = shop.post("/v1/program/groups", json!({"name": "Gold"})).await.data(201);
    let echoed = json!({
        "name": "Mara Lind", "email": "mara@example.com", "program_id": "creators", "group_id": group["id"],
        "referral_code": "MARA2026", "tracking_id": "mara-l", "company_name": "Lind AB", "notes": "Met twice",
        "external_user_id": "member_88", "metadata": {"tier": "plus", "tags": ["ski", {"since": 2019}]},
    });
    let reshaped = json!({
        "phone": "+46701234567", "commission_rate": 12.5, "country_code": "se", "status": "terminated",
        "payout_method": "paypal", "payout_details": {"email": "till@example.com"}, "shoe_size": 38,
    });

    let mara = shop.post("/v1/affiliates", with(&echoed, reshaped)).await.data(201);

    assert_has(&mara, echoed);
    assert_has(
        &mara,
        json!({
            "commission_rate": "12.50", "country_code": "SE", "status": "active",
            "onboarding_completed": false, "affiliate_user": {"phone": "+46701234567"},
        }),
    );
    assert!(!mara.to_string().contains("till@example.com"), "{mara}");
}

#[tokio::test]
async fn each_bad_field_is_named_and_nothing_is_stored() {
    let shop = TestApp::start().await.shop().await;
    let good = json!({"name": "Mara", "email": "mara@example.com"});
    let too_deep = (0..17).fold(json!(1), |inner, _| json!({"in": inner}));

    for (field, value) in [
        ("name", json!(null)),
        ("name", json!("   ")),
        ("name", json!("é".repeat(101))),
        ("email", json!("mara")),
        ("email", json!("Mara <mara@example.com>")),
        ("referral_code", json!("two words")),
        ("commission_rate", json!(-1)),
        ("commission_rate", json!("0,75")),
        ("commission_rate", json!("1.00001")),
        ("company_name", json!("x".repeat(101))),
        ("country_code", json!("SWE")),
        ("country_code", json!("QQ")),
        ("external_user_id", json!("x".repeat(256))),
        ("metadata", json!("plus")),
        ("metadata", json!({"essay": "x".repeat(16 * 1024)})),
        ("metadata", too_deep),
        ("program_id", json!("unheard-of")),
        ("group_id", json!(404)),
    ] {
        shop.post("/v1/affiliates", with(&good, json!({field: value}))).await.invalid(&[field]);
    }

    assert_eq!(shop.column("/v1/affiliates", "id").await, json!([]));
    let longest = json!({"name": "é".repeat(100), "commission_rate": "99.9999"});
    assert_eq!(shop.affiliate_with("Mara", longest).await.json["commission_rate"], "99.9999");
}

#[tokio::test]
async fn all_bad_fields_are_reported_together_in_plain_sentences() {
    let shop = TestApp::start().await.shop().await;

    let answer = shop.post("/v1/affiliates", json!({"name": "Mara", "commission_rate": 100.01})).await;

    let details = json!({
        "email": ["The email field is required."],
        "commission_rate": ["The commission rate must not be greater than 100."],
    });
    let error = json!({"code": "VALIDATION_ERROR", "message": "Validation failed", "details": details});
    assert_eq!(answer.is(422).json, json!({"success": false, "error": error}));
}

#[tokio::test]
async fn patch_and_put_change_the_fields_sent_and_null_clears_one() {
    let shop = TestApp::start().await.shop().await;
    let filled = json!({
        "phone": "+46701234567", "commission_rate": 15, "notes": "Met twice", "company_name": "Lind AB",
        "country_code": "SE", "external_user_id": "member_88", "metadata": {"tier": "plus"},
    });
    let mara = shop.affiliate_with("Mara", filled.clone()).await;

    let renamed = shop.patch(&mara.path(""), json!({"name": "Mara Berg"})).await.data(200);
    let noted = shop.put(&mara.path(""), json!({"notes": "Moved"})).await.data(200);

    let user = with(&mara.json["affiliate_user"], json!({"name": "Mara Berg"}));
    let changes = json!({"name": "Mara Berg", "affiliate_user": user, "updated_at": renamed["updated_at"]});
    assert_eq!(renamed, with(&mara.json, changes));
    assert_eq!(noted, with(&renamed, json!({"notes": "Moved", "updated_at": noted["updated_at"]})));

    for field in names(&filled) {
        let cleared = shop.patch(&mara.path(""), json!({field: null})).await.data(200);
        let holder = if field == "phone" { &cleared["affiliate_user"] } else { &cleared };
        assert_eq!(holder.get(field), Some(&Value::Null), "{field}");
    }
}

#[tokio::test]
async fn a_refused_change_leaves_the_whole_record_as_it_was() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;

    for (field, value) in [
        ("name", json!(null)),
        ("email", json!(null)),
        ("referral_code", json!(null)),
        ("commission_rate", json!(101)),
        ("program_id", json!("unheard-of")),
    ] {
        shop.patch(&mara.path(""), json!({"notes": "Not kept", field: value})).await.invalid(&[field]);
    }

    assert_eq!(shop.read(&mara.path("")).await, mara.json);
}

#[tokio::test]
async fn deleting_hides_the_affiliate_and_their_links_and_keeps_their_orders() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (mara, otto) = (shop.affiliate("Mara").await, shop.affiliate("Otto").await);
    let (link, kept, order) = (mara.link().await, otto.link().await, mara.sale("80").await);
    let many = json!({"links": super::batch::templates(40)});
    shop.post(&mara.path("/links?bulk_create=true"), many).await.is(202);
    link.click().await;
    app.settle().await;

    assert_no_content(shop.delete(&mara.path("")).await);

    assert_eq!(missing(shop.get(&mara.path("")).await), "Affiliate not found.");
    missing(shop.get(&link.path("")).await);
    missing(shop.delete(&mara.path("")).await);
    app.wait(TimeDelta::seconds(5)).await;
    assert_eq!(shop.column("/v1/affiliates", "id").await, json!([otto.id]));
    assert_eq!(shop.column("/v1/links", "id").await, json!([kept.id]));
    assert_has(&shop.read("/v1/links/stats").await, json!({"total": 1, "total_clicks": 0}));
    app.visitor().get(&format!("/r/{}", link.slug)).await.is(404);
    let expected = json!({"affiliate": {"id": mara.id}, "commission_amount": "8.00"});
    assert_has(&shop.reread(&order).await, expected);
    assert_ne!(shop.affiliate("Mara").await.id, mara.id);
    shop.audit().await;
}

#[tokio::test]
async fn an_unknown_deleted_or_foreign_affiliate_is_not_found_on_any_route() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    let deleted = shop.affiliate("Mara").await;
    shop.delete(&deleted.path("")).await.is(204);
    rival.affiliate("Otto").await;
    let foreign = rival.affiliate("Pia").await;
    let link = json!({"destination_url": "https://shop.example/"});
    let body = with(&link, json!({"commission_rate": 5, "links": [link]})).to_string();

    for id in [deleted.id, foreign.id, 404] {
        for (method, rest) in [
            ("GET", ""),
            ("PATCH", ""),
            ("PUT", ""),
            ("DELETE", ""),
            ("POST", "/approve"),
            ("POST", "/suspend"),
            ("POST", "/reactivate"),
            ("POST", "/terminate"),
            ("GET", "/stats"),
            ("GET", "/commission"),
            ("PUT", "/commission"),
            ("GET", "/links"),
            ("POST", "/links"),
            ("POST", "/links?bulk_create=true"),
        ] {
            let answer = shop.send(method, &format!("/v1/affiliates/{id}{rest}"), body.as_str()).await;
            assert_eq!(missing(answer), "Affiliate not found.", "{method} {id}{rest}");
        }
    }

    assert_eq!(rival.read(&foreign.path("")).await, foreign.json);
}
