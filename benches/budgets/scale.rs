//! Reads of one business at 10,000 and at 100,000 orders, and the memory that they take.

use std::time::Instant;

use serde_json::{Value, json};
use tributary::dev::Options;
use tributary_app::reports::audit;
use tributary_domain::time::TimeDelta;

use crate::host;
use crate::process::{Process, weigh, weigh_worker};
use crate::rig::{Rig, median};

const AFFILIATES: usize = 200;
const DAYS: usize = 90;

const READS: [(&str, &str); 6] = [
    ("list", "/v1/orders"),
    ("stats", "/v1/orders/stats"),
    ("30-day report", "/v1/reports/stats"),
    ("top affiliates", "/v1/reports/top-affiliates"),
    ("search", "/v1/orders?search=777"),
    ("export of 10,000", "/v1/orders/export"),
];

async fn add_orders(rig: &Rig, numbers: std::ops::Range<usize>) {
    let (now, _workers) = (rig.cx.now(), rig.instance.run_workers());
    let order = |rig: Rig, n: usize| async move {
        let converted_at = now - TimeDelta::days((n / AFFILIATES % DAYS) as i64);
        let sale = json!({"order_id": n, "order_total": 20 + n % 200, "referral_code": format!("CODE{}", n % AFFILIATES), "converted_at": converted_at});
        rig.call("POST", "/v1/conversions", sale).await;
    };
    rig.load(numbers, order).await;
    rig.instance.settle().await.unwrap();
}

pub async fn run() {
    let rig = Rig::start(Options::in_memory()).await;
    rig.enrol(AFFILIATES).await;
    for orders in [0..10_000, 10_000..100_000] {
        add_orders(&rig, orders.clone()).await;
        println!("With {} orders:", orders.end);
        for (name, path) in READS {
            let mut times = Vec::new();
            for _ in 0..3 {
                let started = Instant::now();
                rig.send("GET", &rig.url(path), String::new()).await;
                times.push(started.elapsed());
            }
            println!("  {name}: {:.1} ms", median(times) * 1000.0);
        }
        let started = Instant::now();
        assert_eq!(audit::run(&rig.cx, false, |_| {}).await.unwrap().differences, []);
        println!("  audit: {:.1} s", started.elapsed().as_secs_f64());
    }
    weigh_the_rest(&rig).await;
}

async fn weigh_the_rest(rig: &Rig) {
    let items = vec![json!({"product_id": "tent", "name": "A tent for two", "price": "1.00"}); 500];
    let large = json!({"order_id": "large", "subtotal": 500, "referral_code": "CODE0", "line_items": items})
        .to_string();
    let receiver = host::listen(axum::Router::new().fallback(|| async {})).await;
    rig.call("POST", "/v1/webhooks", json!({"url": format!("http://{receiver}/")})).await;
    weigh(
        rig,
        "orders",
        "exporting and sorting",
        &[("GET", "/v1/orders/export", ""), ("GET", "/v1/orders?sort=order_id&page=100&per_page=100", "")],
    )
    .await;
    weigh(
        rig,
        "reports",
        "exporting ten years",
        &[("GET", &format!("/v1/reports/export?from={}", (rig.cx.now() - TimeDelta::days(3600)).day()), "")],
    )
    .await;
    weigh(rig, "conversions", "with 500 line items", &[("POST", "/v1/conversions", &large)]).await;
    weigh(rig, "commissions", "previewing the same", &[("POST", "/v1/commissions/preview", &large)]).await;
    weigh_worker(rig, "notifier", "announcing it", 2).await;
    let bonus = json!({"amount": 5, "reason": "Bonus"}).to_string();
    let payout = [
        ("POST", "/v1/affiliates/1/adjustments", &*bonus),
        ("POST", "/v1/payouts", r#"{"affiliate_id": 1}"#),
        ("GET", "/v1/payouts/1/statement", ""),
    ];
    weigh(rig, "payouts", "with a statement of 500 entries", &payout).await;
    weigh(rig, "auth", "on its one read", &[("GET", "/v1/me", "")]).await;
    weigh(rig, "settings", "changing them", &[("PUT", "/v1/settings", r#"{"cookie_duration": 45}"#)]).await;
    weigh(rig, "pages", "rendering the API reference", &[("GET", "/docs", "")]).await;
    rig.load(0..1_000, |rig, n| async move {
        drop(rig.visit(rig.url(&format!("/r/link{}", n % AFFILIATES)), n).await)
    })
    .await;
    weigh_worker(rig, "click-worker", "with full batches", 10).await;
    rig.load(0..1_000, |rig, n| async move {
        drop(
            rig.call("POST", "/v1/conversions", json!({"order_id": format!("late {n}"), "order_total": 5}))
                .await,
        )
    })
    .await;
    tokio::time::sleep(rig.cx.app.pace.grace.to_std().unwrap()).await;
    let mut scheduler = Process::start("scheduler", &host::environment(&rig.instance).await).await;
    let sent = scheduler.invoke(&Value::Null).await;
    scheduler.report(rig, &format!("sending {sent} messages"));
    weigh_worker(rig, "projector", "with full batches", 10).await;
}
