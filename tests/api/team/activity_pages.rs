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
