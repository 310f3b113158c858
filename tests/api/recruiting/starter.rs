//! Each affiliate who becomes active with no link gets one, once.

use super::*;

async fn shop_with_starter() -> Shop {
    let shop = open_shop().await;
    set_starter(&shop).await;
    shop
}

async fn set_starter(shop: &Shop) {
    let coupon = json!({"prefix": "TEA", "type": "percentage", "value": 15});
    set(shop, json!({"starter": {"destinationUrl": "https://shop.example/tea", "coupon": coupon}})).await;
}

async fn link_owners(shop: &Shop) -> Value {
    shop.app.catch_up().await;
    let mut owners = shop.column("/v1/links?per_page=100", "affiliate_id").await.as_array().unwrap().clone();
    owners.sort_by_key(Value::as_u64);
    json!(owners)
}

#[tokio::test]
async fn an_approved_applicant_has_a_link_a_code_and_a_coupon_that_all_earn() {
    let shop = shop_with_starter().await;
    let bob = register(&shop, "Bob", json!({"referral_code": "BOB"})).await;
    assert_eq!(link_owners(&shop).await, json!([]));

    shop.post(&format!("{bob}/approve"), json!({})).await.is(200);

    let letter = only_letter(&shop).await;
    let portal = enter(&shop, &letter).await.shows("?via=BOB").shows("TEA-BOB").shows("15% off");
    let link = portal.word(&shop.cx.url("/r/"));
    assert!(letter.text.contains(&link) && letter.html.contains("TEA-BOB"), "{}", letter.text);
    let landed = shop.with("user-agent", BROWSER).get(&link).await.is(302);
    let click = landed.header("location").strip_prefix("https://shop.example/tea?tclid=").unwrap();
    for evidence in
        [json!({"click_id": click}), json!({"coupon_code": "tea-bob"}), json!({"referral_code": "BOB"})]
    {
        let order = shop.order(merged(json!({"order_total": 50}), evidence)).await;
        assert_has(&order, json!({"affiliate": {"id": 1}, "commission_amount": "5.00"}));
    }
    shop.audit().await;
}

#[tokio::test]
async fn every_way_of_becoming_active_gives_it_and_none_gives_it_twice() {
    let shop = shop_with_starter().await;
    let jane = shop.affiliate("Jane").await;
    let bob = register(&shop, "Bob", json!({})).await;
    shop.post(&format!("{bob}/suspend"), json!({})).await.is(200);
    shop.post(&format!("{bob}/reactivate"), json!({})).await.is(200);
    let file = "Name,Email\nCy,cy@example.com\n";
    shop.with("content-type", "text/csv").send("POST", "/v1/imports/affiliates", file).await.is(202);
    shop.program("other", json!({})).await;
    shop.affiliate_with("Di", json!({"program_id": "other"})).await;

    let owners = link_owners(&shop).await;
    assert_eq!((owners.as_array().unwrap().len(), &owners[0], &owners[1]), (3, &json!(1), &json!(2)));

    let link = shop.column(&jane.path("/links"), "id").await[0].clone();
    assert!(shop.delete(&format!("/v1/links/{link}")).await.status < 300);
    shop.post(&jane.path("/suspend"), json!({})).await.is(200);
    shop.post(&jane.path("/reactivate"), json!({})).await.is(200);
    shop.post("/v1/starter-links", json!({})).await.is(202);
    assert_eq!(link_owners(&shop).await, json!(owners.as_array().unwrap()[1..]));
    shop.audit().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn faults_doubled_messages_and_a_visit_at_the_same_time_make_one_link_each() {
    let shop = shop_with_starter().await;
    let mut portals = Vec::new();
    for number in 0..6 {
        let path = register(&shop, &format!("P{number}"), json!({})).await;
        let link = shop.post(&format!("{path}/portal-link"), json!({})).await.json["data"]["url"].clone();
        portals.push(Browser::new(&shop.app));
        portals[number].submit(link.as_str().unwrap(), "enter", &[]).await.done();
        shop.post(&format!("{path}/approve"), json!({})).await.is(200);
    }
    for message in shop.app.take_messages("JobsQueue").await.iter().flat_map(|it| [it, it]) {
        shop.app.send_message("JobsQueue", message).await;
    }
    shop.post("/v1/starter-links", json!({})).await.is(202);

    shop.app.probe.inject_at_random(3, 10, &[Fault::Conflict, Fault::LostReply, Fault::StaleIndex]);
    let visits = futures::future::join_all(portals.iter().map(|portal| portal.open("/portal")));
    tokio::join!(visits, shop.app.settle());
    assert!(shop.app.probe.calm() > 0);

    assert_eq!(link_owners(&shop).await, json!([1, 2, 3, 4, 5, 6]));
    assert_eq!(shop.read("/v1/discount-codes").await["meta"]["total"], 6);
    shop.audit().await;
}

#[tokio::test]
async fn earlier_affiliates_without_a_link_are_offered_one() {
    let shop = open_shop().await;
    shop.affiliate("Jane").await.link().await;
    register(&shop, "Waiting", json!({})).await;
    for number in 0..25 {
        shop.affiliate(&format!("P{number}")).await;
    }
    shop.post("/v1/starter-links", json!({})).await.invalid(&["program_id"]);
    set_starter(&shop).await;
    assert_eq!(link_owners(&shop).await, json!([1]));
    let merchant = Browser::merchant(&shop).await;
    merchant.open("/dashboard/starter").await.shows("25 active affiliates have no link.");

    let progress = merchant.submit("/dashboard/starter", "give", &[]).await.done().path;

    assert_eq!(link_owners(&shop).await, json!([1].into_iter().chain(3..=27).collect::<Vec<_>>()));
    merchant.open(&progress).await.shows("25 starter links made.");
    merchant.open("/dashboard/starter").await.lacks("without a link");
    shop.audit().await;
}

#[tokio::test]
async fn a_code_that_is_somebody_elses_is_not_handed_out() {
    let shop = open_shop().await;
    let jane = shop.affiliate("Jane").await;
    let coupon = json!({"code": "TEA-BOB", "type": "fixed", "value": 90, "affiliate_id": jane.id});
    shop.post("/v1/discount-codes", coupon).await.is(201);
    set_starter(&shop).await;

    let bob = shop.affiliate_with("Bob", json!({"referral_code": "BOB"})).await;

    Browser::affiliate(&shop, &bob).await.open("/portal").await.shows("Your link").lacks("TEA-BOB");
    assert!(shop.column("/v1/setbacks", "message").await[0].as_str().unwrap().contains("TEA-BOB"));
}

#[tokio::test]
async fn the_shops_address_is_a_first_step_and_a_host_that_affiliates_may_link_to() {
    let shop = TestApp::start().await.shop().await;
    let merchant = Browser::merchant(&shop).await;
    assert!(merchant.open("/dashboard").await.links().contains(&"/dashboard/starter".to_owned()));

    merchant
        .submit("/dashboard/starter", "starter", &[("starter.destinationUrl", "shop.example")])
        .await
        .done();

    let portal = Browser::affiliate(&shop, &shop.affiliate("Jane").await).await;
    portal.open("/portal").await.shows("Your link").lacks("Your coupon");
    let link_to =
        async |address| portal.submit("/portal/links", "link", &[("destination_url", address)]).await;
    link_to("https://shop.example/pots").await.done();
    link_to("https://other.example/").await.refuses(&["destination_url"]);
}
