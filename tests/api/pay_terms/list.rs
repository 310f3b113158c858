//! One list, one verdict and one event for every kind of commission.

use super::*;
use crate::integrations::receiver::Receiver;

#[tokio::test]
async fn every_kind_is_listed_filtered_and_explained() {
    let (shop, jane, bob) = with_every_kind().await;
    hundred(&shop, json!({})).await;
    let own = |query: &str| format!("affiliate_id={}&{query}", jane.id);

    for (query, expected) in [
        (own("kind=sale"), json!([["10.00"]])),
        (own("kind=lead"), json!([["20.00"]])),
        (own("kind=milestone&status=pending"), json!([["500.00"]])),
        ("kind=recruit".into(), json!([["1.00"]])),
        ("status=approved".into(), json!([["10.00"]])),
        (format!("affiliate_id={}", bob.id), json!([["10.00"]])),
        ("to=2020-01-01".into(), json!([])),
    ] {
        assert_eq!(listed(&shop, &query, &["amount"]).await, expected, "{query}");
    }
    for commission in shop.read("/v1/commissions").await["items"].as_array().unwrap() {
        let steps = commission["explanation"]["steps"].to_string();
        assert!(steps.contains(&format!("{} USD", commission["amount"].as_str().unwrap())), "{steps}");
        assert_eq!(
            shop.read(&format!("/v1/commissions/{}", commission["id"].as_str().unwrap())).await,
            *commission
        );
    }
    for absent in ["b999", "b01", "3", "sale"] {
        shop.get(&format!("/v1/commissions/{absent}")).await.is(404);
    }
    shop.get("/v1/commissions?affiliate_id=99").await.invalid(&["affiliate_id"]);
}

#[tokio::test]
async fn a_cursor_passes_each_once_although_shares_have_their_orders_times_and_numbers() {
    let (shop, _, bob) = with_recruit(json!({"recruiterShare": {"percentage": 10}})).await;
    for _ in 0..4 {
        bob.sale("100").await;
    }
    hundred(&shop, json!({})).await;
    shop.app.settle().await;

    let (mut seen, mut cursor) = (std::collections::BTreeSet::new(), Some(String::new()));
    while let Some(after) = cursor {
        let page = shop.read(&format!("/v1/commissions?per_page=1&cursor={after}")).await;
        assert!(seen.insert(page["items"][0]["id"].to_string()) && page["meta"]["total"] == 8, "{page}");
        cursor = page["meta"]["next_cursor"].as_str().map(Into::into);
    }

    assert_eq!(seen.len(), 8);
}

#[tokio::test]
async fn all_kinds_are_paid_out_together_while_the_older_reports_count_sales_alone() {
    let (shop, jane, _) = with_every_kind().await;
    for kind in ["lead", "milestone", "sale"] {
        let commission = latest(&shop, kind).await;
        assert_eq!(decide(&shop, &commission, "approve").await.data(200)["status"], "approved");
        decide(&shop, &commission, "reject").await.refused(409, "INVALID_STATUS");
    }

    let payout = shop.post("/v1/payouts", json!({"affiliate_id": jane.id})).await.data(201);
    shop.app.settle().await;

    assert_eq!(payout["amount"], "531.00");
    let statement = shop.read(&format!("/v1/payouts/{}/statement", payout["id"])).await;
    let approvals = statement["entries"].as_array().unwrap().iter().filter(|it| it["kind"] == "approval");
    assert_eq!(approvals.filter(|it| it["commission_id"].is_string()).count(), 4);
    assert_has(&shop.read("/v1/orders/stats").await, json!({"total_commission": 20}));
    // Bob has reached his first customer too.
    let breakdown = shop.read("/v1/reports/breakdown?group_by=affiliate").await;
    assert_has(&breakdown["totals"], json!({"orders": 2, "commission": 20, "other_commission": 1021}));
    shop.audit().await;
}

#[tokio::test]
async fn bonuses_move_to_the_days_of_a_new_time_zone() {
    let (shop, ..) = with_every_kind().await;
    let zone = if shop.app.now().seconds() % 86_400 < 11 * 3600 {
        "Pacific/Pago_Pago"
    } else {
        "Pacific/Kiritimati"
    };
    shop.put("/v1/settings", json!({"timezone": zone})).await.is(200);

    tributary_app::upgrade::run(&shop.app.instance.app, &[shop.cx.business.id], &|_| {}).await.unwrap();

    let by_day = shop.read("/v1/reports/breakdown?group_by=day").await;
    assert_has(&by_day["items"], json!([{"orders": 2, "other_commission": 521}]));
}

#[tokio::test]
async fn webhooks_and_postbacks_tell_of_every_kind() {
    let (shop, jane, bob) =
        with_recruit(json!({"leadReward": {"value": 20}, "recruiterShare": {"percentage": 10}})).await;
    let (hooks, tracker) = (Receiver::answering(200).await, Receiver::answering(200).await);
    hooks.subscribe(&shop, &["commission.created", "commission.updated"]).await;
    let token = shop.post(&jane.path("/api-token"), json!({})).await.data(201)["token"].take();
    let url = format!("{}?amount={{amount}}&status={{status}}", tracker.url());
    shop.bearing(token.as_str().unwrap()).put("/v1/partner/postback", json!({"url": url})).await.is(200);

    sign_up(&shop, &jane, "pat", json!({})).await;
    approved_sale(&shop, &bob, json!({})).await;
    shop.app.settle().await;

    let told = |it: Value| {
        format!("{} {} {}", it["type"], it["data"]["kind"], it["data"]["status"]).replace('"', "")
    };
    let mut events: Vec<String> = hooks.take().iter().map(|it| told(it.json.clone())).collect();
    events.sort();
    assert_eq!(
        events,
        [
            "commission.created lead pending",
            "commission.created recruit pending",
            "commission.created sale pending",
            "commission.updated recruit approved",
            "commission.updated sale approved",
        ]
    );
    let mut queries: Vec<String> =
        tracker.take().iter().map(|it| it.line.split_once('?').unwrap().1.into()).collect();
    queries.sort();
    assert_eq!(
        queries,
        ["amount=1.00&status=approved", "amount=1.00&status=pending", "amount=20.00&status=pending"]
    );
}
