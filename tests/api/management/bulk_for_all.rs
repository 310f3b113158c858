//! The same links for every active affiliate.

use super::batch::*;
use super::shapes::*;
use crate::support::*;

async fn shop_with_two() -> (Shop, Affiliate, Affiliate) {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate_with("Mara", json!({"referral_code": "MARA26"})).await;
    let otto = shop.affiliate_with("Otto", json!({"referral_code": "OTTO7"})).await;
    (shop, mara, otto)
}

fn with_coupon() -> Value {
    json!({
        "destination_url": "https://shop.example/boots",
        "coupon_code_prefix": "AUTUMN", "coupon_type": "percentage", "coupon_value": 12,
    })
}

#[tokio::test]
async fn a_batch_goes_from_pending_through_processing_to_completed() {
    let (shop, mara, otto) = shop_with_two().await;
    let links = [with_coupon(), json!({"destination_url": "https://shop.example/hats"})];

    let answer = shop.post(FOR_ALL, json!({"affiliate_filter": {"status": "active"}, "links": links})).await;

    let queued = saying(answer, 202, "Bulk creation queued for all affiliates.");
    let id = queued["batch_id"].as_u64().unwrap();
    let url = format!("/v1/link-batches/{id}");
    let fixed = json!({"batch_id": id, "scope": "all_affiliates", "total_affiliates": 2, "total_items": 4});
    assert_eq!(queued, with(&fixed, json!({"status": "pending", "status_url": url})));
    for (status, processed, next) in
        [("pending", 0, "link-fanout"), ("processing", 0, "link-worker"), ("processing", 1, "link-worker")]
    {
        let batch = shop.read(&url).await;
        let progress = json!({
            "status": status, "created_count": 2 * processed, "error_count": 0,
            "processed_affiliates": processed, "created_at": batch["created_at"], "completed_at": null,
        });
        assert_eq!(batch, with(&fixed, progress));
        assert_eq!(shop.app.run_worker(next, 1).await, 1);
    }

    let done = shop.read(&url).await;
    assert_whole(&done, 2, 2);
    assert_eq!([second(&done["created_at"]), second(&done["completed_at"])], [NOON, NOON]);
    for (place, owner) in [&mara, &otto].into_iter().enumerate() {
        let ids = shop.column(&owner.path("/links?direction=asc"), "id").await;
        assert_eq!(done["results"][place], json!({"affiliate_id": owner.id, "created": ids, "errors": []}));
    }
    missing(shop.get(&mara.path(&format!("/link-batches/{id}"))).await);
    shop.audit().await;
}

#[tokio::test]
async fn each_affiliate_gets_the_templates_fields_and_a_coupon_of_their_own() {
    let (shop, mara, otto) = shop_with_two().await;
    let echoed = json!({"campaign": "autumn", "is_active": true, "metadata": {"shelf": "boots", "rank": 1}});
    let limits =
        json!({"coupon_min_order": 35, "coupon_max_uses": 20, "coupon_expires_at": "2026-10-31T23:59:59Z"});

    start_for_all(&shop, &[with(&with(&with_coupon(), limits), echoed.clone())]).await;
    shop.app.settle().await;

    for (owner, code) in [(&mara, "AUTUMN-MARA26"), (&otto, "AUTUMN-OTTO7")] {
        let links = shop.read(&owner.path("/links")).await["items"].take();
        assert_has(&links, json!([echoed]));
        shop.app.visitor().get(links[0]["tracking_url"].as_str().unwrap()).await.is(302);
        assert_has(
            &shop.read(&format!("/v1/discount-codes/{}", links[0]["discount_code_id"])).await,
            json!({
                "code": code, "affiliate_id": owner.id, "type": "percentage", "value": "12.00",
                "min_order": "35.00", "max_uses": 20, "expires_at": "2026-10-31T23:59:59.000000Z",
            }),
        );
        let order = shop.order(json!({"order_total": 50, "coupon_code": code.to_lowercase()})).await;
        assert_eq!(order["affiliate"]["id"], owner.id);
    }
}

