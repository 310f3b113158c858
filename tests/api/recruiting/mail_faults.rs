//! A broadcast over SMTP, with every message doubled, while the server refuses or hangs.

use std::future::ready;
use std::sync::Mutex;

use tributary_app::mailing::turns;
use tributary_app::runtime::mail_transport::Handover;
use tributary_app::{App, Host, Pace, Trace};

use super::broadcasts::start;
use super::*;

const SECOND: TimeDelta = TimeDelta::seconds(1);

/// Its affiliates are p0@example.com and so on.
async fn shop_of(affiliates: usize) -> (Shop, Relay) {
    let shop = open_shop().await;
    for number in 0..affiliates {
        shop.affiliate(&format!("P{number}")).await;
    }
    shop.app.settle().await;
    let relay = Relay::start(&shop.app).await;
    (shop, relay)
}

#[track_caller]
fn assert_each_once(mut recipients: Vec<String>, count: usize) {
    assert_eq!(recipients.len(), count, "{recipients:?}");
    recipients.sort();
    recipients.dedup();
    assert_eq!(recipients.len(), count);
}

#[tokio::test]
async fn a_mail_has_a_text_part_and_the_headers_of_one_click_unsubscribing() {
    let (shop, relay) = shop_of(1).await;
    start(&shop, json!({"body": "Hello\n.\nagain"})).await;

    relay.work().await;

    let source = relay.take().remove(0).source.replace("\n ", " ");
    for part in [
        &format!("\nList-Unsubscribe: <{}", shop.cx.url("/portal/unsubscribe?token=")),
        "\nList-Unsubscribe-Post: List-Unsubscribe=One-Click\n",
        "\nMessage-ID: <",
        "multipart/alternative",
        "text/plain",
        "Hello\n..\nagain",
        "text/html",
    ] {
        assert!(source.contains(part), "{part} is not in {source}");
    }
}

#[tokio::test]
async fn a_refused_recipient_is_named_and_one_who_is_put_off_gets_it_later() {
    let (shop, relay) = shop_of(12).await;
    let mut is_greylisted = true;
    relay.follow(move |to| match to {
        "p3@example.com" => Conduct::RefuseRecipient(550),
        "p5@example.com" if std::mem::take(&mut is_greylisted) => Conduct::RefuseRecipient(451),
        _ => Conduct::Take,
    });
    let path = start(&shop, json!({})).await;

    relay.work_for(8, SECOND).await;

    assert_each_once(relay.take_recipients(), 11);
    let failure = json!({"affiliate_id": 4, "reason": "The mail server refused it with the code 550."});
    let counts = json!({"status": "completed", "sent_count": 11, "failed_count": 1, "failures": [failure]});
    assert_has(&shop.read(&path).await, counts);
    let setback = shop.column("/v1/setbacks", "message").await[0].to_string();
    assert!(setback.contains("did not reach 1 of its 12") && !setback.contains('@'), "{setback}");
}

#[tokio::test]
async fn while_the_server_takes_nothing_the_broadcast_waits_and_says_why() {
    let (shop, relay) = shop_of(25).await;
    let path = start(&shop, json!({})).await;
    relay.work_for(1, SECOND).await;

    relay.follow(|_| Conduct::RefuseMessage(454));
    relay.work_for(5, TimeDelta::hours(1)).await;

    let waiting = "The mail server refused it with the code 454.";
    assert_has(
        &shop.read(&path).await,
        json!({"sent_count": 10, "failed_count": 0, "waiting_reason": waiting}),
    );
    relay.follow(|_| Conduct::Take);
    relay.work_for(3, SECOND).await;
    assert_each_once(relay.take_recipients(), 25);
    assert_has(
        &shop.read(&path).await,
        json!({"status": "completed", "sent_count": 25, "waiting_reason": null}),
    );
}

#[tokio::test]
async fn a_server_that_refuses_every_mail_fails_the_broadcast() {
    let (shop, relay) = shop_of(3).await;
    relay.follow(|_| Conduct::RefuseMessage(554));
    let path = start(&shop, json!({})).await;

    relay.work().await;

    assert_has(&shop.read(&path).await, json!({"status": "failed", "sent_count": 0, "failed_count": 3}));
}

