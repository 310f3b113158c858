//! Each click is counted exactly once, however its message travels.

use futures::future::join_all;

use super::{order_by, summer};
use crate::support::*;

const QUEUE: &str = "ClicksQueue";
const WORKER: &str = "click-worker";

/// Makes this many clicks, and takes their messages off the queue.
async fn messages_of(app: &TestApp, link: &Link, clicks: usize) -> Vec<String> {
    for _ in 0..clicks {
        link.click().await;
    }
    let messages = app.take_messages(QUEUE).await;
    assert_eq!(messages.len(), clicks);
    messages
}

async fn enqueue(app: &TestApp, messages: &[String]) {
    for message in messages {
        app.send_message(QUEUE, message).await;
    }
}

/// On the link, its affiliate, its campaign and the business.
async fn assert_counted(shop: &Shop, link: &Link, clicks: u64) {
    assert_eq!(link.click_count().await, clicks);
    assert_eq!(shop.read("/v1/affiliates/1/stats").await["referral_clicks"], clicks);
    assert_eq!(shop.column("/v1/reports/clicks-by-campaign", "clicks").await, json!([clicks]));
    assert_eq!(shop.read("/v1/reports/stats").await["total_referral_clicks"], clicks);
    shop.audit().await;
}

#[tokio::test]
async fn a_message_that_comes_again_in_its_batch_or_days_later_counts_once() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    let mut messages = messages_of(&app, &link, 5).await;

    enqueue(&app, &messages).await;
    enqueue(&app, &messages).await;
    assert_eq!(app.run_worker(WORKER, 100).await, 10);
    assert_counted(&shop, &link, 5).await;

    app.advance(TimeDelta::days(3));
    messages.reverse();
    enqueue(&app, &messages).await;
    link.click().await;
    assert_counted(&shop, &link, 6).await;
}

#[tokio::test]
async fn workers_that_race_over_the_same_messages_count_each_once() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    let messages = messages_of(&app, &link, 12).await;
    for _ in 0..3 {
        enqueue(&app, &messages).await;
    }

    let taken = join_all((0..4).map(|_| app.run_worker(WORKER, 9))).await;

    assert_eq!(taken, [9; 4]);
    assert_counted(&shop, &link, 12).await;
}

#[tokio::test]
async fn a_click_counts_once_whatever_becomes_of_its_transaction() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    // The last outlasts the worker's retries, so the message comes back after it has been counted.
    let faults = [
        (Fault::LostReply, 1),
        (Fault::Conflict, 3),
        (Fault::Throttle, 2),
        (Fault::Refusal, 2),
        (Fault::LostReply, usize::MAX),
    ];

    for (round, (fault, times)) in (1..).zip(faults) {
        link.click().await;
        link.click().await;
        app.probe.inject_next(times, "TransactWriteItems", fault);
        app.run_worker(WORKER, 100).await;

        assert_ne!(app.probe.calm(), 0, "{fault:?}");
        assert_counted(&shop, &link, 2 * round).await;
    }
}

#[tokio::test]
async fn a_send_whose_reply_is_lost_counts_once() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;

    app.probe.inject_next(1, "SendMessage", Fault::LostReply);
    link.click().await;

    assert_eq!(app.probe.calm(), 1);
    assert_counted(&shop, &link, 1).await;
}

#[tokio::test]
async fn only_the_bad_messages_of_a_batch_are_retried_and_they_end_as_dead_letters() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    let good = messages_of(&app, &link, 4).await;
    let of_no_business = good[0].replace(r#""business":1"#, r#""business":99"#);
    let misdirected = json!({"business": 1, "request_id": "r", "work": {"fold": "f"}}).to_string();
    let mut bad = ["not json".to_owned(), of_no_business, misdirected];
    for messages in [&good[..2], &bad[..], &good[2..]] {
        enqueue(&app, messages).await;
    }

    assert_eq!(app.run_worker(WORKER, 100).await, 7);

    assert_eq!(shop.read(&link.path("")).await["click_count"], 4);
    assert_eq!(app.run_worker(WORKER, 100).await, 3);
    assert_counted(&shop, &link, 4).await;
    let mut dead = app.take_messages("ClicksDeadLetters").await;
    dead.sort();
    bad.sort();
    assert_eq!(dead, bad);
}

#[tokio::test]
async fn one_batch_counts_the_clicks_of_several_businesses_apart() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    let other = app.shop().await;
    let other_link = other.affiliate("Kim").await.link_with(json!({"campaign": "Summer"})).await;
    for clicked in [&link, &other_link, &link] {
        clicked.click().await;
    }

    assert_eq!(app.run_worker(WORKER, 100).await, 3);

    assert_counted(&shop, &link, 2).await;
    assert_counted(&other, &other_link, 1).await;
}

#[tokio::test]
async fn a_batch_too_wide_for_one_transaction_is_counted_whole() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    // Each day and month has totals of its own, so these move about 190 counters.
    for months in 0..30 {
        let time = app.now() - TimeDelta::days(31 * months);
        shop.post("/v1/clicks", json!({"slug": "summer", "clicked_at": time})).await.is(201);
    }

    assert_eq!(app.run_worker(WORKER, 100).await, 30);

    assert_eq!(shop.read(&link.path("")).await["click_count"], 30);
    shop.audit().await;
}

#[tokio::test]
async fn a_click_still_queued_when_its_link_is_deleted_stays_in_the_reports() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;
    link.click().await;
    app.settle().await;
    link.click().await;

    shop.delete(&link.path("")).await.is(204);
    app.settle().await;

    assert_eq!(shop.read("/v1/reports/stats").await["total_referral_clicks"], 2);
    assert_has(&shop.read("/v1/links/stats").await, json!({"total": 0, "total_clicks": 0}));
    shop.audit().await;
}

#[tokio::test]
async fn a_failing_queue_loses_the_count_but_not_the_visitor_or_the_commission() {
    let app = TestApp::start().await;
    let (shop, _, link) = summer(&app).await;

    for fault in [Fault::Outage, Fault::Throttle, Fault::Refusal] {
        app.probe.inject_next(usize::MAX, "SendMessage", fault);
        let id = link.click().await;
        assert_ne!(app.probe.calm(), 0);

        assert_eq!(order_by(&shop, &id).await["commission_amount"], "7.00");
    }

    assert_eq!(link.click_count().await, 0);
    shop.audit().await;
}