#[tokio::test]
async fn the_same_batch_again_doubles_the_links_and_reuses_the_coupons() {
    let (shop, ..) = shop_with_two().await;
    start_for_all(&shop, &[with_coupon()]).await;
    shop.app.settle().await;
    let coupons = shop.read("/v1/discount-codes").await;

    let again = start_for_all(&shop, &[with(&with_coupon(), json!({"coupon_value": 50}))]).await;
    shop.audit().await;

    assert_whole(&shop.read(&again).await, 2, 1);
    assert_eq!(shop.read("/v1/links/stats").await["total"], 4);
    assert_eq!(coupons["meta"]["total"], 2);
    assert_eq!(shop.read("/v1/discount-codes").await, coupons);
}

#[tokio::test]
async fn an_existing_coupon_is_attached_for_all_and_keeps_its_owner() {
    let (shop, _, otto) = shop_with_two().await;
    let fields = json!({"code": "OTTO5", "type": "fixed", "value": 5, "affiliate_id": otto.id});
    let coupon = shop.post("/v1/discount-codes", fields).await.data(201);
    let link = json!({"destination_url": "https://shop.example/", "discount_code_id": coupon["id"]});

    start_for_all(&shop, &[link]).await;
    shop.app.settle().await;

    assert_eq!(shop.column("/v1/links", "discount_code_id").await, json!([coupon["id"], coupon["id"]]));
    assert_eq!(shop.read("/v1/discount-codes").await["items"], json!([coupon]));
}

#[tokio::test]
async fn the_filter_picks_this_businesss_active_affiliates_by_name_email_or_code() {
    let (shop, mara, otto) = shop_with_two().await;
    let by_name = shop.affiliate_with("Pia Skiba", json!({"email": "pia@example.com", "referral_code": "P"}));
    let by_name = by_name.await;
    let by_email = json!({"email": "rui@ski.example", "referral_code": "R"});
    let by_email = shop.affiliate_with("Rui", by_email).await;
    let by_code = shop.affiliate_with("Sam", json!({"referral_code": "APRESSKI"})).await;
    for (method, rest) in [("POST", "/suspend"), ("POST", "/terminate"), ("DELETE", "")] {
        let name = format!("Ski {}", rest.len());
        assert!(shop.send(method, &shop.affiliate(&name).await.path(rest), "").await.status < 300);
    }
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    shop.post("/v1/affiliates/register", json!({"name": "Ski", "email": "ski@example.com"})).await.is(201);
    shop.app.shop().await.affiliate("Ski Rival").await;

    for (filter, expected) in [
        (json!(null), vec![&mara, &otto, &by_name, &by_email, &by_code]),
        (json!({"status": "active", "search": "sKi"}), vec![&by_name, &by_email, &by_code]),
        (json!({"search": "otto7"}), vec![&otto]),
    ] {
        let request = json!({"affiliate_filter": filter, "links": templates(1)});
        let queued = shop.post(FOR_ALL, request).await.data(202);
        shop.app.settle().await;

        let results: Value = expected.iter().map(|owner| json!({"affiliate_id": owner.id})).collect();
        assert_has(
            &shop.read(queued["status_url"].as_str().unwrap()).await,
            json!({"total_affiliates": expected.len(), "created_count": expected.len(), "results": results}),
        );
    }
}

#[tokio::test]
async fn the_affiliates_are_those_of_the_request_and_one_deleted_since_gets_errors() {
    let (shop, mara, otto) = shop_with_two().await;
    let url = start_for_all(&shop, &templates(2)).await;

    shop.affiliate("Pia").await;
    shop.delete(&otto.path("")).await.is(204);
    shop.audit().await;

    let errors = [0, 1].map(|index| json!({"index": index, "message": "The affiliate was deleted."}));
    assert_has(
        &shop.read(&url).await,
        json!({
            "status": "completed", "created_count": 2, "error_count": 2, "processed_affiliates": 2,
            "results": [
                {"affiliate_id": mara.id, "errors": []},
                {"affiliate_id": otto.id, "created": [], "errors": errors},
            ],
        }),
    );
    assert_eq!(shop.column("/v1/links", "affiliate_id").await, json!([mara.id, mara.id]));
}

