//! Setting, earning and reading every kind of commission in the pages.

use super::*;
use crate::pages::browser::Browser;

const FORM: &str = "/dashboard/programs/default";

#[tokio::test]
async fn the_programs_form_sets_and_clears_every_term_and_the_offer_states_them() {
    let (shop, jane) = open().await;
    let merchant = Browser::merchant(&shop).await;
    let typed = [
        ("commission.type", "percentage"),
        ("commission.percentage", "30"),
        ("commission.schedule.1.afterMonths", "12"),
        ("commission.schedule.1.type", "percentage"),
        ("commission.schedule.1.value", "10 %"),
        ("leadReward.value", "20"),
        ("leadReward.qualifiedOnly", "true"),
        ("milestones.0.metric", "customers"),
        ("milestones.0.threshold", "10"),
        ("milestones.0.bonus", "1,500"),
        ("recruiterShare.percentage", "5"),
        ("recruiterShare.months", "6"),
    ];

    merchant.submit(FORM, "program", &typed).await.done();

    let portal = Browser::affiliate(&shop, &jane).await.open("/portal").await;
    portal
        .shows("30% of each sale, then 10% after 12 months.")
        .shows("20.00 USD for each new customer who signs up and is accepted as a qualified lead.")
        .shows("1500.00 USD when you reach 10 customers.")
        .shows("you earn 5% of their commission, for 6 months after they join")
        .shows("0 customers so far, and 10 customers to go");

    let blank = |(name, _): (&'static str, _)| {
        (name.replace("schedule.1", "schedule.0"), if name.ends_with("Only") { "false" } else { "" })
    };
    let blanks: Vec<(String, &str)> = typed[2..].iter().copied().map(blank).collect();
    let blanks: Vec<(&str, &str)> = blanks.iter().map(|(name, value)| (name.as_str(), *value)).collect();
    merchant.submit(FORM, "program", &blanks).await.done();
    let program = shop.get(PROGRAM).await.json;
    assert_has(
        &program,
        json!({"leadReward": null, "milestones": [], "recruiterShare": null, "commission": {"percentage": 30}}),
    );
    assert_eq!(program["commission"].get("schedule"), None);

    let half = [
        ("leadReward.qualifiedOnly", "true"),
        ("milestones.0.metric", "revenue"),
        ("milestones.0.bonus", "5"),
    ];
    merchant.submit(FORM, "program", &half).await.refuses(&["leadReward.value", "milestones.0.threshold"]);
}

#[tokio::test]
async fn a_group_and_an_affiliate_take_steps_and_a_flow_takes_lists_and_a_groups_name() {
    let (shop, jane) = open().await;
    let merchant = Browser::merchant(&shop).await;
    let own = [
        ("type", "flat"),
        ("value", "9"),
        ("schedule.0.afterMonths", "3"),
        ("schedule.0.type", "flat"),
        ("schedule.0.value", "4"),
    ];
    let names = own.map(|(name, _)| format!("commission.{name}"));
    let of_group: Vec<_> =
        names.iter().map(String::as_str).zip(own.map(|it| it.1)).chain([("name", "Top sellers")]).collect();
    let conditions = [
        ("name", "Europe"),
        ("action_type", "percentage"),
        ("action_value", "15"),
        ("conditions.0.field", "country"),
        ("conditions.0.op", "in"),
        ("conditions.0.value", "de,fr, AT"),
        ("conditions.1.field", "group_id"),
        ("conditions.1.op", "eq"),
        ("conditions.1.value", "top SELLERS"),
        ("conditions.2.field", "txn_amount_cents"),
        ("conditions.2.op", "in"),
        ("conditions.2.value", "1,000, 9.99"),
    ];

    merchant.submit(&format!("/dashboard/affiliates/{}", jane.id), "override", &own).await.done();
    merchant.submit("/dashboard/groups", "group", &of_group).await.done();
    let flows = merchant.submit("/dashboard/flows/new", "flow", &conditions).await.done();

    let terms = json!({"value": 9, "schedule": [step(3, "flat", 4)]});
    assert_has(&shop.read(&jane.path("")).await["commissionOverride"], terms.clone());
    merchant.submit("/dashboard/groups/1", "group", &[("description", "The best")]).await.done();
    assert_has(&shop.read("/v1/program/groups/1").await["commission"], terms);
    let stored = shop.get("/api/v1/flows").await.json["data"][0]["conditions"].take();
    assert_has(&stored, json!([{"value": ["DE", "FR", "AT"]}, {"value": 1}, {"value": [100_000, 999]}]));
    flows.shows("Affiliate's group is “Top sellers”");
}

#[tokio::test]
async fn a_merchant_qualifies_a_lead_and_decides_on_its_reward() {
    let (shop, jane) = open_with(json!({"leadReward": {"value": 20, "qualifiedOnly": true}})).await;
    let merchant = Browser::merchant(&shop).await;
    sign_up(&shop, &jane, "pat", json!({})).await;
    let customer = format!("/dashboard/customers/{}", shop.read("/v1/customers").await["items"][0]["id"]);

    merchant.propose(&customer, "qualify", &[]).await.shows("Jane earns 20.00 USD");
    merchant.submit(&customer, "qualify", &[]).await.shows("Lead reward 20.00 USD Pending");

    merchant.open("/dashboard").await.shows("1 lead reward");
    let reward = format!("/dashboard/commissions/{}", latest(&shop, "lead").await["id"].as_str().unwrap());
    merchant
        .open(&reward)
        .await
        .shows("The program paid 20.00 USD for each qualified lead.")
        .shows("pat@example.com");
    merchant.submit("/dashboard/commissions", "approve", &[]).await.done();
    assert_eq!(jane.balance().await[1], "20.00");
}

#[tokio::test]
async fn both_sides_see_every_kind_together_and_in_the_ledger() {
    let (shop, jane, bob) = with_every_kind().await;
    let (merchant, portal) = (Browser::merchant(&shop).await, Browser::affiliate(&shop, &jane).await);
    let ledger = format!("/dashboard/affiliates/{}/ledger", jane.id);

    for (browser, path) in [
        (&merchant, "/dashboard/commissions"),
        (&merchant, &ledger),
        (&portal, "/portal/commissions"),
        (&portal, "/portal/ledger"),
    ] {
        browser
            .open(path)
            .await
            .shows("Lead")
            .shows("Milestone: 1 customer")
            .shows("Share of a recruit's sale");
    }
    portal.open("/portal").await.shows("Earned 531.00 USD").shows("900.00 USD at 10 customers");
    let bonus = latest(&shop, "milestone").await;
    Browser::affiliate(&shop, &bob)
        .await
        .open(&format!("/portal/commissions/{}", bonus["id"].as_str().unwrap()))
        .await
        .is(404);
    let profile = format!("/dashboard/affiliates/{}", jane.id);
    merchant
        .submit(&profile, "recruiter", &[("affiliate_id", &bob.id.to_string())])
        .await
        .refuses(&["affiliate_id"]);
}
