//! What differs on AWS: parameters, endpoints, patience and a real mail server.

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;
use tributary_app::tracking::clicks::{self, ClickReport};
use tributary_app::{App, Host, Trace};
use tributary_domain::commissions::Platform;
use tributary_store::{Connection, Queues, endpoint};

use crate::support::*;

fn host(app: &TestApp) -> Host {
    Host::clone(&app.instance.app)
}

#[test]
fn platform_tiers_are_read_from_a_list_as_from_json() {
    let json = r#"[{"min_amount": 0, "max_amount": 100, "rate": 5}, {"min_amount": 100.01, "rate": 7.5}]"#;
    let read = |tiers| Platform::from_parameters(Some("4"), Some(tiers));

    assert_eq!(read("0-100:5,100.01-:7.5").unwrap(), read(json).unwrap());
    assert_eq!(read(json).unwrap().tiers.len(), 2);
    for bad in ["[{", "0-100", "0:5", "0-100:5,50-:6"] {
        assert!(read(bad).is_err(), "{bad}");
    }
    assert!(Platform::from_parameters(Some("33.333333"), None).is_err());
}

#[tokio::test]
async fn unreadable_platform_rates_fail_only_the_orders_that_need_them() {
    let app = TestApp::start().await;
    let (with_rate, without) = (app.shop().await, app.business(json!({})).await);
    for function in &app.instance.template.functions {
        app.instance.app_of(&function.name).clone().without_platform("PlatformTiers is wrong".into());
    }
    let (jane, bob) = (with_rate.affiliate("Jane").await, without.affiliate("Bob").await);

    assert_eq!(jane.sale("100").await["commission_amount"], "10.00");
    assert!(!bob.link().await.click().await.is_empty());
    let order = json!({"order_id": 1, "order_total": 100, "referral_code": bob.code});
    without.post("/v1/conversions", order).await.refused(500, "SERVER_ERROR");
}

#[test]
fn a_services_own_endpoint_comes_before_the_one_for_all() {
    let variable = |name: &str| match name {
        "AWS_ENDPOINT_URL" => Some("http://127.0.0.1:1".to_owned()),
        "AWS_ENDPOINT_URL_SQS" => Some("http://127.0.0.1:2".into()),
        "AWS_ENDPOINT_URL_DYNAMODB" => Some(String::new()),
        _ => None,
    };

    for (service, port) in [("SQS", 2), ("DYNAMODB", 1), ("SECRETS_MANAGER", 1)] {
        assert_eq!(endpoint(service, variable), Some(format!("http://127.0.0.1:{port}")));
    }
    assert_eq!(endpoint("SQS", |_| None), None);
}

#[tokio::test]
async fn a_click_whose_first_send_stalls_is_sent_again_in_time() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (link, listener) =
        (shop.affiliate("Jane").await.link().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    let (local, sqs_endpoint) =
        (app.instance.connection(), Some(format!("http://{}", listener.local_addr().unwrap())));
    let queue = tokio::spawn(async move {
        let (_stalled, (mut second, _)) = (listener.accept().await, listener.accept().await.unwrap());
        let mut sent = Vec::new();
        BufReader::new(&mut second).read_until(b'}', &mut sent).await.unwrap();
        second.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n{}").await.unwrap();
        (String::from_utf8(sent).unwrap(), second)
    });
    let patience = Connection::aws(local.region.clone(), local.credentials.clone()).unwrap().patience;
    let url = app.instance.queues["ClicksQueue"].url.clone();
    let queues = Queues::new(Connection { sqs_endpoint, patience, ..local }.sqs(), |_| Some(url.clone()));
    let cx = App::new(Host { queues, ..host(&app) }).open(shop.cx.business.id, Trace::fresh()).await.unwrap();

    clicks::report(&cx, &ClickReport { slug: Some(link.slug.clone()), ..ClickReport::default() })
        .await
        .unwrap();

    assert!(queue.await.unwrap().0.contains("MessageBody"));
}

#[tokio::test]
async fn a_refused_mail_is_shown_and_tried_again() {
    let app = TestApp::start().await;
    let (shop, relay) = (app.shop().await, Relay::start(&app).await);
    relay.follow(|_| Conduct::RefuseMessage(554));
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    shop.post("/v1/affiliates/register", json!({"name": "Ida", "email": "ida@bücher.example"})).await.is(201);
    shop.post("/v1/affiliates/1/approve", json!({})).await.is(200);

    relay.work().await;

    let setback = &shop.read("/v1/setbacks").await["items"][0];
    assert!(setback["message"].as_str().unwrap().contains("refused it with the code 554"), "{setback}");
    relay.follow(|_| Conduct::Take);
    app.advance(TimeDelta::minutes(6));
    relay.work().await;
    assert_eq!(relay.take_recipients(), ["ida@xn--bcher-kva.example"]);
}