#[tokio::test]
async fn a_batch_for_nobody_is_refused() {
    let shop = TestApp::start().await.shop().await;
    let request = json!({"links": templates(1)});

    let message = shop.post(FOR_ALL, request.clone()).await.refused(422, "NO_AFFILIATES");
    shop.affiliate("Mara").await;
    let unmatched = with(&request, json!({"affiliate_filter": {"search": "nobody at all"}}));
    shop.post(FOR_ALL, unmatched).await.refused(422, "NO_AFFILIATES");

    assert_eq!(message, "No affiliates match the filter criteria.");
}

#[tokio::test]
async fn a_bad_template_is_refused_by_dotted_path_and_makes_nothing() {
    let (shop, ..) = shop_with_two().await;

    for (field, value) in [
        ("destination_url", json!(null)),
        ("destination_url", json!("boots")),
        ("destination_url", json!(format!("https://shop.example/{}", "x".repeat(2028)))),
        ("slug", json!("boots")),
        ("campaign", json!("x".repeat(256))),
        ("is_active", json!("perhaps")),
        ("metadata", json!("boots")),
        ("coupon_code_prefix", json!("X".repeat(31))),
        ("coupon_code_prefix", json!("TEN%")),
        ("coupon_type", json!(null)),
        ("coupon_type", json!("flat")),
        ("coupon_value", json!(null)),
        ("coupon_value", json!(0.009)),
        ("coupon_min_order", json!(-1)),
        ("coupon_max_uses", json!(0)),
        ("coupon_expires_at", json!("2026-04-15T11:59:59Z")),
    ] {
        let links = [with_coupon(), with(&with_coupon(), json!({field: value}))];
        shop.post(FOR_ALL, json!({"links": links})).await.invalid(&[&format!("links.1.{field}")]);
    }

    shop.app.settle().await;
    assert_eq!(shop.column("/v1/links", "id").await, json!([]));
}

#[tokio::test]
async fn a_bad_filter_or_number_of_templates_is_refused() {
    let (shop, ..) = shop_with_two().await;

    for (sent, field) in [
        (json!({"links": null}), "links"),
        (json!({"links": []}), "links"),
        (json!({"links": templates(51)}), "links"),
        (json!({"affiliate_filter": "active"}), "affiliate_filter"),
        (json!({"affiliate_filter": {"status": "pending"}}), "affiliate_filter.status"),
        (json!({"affiliate_filter": {"search": "x".repeat(256)}}), "affiliate_filter.search"),
    ] {
        shop.post(FOR_ALL, with(&json!({"links": templates(1)}), sent)).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn a_template_names_its_coupon_by_a_prefix_or_by_an_id_of_this_business() {
    let (shop, ..) = shop_with_two().await;
    let (rival, fields) = (shop.app.shop().await, json!({"code": "FIVE", "type": "fixed", "value": 5}));
    let by_id = json!({"discount_code_id": rival.post("/v1/discount-codes", fields).await.data(201)["id"]});
    let request = |base: &Value, fields: Value| json!({"links": [with(base, fields)]});
    let plain = &templates(1)[0];

    let foreign = shop.post(FOR_ALL, request(plain, by_id.clone())).await;
    let both = shop.post(FOR_ALL, request(&with_coupon(), by_id)).await;
    let raw = shop.post(FOR_ALL, request(plain, json!({"coupon_code": "AUTUMN"}))).await;

    foreign.invalid(&["links.0.discount_code_id"]);
    both.invalid(&["links.0.discount_code_id", "links.0.coupon_code_prefix"]);
    assert_eq!(
        complaint(raw, "links.0.coupon_code"),
        "Use coupon_code_prefix instead. \
         coupon_code is unique per business and cannot be shared across affiliates."
    );
}

#[tokio::test]
async fn fifty_templates_each_with_its_own_coupon_and_campaign_are_all_made() {
    let (shop, ..) = shop_with_two().await;
    let own = |n| json!({"coupon_code_prefix": format!("P{n}"), "campaign": format!("Week {n}")});
    let links: Vec<_> = (0..50).map(|n| with(&with_coupon(), own(n))).collect();

    let url = start_for_all(&shop, &links).await;
    shop.audit().await;

    assert_whole(&shop.read(&url).await, 2, 50);
    assert_eq!(shop.read("/v1/discount-codes").await["meta"]["total"], 100);
}
