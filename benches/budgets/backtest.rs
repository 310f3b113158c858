//! A backtest of 100,000 orders, against the rate at which those same orders were taken in.

use std::time::Instant;

use serde_json::{Value, json};
use tributary::dev::Options;
use tributary_app::jobs;
use tributary_domain::ids::JobId;

use crate::rig::{Rig, verdict};

const ORDERS: usize = 100_000;
/// The workers catch up after each round, outside its time.
const ROUND: usize = 5_000;
const LINKS: usize = 100;

pub async fn run() {
    let rig = Rig::start(Options::in_memory()).await;
    rig.enrol(LINKS).await;
    let (clicks, mut taking) = (&rig.click_ids(LINKS).await, 0.0);
    rig.instance.settle().await.unwrap();
    for first in (0..ORDERS).step_by(ROUND) {
        let round = rig.load(first..first + ROUND, |rig, n| {
            let order = json!({"order_id": n, "order_total": "70.00", "click_id": clicks[n % LINKS]});
            async move { drop(rig.call("POST", "/v1/conversions", order).await) }
        });
        taking += round.await.as_secs_f64();
        rig.instance.settle().await.unwrap();
    }
    let changes = json!({"programs": {"default": {"commission": {"type": "percentage", "percentage": 15}}}});
    let request = json!({"from": "2020-01-01", "to": rig.cx.today(), "changes": changes});

    let started = Instant::now();
    let id = rig.call("POST", "/v1/backtests", request).await["id"].as_u64().unwrap();
    let path = format!("/v1/backtests/{id}");
    let (result, reading) = loop {
        jobs::run(&rig.cx, JobId(id), |_| {}).await.unwrap();
        let asked = Instant::now();
        let result = rig.call("GET", &path, Value::Null).await;
        if result["status"] != "processing" {
            break (result, asked.elapsed().as_secs_f64());
        }
    };
    let pricing = started.elapsed().as_secs_f64();

    let totals = &result["totals"][0];
    assert_eq!([&totals["changed_orders"], &totals["proposed"]], [&json!(ORDERS), &json!("1050000.00")]);
    let (ratio, rate) = (taking / pricing, |seconds: f64| ORDERS as f64 / seconds);
    println!(
        "A backtest of {ORDERS} orders: {pricing:.1} s, {:.0} a second, conversions {:.0}: {ratio:.1}× (at least 5×: {})",
        rate(pricing),
        rate(taking),
        verdict(ratio >= 5.0)
    );
    println!("  Reading its result: {reading:.2} s");
}
