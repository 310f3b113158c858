//! Lead rewards.

use futures::future::join_all;

use super::*;

fn twenty(qualified_only: bool) -> Value {
    json!({"leadReward": {"value": 20, "qualifiedOnly": qualified_only}})
}

async fn qualify(shop: &Shop, lead: &Value) -> Answer {
    shop.post(&format!("/v1/leads/{}/qualify", lead["id"]), json!({})).await
}

#[tokio::test]
async fn a_lead_earns_once_and_is_approved_after_the_hold() {
    let (shop, jane) =
        open_with(merged(twenty(false), json!({"payout": {"autoCredit": true, "holdDays": 7}}))).await;

    let lead = sign_up(&shop, &jane, "pat", json!({})).await;
    let again = json!({"referral_code": jane.code, "customer": {"email": "Pat+x@example.com"}});
    shop.post("/v1/leads", again).await.is(200);
    qualify(&shop, &lead).await.is(200);

    let fields = ["id", "amount", "status", "lead_id", "order_id"];
    assert_eq!(
        listed(&shop, "", &fields).await,
        json!([[lead["commission_id"], "20.00", "pending", lead["id"], null]])
    );
    shop.app.wait(TimeDelta::days(6)).await;
    assert_eq!(jane.balance().await[..2], ["20.00", "0.00"]);
    shop.app.wait(TimeDelta::days(1)).await;
    assert_eq!(jane.balance().await[..2], ["0.00", "20.00"]);
    let entry = |kind| json!({"kind": kind, "commission_id": lead["commission_id"], "order_id": null});
    assert_has(
        &shop.read(&jane.path("/ledger")).await["items"],
        json!([entry("approval"), entry("commission")]),
    );
    shop.audit().await;
}

#[tokio::test]
async fn a_change_of_the_hold_reaches_pending_rewards() {
    let (shop, jane) = open_with(twenty(false)).await;
    sign_up(&shop, &jane, "pat", json!({})).await;
    assert_eq!(latest(&shop, "lead").await["approve_at"], Value::Null);

    set_rules(&shop, json!({"payout": {"autoCredit": true}})).await;
    shop.app.catch_up().await;

    assert_eq!(jane.balance().await[1], "20.00");
}

#[tokio::test]
async fn only_new_business_earns_and_the_lead_says_why_not() {
    let (shop, jane) = open_with(twenty(true)).await;
    let bob = shop.affiliate("Bob").await;
    hundred(&shop, json!({"customer": {"email": "direct@example.com"}})).await;
    hundred(&shop, json!({"customer": {"id": "7"}})).await;
    hundred_for(&bob, json!({"customer": {"email": "bobs@example.com"}})).await;
    let file = format!("email,referral_code\nimported@example.com,{}\n", jane.code);
    shop.with("content-type", "text/csv").send("POST", "/v1/imports/leads", file).await.is(202);
    shop.app.settle().await;
    let imported = shop.read("/v1/leads").await["items"][0].take();

    for (lead, refusal) in [
        (sign_up(&shop, &jane, "jane+x", json!({})).await, "self_referral"),
        (sign_up(&shop, &jane, "direct", json!({})).await, "not_new"),
        (sign_up(&shop, &jane, "bobs", json!({})).await, "not_new"),
        (
            sign_up(&shop, &jane, "", json!({"customer": {"id": "7", "email": "new@example.com"}})).await,
            "not_new",
        ),
        (sign_up(&shop, &jane, "moved", json!({"subscribed_at": "2025-01-01"})).await, "not_new"),
        (imported, "not_new"),
    ] {
        assert_has(
            &qualify(&shop, &lead).await.data(200),
            json!({"commission_id": null, "reward_refusal": refusal}),
        );
    }
    assert_eq!(listed(&shop, "kind=lead", &["id"]).await, json!([]));
}

