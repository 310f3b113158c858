//! The activity log as the dashboard tells it.

use super::*;

#[tokio::test]
async fn it_reads_as_sentences_and_shows_on_each_subjects_page() {
    let it = Stocked::start().await;
    let (manager, finance) = (signed_in(&it.shop, "manager").await, signed_in(&it.shop, "finance").await);
    manager.submit("/dashboard/programs/default", "program", &[("payout.holdDays", "45")]).await.done();
    manager
        .submit("/dashboard/affiliates/1", "override", &[("type", "percentage"), ("value", "20")])
        .await
        .done();
    let run = finance.make_run(&it.app).await;
    finance.open(&format!("{run}/export.csv?format=paypal")).await.is(200);
    finance.submit("/dashboard/orders/1", "approve", &[]).await.done();
    manager.submit("/dashboard/affiliates/1", "suspend", &[]).await.done();
    it.shop.delete("/v1/members/2").await.is(204);
    let number = run.rsplit('/').next().unwrap();

    for (page, sentence) in [
        (
            "/dashboard/programs/default",
            "The manager changed the program Default program . Days of hold from 0 to 45".into(),
        ),
        ("/dashboard/affiliates/1", "The manager changed Jane Spring . Commission rate set to 20%".into()),
        ("/dashboard/affiliates/1", "The manager suspended Jane Spring .".into()),
        (
            "/dashboard/affiliates/1",
            "adjusted the balance of Jane Spring by 50.00 USD. Reason: Spring".into(),
        ),
        ("/dashboard/payouts/2", "The finance made payout #2 of 30.00 USD to Jane Spring .".into()),
        (&run, format!("The finance started payout run #{number} .")),
        (&run, format!("The finance downloaded a file of payout run #{number} . Method: PayPal")),
    ] {
        manager.open(page).await.shows(&sentence);
        manager.open("/dashboard/activity").await.shows(&sentence);
    }
    manager
        .open("/dashboard/activity?actor=member:2")
        .await
        .shows("The finance started")
        .lacks("The manager changed");
    manager
        .open("/dashboard/activity?subject_type=member")
        .await
        .shows("removed The finance from the team.")
        .lacks("Jane");
    manager.open("/dashboard/orders/1").await.shows("By The finance");
    assert_eq!(it.api("/v1/orders/1").await["history"][1]["actor"], "member:2");
}

#[tokio::test]
async fn applying_and_approving_in_bulk_are_logged_for_each_affiliate() {
    let it = Stocked::start().await;
    for name in ["Kim", "Lee"] {
        let typed = [("name", name), ("email", &format!("{name}@example.com"))];
        Browser::new(&it.app).submit("/affiliate/join?business=shop", "join", &typed).await.done();
    }
    let manager = signed_in(&it.shop, "manager").await;

    let ticked = manager.open("/dashboard/applications").await.form("review");
    manager.carry_out(&ticked.forge(&[("verdict", "approve"), ("ids[]", "2"), ("ids[]", "3")])).await.done();

    let log = manager.open("/dashboard/activity").await.shows("Kim applied.").shows("Lee applied.");
    log.shows("The manager approved Kim .").shows("The manager approved Lee .");
}

#[tokio::test]
async fn rules_are_told_with_their_units_and_part_of_a_run_as_a_part() {
    let it = Stocked::start().await;
    let rules = json!({
        "commission": {"type": "flat", "flatAmount": 22, "schedule": [{"afterMonths": 12, "type": "percentage", "value": 5}]},
        "milestones": [{"metric": "revenue", "threshold": 1000, "bonus": 50}],
    });
    it.shop.put("/affiliate/programs/default", rules).await.is(200);
    it.shop.patch("/v1/program/groups/1", json!({"commission": {"type": "flat", "value": 17}})).await.is(200);
    let run = it.merchant.make_run(&it.app).await.replace("/dashboard/payouts/runs", "/v1/payout-runs");
    it.shop.post(&format!("{run}/complete"), json!({"only_ids": [2]})).await.is(202);

    let mut log = it.merchant.open("/dashboard/activity").await;

    for words in [
        "Commission for each order set to 22.00 USD",
        "Rates by month set to 5% after 12 months",
        "Milestones set to 50.00 USD at 1,000.00 USD in sales",
        "Commission from 10% to 17.00 USD flat",
        "Commission: 12.50 USD flat",
        "999.50 USD",
        "marked payouts of payout run",
        "Only these payouts: 2",
    ] {
        log = log.shows(words);
    }
}
