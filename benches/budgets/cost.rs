//! The bill for clicks and for orders, from counted calls and capacity units at list prices.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use serde_json::json;
use tributary::dev::Options;
use tributary_domain::time::TimeDelta;

use crate::probe::{Cost, Probe};
use crate::rig::{Rig, verdict};

/// Dollars a million, in us-east-1.
const HTTP_REQUEST: f64 = 1.00;
const LAMBDA_REQUEST: f64 = 0.20;
const SQS_REQUEST: f64 = 0.40;
/// On top of that, for a request whose messages have a group.
const SQS_FAIRNESS: f64 = 0.10;
const WRITE_UNIT: f64 = 0.625;
const READ_UNIT: f64 = 0.125;
const GB_SECOND: f64 = 13.3334;
const LOG_BYTE: f64 = 0.50 / 1000.0;

/// What cannot be measured off AWS: a round trip's time, and the size of an invocation's log line there.
const SECONDS_PER_CALL: f64 = 0.015;
const BYTES_PER_LOG_LINE: f64 = 200.0;

/// Dollars for a million requests, with the work that follows them.
fn bill(
    what: &str,
    requests: usize,
    batch: f64,
    sqs_price: f64,
    Cost { actions, read_halves, write_units, .. }: Cost,
) -> f64 {
    let each = |count: f64| count / requests as f64;
    let (writes, reads) = (each(write_units as f64), each(read_halves as f64 / 2.0));
    let sends = each(actions.iter().filter(|action| action.starts_with("SendMessage")).count() as f64);
    // Lambda receives and deletes ten messages at a time.
    let queue = sends * (1.0 + 2.0 / batch.min(10.0)) * sqs_price;
    let compute = (1.0 + sends / batch) * LAMBDA_REQUEST
        + each(actions.len() as f64) * SECONDS_PER_CALL / 8.0 * GB_SECOND;
    let (table, logs) =
        (writes * WRITE_UNIT + reads * READ_UNIT, (1.0 + sends / batch) * BYTES_PER_LOG_LINE * LOG_BYTE);
    println!("{what}: {writes:.2} write units, {reads:.2} read units and {sends:.2} messages each");
    println!(
        "  A million: API ${HTTP_REQUEST:.2}, Lambda ${compute:.2}, SQS ${queue:.2}, DynamoDB ${table:.2}, logs ${logs:.2}"
    );
    HTTP_REQUEST + compute + queue + table + logs
}

pub async fn run() {
    let probe = Probe::default();
    let probing = probe.clone();
    let (start, millis) = (tributary_app::system_clock()(), Arc::new(AtomicI64::new(0)));
    let passed = millis.clone();
    let rig = Rig::start(Options {
        clock: Arc::new(move || start + TimeDelta::milliseconds(passed.load(Ordering::Relaxed))),
        interceptors: Some(Box::new(move |function| probing.interceptor(function))),
        ..Options::in_memory()
    })
    .await;
    rig.enrol(200).await;
    let work = async |worker: &str| {
        let (function, queue) = rig.instance.workers().find(|(function, _)| function.name == worker).unwrap();
        let messages = queue.receive(function.batch_size, 0).await.unwrap();
        rig.instance.deliver(function, queue, messages, 0).await.unwrap();
    };
    // What is left to do afterwards runs each minute, as the scheduler does, and is counted too.
    for (what, clicks, batch, links, millis_apart, budget) in [
        ("Clicks in batches of 100 over 10 links", 12_000, 100, 10, 50, 3.5),
        ("Clicks one at a time, over 200 links and a month", 12_000, 1, 200, 2_592, 8.0),
    ] {
        let visits = async {
            for n in 0..clicks {
                let address = format!("/r/link{}?sub_id=post{}", n * 7 % links, n % 3);
                rig.visit(rig.url(&address), batch * 100_000 + n).await;
                let now = millis.fetch_add(millis_apart, Ordering::Relaxed) + millis_apart;
                if (n + 1) % batch == 0 {
                    work("click-worker").await;
                }
                if now % 60_000 < millis_apart && (n + 1) % batch == 0 {
                    rig.instance.settle().await.unwrap();
                }
            }
            millis.fetch_add(86_400_000, Ordering::Relaxed);
            rig.instance.settle().await.unwrap();
        };
        let dollars = bill(what, clicks, batch as f64, SQS_REQUEST, probe.measure(visits).await.1);
        println!("  A million clicks: ${dollars:.2} (at most ${budget:.2}: {})", verdict(dollars <= budget));
    }
    let clicks = rig.click_ids(10).await;
    rig.instance.settle().await.unwrap();
    let orders = async {
        for n in 0..200 {
            let (customer, items) = (
                json!({"email": format!("buyer{n}@example.com")}),
                json!([{"product_id": "tent", "name": "Tent", "price": 70}]),
            );
            let sale = json!({"order_id": n, "order_total": 70, "click_id": clicks[n % 10], "customer": customer, "line_items": items});
            rig.call("POST", "/v1/conversions", sale).await;
            work("projector").await;
        }
    };
    let dollars = bill(
        "Orders that come one at a time",
        200,
        1.0,
        SQS_REQUEST + SQS_FAIRNESS,
        probe.measure(orders).await.1,
    ) / 1000.0;
    println!("  A thousand orders: ${dollars:.3} (under $0.05: {})", verdict(dollars < 0.05));
}
