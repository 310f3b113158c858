//! Who gets a broadcast, what it says, and opting out.

use super::*;
use crate::integrations::receiver::Receiver;

/// Starts one, and returns its path.
pub async fn start(shop: &Shop, fields: Value) -> String {
    let message = merged(json!({"subject": "News", "body": "Hello {name}"}), fields);
    format!("/v1/broadcasts/{}", shop.post("/v1/broadcasts", message).await.data(202)["id"])
}

async fn delivered(shop: &Shop, fields: Value) -> Vec<Letter> {
    mail(shop).await;
    start(shop, fields).await;
    shop.app.catch_up().await;
    mail(shop).await
}

async fn reached(shop: &Shop, fields: Value) -> Vec<String> {
    delivered(shop, fields).await.iter().map(|letter| letter.to.replace("@example.com", "")).collect()
}

#[tokio::test]
async fn it_goes_to_the_active_affiliates_of_the_program_and_group() {
    let shop = open_shop().await;
    shop.program("creators", json!({})).await;
    shop.post("/v1/program/groups", json!({"name": "Press"})).await.is(201);
    shop.affiliate("Al").await;
    shop.affiliate_with("Bo", json!({"group_id": 1})).await;
    shop.affiliate_with("Cy", json!({"program_id": "creators", "group_id": 1})).await;
    shop.affiliate_with("Out", json!({"receives_broadcasts": false})).await;
    shop.post(&shop.affiliate("Suspended").await.path("/suspend"), json!({})).await.is(200);
    register(&shop, "Pending", json!({})).await;
    shop.app.shop().await.affiliate("Elsewhere").await;

    assert_eq!(reached(&shop, json!({})).await, ["al", "bo", "cy"]);
    assert_eq!(reached(&shop, json!({"group_id": 1})).await, ["bo", "cy"]);
    assert_eq!(reached(&shop, json!({"group_id": 1, "program_id": "default"})).await, ["bo"]);
    assert!(reached(&shop, json!({"dry_run": true})).await.is_empty());

    let counts = |recipients, sent| json!({"status": "completed", "recipient_count": recipients, "sent_count": sent, "failed_count": 0});
    let all = json!([counts(3, 0), counts(1, 1), counts(2, 2), counts(3, 3)]);
    assert_has(&shop.read("/v1/broadcasts").await["items"], all);
    let unknown = json!({"subject": "A", "body": "B", "program_id": "none", "group_id": 9});
    shop.post("/v1/broadcasts", unknown).await.invalid(&["program_id", "group_id"]);
    shop.audit().await;
}

#[tokio::test]
async fn it_wears_the_branding_and_a_name_stays_text() {
    let shop = open_shop().await;
    let branding = json!({"primary_color": "#1F6F54", "logo_url": "https://shop.example/logo.png"});
    shop.put("/v1/settings/branding", branding).await.is(200);
    let name = "<b>J</b> [x](https://e.example) {code}";
    let jane = shop.affiliate_with(name, json!({"email": "jane@example.com", "referral_code": "JANE"})).await;
    jane.link_with(json!({"slug": "jane"})).await;
    let message = json!({"subject": "For {name}", "body": "**Hi** {name} <i>! Use {code} at {link}"});

    let letter = delivered(&shop, message).await.remove(0);

    let link = shop.cx.url("/r/jane");
    assert_eq!(letter.subject, format!("For {name}"));
    assert!(letter.text.contains(&format!("{name} <i>! Use JANE at {link}")), "{}", letter.text);
    for part in ["<strong>Hi</strong> &lt;b&gt;J", &format!("href=\"{link}\""), "#1f6f54", "logo.png"] {
        assert!(
            letter.html.to_lowercase().contains(&part.to_lowercase()),
            "{part} is not in {}",
            letter.html
        );
    }
    assert!(!letter.html.contains("href=\"https://e.example") && !letter.html.contains("<i>"));
    let forged = json!({"subject": "A\r\nBcc: x@example.com", "body": "B"});
    shop.post("/v1/broadcasts", forged).await.invalid(&["subject"]);
}

#[tokio::test]
async fn one_post_unsubscribes_a_mailbox_and_the_portal_undoes_it() {
    let shop = open_shop().await;
    shop.program("creators", json!({})).await;
    let jane = shop.affiliate("Jane").await;
    shop.affiliate_with("Jane", json!({"program_id": "creators"})).await;
    shop.affiliate("Kim").await;
    let letter = delivered(&shop, json!({})).await.remove(0);
    let address = letter.unsubscribe_url.unwrap();
    assert!(letter.text.contains(&address));
    let provider = shop.app.visitor().with("content-type", "application/x-www-form-urlencoded");

    provider.get(&address).await.is(200);
    provider.send("POST", &format!("{address}x"), "List-Unsubscribe=One-Click").await.is(404);
    assert_eq!(shop.read(&jane.path("")).await["receives_broadcasts"], true);
    shop.app.advance(TimeDelta::days(400));
    for _ in 0..2 {
        let answer = provider.send("POST", &address, "List-Unsubscribe=One-Click").await.is(200);
        assert_eq!(answer.header("set-cookie"), "");
    }

    assert_eq!(reached(&shop, json!({})).await, ["kim"]);
    let portal = Browser::affiliate(&shop, &jane).await;
    portal
        .send(&portal.open("/portal/email").await.form("mail").forge(&[("receives_broadcasts", "true")]))
        .await
        .done();
    assert_eq!(reached(&shop, json!({})).await, ["jane", "kim"]);
}

