//! A batch ends with the right links and counts, whatever becomes of its messages.

use super::batch::*;
use crate::support::*;

const AFFILIATES: usize = 4;
/// So many that a transaction ends in the middle of the second affiliate's links.
const TEMPLATES: usize = 25;

/// A batch that no worker has seen yet.
struct Queued {
    app: TestApp,
    shop: Shop,
    affiliates: Vec<Affiliate>,
    url: String,
}

impl Queued {
    async fn start() -> Self {
        let app = TestApp::start().await;
        let (shop, mut affiliates) = (app.shop().await, Vec::new());
        for n in 0..AFFILIATES {
            affiliates.push(shop.affiliate(&format!("Partner {n}")).await);
        }
        app.settle().await;
        let mut links = templates(TEMPLATES);
        links[0] = json!({
            "destination_url": "https://shop.example/",
            "coupon_code_prefix": "AUTUMN", "coupon_type": "fixed", "coupon_value": 5,
        });
        let url = start_for_all(&shop, &links).await;
        Self { app, shop, affiliates, url }
    }

    /// Runs the fan-out, and takes the children off their queue.
    async fn take_children(&self) -> Vec<String> {
        assert_eq!(self.app.run_worker("link-fanout", 1).await, 1);
        let children = self.app.take_messages("LinksQueue").await;
        assert_eq!(children.len(), AFFILIATES);
        children
    }

    async fn deliver(&self, child: &str) {
        self.app.send_message("LinksQueue", child).await;
        assert_eq!(self.app.run_worker("link-worker", 1).await, 1);
    }

    async fn assert_ends_whole(&self) {
        self.app.catch_up().await;
        self.app.probe.calm();
        assert_whole(&self.shop.read(&self.url).await, AFFILIATES, TEMPLATES);
        assert_eq!(self.shop.read("/v1/links?per_page=100").await["meta"]["total"], AFFILIATES * TEMPLATES);
        assert_eq!(self.shop.read("/v1/discount-codes").await["meta"]["total"], AFFILIATES);
        assert!(self.app.take_messages("LinksDeadLetters").await.is_empty());
        self.shop.audit().await;
    }
}

/// Spoils every call of the link worker's whose request holds `text`.
fn spoil(app: &TestApp, action: &'static str, text: String, fault: Fault) {
    app.probe.inject(move |call| {
        let is_meant = call.function == "link-worker" && call.action == action;
        (is_meant && call.body.to_string().contains(&text)).then_some(fault)
    });
}

#[track_caller]
fn assert_job_failed(errors: &Value) {
    let message = errors[0]["message"].as_str().unwrap();
    assert!(message.starts_with("Job failed: "), "{message}");
    assert_eq!(*errors, json!([{"message": message}]));
}

#[tokio::test]
async fn every_message_may_come_twice_in_one_invocation() {
    let it = Queued::start().await;

    for (queue, worker) in
        [("BatchesQueue", "link-fanout"), ("LinksQueue", "link-worker"), ("ChangesQueue", "projector")]
    {
        let messages = it.app.take_messages(queue).await;
        assert!(!messages.is_empty(), "{queue}");
        for message in messages.iter().chain(&messages) {
            it.app.send_message(queue, message).await;
        }
        while it.app.run_worker(worker, 100).await > 0 {}
    }

    it.assert_ends_whole().await;
}

#[tokio::test]
async fn a_child_that_comes_again_later_changes_nothing() {
    let it = Queued::start().await;

    for (done, child) in it.take_children().await.iter().enumerate() {
        it.deliver(child).await;
        let once = it.shop.read(&it.url).await;
        it.deliver(child).await;

        assert_eq!(once["processed_affiliates"], done + 1);
        assert_eq!(it.shop.read(&it.url).await, once);
    }

    it.assert_ends_whole().await;
}

#[tokio::test]
async fn two_workers_may_hold_the_same_child_at_once() {
    let it = Queued::start().await;

    for child in it.take_children().await {
        it.app.send_message("LinksQueue", &child).await;
        it.app.send_message("LinksQueue", &child).await;
        let worker = || it.app.run_worker("link-worker", 1);
        assert_eq!(tokio::join!(worker(), worker()), (1, 1));
    }

    it.assert_ends_whole().await;
}

#[tokio::test]
async fn a_batch_whose_first_message_is_lost_is_started_by_the_scheduler() {
    let it = Queued::start().await;

    assert_eq!(it.app.take_messages("BatchesQueue").await.len(), 1);
    it.app.settle().await;

    assert_eq!(it.shop.read(&it.url).await["status"], "pending");
    it.assert_ends_whole().await;
}

