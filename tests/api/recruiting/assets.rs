//! What affiliates are given to post.

use super::*;

async fn add(shop: &Shop, asset: Value) -> String {
    format!("/v1/assets/{}", shop.post("/v1/assets", asset).await.data(201)["id"])
}

#[tokio::test]
async fn an_asset_is_made_edited_listed_and_deleted() {
    let shop = open_shop().await;
    for (asset, field) in [
        (json!({"type": "text", "title": "A"}), "body"),
        (json!({"type": "image", "title": "A"}), "url"),
        (json!({"type": "link", "title": "A", "url": "javascript:go()"}), "url"),
        (json!({"type": "text", "title": "A", "body": "{link}".repeat(51)}), "body"),
        (json!({"type": "text", "title": "A", "body": "B", "program_id": "none"}), "program_id"),
    ] {
        shop.post("/v1/assets", asset).await.invalid(&[field]);
    }
    let typo = shop.post("/v1/assets", json!({"type": "text", "title": "Post", "body": "See {lnik}"})).await;
    assert_eq!(typo.is(201).json["warnings"][0]["field"], "body");

    shop.patch("/v1/assets/1", json!({"type": "image"})).await.invalid(&["url"]);
    shop.patch("/v1/assets/1", json!({"body": "See {link}"})).await.is(200);
    let asset = json!({"id": 1, "type": "text", "title": "Post", "body": "See {link}", "url": null});
    assert_has(&shop.read("/v1/assets").await["items"], json!([asset]));

    assert!(shop.delete("/v1/assets/1").await.status < 300);
    shop.get("/v1/assets/1").await.refused(404, "NOT_FOUND");
    shop.audit().await;
}

#[tokio::test]
async fn the_portal_fills_in_the_readers_own_link_and_code() {
    let shop = open_shop().await;
    let jane = shop.affiliate_with("Jane", json!({"referral_code": "JANE"})).await;
    add(&shop, json!({"type": "text", "title": "Post", "body": "<b>Use {code}</b> at {link}"})).await;
    add(&shop, json!({"type": "image", "title": "A \"pot\"", "url": "https://shop.example/a.png?w=1&h=2"}))
        .await;
    add(&shop, json!({"type": "link", "title": "Sale", "url": "https://shop.example/sale?via={code}"})).await;
    let portal = Browser::affiliate(&shop, &jane).await;
    portal.open("/portal/assets").await.shows("needs a link of your own").lacks("Use JANE");

    jane.link_with(json!({"slug": "jane"})).await;

    let link = shop.cx.url("/r/jane");
    let embed = format!(
        r#"<a href="{link}" rel="sponsored"><img src="https://shop.example/a.png?w=1&amp;h=2" alt="A &quot;pot&quot;"></a>"#
    );
    let page = portal.open("/portal/assets").await.shows(&format!("<b>Use JANE</b> at {link}"));
    let page = page.shows("https://shop.example/sale?via=JANE").shows(&embed);
    assert!(!page.last.text.contains("<b>"));
}

#[tokio::test]
async fn only_active_affiliates_of_its_program_see_an_asset() {
    let shop = open_shop().await;
    shop.program("creators", json!({})).await;
    add(&shop, json!({"type": "text", "title": "For all", "body": "A"})).await;
    add(&shop, json!({"type": "text", "title": "For creators", "body": "B", "program_id": "creators"})).await;
    let (jane, cy) =
        (shop.affiliate("Jane").await, shop.affiliate_with("Cy", json!({"program_id": "creators"})).await);
    let seen_by = async |affiliate| {
        Browser::affiliate(&shop, affiliate).await.open("/portal/assets?program_id=creators").await
    };

    seen_by(&jane).await.shows("For all").lacks("For creators");
    seen_by(&cy).await.shows("For all").shows("For creators");
    shop.post(&cy.path("/suspend"), json!({})).await.is(200);
    seen_by(&cy).await.lacks("For all");
    assert_eq!(shop.column("/v1/assets?program_id=default", "title").await, json!(["For all"]));
}

#[tokio::test]
async fn the_dashboard_makes_edits_and_deletes_one() {
    let shop = open_shop().await;
    let merchant = Browser::merchant(&shop).await;
    let banner = [("title", "Banner"), ("type", "image"), ("url", "shop.example/a.png")];

    let page = merchant.submit("/dashboard/assets/new", "asset", &banner).await.done().path;

    assert_eq!(shop.read("/v1/assets/1").await["url"], "https://shop.example/a.png");
    merchant
        .submit(&page, "asset", &[("type", "text"), ("body", "Use {code}")])
        .await
        .done()
        .shows("Use THEIRCODE");
    assert_has(&shop.read("/v1/assets/1").await, json!({"type": "text", "url": null}));
    merchant.submit(&page, "delete", &[]).await.done().shows("No assets yet.");
}

#[tokio::test]
async fn a_link_to_the_shop_credits_the_reader_and_a_coupon_is_their_own() {
    let shop = open_shop().await;
    let bob = shop.affiliate("Bob").await;
    let coupon = json!({"prefix": "TEA", "type": "fixed", "value": 5});
    set(&shop, json!({"starter": {"destinationUrl": "https://shop.example/", "coupon": coupon}})).await;
    let jane = shop.affiliate_with("Jane", json!({"referral_code": "JANE"})).await;
    add(&shop, json!({"type": "link", "title": "Sale", "url": "https://shop.example/sale?a=1#top"})).await;
    add(&shop, json!({"type": "link", "title": "Kit", "url": "https://files.example/kit.pdf"})).await;
    add(&shop, json!({"type": "text", "title": "Post", "body": "Save with {coupon}"})).await;
    let seen_by = async |affiliate| Browser::affiliate(&shop, affiliate).await.open("/portal/assets").await;

    let page =
        seen_by(&jane).await.shows("https://shop.example/sale?a=1&via=JANE#top").shows("Save with TEA-JANE");
    assert_eq!(page.word("files.example"), "https://files.example/kit.pdf");
    seen_by(&bob).await.shows("needs a coupon").lacks("Save with");
}