#[tokio::test]
async fn whoever_opts_out_meanwhile_is_left_out_and_a_stop_ends_it() {
    let shop = open_shop().await;
    for number in 0..25 {
        shop.affiliate(&format!("P{number}")).await;
    }
    let receiver = Receiver::answering(200).await;
    receiver.subscribe(&shop, &["broadcast.completed"]).await;
    let path = start(&shop, json!({})).await;
    let first: Vec<String> = mail(&shop).await.into_iter().map(|letter| letter.to).collect();
    assert_eq!(first.len(), 10);

    for affiliate in shop.read("/v1/affiliates").await["items"].as_array().unwrap() {
        let edit = json!({"receives_broadcasts": first.iter().any(|to| affiliate["email"] == *to)});
        shop.patch(&format!("/v1/affiliates/{}", affiliate["id"]), edit).await.is(200);
    }
    shop.app.wait(TimeDelta::seconds(1)).await;
    assert_has(
        &shop.read(&path).await,
        json!({"status": "processing", "sent_count": 10, "skipped_count": 10}),
    );
    shop.post(&format!("{path}/cancel"), json!({})).await.is(200);

    shop.app.catch_up().await;
    assert!(mail(&shop).await.is_empty());
    let end = json!({"status": "completed", "cancelled": true, "sent_count": 10, "skipped_count": 15});
    assert_has(&shop.read(&path).await, end.clone());
    assert_has(&receiver.take().iter().map(|it| it.json["data"].clone()).collect(), json!([end]));
    shop.post(&format!("{path}/cancel"), json!({})).await.refused(409, "INVALID_STATUS");
}

#[tokio::test]
async fn the_dashboard_counts_tests_asks_and_follows() {
    let shop = open_shop().await;
    shop.affiliate("Jane").await;
    shop.affiliate("Kim").await;
    let merchant = Browser::merchant(&shop).await;
    let editor = merchant.open("/dashboard/broadcasts/new").await.shows("It goes to 2 affiliates");
    let form = editor.form("broadcast").fill(&[
        ("subject", "Sale"),
        ("body", "Hi {name}"),
        ("to", "me@example.com"),
    ]);

    let tested = merchant.send(&form.clone().forge(&[("_test", "1")])).await.shows("A test is on its way");
    assert_eq!(tested.form("broadcast").value("body"), "Hi {name}");
    let test = only_letter(&shop).await;
    assert_eq!((test.to.as_str(), test.subject.as_str()), ("me@example.com", "[Test] Sale"));
    shop.app.visitor().send("POST", &test.unsubscribe_url.unwrap(), "").await.is(200);

    let yes = merchant.send(&form).await.shows("Send to 2 affiliates?").answer().unwrap();
    assert!(mail(&shop).await.is_empty());
    let page = merchant.send(&yes).await.done().path;
    // A double click.
    merchant.send(&yes).await.done();
    shop.app.catch_up().await;
    assert_eq!(mail(&shop).await.len(), 2);
    merchant.open(&page).await.shows("Sent 2").shows("Failed 0");
}

#[tokio::test]
async fn the_question_says_for_whom_a_placeholder_is_empty() {
    let shop = open_shop().await;
    let coupon = json!({"coupon_code": "TEA", "coupon_type": "fixed", "coupon_value": 5});
    shop.affiliate("Jane").await.link_with(coupon).await;
    shop.affiliate("Kim").await;
    shop.app.settle().await;
    let typed = [("subject", "[{coupon}]"), ("body", "{link}")];

    let question =
        Browser::merchant(&shop).await.propose("/dashboard/broadcasts/new", "broadcast", &typed).await;

    question.shows("For 1 affiliate with no link").shows("{coupon} is left blank");
    let letters = delivered(&shop, json!({"subject": "[{coupon}]"})).await;
    assert_eq!(letters.iter().map(|it| it.subject.as_str()).collect::<Vec<_>>(), ["[TEA]", "[]"]);
}

#[tokio::test]
async fn a_business_has_fifty_broadcasts_a_day_and_twenty_tests_an_hour() {
    let shop = TestApp::start().await.business(json!({"rate_limit_factor": 1})).await;
    let message = json!({"subject": "A", "body": "B"});
    let test = merged(message.clone(), json!({"to": "me@example.com"}));
    for (path, body, allowed) in [("/v1/broadcasts", message, 50), ("/v1/broadcasts/test", test, 20)] {
        shop.app.advance(TimeDelta::minutes(1));
        for _ in 0..allowed {
            shop.post(path, body.clone()).await.is(202);
        }
        shop.post(path, body).await.refused(429, "TOO_MANY_REQUESTS");
    }
    assert_eq!(mail(&shop).await.len(), 20);
}
