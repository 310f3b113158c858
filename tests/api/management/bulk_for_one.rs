//! Many links for one affiliate.

use super::batch::templates;
use super::shapes::*;
use crate::support::*;

const BULK: &str = "/links?bulk_create=true";

/// The batch, once it is over.
async fn run(shop: &Shop, owner: &Affiliate, links: &[Value]) -> Value {
    let queued = shop.post(&owner.path(BULK), json!({"links": links})).await.data(202);
    shop.app.settle().await;
    shop.read(queued["status_url"].as_str().unwrap()).await
}

#[tokio::test]
async fn a_batch_is_accepted_and_shows_its_links_only_once_it_is_over() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let mut links = templates(3);
    links[1] = with(&links[1], json!({"slug": "boots", "is_active": false, "metadata": {"row": 2}}));

    let answer = shop.post(&mara.path(BULK), json!({"links": links})).await;

    let queued = saying(answer, 202, "Bulk creation queued.");
    let id = queued["batch_id"].as_u64().unwrap();
    let url = mara.path(&format!("/link-batches/{id}"));
    assert_has(&queued, json!({"status": "pending", "total_items": 3, "status_url": url}));
    let waiting = shop.read(&url).await;
    let counts = json!({"batch_id": id, "total_items": 3, "created_count": 0, "error_count": 0});
    assert_has(&waiting, with(&counts, json!({"status": "pending", "completed_at": null})));
    for field in ["created_link_ids", "created_links", "errors"] {
        assert_eq!(waiting.get(field), None);
    }

    shop.app.wait(TimeDelta::seconds(2)).await;

    let done = shop.read(&url).await;
    let ending = json!({"status": "completed", "created_count": 3, "created_links": links, "errors": []});
    assert_has(&done, with(&counts, ending));
    assert_eq!([second(&done["created_at"]), second(&done["completed_at"])], [NOON, "2026-04-15T12:00:02"]);
    let listed = mara.path("/links?direction=asc");
    assert_eq!(done["created_links"], shop.read(&listed).await["items"]);
    assert_eq!(done["created_link_ids"], shop.column(&listed, "id").await);
    assert_eq!(shop.read(&format!("/v1/link-batches/{id}")).await, done);
    shop.audit().await;
}

#[tokio::test]
async fn a_taken_slug_is_that_items_error_and_the_rest_are_made() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    let mara = shop.affiliate("Mara").await;
    mara.link_with(json!({"slug": "boots"})).await;
    rival.affiliate("Otto").await.link_with(json!({"slug": "hats"})).await;
    let mut links = templates(20);
    links[1]["slug"] = json!("Boots");
    links[18] = with(
        &links[18],
        json!({"slug": "hats", "coupon_code": "HATS", "coupon_type": "fixed", "coupon_value": 5}),
    );

    let batch = run(&shop, &mara, &links).await;

    assert_has(&batch, json!({"status": "completed", "created_count": 18, "error_count": 2}));
    let taken = |index: usize, slug: &str| {
        let message = format!("The slug \"{slug}\" is already taken.");
        json!({"index": index, "destination_url": links[index]["destination_url"], "message": message})
    };
    assert_eq!(batch["errors"], json!([taken(1, "Boots"), taken(18, "hats")]));
    assert_eq!(shop.column("/v1/discount-codes", "code").await, json!([]));

    let hopeless = run(&shop, &mara, &links[1..2]).await;

    assert_has(&hopeless, json!({"status": "completed", "error_count": 1, "created_link_ids": []}));
    assert_eq!(hopeless.get("created_links"), None);
    shop.audit().await;
}

#[tokio::test]
async fn links_that_name_one_new_coupon_share_it() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let coupon = json!({"coupon_code": "MARA5", "coupon_type": "fixed", "coupon_value": 5});
    let links: Vec<_> = templates(20).iter().map(|link| with(link, coupon.clone())).collect();

    let batch = run(&shop, &mara, &links).await;

    let codes = shop.read("/v1/discount-codes").await["items"].take();
    assert_has(&codes, json!([{"code": "MARA5", "affiliate_id": mara.id}]));
    assert_has(&batch["created_links"], json!(vec![json!({"discount_code_id": codes[0]["id"]}); 20]));
    shop.audit().await;
}

#[tokio::test]
async fn a_bad_batch_is_refused_by_dotted_path_and_makes_nothing() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;
    let link = |fields: Value| with(&json!({"destination_url": "https://shop.example/"}), fields);

    for (links, field) in [
        (json!(null), "links"),
        (json!([]), "links"),
        (link(json!({})), "links"),
        (json!(templates(501)), "links"),
        (json!(["https://shop.example/"]), "links.0"),
        (json!([link(json!({})), {"campaign": "autumn"}]), "links.1.destination_url"),
        (json!([link(json!({"slug": "boots"})), link(json!({"slug": "BOOTS"}))]), "links.1.slug"),
        (json!([link(json!({"discount_code_id": 404}))]), "links.0.discount_code_id"),
    ] {
        shop.post(&mara.path(BULK), json!({"links": links})).await.invalid(&[field]);
    }

    shop.app.settle().await;
    assert_eq!(shop.column("/v1/links", "id").await, json!([]));
}

#[tokio::test]
async fn a_batch_is_found_only_under_its_own_affiliate_and_business() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    let (mara, otto) = (shop.affiliate("Mara").await, shop.affiliate("Otto").await);
    let rest = format!("/link-batches/{}", run(&shop, &mara, &templates(1)).await["batch_id"]);

    for (caller, path) in [
        (&shop, otto.path(&rest)),
        (&shop, mara.path("/link-batches/404")),
        (&shop, "/v1/link-batches/404".into()),
        (&rival, mara.path(&rest)),
        (&rival, format!("/v1{rest}")),
    ] {
        assert_eq!(missing(caller.get(&path).await), "Batch not found.", "{path}");
    }
}

#[tokio::test]
async fn five_hundred_links_are_made_in_the_order_sent() {
    let shop = TestApp::start().await.shop().await;
    let links = templates(500);

    let batch = run(&shop, &shop.affiliate("Mara").await, &links).await;

    assert_has(&batch, json!({"status": "completed", "created_count": 500, "created_links": links}));
    assert_eq!(shop.read("/v1/links/stats").await["total"], 500);
}
