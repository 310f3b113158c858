//! Adding, changing and removing members.

use super::*;

#[tokio::test]
async fn a_member_is_invited_by_mail_and_listed() {
    let shop = TestApp::start().await.shop().await;

    let member = add(&shop, "finance").await;

    let expected = json!({"email": "finance@team.example", "role": "finance", "receives_daily_mail": false});
    assert_has(&shop.read("/v1/members").await["items"], json!([expected]));
    assert_eq!(shop.read(&path_of(&member)).await, member);
    let mail = delivered(&shop.app).await.remove(0);
    assert_eq!(mail.to, "finance@team.example");
    shop.app.advance(TimeDelta::days(6));
    enter(&shop, link_in(&mail)).await.open("/dashboard").await.shows("The finance Finance");
    shop.audit().await;
}

#[tokio::test]
async fn a_bad_member_is_refused_with_the_cause() {
    let shop = TestApp::start().await.shop().await;
    let (owner, _) = (add(&shop, "owner").await, add(&shop, "support").await);

    shop.post("/v1/members", json!({"email": "nobody", "role": "boss"})).await.invalid(&["email", "role"]);
    shop.post("/v1/members", json!({"email": "a@team.example"})).await.invalid(&["role"]);
    let twin = json!({"email": " SUPPORT@team.example", "role": "owner"});
    shop.post("/v1/members", twin.clone()).await.refused(409, "DUPLICATE_ERROR");
    shop.patch(&path_of(&owner), twin).await.refused(409, "DUPLICATE_ERROR");
    shop.post("/v1/members/99/sign-in-link", json!({})).await.is(404);
}

#[tokio::test]
async fn a_team_has_a_limit_and_a_removal_frees_a_place() {
    let shop = TestApp::start().await.shop().await;
    let invite = |number: usize| {
        shop.post("/v1/members", json!({"email": format!("{number}@team.example"), "role": "support"}))
    };
    for number in 0..tributary_domain::limits::MEMBERS {
        invite(number).await.is(201);
    }

    assert!(invite(100).await.refused(422, "LIMIT_EXCEEDED").contains("at most 100 members"));

    shop.patch("/v1/members/1", json!({"role": "finance"})).await.is(200);
    shop.delete("/v1/members/1").await.is(204);
    invite(100).await.is(201);
}

#[tokio::test]
async fn the_last_owner_stays_even_when_two_leave_at_once() {
    let shop = TestApp::start().await.shop().await;
    let (first, second) = (add(&shop, "owner").await, add(&shop, "support").await);
    shop.delete(&path_of(&first)).await.refused(409, "INVALID_STATUS");
    shop.patch(&path_of(&first), json!({"role": "manager"})).await.refused(409, "INVALID_STATUS");
    let paths = [path_of(&first), path_of(&second)];

    for _ in 0..10 {
        for path in &paths {
            shop.patch(path, json!({"role": "owner"})).await.is(200);
        }
        let demote = |path| shop.patch(path, json!({"role": "support"}));
        let (one, other) = futures::join!(demote(&paths[0]), demote(&paths[1]));
        assert_eq!(one.status + other.status, 200 + 409);
    }
}

#[tokio::test]
async fn a_new_role_a_new_email_and_a_removal_hold_at_once() {
    let shop = TestApp::start().await.shop().await;
    let member = add(&shop, "manager").await;
    let browser = enter(&shop, &link_for(&shop, &member).await).await;
    let form = browser.open("/dashboard/settings").await.form("settings").fill(&[("commission_rate", "12")]);

    shop.patch(&path_of(&member), json!({"role": "support"})).await.is(200);
    browser.send(&form).await.is(403).shows("Your role, support, does not allow this.");

    shop.patch(&path_of(&member), json!({"email": "new@team.example"})).await.is(200);
    assert!(!browser.is_signed_in("/dashboard").await);

    let (browser, unused) =
        (enter(&shop, &link_for(&shop, &member).await).await, link_for(&shop, &member).await);
    shop.delete(&path_of(&member)).await.is(204);
    shop.post("/v1/members", json!({"email": "new@team.example", "role": "owner"})).await.is(201);
    assert!(!browser.is_signed_in("/dashboard").await);
    browser.open(&unused).await.is(401).shows("has expired").form("email");
}

#[tokio::test]
async fn an_owner_runs_the_team_and_names_keys_in_the_pages() {
    let shop = TestApp::start().await.shop().await;
    let (owner, keys) = (signed_in(&shop, "owner").await, "/dashboard/settings/keys");
    let typed = [("email", "kim@team.example"), ("name", "<b>Kim</b>"), ("role", "manager")];

    owner
        .submit("/dashboard/team", "member", &typed)
        .await
        .done()
        .shows("<b>Kim</b> kim@team.example Manager");
    owner.submit("/dashboard/team", "member", &typed).await.refuses(&["email"]);
    owner.submit("/dashboard/team/2", "member", &[("role", "finance")]).await.done();
    let kim =
        enter(&shop, &owner.submit("/dashboard/team/2", "link", &[]).await.done().word("/enter?")).await;
    kim.submit("/dashboard/account", "account", &[("name", "Kim")]).await.done().shows("Kim Finance");
    owner.submit("/dashboard/team/2", "remove", &[]).await.done().shows("Kim is no longer on the team.");
    owner.open("/dashboard/team/1").await.lacks("Remove");
    owner
        .submit("/dashboard/team/1", "member", &[("role", "support")])
        .await
        .is(409)
        .shows("This is the last owner.");
    owner.submit("/dashboard/team/1", "member", &[("email", "onwer@team.example")]).await.refuses(&["email"]);
    delivered(&shop.app).await;
    owner.submit("/dashboard/team/1", "invite", &[]).await.done();
    assert_eq!(delivered(&shop.app).await[0].to, "owner@team.example");

    owner
        .submit(keys, "key", &[("name", "Shop"), ("scopes[]", "conversions:write")])
        .await
        .done()
        .shows("Shop tk_");
    let first = [("_subject", shop.credentials.api_key.as_str()), ("name", "Scripts")];
    owner.submit(keys, "rename", &first).await.done().shows("Scripts tk_");
    assert_eq!(entries(&shop, "subject_type=member").await.pop().unwrap()["actor"]["name"], "Scripts");
}

#[tokio::test]
async fn a_key_that_lacks_any_scope_neither_reads_nor_changes_the_team() {
    use tributary_domain::names::Named;
    let shop = TestApp::start().await.shop().await;
    let (path, all) = (path_of(&add(&shop, "support").await), tributary_domain::accounts::Permission::ALL);
    let (link, body) = (format!("{path}/sign-in-link"), json!({"email": "a@team.example", "role": "owner"}));

    for lacking in all {
        let key =
            shop.key(&all.iter().filter(|it| *it != lacking).map(|it| it.name()).collect::<Vec<_>>()).await;
        for answer in [
            key.get("/v1/members").await,
            key.get(&path).await,
            key.post("/v1/members", body.clone()).await,
            key.patch(&path, body.clone()).await,
            key.post(&link, json!({})).await,
            key.delete(&path).await,
        ] {
            assert!(answer.refused(403, "FORBIDDEN").contains(lacking.name()));
        }
    }
}
