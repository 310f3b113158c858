//! Clicks wait in the log, and are folded. At no point may a report have one twice, or lack one.

use aws_sdk_dynamodb::types::AttributeValue;
use tributary_app::reports::audit;
use tributary_domain::facts::{Dimensions, Facts, Measures};
use tributary_store::records::{FactPage, PackedFacts};
use tributary_store::{Tenant, keys};

use super::{by, rows, sale, summer};
use crate::support::*;

async fn count_of(shop: &Shop, kind: &str) -> usize {
    shop.app.items().await.iter().filter(|item| item["_kind"] == kind).count()
}

/// Real clicks on 40 days, whose labels are long and random enough to close a page with every few.
async fn fill_log(shop: &Shop) -> u64 {
    let mut clicks = 0;
    loop {
        for _ in 0..8 {
            let [sub_id, source] = [(); 2].map(|()| tributary_app::random_text(100));
            let at = shop.app.now() - TimeDelta::days(clicks as i64 % 40);
            shop.post(
                "/v1/clicks",
                json!({"slug": "summer", "sub_id": sub_id, "utm_source": source, "clicked_at": at}),
            )
            .await
            .is(201);
            clicks += 1;
        }
        shop.app.run_worker("click-worker", 100).await;
        if let Some(fold) = shop.app.take_messages("JobsQueue").await.pop() {
            shop.app.send_message("JobsQueue", &fold).await;
            return clicks;
        }
    }
}

