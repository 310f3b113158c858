//! Self-registration, and the moves between statuses.

use super::shapes::*;
use crate::support::*;

const REGISTER: &str = "/v1/affiliates/register";

async fn open_shop() -> Shop {
    let shop = TestApp::start().await.shop().await;
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    shop
}

/// Returns the pending affiliate's path.
async fn register(shop: &Shop, name: &str) -> String {
    let application = json!({"name": name, "email": format!("{name}@example.com")});
    format!("/v1/affiliates/{}", shop.post(REGISTER, application).await.data(201)["id"])
}

async fn act(shop: &Shop, path: &str, action: &str) -> Answer {
    shop.send("POST", &format!("{path}/{action}"), "").await
}

#[tokio::test]
async fn registration_is_refused_until_it_is_turned_on() {
    let shop = TestApp::start().await.shop().await;
    let application = json!({"name": "Mara", "email": "mara@example.com"});

    shop.post(REGISTER, application.clone()).await.refused(403, "REGISTRATION_DISABLED");
    shop.put("/v1/settings/allow_self_registration", json!({"value": true})).await.is(200);

    shop.post(REGISTER, application.clone()).await.is(201);
    shop.post(REGISTER, application).await.refused(409, "AFFILIATE_EXISTS");
    shop.post(REGISTER, json!({})).await.invalid(&["name", "email"]);
}

#[tokio::test]
async fn an_applicant_is_pending_and_cannot_choose_their_rate_notes_or_group() {
    let shop = open_shop().await;
    let group = shop.post("/v1/program/groups", json!({"name": "Gold"})).await.data(201);
    let application = json!({
        "name": "Mara", "email": "mara@example.com", "phone": "+46701234567", "referral_code": "MARA26",
        "commission_rate": 90, "notes": "Trust me", "group_id": group["id"], "status": "active",
    });

    let mara = shop.post(REGISTER, application).await.data(201);

    assert_has(
        &mara,
        json!({
            "status": "pending", "partnership_status": "PENDING", "approved_at": null,
            "referral_code": "MARA26", "affiliate_user": {"phone": "+46701234567"},
            "commission_rate": null, "notes": null, "group_id": null,
        }),
    );
}

#[tokio::test]
async fn each_status_allows_only_its_own_actions() {
    let shop = open_shop().await;
    let actions = [
        ("approve", "active", "APPROVED"),
        ("suspend", "suspended", "SUSPENDED"),
        ("reactivate", "active", "APPROVED"),
        ("terminate", "terminated", "TERMINATED"),
    ];

    for (status, way_there, allowed) in [
        ("pending", None, "approve suspend terminate"),
        ("active", Some("approve"), "suspend terminate"),
        ("suspended", Some("suspend"), "reactivate terminate"),
        ("terminated", Some("terminate"), ""),
    ] {
        for (action, outcome, partnership) in actions {
            let path = register(&shop, &format!("{status}.{action}")).await;
            if let Some(first) = way_there {
                act(&shop, &path, first).await.is(200);
            }

            let answer = act(&shop, &path, action).await;

            if allowed.contains(action) {
                assert_has(&answer.data(200), json!({"status": outcome, "partnership_status": partnership}));
            } else {
                let message = answer.refused(409, "INVALID_STATUS");
                assert!(message.ends_with(&format!("Current status: {status}")), "{message}");
                assert_eq!(shop.read(&path).await["status"], status);
            }
        }
    }

    shop.audit().await;
    assert_eq!(
        saying(shop.get("/v1/affiliates/stats").await, 200, "OK"),
        json!({"total": 16, "active": 4, "pending": 1, "suspended": 4, "terminated": 7})
    );
}

#[tokio::test]
async fn each_action_leaves_its_time_on_the_record() {
    let shop = open_shop().await;
    let path = register(&shop, "mara").await;

    for action in ["approve", "suspend", "reactivate", "terminate"] {
        shop.app.advance(TimeDelta::hours(1));
        act(&shop, &path, action).await.is(200);
    }

    let mara = shop.read(&path).await;
    assert_eq!(
        ["created_at", "approved_at", "suspended_at", "terminated_at"].map(|field| second(&mara[field])),
        [NOON, "2026-04-15T13:00:00", "2026-04-15T14:00:00", "2026-04-15T16:00:00"]
    );
}

#[tokio::test]
async fn of_approvals_at_once_one_succeeds() {
    let shop = open_shop().await;
    let approve = format!("{}/approve", register(&shop, "mara").await);

    assert_eq!(race(&shop, &approve, vec![json!({}); 4]).await, [200, 409, 409, 409]);

    shop.audit().await;
    assert_has(&shop.read("/v1/affiliates/stats").await, json!({"total": 1, "active": 1}));
}

#[tokio::test]
async fn a_changed_status_governs_the_very_next_order() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;

    for (action, commission) in [("suspend", "0.00"), ("reactivate", "5.00"), ("terminate", "0.00")] {
        act(&shop, &mara.path(""), action).await.is(200);
        assert_eq!(mara.sale("50").await["commission_amount"], commission, "{action}");
    }
}