#[tokio::test]
async fn a_mail_that_hangs_holds_up_no_sign_in_and_is_never_sent_again() {
    let (shop, relay) = shop_of(12).await;
    shop.affiliate_with("Jane", json!({"receives_broadcasts": false})).await;
    relay.follow(|to| if to == "p4@example.com" { Conduct::Hang } else { Conduct::Take });
    let path = start(&shop, json!({})).await;
    let mut recipients = Vec::new();

    let meanwhile = async {
        relay.until_hanging().await;
        recipients = relay.take_recipients();
        let email = [("email", "jane@example.com")];
        Browser::new(&shop.app).submit("/portal?business=shop", "sign-in", &email).await.done();
        relay.work().await;
        assert_eq!(relay.take_recipients(), ["jane@example.com"]);
        relay.hang_up();
    };
    tokio::join!(relay.work_for(8, SECOND), meanwhile);

    recipients.extend(relay.take_recipients());
    assert_each_once(recipients, 12);
    let broadcast = shop.read(&path).await;
    assert_has(
        &broadcast,
        json!({"status": "completed", "sent_count": 11, "failures": [{"affiliate_id": 5}]}),
    );
    assert!(broadcast["failures"][0]["reason"].as_str().unwrap().contains("It may have arrived"));
}

#[tokio::test]
async fn a_worker_that_dies_in_a_turn_doubles_no_mail_and_the_rest_goes_on() {
    let (shop, relay) = shop_of(15).await;
    relay.follow(|to| if to == "p7@example.com" { Conduct::Hang } else { Conduct::Take });
    let path = start(&shop, json!({})).await;

    tokio::select! {
        () = relay.work_for(2, SECOND) => panic!("nothing hung"),
        () = relay.until_hanging() => relay.hang_up(),
    }
    relay.work_for(5, TimeDelta::minutes(1)).await;

    let recipients = relay.take_recipients();
    assert!(recipients.len() > 5);
    assert_each_once(recipients.clone(), recipients.len());
    assert_has(&shop.read(&path).await, json!({"status": "completed", "sent_count": 5, "failed_count": 10}));
}

#[tokio::test]
async fn faults_of_the_table_double_no_mail_and_lose_none() {
    let (shop, _) = shop_of(35).await;
    let path = start(&shop, json!({"body": "{link}"})).await;
    // Of each seven of the notifier's commits, one meets another, one loses its reply and one is refused.
    let mut faults =
        [None, Some(Fault::Conflict), Some(Fault::LostReply), None, None, Some(Fault::Refusal), None]
            .into_iter()
            .cycle();
    shop.app.probe.inject(move |call| {
        (call.function == "notifier" && call.action == "TransactWriteItems")
            .then(|| faults.next().flatten())
            .flatten()
    });

    shop.app.catch_up().await;

    assert!(shop.app.probe.calm() >= 5);
    assert_each_once(mail(&shop).await.into_iter().map(|letter| letter.to).collect(), 35);
    assert_has(&shop.read(&path).await, json!({"status": "completed", "sent_count": 35}));
}

#[tokio::test]
async fn broadcasts_share_the_sending_rate() {
    let (shop, relay) = shop_of(15).await;
    for _ in 0..2 {
        start(&shop, json!({})).await;
    }

    relay.work_for(25, TimeDelta::milliseconds(300)).await;

    let mails = relay.take();
    assert_eq!((mails.len(), peak_rate(&mails)), (30, 10));
}

#[tokio::test]
async fn recipients_who_look_like_an_outage_hold_up_nobody_else() {
    let (shop, relay) = shop_of(25).await;
    // These are p1, and p10 to p19.
    relay.follow(|to| if to.starts_with("p1") { Conduct::RefuseRecipient(454) } else { Conduct::Take });
    let path = start(&shop, json!({})).await;

    relay.work_for(15, TimeDelta::minutes(1)).await;
    assert_each_once(relay.take_recipients(), 14);

    relay.work_for(100, TimeDelta::minutes(1)).await;
    assert_has(&shop.read(&path).await, json!({"status": "completed", "sent_count": 14, "failed_count": 11}));
}

#[tokio::test]
async fn on_aws_one_worker_stays_for_35_seconds_of_turns() {
    let (shop, _) = shop_of(45).await;
    start(&shop, json!({})).await;
    let notifier = App::new(Host { pace: Pace::AWS, ..Host::clone(shop.app.instance.app_of("notifier")) });
    let (cx, sent) =
        (notifier.open(shop.cx.business.id, Trace::fresh()).await.unwrap(), Mutex::new(Vec::new()));
    // At a second a mail, turns start at 0, 11, 22 and 33 seconds.
    let send = |letter: Letter| {
        shop.app.advance(SECOND);
        sent.lock().unwrap().push(letter.to);
        ready(Handover::Taken)
    };
    let wait = |time| {
        shop.app.advance(time);
        ready(())
    };
    let work = async || turns::run(&cx, 1.into(), &send, &wait).await.unwrap();

    work().await;
    assert_eq!(sent.lock().unwrap().len(), 37, "no mail starts after 40 seconds");

    shop.app.advance(TimeDelta::seconds(19));
    work().await;
    assert_each_once(sent.lock().unwrap().clone(), 45);
}
