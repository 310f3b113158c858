//! Analytics, customers and the flagged queue, used without the script.

use super::{sale, summer};
use crate::pages::{Browser, Page};
use crate::support::*;

fn link_with(page: &Page, part: &str) -> String {
    page.links().into_iter().find(|link| link.contains(part)).unwrap_or_else(|| panic!("no link has {part}"))
}

async fn busy_shop() -> (Shop, Affiliate) {
    let (shop, jane, link) = summer().await;
    let kims = shop.affiliate("Kimberly").await.link().await;
    for (link, referrer, query, total) in [
        (&link, "https://blog.example/", "?sub_id=tents+%26+more", 200),
        (&link, "https://video.example/", "", 0),
        (&kims, "https://radio.example/", "?sub_id=jingle", 70),
    ] {
        let click = link.click_from(referrer, query).await;
        if total > 0 {
            sale(&shop, &click, json!({"order_total": total, "customer": {"email": format!("buyer{total}@customer.example")}})).await;
        }
    }
    shop.app.catch_up().await;
    (shop, jane)
}

#[tokio::test]
async fn a_row_filters_the_rest_and_the_export_follows() {
    let (shop, _) = busy_shop().await;
    let merchant = Browser::merchant(&shop).await;
    merchant.open("/dashboard").await.shows("66.67%");
    let all = merchant
        .open("/dashboard/analytics")
        .await
        .shows("66.67%")
        .shows("270.00 USD")
        .shows("radio.example");

    let janes = merchant
        .open(&link_with(&all, "affiliate_id=1"))
        .await
        .shows("Affiliate: Jane")
        .shows("Conversion rate 50%")
        .lacks("radio.example");
    let labelled = merchant
        .open(&link_with(&janes, "sub_id="))
        .await
        .shows("Sub ID: tents & more")
        .lacks("video.example");
    let unlabelled = merchant
        .open(&link_with(&janes, "unknown=sub_id"))
        .await
        .shows("video.example")
        .lacks("blog.example");

    assert!(link_with(&unlabelled, "measure=epc").contains("affiliate_id=1"));
    let table = merchant.open(&link_with(&labelled, "by=referrer")).await.shows("Earned per click");
    let file = merchant.open(&link_with(&table, "group_by=referrer")).await.is(200).last.csv();
    assert_eq!((file.len(), &file[1][0], &file[1][7]), (2, &"blog.example".into(), &"20.00".into()));
    merchant.open("/dashboard/analytics?country=Germany").await.is(422).shows("two letters");
}

#[tokio::test]
async fn an_affiliate_sees_their_own_analytics_and_masked_referrals() {
    let (shop, jane) = busy_shop().await;
    let portal = Browser::affiliate(&shop, &jane).await;

    let page = portal
        .open("/portal/analytics")
        .await
        .shows("tents & more")
        .shows("20.00 USD")
        .lacks("Kimberly")
        .lacks("jingle");

    assert_eq!(portal.open(&link_with(&page, "export.csv")).await.is(200).last.csv()[1][2], "2");
    portal.open("/portal/analytics?link_id=2").await.lacks("jingle").lacks("radio.example");
    portal.open("/portal/analytics/export.csv?group_by=sub_id&affiliate_id=2").await.is(403);
    portal
        .open("/portal/referrals")
        .await
        .shows("b***@c***.example")
        .shows("tents & more")
        .lacks("buyer")
        .lacks("jingle");
}

#[tokio::test]
async fn a_merchant_sets_what_is_flagged_and_clears_the_queue() {
    let (shop, _, link) = summer().await;
    let merchant = Browser::merchant(&shop).await;
    let typed =
        [("fraud.blockedReferrers", "https://www.deals.example/\r\n\r\nsavings.example, more.example")];
    merchant.submit("/dashboard/programs/default", "program", &typed).await.done();
    sale(&shop, &link.click_from("https://m.deals.example/", "").await, json!({"order_id": "held"})).await;
    shop.app.catch_up().await;

    merchant.open("/dashboard").await.shows("1 flagged order");
    merchant
        .open("/dashboard/orders/flagged")
        .await
        .shows("The visitor came from deals.example")
        .shows("m.deals.example");
    merchant
        .submit("/dashboard/orders/flagged", "judge", &[("ids[]", "1"), ("verdict", "reject")])
        .await
        .done();

    merchant.open("/dashboard/orders/flagged").await.shows("No flagged order waits for you.");
    assert_eq!(shop.read("/v1/orders/1").await["status"], "rejected");
}

#[tokio::test]
async fn a_merchant_reads_a_timeline_and_corrects_a_lead() {
    let (shop, _, link) = summer().await;
    shop.affiliate("Kim").await;
    let lead =
        json!({"click_id": link.click().await, "customer": {"email": "pat@example.com", "name": "Pat"}});
    shop.post("/v1/leads", lead).await.is(201);
    let merchant = Browser::merchant(&shop).await;
    let address = link_with(&merchant.open("/dashboard/customers?search=pat").await, "/dashboard/customers/");

    merchant.open(&address).await.shows("Clicked").shows("Signed up").shows("Jane");
    merchant.submit(&address, "lead", &[("affiliate_id", "2"), ("subscribed_at", "2026-01-05")]).await.done();

    assert_has(
        &shop.read("/v1/leads").await["items"],
        json!([{"affiliate_id": 2, "subscribed_at": "2026-01-05T00:00:00.000000Z"}]),
    );
}

#[tokio::test]
async fn an_affiliate_makes_a_token_and_sets_a_postback() {
    let (shop, jane, _) = summer().await;
    let portal = Browser::affiliate(&shop, &jane).await;

    let token = portal.submit("/portal/api", "token", &[]).await.done().word("tp_");
    portal
        .submit("/portal/api", "postback", &[("url", "https://t.example/?c={clickid}")])
        .await
        .refuses(&["url"]);
    portal.submit("/portal/api", "postback", &[("url", " https://t.example/?c={sub_id} ")]).await.done();

    let partner = shop.app.visitor().bearing(&token);
    assert_eq!(partner.read("/v1/partner/postback").await["url"], "https://t.example/?c={sub_id}");
    Browser::merchant(&shop).await.submit("/dashboard/affiliates/1", "revoke", &[]).await.done();
    partner.get("/v1/partner/me").await.is(401);
}

#[tokio::test]
async fn the_chosen_measure_ranks_the_tables_and_a_file_by_day_runs_by_date() {
    let (shop, _) = busy_shop().await;
    shop.post("/v1/clicks", json!({"slug": "summer", "clicked_at": "2026-04-01"})).await.is(201);
    shop.app.settle().await;
    let merchant = Browser::merchant(&shop).await;

    for (query, first) in [("", "Jane"), ("?measure=conversion_rate", "Kimberly")] {
        merchant.open(&format!("/dashboard/analytics{query}")).await.shows(&format!("Commission {first}"));
    }
    let file = merchant.open("/dashboard/analytics/export.csv?group_by=day").await.last.csv();
    assert_eq!([&file[1][0], &file[2][0]], ["2026-04-01", "2026-04-15"]);
}