#[tokio::test]
async fn a_batch_goes_on_after_a_crash_that_empties_the_queues() {
    let it = Queued::start().await;
    let children = it.take_children().await;
    it.deliver(&children[0]).await;

    // The others stop between two of their transactions, with one affiliate's links half made.
    let mut transactions = 0;
    it.app.probe.inject(move |call| {
        transactions += usize::from(call.action == "TransactWriteItems");
        (call.action == "TransactWriteItems" && transactions > 1).then_some(Fault::Refusal)
    });
    for child in &children[1..] {
        it.app.send_message("LinksQueue", child).await;
    }
    it.app.run_worker("link-worker", 100).await;
    it.app.probe.calm();
    for queue in ["LinksQueue", "ChangesQueue"] {
        assert!(!it.app.take_messages(queue).await.is_empty(), "{queue}");
    }

    assert_has(&it.shop.read(&it.url).await, json!({"status": "processing", "error_count": 0}));
    it.assert_ends_whole().await;
}

#[tokio::test]
async fn children_that_are_lost_again_and_again_are_still_made() {
    let it = Queued::start().await;

    for _ in 0..4 {
        it.take_children().await;
        it.app.advance(TimeDelta::minutes(5));
        it.app.instance.tick().await.unwrap();
    }

    it.assert_ends_whole().await;
}

#[tokio::test]
async fn conflicts_throttles_and_lost_replies_are_never_errors() {
    let it = Queued::start().await;
    let mut faults =
        [Some(Fault::Conflict), Some(Fault::Throttle), Some(Fault::LostReply), None].into_iter().cycle();

    it.app.probe.inject(move |call| {
        let is_meant = call.function.starts_with("link-") && call.action == "TransactWriteItems";
        if is_meant { faults.next().flatten() } else { None }
    });

    it.assert_ends_whole().await;
}

#[tokio::test]
async fn a_child_that_keeps_failing_is_reported_and_the_batch_still_completes() {
    let it = Queued::start().await;
    let unlucky = &it.affiliates[1];
    spoil(&it.app, "BatchGetItem", format!("#A#{}\"", unlucky.id), Fault::Refusal);

    it.app.catch_up().await;

    assert!(it.app.probe.calm() >= 3);
    let (batch, made) = (it.shop.read(&it.url).await, (AFFILIATES - 1) * TEMPLATES);
    assert_has(
        &batch,
        json!({
            "status": "completed", "created_count": made, "error_count": TEMPLATES, "errors": null,
            "processed_affiliates": AFFILIATES,
            "results": [
                {"errors": []}, {"affiliate_id": unlucky.id, "created": []}, {"errors": []}, {"errors": []},
            ],
        }),
    );
    assert_job_failed(&batch["results"][1]["errors"]);
    assert_eq!(it.shop.read("/v1/links/stats").await["total"], made);
    assert!(it.app.take_messages("LinksDeadLetters").await.is_empty());
    it.shop.audit().await;
}

#[tokio::test]
async fn a_child_that_fails_halfway_keeps_the_links_that_it_made() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let mara = shop.affiliate("Mara").await;
    spoil(&app, "TransactWriteItems", "/products/49".into(), Fault::Refusal);

    let queued = shop.post(&mara.path("/links?bulk_create=true"), json!({"links": templates(50)})).await;
    app.catch_up().await;

    let batch = shop.read(queued.data(202)["status_url"].as_str().unwrap()).await;
    let ids = shop.column("/v1/links?per_page=100&direction=asc", "id").await;
    let made = ids.as_array().unwrap().len();
    assert!((1..50).contains(&made), "{made}");
    assert_has(
        &batch,
        json!({
            "status": "completed", "created_count": made, "error_count": 50 - made, "created_link_ids": ids,
        }),
    );
    assert_job_failed(&batch["errors"]);
    shop.audit().await;
}

#[tokio::test]
async fn a_batch_whose_children_can_never_be_sent_fails_and_says_why() {
    let it = Queued::start().await;
    it.app.probe.inject(|call| {
        (call.function == "link-fanout" && call.action.starts_with("SendMessage")).then_some(Fault::Refusal)
    });

    it.app.catch_up().await;

    let batch = it.shop.read(&it.url).await;
    let reason = json!({"message": "The links could not be handed to the workers."});
    assert_has(&batch, json!({"status": "failed", "created_count": 0, "results": [], "errors": [reason]}));
    assert!(batch["completed_at"].is_string(), "{batch}");
}