#[tokio::test]
async fn an_order_after_the_sign_up_takes_nothing_away_whichever_is_reported_first() {
    let (shop, jane) = open_with(twenty(true)).await;
    let prompt = sign_up(&shop, &jane, "prompt", json!({})).await;
    for customer in ["prompt", "late"] {
        hundred(&shop, json!({"customer": {"email": format!("{customer}@example.com")}})).await;
    }
    let late =
        sign_up(&shop, &jane, "late", json!({"occurred_at": shop.app.now() - TimeDelta::hours(1)})).await;

    for lead in [prompt, late] {
        assert_eq!(lead["commission_id"], Value::Null);
        assert!(qualify(&shop, &lead).await.data(200)["commission_id"].is_string());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn racing_qualifications_pay_each_lead_once_and_keep_the_daily_limit_apart_from_orders() {
    let (shop, jane) = open_with(merged(twenty(true), json!({"fraud": {"maxReferralsPerDay": 3}}))).await;
    let leads =
        join_all((0..6).map(async |n| sign_up(&shop, &jane, &format!("c{n}"), json!({})).await)).await;
    hundred_for(&jane, json!({})).await;

    shop.app.probe.inject_at_random(1, 15, &[Fault::Conflict, Fault::LostReply]);
    join_all(leads.iter().chain(&leads).map(async |lead| while qualify(&shop, lead).await.status != 200 {}))
        .await;
    assert!(shop.app.probe.calm() > 0);

    assert_eq!(listed(&shop, "kind=lead", &["amount"]).await, json!([["20.00"], ["20.00"], ["20.00"]]));
    let refusals = shop.column("/v1/leads", "reward_refusal").await;
    assert_eq!(refusals.as_array().unwrap().iter().filter(|it| **it == "daily_limit").count(), 3);
    assert_eq!(refusal(&hundred_for(&jane, json!({})).await), None);
    shop.audit().await;
}

#[tokio::test]
async fn a_flagged_reward_waits_for_a_person_and_takes_the_traffic_of_a_click_counted_later() {
    let rules = json!({"payout": {"autoCredit": true}, "fraud": {"holdPaidAds": true}});
    let (shop, jane) = open_with(merged(twenty(false), rules)).await;
    let click = jane.link().await.click_from("https://blog.example/", "?gclid=1&sub_id=post").await;

    shop.post("/v1/leads", json!({"click_id": click, "customer": {"id": "1"}})).await.is(201);
    shop.app.catch_up().await;

    assert_has(
        &latest(&shop, "lead").await,
        json!({"status": "pending", "flags": ["paid_ad"], "approve_at": null}),
    );
    let by_sub_id = shop.read("/v1/reports/breakdown?group_by=sub_id").await;
    assert_has(
        &by_sub_id["items"],
        json!([{"key": "post", "leads": 1, "commission": 0, "other_commission": 20}]),
    );
    shop.audit().await;
}

#[tokio::test]
async fn a_pending_reward_follows_its_lead_and_an_approved_one_stays() {
    let (shop, jane) = open_with(twenty(false)).await;
    let (bob, pat) = (shop.affiliate("Bob").await, shop.affiliate("Pat").await);
    let path = format!("/v1/leads/{}", sign_up(&shop, &jane, "pat", json!({})).await["id"]);

    for (change, earner, status) in [
        (json!({"affiliate_id": bob.id}), &bob, "pending"),
        (json!({"affiliate_id": pat.id}), &pat, "cancelled"),
        (json!({"affiliate_id": bob.id, "subscribed_at": "2025-01-01"}), &bob, "cancelled"),
        (json!({"subscribed_at": null}), &bob, "pending"),
    ] {
        shop.patch(&path, change).await.is(200);
        assert_eq!(listed(&shop, "", &["affiliate_id", "status"]).await, json!([[earner.id, status]]));
    }
    decide(&shop, &latest(&shop, "lead").await, "approve").await.is(200);
    shop.patch(&path, json!({"affiliate_id": jane.id})).await.is(200);

    assert_eq!(listed(&shop, "", &["affiliate_id", "status"]).await, json!([[bob.id, "approved"]]));
    assert_eq!(
        [&jane.balance().await[0], &pat.balance().await[0], &bob.balance().await[1]],
        ["0.00", "0.00", "20.00"]
    );
    shop.audit().await;
}

#[tokio::test]
async fn a_self_referral_earns_nothing_however_late_it_shows_or_whatever_hides_it() {
    let (shop, jane) = open_with(twenty(false)).await;
    let email = shop.read(&jane.path("")).await["email"].take();
    let lead = |customer| shop.post("/v1/leads", json!({"referral_code": jane.code, "customer": customer}));
    lead(json!({"id": "1"})).await.is(201);

    lead(json!({"id": "1", "email": email})).await.is(200);
    assert_eq!(listed(&shop, "", &["status"]).await, json!([["cancelled"]]));

    shop.put(PROGRAM, twenty(true)).await.is(200);
    shop.patch(&jane.path(""), json!({"external_user_id": "2"})).await.is(200);
    let hidden = lead(json!({"id": "2", "email": "other@example.com"})).await.data(201);
    shop.post("/v1/erasures", json!({"email": "other@example.com"})).await.is(202);
    shop.app.wait(TimeDelta::hours(1)).await;
    assert_eq!(qualify(&shop, &hidden).await.data(200)["reward_refusal"], "self_referral");
    assert_eq!(jane.balance().await[..2], ["0.00", "0.00"]);
    shop.audit().await;
}

#[tokio::test]
async fn a_reward_that_moves_to_an_affiliate_who_is_not_active_is_cancelled() {
    let (shop, jane) = open_with(twenty(false)).await;
    let (bob, lead) = (shop.affiliate("Bob").await, sign_up(&shop, &jane, "pat", json!({})).await);
    let path = format!("/v1/leads/{}", lead["id"]);
    shop.post(&bob.path("/terminate"), json!({})).await.is(200);

    shop.patch(&path, json!({"affiliate_id": bob.id})).await.is(200);
    assert_eq!(listed(&shop, "", &["affiliate_id", "status"]).await, json!([[bob.id, "cancelled"]]));

    shop.patch(&path, json!({"affiliate_id": jane.id})).await.is(200);
    assert_eq!(listed(&shop, "", &["affiliate_id", "status"]).await, json!([[jane.id, "pending"]]));
    shop.audit().await;
}
