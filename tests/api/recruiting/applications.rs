//! Taking applications, and approving, rejecting and inviting.

use super::*;

fn questions() -> Value {
    json!([
        {"id": "site", "label": "Your site", "type": "url", "required": true},
        {"id": "size", "label": "Readers", "type": "choice", "options": ["Few", "Many"]},
        {"id": "why", "label": "Why us?"},
    ])
}

#[tokio::test]
async fn the_join_page_insists_on_answers_and_terms_and_the_api_only_records_them() {
    let shop = open_shop().await;
    set(&shop, json!({"application": {"questions": questions(), "terms": "Be honest."}})).await;
    let visitor = Browser::new(&shop.app);
    let form = visitor.open(JOIN).await.form("join").fill(&BOB);

    visitor.send(&form.clone().fill(&[("name", "")])).await.refuses(&[
        "name",
        "answers.site",
        "accept_terms",
    ]);
    let form = form.forge(&[("accept_terms", "true"), ("answers.site", "bob.example")]);
    let wrong = form.clone().forge(&[("answers.site", "javascript:go()"), ("answers.size", "All")]);
    visitor.send(&wrong).await.refuses(&["answers.site", "answers.size"]);
    visitor.send(&form.forge(&[("answers.size", "Many"), ("answers.other", "x")])).await.done();

    let bob = shop.read("/v1/affiliates/1").await;
    assert_eq!(bob["answers"], json!({"site": "https://bob.example", "size": "Many"}));
    assert_has(&bob, json!({"status": "pending", "terms_accepted": {"version": 1}}));
    let cy = register(&shop, "Cy", json!({"answers": {"size": "All", "pet": "Cat"}})).await;
    assert_has(
        &shop.read(&cy).await,
        json!({"answers": {"size": "All", "pet": "Cat"}, "terms_accepted": null}),
    );
}

#[tokio::test]
async fn answers_stay_text_keep_their_question_and_go_with_an_erasure() {
    let shop = open_shop().await;
    set(&shop, json!({"application": {"questions": questions()}})).await;
    let answers = json!({"why": "<img src=x> **haddad**", "site": "javascript:haddad()"});
    let bob = register(&shop, "Bob", json!({"answers": answers})).await;
    set(&shop, json!({"application": {"questions": []}})).await;
    let merchant = Browser::merchant(&shop).await;

    for path in ["/dashboard/applications", "/dashboard/affiliates/1"] {
        let page = merchant.open(path).await.shows("Why us? <img src=x> **haddad**");
        assert!(!page.last.text.contains("<img src=x") && !page.links().concat().contains("javascript"));
    }
    let writer = shop.key(&["affiliates:write"]).await;
    let rejected = writer.post(&format!("{bob}/reject"), json!({"reason": "No, Haddad."})).await.data(200);
    assert_has(&rejected, json!({"answers": null, "rejection_reason": "No, Haddad."}));

    shop.post("/v1/erasures", json!({"email": "bob@example.com"})).await.is(202);
    shop.app.catch_up().await;
    let table = json!(shop.app.items().await).to_string().to_lowercase();
    assert!(!table.contains("haddad") && !table.contains("bob@example.com"));
    shop.audit().await;
}

#[tokio::test]
async fn a_rejection_is_mailed_and_frees_the_email() {
    let shop = open_shop().await;
    let first = register(&shop, "Bob", json!({})).await;

    let rejected = shop.post(&format!("{first}/reject"), json!({"reason": "Only <b>tea</b> sites."})).await;

    assert_has(&rejected.data(200), json!({"status": "terminated", "email": "bob@example.com"}));
    let letter = only_letter(&shop).await;
    assert!(letter.text.contains("> Only <b>tea</b> sites.") && letter.html.contains("Only &lt;b&gt;tea"));
    let second = register(&shop, "Bob", json!({})).await;
    shop.post(&format!("{second}/approve"), json!({})).await.is(200);
    for path in [&first, &second] {
        shop.post(&format!("{path}/reject"), json!({})).await.refused(409, "INVALID_STATUS");
    }
    // The email now belongs to the second, whatever becomes of the first.
    assert!(shop.delete(&first).await.status < 300);
    let again = json!({"name": "Bob", "email": "bob@example.com"});
    shop.post("/v1/affiliates/register", again).await.refused(409, "AFFILIATE_EXISTS");
    shop.audit().await;
}

#[tokio::test]
async fn from_the_join_page_only_a_mailed_link_approves_automatically() {
    let shop = open_shop().await;
    let starter = json!({"destinationUrl": "https://shop.example/"});
    set(&shop, json!({"application": {"autoApprove": true}, "starter": starter})).await;
    let visitor = Browser::new(&shop.app);
    let status = async || shop.read("/v1/affiliates/1").await["status"].clone();

    visitor.submit(JOIN, "join", &BOB).await.done().shows("Check your email");

    let letter = only_letter(&shop).await;
    visitor.open(link_in(&letter)).await.is(200);
    let handed = shop.post("/v1/affiliates/1/portal-link", json!({})).await.json["data"]["url"].clone();
    visitor.submit(handed.as_str().unwrap(), "enter", &[]).await.done().lacks("Your link");
    assert_eq!(status().await, "pending");

    enter(&shop, &letter).await.shows("Your link").shows(&shop.cx.url("/r/"));
    assert_eq!(status().await, "active");
    assert_eq!(shop.read(&register(&shop, "Cy", json!({})).await).await["status"], "active");
    shop.audit().await;
}

