//! Redirects and conversions a second, against bare handlers that make only the unavoidable calls.
//!
//! The workers run afterwards, since on AWS they do not share a request's processor. Only "served and
//! counted" times them too.

use std::time::{Duration, Instant};

use aws_sdk_dynamodb::types::{AttributeValue, KeysAndAttributes, Put, TransactWriteItem};
use http::{StatusCode, Uri};
use serde_json::{Value, json};
use tributary::dev::Options;
use tributary_domain::money::parse_decimal;

use crate::host::listen;
use crate::rig::{Rig, median, verdict};

const ROUNDS: usize = 5;
const LINKS: usize = 100;

fn key(pk: String) -> std::collections::HashMap<String, AttributeValue> {
    [("pk".into(), AttributeValue::S(pk)), ("sk".into(), AttributeValue::S("-".into()))].into()
}

/// Takes turns between the floor and the product, and prints their medians.
async fn compare<F: Future<Output = Duration>>(
    what: &str,
    target: f64,
    size: usize,
    urls: [String; 2],
    round: impl Fn(String, std::ops::Range<usize>) -> F,
) {
    let mut times = [Vec::new(), Vec::new()];
    for number in 0..ROUNDS {
        for (url, times) in urls.iter().zip(&mut times) {
            times.push(round(url.clone(), number * size..(number + 1) * size).await);
        }
    }
    let [floor, own] = times.map(|times| size as f64 / median(times));
    println!(
        "{what}: {own:.0} a second, floor {floor:.0}: {:.2}× (at least {target}×: {})",
        own / floor,
        verdict(own / floor >= target)
    );
}

pub async fn redirects() {
    const SIZE: usize = 6_000;
    let rig = Rig::start(Options::in_memory()).await;
    rig.enrol(LINKS).await;
    let (connection, table, queue) = (
        rig.instance.connection(),
        rig.instance.addresses.table.clone(),
        rig.instance.queues["ClicksDeadLetters"].url.clone(),
    );
    let (dynamodb, sqs) = (connection.dynamodb(), connection.sqs());
    let floor = listen(axum::Router::new().fallback(move |uri: Uri| async move {
        let found = dynamodb
            .get_item()
            .table_name(table)
            .set_key(Some(key(format!("SLUG#{}", &uri.path()[3..]))))
            .send()
            .await
            .unwrap();
        assert!(found.item.is_some());
        sqs.send_message().queue_url(queue).message_body(uri.path()).send().await.unwrap();
        (StatusCode::FOUND, [("location", "https://shop.example/tents")])
    }));
    let round = |base: String, numbers| {
        rig.load(numbers, move |rig, n| {
            let url = format!("{base}/r/link{}", n % LINKS);
            async move { drop(rig.visit(url, n).await) }
        })
    };
    let urls = [format!("http://{}", floor.await), rig.url("")];
    compare("Redirects", 0.9, SIZE, urls.clone(), round).await;
    rig.instance.settle().await.unwrap();
    let counted = async || rig.call("GET", "/v1/links/stats", Value::Null).await["total_clicks"].take();
    assert_eq!(counted().await, SIZE * ROUNDS);
    println!("  All {} clicks were counted afterwards.", SIZE * ROUNDS);

    let _workers = rig.instance.run_workers();
    let (own, counted) = (&rig.url(""), &counted);
    let counted_round = |base: String, numbers: std::ops::Range<usize>| async move {
        let (started, numbers) = (Instant::now(), SIZE * ROUNDS + numbers.start..SIZE * ROUNDS + numbers.end);
        round(base.clone(), numbers.clone()).await;
        while base == *own && counted().await != numbers.end {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        started.elapsed()
    };
    compare("Clicks served and counted", 0.7, SIZE, urls, counted_round).await;
}

pub async fn conversions() {
    const SIZE: usize = 1_500;
    let rig = Rig::start(Options::in_memory()).await;
    rig.enrol(LINKS).await;
    let (dynamodb, table, clicks) = (
        rig.instance.connection().dynamodb(),
        rig.instance.addresses.table.clone(),
        &rig.click_ids(LINKS).await,
    );
    rig.instance.settle().await.unwrap();
    let floor = listen(axum::Router::new().fallback(move |body: String| async move {
        let id = serde_json::from_str::<Value>(&body).unwrap()["order_id"].clone();
        let keys = KeysAndAttributes::builder()
            .keys(key("B1#A#1".into()))
            .keys(key("B1#L#1".into()))
            .keys(key(format!("FLOOR#{id}#0")));
        dynamodb
            .batch_get_item()
            .request_items(&table, keys.consistent_read(true).build().unwrap())
            .send()
            .await
            .unwrap();
        let put = |part| {
            let put = Put::builder()
                .table_name(&table)
                .set_item(Some(key(format!("FLOOR#{id}#{part}"))))
                .item("body", AttributeValue::S(body.clone()));
            TransactWriteItem::builder()
                .put(put.condition_expression("attribute_not_exists(pk)").build().unwrap())
                .build()
        };
        dynamodb
            .transact_write_items()
            .set_transact_items(Some((0..5).map(put).collect()))
            .send()
            .await
            .unwrap();
        StatusCode::CREATED
    }));
    let round = |base: String, numbers| {
        rig.load(numbers, move |rig, n| {
            let (url, body) = (
                format!("{base}/v1/conversions"),
                json!({"order_id": n, "order_total": "70.00", "click_id": clicks[n % LINKS]}),
            );
            async move { drop(rig.send("POST", &url, body.to_string()).await) }
        })
    };
    compare("Conversions", 0.3, SIZE, [format!("http://{}", floor.await), rig.url("")], round).await;
    rig.instance.settle().await.unwrap();
    assert_eq!(
        parse_decimal(
            &rig.call("GET", "/v1/orders/stats", Value::Null).await["total_commission"].to_string()
        ),
        Some((7 * SIZE * ROUNDS).into())
    );
}
