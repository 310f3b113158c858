//! 50,000 links in both shapes of batch, against writing the same items with `BatchWriteItem`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use aws_sdk_dynamodb::types::{AttributeValue, PutRequest, WriteRequest};
use serde_json::{Value, json};
use tributary::dev::Options;

use crate::host;
use crate::process::{Process, weigh, weigh_worker};
use crate::rig::{Rig, verdict};

const LINKS: usize = 50_000;

fn request(templates: usize) -> Value {
    json!({"links": (0..templates).map(|n| json!({"destination_url": format!("https://shop.example/products/{n}"), "campaign": "Spring"})).collect::<Vec<_>>()})
}

/// Through the real binaries, so that the largest import is weighed too.
async fn import(rig: &Rig, affiliates: usize) {
    let rows: String = (0..affiliates)
        .map(|n| {
            format!("Partner,Number {n},partner.number.{n}@example.com,partner{n},paypal.{n}@example.com\n")
        })
        .collect();
    let (file, environment, started) = (
        format!("first_name,last_name,email,token,paypal_email\n{rows}"),
        host::environment(&rig.instance).await,
        Instant::now(),
    );
    let (mut api, mut jobs) =
        (Process::start("affiliates", &environment).await, Process::start("jobs", &environment).await);
    api.invoke(&host::http_event("POST", "/v1/imports/affiliates", &rig.secret, &file)).await;
    while rig.call("GET", "/v1/imports/1", Value::Null).await["status"] != "completed" {
        if !jobs.feed(rig).await {
            rig.instance.tick().await.unwrap();
        }
    }
    if affiliates == LINKS {
        println!("Import of {affiliates} affiliates: {:.0} s", started.elapsed().as_secs_f64());
        api.invoke(&host::http_event(
            "GET",
            "/v1/affiliates/export?search=1&sort=referral_code",
            &rig.secret,
            "",
        ))
        .await;
        api.report(rig, "taking that file and exporting 23,000 rows");
        jobs.report(rig, "importing it");
    }
    rig.instance.settle().await.unwrap();
}

/// Writes the batch's links, slugs and results again under other keys, index entries included.
async fn floor(rig: &Rig) -> (usize, Duration) {
    let (dynamodb, table) = (rig.instance.connection().dynamodb(), rig.instance.addresses.table.clone());
    let mut items = dynamodb.scan().table_name(&table).into_paginator().items().send();
    let mut copies = Vec::new();
    while let Some(mut item) = items.try_next().await.unwrap() {
        if item
            .get("_kind")
            .is_some_and(|kind| ["link", "route", "batch_result"].contains(&kind.as_s().unwrap().as_str()))
        {
            item.iter_mut()
                .filter(|(name, _)| name.ends_with("pk"))
                .for_each(|(_, key)| *key = AttributeValue::S(format!("COPY{}", key.as_s().unwrap())));
            copies.push(
                WriteRequest::builder()
                    .put_request(PutRequest::builder().set_item(Some(item)).build().unwrap())
                    .build(),
            );
        }
    }
    let (count, copies) = (copies.len(), Arc::new(copies));
    let write = |_, number| {
        let request = dynamodb
            .batch_write_item()
            .request_items(&table, copies.chunks(25).nth(number).unwrap().to_vec());
        async move { drop(request.send().await.unwrap()) }
    };
    (count, rig.load(0..count.div_ceil(25), write).await)
}

pub async fn run() {
    for templates in [50, 1] {
        let (rig, affiliates) = (Rig::start(Options::in_memory()).await, LINKS / templates);
        import(&rig, affiliates).await;
        let (workers, started) = (rig.instance.run_workers(), Instant::now());
        rig.call("POST", "/v1/links/bulk-all-affiliates", request(templates)).await;
        while rig.call("GET", "/v1/link-batches/1?results_limit=0", Value::Null).await["status"]
            != "completed"
        {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        let own = started.elapsed().as_secs_f64();
        let batch = rig.call("GET", "/v1/link-batches/1", Value::Null).await;
        assert_eq!(
            (batch["created_count"].as_u64(), batch["results"].as_array().unwrap().len()),
            (Some(LINKS as u64), affiliates)
        );
        rig.instance.settle().await.unwrap();
        drop(workers);
        let (items, floor) = floor(&rig).await;
        let ratio = own / floor.as_secs_f64();
        println!(
            "Bulk links, {affiliates} × {templates}: {own:.1} s, floor {:.1} s for {items} items: {ratio:.2}× (at most 3×: {})",
            floor.as_secs_f64(),
            verdict(ratio <= 3.0)
        );
        let again = request(templates).to_string();
        let requests = [
            ("GET", "/v1/link-batches/1", ""),
            ("GET", "/v1/links?sort=slug", ""),
            ("POST", "/v1/links/bulk-all-affiliates", &*again),
        ];
        weigh(&rig, "links", "reading its results, sorting its links and taking another", &requests).await;
        weigh_worker(&rig, "link-fanout", "sending that one out", 1).await;
        weigh_worker(&rig, "link-worker", "with full batches", 2).await;
    }
}
