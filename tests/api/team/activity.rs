//! What the activity log holds, and who sees it.

use super::*;

fn change(field: &str, from: Value, to: Value) -> Value {
    json!({"field": field, "from": from, "to": to})
}

#[tokio::test]
async fn an_entry_says_who_changed_which_fields_from_what_to_what() {
    let it = Stocked::start().await;
    let owner = signed_in(&it.shop, "owner").await;

    let typed = [
        ("name", "Jane Doe"),
        ("payout_method", "wire_transfer"),
        ("payout_details.account_name", "Jane Doe"),
        ("payout_details.iban", "DE89 3704 0044 0532 0130 00"),
    ];
    owner.submit("/dashboard/affiliates/1/edit", "affiliate", &typed).await.done();
    let rules = json!({"commission": {"type": "percentage", "percentage": 12.5}, "application": {"headline": "Join"}});
    it.shop.put("/affiliate/programs/default", rules).await.is(200);

    let all = entries(&it.shop, "").await;
    let key = json!({"type": "key", "id": it.shop.credentials.api_key, "name": null});
    assert_has(
        &all[0],
        json!({"actor": key, "action": "program.updated", "subject": {"type": "program", "id": "default"}}),
    );
    let expected = [
        change("application.headline", Value::Null, json!("Join")),
        change("commission.percentage", Value::Null, json!("12.5")),
        change("commission.type", Value::Null, json!("percentage")),
    ];
    assert_eq!(all[0]["changes"], json!(expected));
    assert_eq!(all[1]["actor"], json!({"type": "member", "id": "1", "name": "The owner"}));
    let expected = [
        change("name", json!("Jane Spring"), json!("Jane Doe")),
        change("payout_details.account_name", Value::Null, json!("****")),
        change("payout_details.email", json!("j***@p***.example"), Value::Null),
        change("payout_details.iban", Value::Null, json!("****3000")),
        change("payout_method", json!("paypal"), json!("wire_transfer")),
    ];
    assert_eq!(all[1]["changes"], json!(expected));
    it.shop.audit().await;
}

#[tokio::test]
async fn it_filters_by_subject_and_actor_and_pages() {
    let it = Stocked::start().await;
    let finance = signed_in(&it.shop, "finance").await;
    finance
        .submit("/dashboard/affiliates/1", "adjust", &[("amount", "5"), ("reason", "Thanks")])
        .await
        .done();
    finance.submit("/dashboard/payouts/1", "complete", &[]).await.done();
    let key = &it.shop.credentials.api_key;

    for (query, expected) in [
        ("actor=member:1".into(), json!(["payout.completed", "balance.adjusted"])),
        ("actor=1&subject_type=balance".into(), json!(["balance.adjusted"])),
        ("subject_type=payout&subject_id=1".into(), json!(["payout.completed", "payout.created"])),
        (format!("subject_type=payout&subject_id=1&actor={key}"), json!(["payout.created"])),
        ("subject_id=hat".into(), json!(["product.created"])),
        ("actor=system".into(), json!(["key.created"])),
        ("actor=affiliate:1".into(), json!([])),
    ] {
        assert_eq!(actions(&it.shop, &query).await, expected, "{query}");
    }
    it.shop.get("/v1/activity?subject_type=cat&actor=Kim").await.invalid(&["actor", "subject_type"]);

    let (mut page, mut walked) = (it.api("/v1/activity?per_page=4").await, Vec::new());
    while let Some(cursor) = page["meta"]["next_cursor"].as_str() {
        walked.extend(page["items"].as_array().unwrap().clone());
        page = it.api(&format!("/v1/activity?per_page=4&cursor={cursor}")).await;
    }
    walked.extend(page["items"].as_array().unwrap().clone());
    assert_eq!((walked.len() > 12, walked), (true, entries(&it.shop, "").await));
}

#[tokio::test]
async fn a_key_sees_only_subjects_that_it_may_read() {
    let it = Stocked::start().await;
    add(&it.shop, "owner").await;
    let settings = "flow key product program settings";

    for (scope, expected) in [
        ("settings:read", settings.to_owned()),
        ("affiliates:read", format!("affiliate group link_rules {settings}")),
        ("payouts:read", format!("balance payout {settings}")),
    ] {
        let narrow = it.shop.key(&["settings:read", scope]).await;
        let seen = entries(&narrow, "").await;
        let types: std::collections::BTreeSet<_> =
            seen.iter().map(|it| it["subject"]["type"].as_str().unwrap()).collect();
        assert_eq!(types, expected.split(' ').collect(), "{scope}");
        assert_eq!(actions(&narrow, "subject_type=member").await, json!([]));
    }
    assert_eq!(actions(&it.app.shop().await, "subject_type=affiliate").await, json!([]));
}

/// All that the table holds of the log.
async fn stored(app: &TestApp) -> String {
    let items = app.items().await;
    json!(items.iter().filter(|item| item["_kind"].to_string().contains("activity")).collect::<Vec<_>>())
        .to_string()
}

