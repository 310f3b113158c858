//! The files in `events/`, read as Lambda's libraries read them.

use tributary::dev::functions;

use crate::support::*;

async fn shop_of_the_samples() -> Shop {
    let shop = TestApp::start().await.shop().await;
    shop.affiliate("Jane").await.link_with(json!({"slug": "summer"})).await;
    shop
}

fn sample(shop: &Shop, name: &str) -> String {
    let text = std::fs::read_to_string(format!("{}/events/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    text.replace("API_SECRET", &shop.credentials.api_secret)
}

async fn serve(shop: &Shop, name: &str) -> (u16, String) {
    let (function, request) =
        (name.split('.').next().unwrap(), lambda_http::request::from_str(&sample(shop, name)).unwrap());
    let response =
        functions::serve(function, shop.app.instance.app_of(function).clone(), request.into()).unwrap().await;
    (response.status().as_u16(), String::from_utf8_lossy(response.body()).into())
}

#[tokio::test]
async fn every_sample_event_succeeds() {
    let shop = shop_of_the_samples().await;
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/events")).unwrap();
    let names: Vec<String> = files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    for function in &shop.app.instance.template.functions {
        assert!(names.contains(&format!("{}.json", function.name)), "{} has no sample event", function.name);
    }
    for name in &names {
        let (function, event): (_, Value) =
            (name.split('.').next().unwrap(), serde_json::from_str(&sample(&shop, name)).unwrap());
        if event["Records"].is_array() {
            let handled = functions::consume(
                function,
                shop.app.instance.app_of(function).clone(),
                serde_json::from_value(event).unwrap(),
            );
            assert_eq!(handled.unwrap().await.batch_item_failures, [], "{name}");
        } else if function == "scheduler" {
            shop.app.instance.tick().await.unwrap();
        } else {
            let (status, body) = serve(&shop, name).await;
            assert!(status < 400, "{name}: {body}");
        }
    }
}

#[tokio::test]
async fn repeated_and_comma_separated_parameters_and_base64_bodies_arrive_whole() {
    let shop = shop_of_the_samples().await;
    for name in ["Second", "Third", "Fourth"] {
        shop.affiliate(name).await;
    }

    let (affiliates, report) =
        (serve(&shop, "affiliates.export.json").await.1, serve(&shop, "reports.export.json").await.1);

    assert_eq!(affiliates.lines().skip(1).map(|line| &line[..1]).collect::<Vec<_>>(), ["3", "2", "1"]);
    assert_eq!(
        report.lines().filter(|line| line.contains("---")).collect::<Vec<_>>(),
        ["\"--- Report Stats ---\"", "\"--- Top Affiliates ---\""]
    );
    assert_eq!(serve(&shop, "conversions.base64.json").await.0, 201);
}

#[tokio::test]
async fn two_cookies_in_one_response_are_both_set() {
    use lambda_http::{Adapter, LambdaEvent, Service, service_fn};
    let cookies = [("set-cookie", "a=1"), ("set-cookie", "b=2")];
    let mut adapter = Adapter::from(service_fn(|_: lambda_http::Request| async {
        let response = tributary_web::respond(http::StatusCode::OK, &cookies, "");
        Ok::<_, std::convert::Infallible>(tributary_web::lambda::to_event(response))
    }));
    let request = serde_json::from_str(include_str!("../../../events/pages.json")).unwrap();

    let event = adapter.call(LambdaEvent::new(request, Default::default())).await.unwrap();

    assert_eq!(serde_json::to_value(event).unwrap()["cookies"], json!(["a=1", "b=2"]));
}