#[tokio::test]
async fn a_mailed_link_approves_nobody_once_the_merchant_has_said_otherwise() {
    let shop = open_shop().await;
    set(&shop, json!({"application": {"autoApprove": true}})).await;
    for email in ["bob@example.com", "cy@example.com"] {
        Browser::new(&shop.app).submit(JOIN, "join", &[("name", "A"), ("email", email)]).await.done();
    }
    let letters = mail(&shop).await;

    shop.post("/v1/affiliates/1/suspend", json!({})).await.is(200);
    enter(&shop, &letters[0]).await;
    set(&shop, json!({"application": {"autoApprove": false}})).await;
    enter(&shop, &letters[1]).await;

    assert_eq!(shop.column("/v1/affiliates", "status").await, json!(["pending", "suspended"]));
}

#[tokio::test]
async fn an_invitation_works_once_for_seven_days() {
    let shop = open_shop().await;
    let (jane, bob) = (shop.affiliate("Jane").await, shop.affiliate("Bob").await);
    for invited in [&jane, &bob] {
        shop.post(&invited.path("/invite"), json!({})).await.is(202);
    }
    let letters = mail(&shop).await;
    let is_offered = async |letter| {
        let page = Browser::new(&shop.app).open(link_in(letter)).await;
        page.forms().iter().any(|form| form.value("_form") == "enter")
    };

    shop.app.wait(TimeDelta::days(7) - TimeDelta::minutes(1)).await;
    let kept = Browser::new(&shop.app);
    kept.submit(link_in(&letters[0]), "enter", &[]).await.done().shows("Bob");
    kept.open(link_in(&letters[0])).await.done().shows("Overview");
    assert_eq!((is_offered(&letters[0]).await, is_offered(&letters[1]).await), (false, true));
    shop.app.wait(TimeDelta::minutes(2)).await;
    assert!(!is_offered(&letters[1]).await);
    kept.open(link_in(&letters[1])).await.shows("expired");

    shop.post(&jane.path("/terminate"), json!({})).await.is(200);
    shop.post(&jane.path("/invite"), json!({})).await.refused(409, "INVALID_STATUS");
}

#[tokio::test]
async fn applications_are_decided_singly_and_in_bulk() {
    let shop = open_shop().await;
    for name in ["Al", "Bo", "Cy", "Di", "Ed"] {
        register(&shop, name, json!({})).await;
    }
    let merchant = Browser::merchant(&shop).await;
    let form = merchant.open("/dashboard/applications").await.shows("get no link until").form("review");
    let decide = async |verdict: &str, ids: &[&str]| {
        let mut form = form.clone().forge(&[("verdict", verdict), ("reason", "Not now.")]);
        form.fields.extend(ids.iter().map(|id| ("ids[]".to_owned(), id.to_string())));
        merchant.carry_out(&form).await
    };

    decide("approve", &[]).await.is(422).shows("Select at least one");
    decide("approve 1", &["5"]).await.done().shows("1 application approved.");
    decide("approve", &["1", "2"]).await.done().shows("1 application approved.").shows("Al is skipped.");
    decide("reject", &["3", "4"]).await.done().shows("2 applications rejected.");
    decide("invite", &["5"]).await.done().shows("1 applicant invited");

    let statuses = shop.column("/v1/affiliates?direction=asc", "status").await;
    assert_eq!(statuses, json!(["active", "active", "terminated", "terminated", "pending"]));
    let letters = mail(&shop).await;
    let said = ["is approved", "is approved", "Not now.", "Not now.", "still under review"];
    assert_eq!(letters.len(), said.len());
    for (letter, words) in letters.iter().zip(said) {
        assert!(letter.text.contains(words), "{}", letter.text);
    }
}

#[tokio::test]
async fn someone_who_is_invited_from_the_dashboard_arrives_with_a_link() {
    let shop = open_shop().await;
    set(&shop, json!({"starter": {"destinationUrl": "https://shop.example/"}})).await;

    Browser::merchant(&shop).await.submit("/dashboard/applications", "invite", &BOB).await.done();

    let letter = only_letter(&shop).await;
    let link = shop.column("/v1/links", "tracking_url").await[0].as_str().unwrap().to_owned();
    assert!(letter.text.contains(&link), "{}", letter.text);
    enter(&shop, &letter).await.shows(&link);
}

#[tokio::test]
async fn someone_who_is_added_by_hand_is_mailed_if_the_merchant_asks() {
    let shop = open_shop().await;
    let merchant = Browser::merchant(&shop).await;
    let form = merchant.open("/dashboard/affiliates/new").await.form("affiliate");

    merchant.send(&form.fill(&BOB).forge(&[("_invite", "true")])).await.done();
    merchant
        .submit("/dashboard/affiliates/new", "affiliate", &[("name", "Cy"), ("email", "cy@example.com")])
        .await
        .done();

    assert_eq!(only_letter(&shop).await.to, "bob@example.com");
}

#[tokio::test]
async fn the_question_before_a_rejection_takes_its_reason() {
    let shop = open_shop().await;
    let bob = register(&shop, "Bob", json!({})).await;
    let merchant = Browser::merchant(&shop).await;

    let yes = merchant.propose("/dashboard/affiliates/1", "reject", &[]).await.answer().unwrap();
    merchant.send(&yes.fill(&[("reason", "Not tea.")])).await.done();

    assert_has(&shop.read(&bob).await, json!({"status": "terminated", "rejection_reason": "Not tea."}));
}