async fn assert_counted(shop: &Shop, clicks: u64) {
    let days = "from=2026-03-01";
    let sum = |column: &Value| column.as_array().unwrap().iter().map(|it| it.as_u64().unwrap()).sum::<u64>();
    assert_eq!(by(shop, &format!("sub_id&{days}")).await["totals"]["clicks"], clicks);
    assert_eq!(shop.read(&format!("/v1/reports/stats?{days}")).await["total_referral_clicks"], clicks);
    assert_eq!(shop.read("/v1/affiliates/1/stats?date_from=2020-01-01").await["referral_clicks"], clicks);
    assert_eq!(shop.read("/v1/links/stats").await["total_clicks"], clicks);
    assert_eq!(sum(&shop.read(&format!("/v1/reports/commission-chart?{days}")).await["clicks"]), clicks);
    for ranking in ["top-affiliates", "clicks-by-campaign"] {
        assert_eq!(shop.column(&format!("/v1/reports/{ranking}?{days}"), "clicks").await, json!([clicks]));
    }
    assert_eq!(audit::run(&shop.cx, false, |_| {}).await.unwrap().differences, []);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_worker_that_dies_after_each_step_of_a_fold_changes_no_report() {
    let (shop, _, link) = summer().await;
    shop.app.settle().await;
    let (mut clicks, mut deaths) = (fill_log(&shop).await, 0);
    assert_counted(&shop, clicks).await;

    while count_of(&shop, "facts").await > 10 {
        let mut commits = 0;
        shop.app.probe.inject(move |call| {
            commits += usize::from(call.action == "TransactWriteItems");
            (commits > 1).then_some(Fault::Refusal)
        });
        let fold = json!({"business": 1, "request_id": "r", "work": "fold_log"}).to_string();
        shop.app.take_messages("JobsQueue").await;
        shop.app.send_message("JobsQueue", &fold).await;
        shop.app.run_worker("jobs", 1).await;
        assert_ne!(shop.app.probe.calm(), 0);
        link.click().await;
        shop.app.run_worker("click-worker", 1).await;
        (clicks, deaths) = (clicks + 1, deaths + 1);

        assert_counted(&shop, clicks).await;
    }

    assert!(deaths >= 5 && count_of(&shop, "block").await == 40, "{deaths}");
    shop.app.catch_up().await;
    assert_counted(&shop, clicks).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn workers_that_race_over_a_fold_among_faults_count_each_click_once() {
    let (shop, _, _) = summer().await;
    let mut clicks = 0;
    for seed in 0..2 {
        shop.app.settle().await;
        clicks += fill_log(&shop).await;
        let fold = shop.app.take_messages("JobsQueue").await.remove(0);
        for _ in 0..4 {
            shop.app.send_message("JobsQueue", &fold).await;
        }

        shop.app.probe.inject_at_random(
            seed,
            10,
            &[Fault::LostReply, Fault::Conflict, Fault::Outage, Fault::Unprocessed],
        );
        shop.app.run_worker("jobs", 4).await;
        assert_ne!(shop.app.probe.calm(), 0);
        shop.app.catch_up().await;

        assert!(count_of(&shop, "facts").await < 10);
        assert_counted(&shop, clicks).await;
    }
}

#[tokio::test]
async fn the_audit_finds_lost_facts_and_a_repair_brings_them_back() {
    let (shop, _, link) = summer().await;
    let click = link.click_from("", "?sub_id=post").await;
    shop.app.settle().await;
    sale(&shop, &click, json!({})).await;
    shop.app.settle().await;
    let lose = shop.app.dynamodb().delete_item().table_name(shop.app.table());
    lose.key("pk", AttributeValue::S("B1#LOG".into()))
        .key("sk", AttributeValue::S("OPEN".into()))
        .send()
        .await
        .unwrap();
    assert_eq!(rows(&shop, "sub_id", &[]).await, json!([]));

    let found = audit::run(&shop.cx, true, |_| {}).await.unwrap().differences;

    assert_eq!(
        found.iter().filter(|it| it.repaired && it.item.contains("sub_id:post")).count(),
        2,
        "{found:?}"
    );
    assert_has(&rows(&shop, "sub_id", &["clicks", "commission"]).await, json!([["post", 1, 10]]));
    assert_counted(&shop, 1).await;
}

#[tokio::test]
async fn a_lone_click_takes_six_write_units_and_an_order_at_most_48() {
    let (shop, _, link) = summer().await;
    let fields = |email| json!({"customer": {"email": email}, "line_items": [{"product_id": "tent", "name": "Tent", "price": 100}]});
    let earlier = link.click().await;
    sale(&shop, &earlier, fields("first@example.com")).await;
    shop.app.catch_up().await;

    let click = link.click_from("https://blog.example/best-tents", "?sub_id=post").await;
    let (_, counting) = shop.app.probe.measure(shop.app.settle()).await;
    let ordering = async {
        sale(&shop, &click, fields("second@example.com")).await;
        shop.app.settle().await;
    };

    assert_eq!(counting.write_units, 6);
    let (_, cost) = shop.app.probe.measure(ordering).await;
    assert!(cost.write_units <= 48, "{cost:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_that_is_too_large_to_send_comes_in_parts_that_hold_every_row() {
    const SUB_IDS: usize = 20_000;
    let (shop, _, _) = summer().await;
    let (mut draft, tenant) = (shop.draft(), Tenant::of(&shop.cx.business));
    for page in 0..80 {
        let mut facts = Facts::default();
        for row in 0..SUB_IDS / 80 {
            let of = Dimensions {
                affiliate: 1.into(),
                sub_id: Some(format!("{page:x>50}{row:y>50}").into()),
                ..Dimensions::default()
            };
            facts.add(shop.app.now().day(), of, Measures { clicks: 1, ..Measures::default() });
        }
        let page = FactPage { id: page.to_string(), rows: PackedFacts::of(facts.rows()).unwrap() };
        draft.put(keys::fact_page(tenant, &page.id), &page).unwrap();
    }
    draft.commit().await.unwrap();
    tributary_app::runtime::folding::run(&shop.cx).await.unwrap();

    let mut keys = std::collections::HashSet::new();
    for part in 1..=2 {
        let file =
            shop.get(&format!("/v1/reports/breakdown?group_by=sub_id&format=csv&part={part}")).await.is(200);
        assert_eq!(file.header("x-export-parts"), "2");
        assert!(file.csv().into_iter().skip(1).all(|mut row| keys.insert(row.remove(0))));
    }

    assert_eq!(keys.len(), SUB_IDS);
    assert_has(
        &by(&shop, "sub_id").await,
        json!({"other": {"clicks": SUB_IDS - 100}, "totals": {"clicks": SUB_IDS}}),
    );
    shop.get("/v1/reports/breakdown?group_by=sub_id&format=csv&part=3").await.invalid(&["part"]);
}