#[tokio::test]
async fn no_secret_and_no_whole_account_is_stored_in_it() {
    let it = Stocked::start().await;
    let hook = it
        .shop
        .post("/v1/webhooks", json!({"url": it.shop.cx.url("/catch/s3cr3t"), "events": ["payout.failed"]}))
        .await
        .data(201);
    for secret in ["whsec_first", "whsec_second"] {
        it.shop.put("/v1/integrations/stripe", json!({"signing_secret": secret})).await.is(200);
    }
    let token = it.shop.post("/v1/affiliates/1/api-token", json!({})).await.data(201)["token"].take();
    let postback = json!({"url": it.shop.cx.url("/back?key=s3cr3t")});
    it.app.visitor().bearing(token.as_str().unwrap()).put("/v1/partner/postback", postback).await.is(200);
    let condition = json!({"field": "customer_email", "op": "eq", "value": "carla@customer.example"});
    it.shop.patch(&format!("/api/v1/flows/{}", it.flow_id), json!({"conditions": [condition]})).await.is(200);

    let log = stored(&it.app).await;

    assert!(log.contains("j***@p***.example") && log.contains("postback_url"));
    let (own, signing) = (&it.shop.credentials.api_secret, hook["secret"].as_str().unwrap());
    for secret in ["s3cr3t", "whsec_", "jane@pay.example", "carla@", "nonce", own, signing] {
        assert!(!log.contains(secret), "{secret}");
    }
    let replaced = &entries(&it.shop, "subject_type=integration").await[0];
    assert_eq!(replaced["changes"], json!([change("signing_secret", json!("****"), json!("****"))]));
}

#[tokio::test]
async fn an_erasure_leaves_what_was_done_and_nothing_of_the_person() {
    let shop = TestApp::start().await.shop().await;
    let details = json!({"email": "zed@old.example", "phone": "555-0199", "notes": "Zed is nice", "referral_code": "ZED"});
    let (zed, _) = (shop.affiliate_with("Zed Old", details).await, shop.affiliate("Bob").await);
    let account = json!({"name": "Zed New", "email": "zed@new.example", "commission_rate": 7, "payout_method": "paypal", "payout_details": {"email": "zed@pay.example"}});
    shop.patch(&zed.path(""), account).await.is(200);
    shop.post(&zed.path("/adjustments"), json!({"amount": 5, "reason": "Bonus"})).await.is(201);
    shop.post("/v1/payouts", json!({"affiliate_id": zed.id})).await.is(201);

    let erasure = shop.post("/v1/erasures", json!({"email": "zed@new.example"})).await.data(202);
    shop.app.wait(TimeDelta::hours(1)).await;

    let (log, answer) =
        (stored(&shop.app).await.to_lowercase(), json!(entries(&shop, "").await).to_string().to_lowercase());
    for trace in ["zed ", "zed@", "zed-", "\"zed\"", "555-0199", "pay.example"] {
        assert!(!log.contains(trace) && !answer.contains(trace), "{trace}");
    }
    assert!(log.contains("bob"));
    let about = format!("subject_type=affiliate&subject_id={}", zed.id);
    assert_eq!(
        actions(&shop, &about).await,
        json!(["affiliate.erased", "affiliate.updated", "affiliate.created"])
    );
    assert_eq!(
        entries(&shop, &about).await[1]["changes"][0],
        change("commission_rate", Value::Null, json!("7"))
    );
    assert_eq!(shop.read(&format!("/v1/erasures/{}", erasure["id"])).await["found"]["activity_entries"], 2);
}

#[tokio::test]
async fn under_faults_there_is_one_entry_for_each_change_that_took_and_none_for_any_other() {
    let shop = TestApp::start().await.shop().await;
    let jane = shop.affiliate("Jane").await;
    shop.app.probe.inject_at_random(17, 25, &[Fault::Conflict, Fault::LostReply, Fault::Outage]);

    for rate in 1..=30 {
        let (path, edit) = (jane.path(""), json!({"commission_rate": rate}));
        futures::join!(
            shop.patch(&path, edit.clone()),
            shop.patch(&path, edit),
            shop.patch(&path, json!({"group_id": 9}))
        );
    }

    assert!(shop.app.probe.calm() > 10);
    let (mut log, mut rate) = (entries(&shop, "subject_type=affiliate").await, Value::Null);
    log.pop();
    assert!(log.len() > 20);
    for entry in log.iter().rev() {
        let to = entry["changes"][0]["to"].clone();
        assert_ne!(to, rate);
        assert_eq!(entry["changes"], json!([change("commission_rate", rate, to.clone())]));
        rate = to;
    }
    assert_eq!(shop.read(&jane.path("")).await["commission_rate"], format!("{}.00", rate.as_str().unwrap()));
}

#[tokio::test]
async fn erasing_a_former_email_blanks_the_entries_that_hold_it() {
    let shop = TestApp::start().await.shop().await;
    let zed = shop.affiliate_with("Zed", json!({"email": "zed@old.example"})).await;
    shop.affiliate_with("Twin", json!({"email": "zed+twin@old.example"})).await;
    shop.patch(&zed.path(""), json!({"email": "zed@new.example"})).await.is(200);

    shop.post("/v1/erasures", json!({"email": "Zed@old.example"})).await.is(202);
    shop.app.wait(TimeDelta::hours(1)).await;

    let log = stored(&shop.app).await;
    assert!(!log.contains("zed@old") && log.contains("zed+twin@old"));
    assert_eq!(shop.read(&zed.path("")).await["email"], "zed@new.example");
}
