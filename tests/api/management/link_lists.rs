//! Finding and counting links.

use super::shapes::*;
use crate::support::*;

/// Mara's `boots` and `Hats` (inactive), then Otto's `coats` and `axes`, and one that was deleted.
async fn catalogue() -> (Shop, Affiliate) {
    let shop = TestApp::start().await.shop().await;
    let (mara, otto) = (shop.affiliate("Mara").await, shop.affiliate("Otto").await);
    for (owner, slug, page, campaign, clicks, ending) in [
        (&mara, "boots", "d", Some("autumn"), 1, None),
        (&mara, "Hats", "a-sale", Some("winter"), 3, Some("PATCH")),
        (&otto, "coats", "c-sale", Some("autumn"), 2, None),
        (&otto, "axes", "b", None, 0, None),
        (&otto, "gone", "sale", Some("autumn"), 1, Some("DELETE")),
    ] {
        let url = format!("https://shop.example/{page}");
        let link = owner.link_with(json!({"slug": slug, "destination_url": url, "campaign": campaign})).await;
        for _ in 0..clicks {
            link.click().await;
        }
        assert_eq!(link.click_count().await, clicks);
        if let Some(method) = ending {
            assert!(shop.send(method, &link.path(""), r#"{"is_active": false}"#).await.status < 300);
        }
    }
    shop.app.settle().await;
    (shop, mara)
}

#[tokio::test]
async fn links_are_filtered_and_sorted() {
    let (shop, mara) = catalogue().await;
    let (all, own) = (|query| format!("/v1/links?{query}"), |query| mara.path(&format!("/links?{query}")));

    for (path, expected) in [
        (all(""), "axes coats Hats boots"),
        (all("is_active=1"), "axes coats boots"),
        (all("is_active=true"), "axes coats boots"),
        (all("is_active=0"), "Hats"),
        (all("is_active=false"), "Hats"),
        (all("campaign=autumn"), "coats boots"),
        (all("campaign=aut"), ""),
        (all("search=hAT"), "Hats"),
        (all("search=SALE"), "coats Hats"),
        (all("search=wint"), "Hats"),
        (all("search=sale&is_active=1&campaign=autumn"), "coats"),
        (all("sort=created_at&direction=asc"), "boots Hats coats axes"),
        (all("sort=slug&direction=asc"), "axes boots coats Hats"),
        (all("sort=click_count"), "Hats coats boots axes"),
        (all("sort=click_count&direction=asc&campaign=autumn"), "boots coats"),
        (all("sort=destination_url&direction=asc"), "Hats axes coats boots"),
        (all("sort=campaign"), "Hats coats boots axes"),
        (format!("/v1/links?affiliate_id={}", mara.id), "Hats boots"),
        (all("affiliate_id=404"), ""),
        (own(""), "Hats boots"),
        (own("affiliate_id=404"), "Hats boots"),
        (own("campaign=autumn"), "boots"),
        (own("sort=click_count&direction=asc"), "boots Hats"),
    ] {
        let items: Vec<_> = expected.split_whitespace().map(|slug| json!({"slug": slug})).collect();
        let page = saying(shop.get(&path).await, 200, "OK");
        let expected = json!({"path": path, "page": {"items": items, "meta": {"total": items.len()}}});
        assert_has(&json!({"path": path, "page": page}), expected);
    }
}

#[tokio::test]
async fn the_stats_leave_out_deleted_links_and_their_clicks() {
    let (shop, _) = catalogue().await;

    let stats = saying(shop.get("/v1/links/stats").await, 200, "OK");

    assert_eq!(stats, json!({"total": 4, "active": 3, "inactive": 1, "total_clicks": 6}));
    assert_eq!(shop.column("/v1/links", "click_count").await, json!([0, 2, 3, 1]));
    shop.audit().await;
}

#[tokio::test]
async fn a_bad_filter_is_named() {
    let shop = TestApp::start().await.shop().await;

    let answer = shop.get("/v1/links?affiliate_id=mara&is_active=2&sort=clicks&direction=up").await;

    answer.invalid(&["affiliate_id", "is_active", "sort", "direction"]);
}
