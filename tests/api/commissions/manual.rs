//! Runs the worked examples of `docs/commissions.md`.

use crate::support::*;

const MANUAL: &str = include_str!("../../../docs/commissions.md");

/// `METHOD /path`, a JSON body and, after `=>`, fields that the answer must have.
async fn run(shop: &Shop, request: &str) {
    let (method, rest) = request.split_once(' ').unwrap();
    let (sent, expected) = rest.split_once("=>").unwrap_or((rest, "{}"));
    let (path, body) = sent.split_once('\n').unwrap();

    let answer = shop.send(method, path, body.trim()).await;

    assert!(matches!(answer.status, 200 | 201), "{request}\n{}", answer.text);
    assert_has(answer.json.get("data").unwrap_or(&answer.json), json::exact(expected));
}

#[tokio::test]
async fn every_example_in_the_manual_gives_the_answer_that_it_shows() {
    let app = TestApp::start().await;
    let examples: Vec<&str> = MANUAL.split("```").filter_map(|block| block.strip_prefix("http\n")).collect();
    assert!(examples.len() >= 8 && examples.iter().all(|example| example.contains("=>")));

    for example in examples {
        let shop = app.shop().await;
        shop.affiliate_with("Jane", json!({"referral_code": "JANE"})).await;
        for request in example.split("\n\n") {
            run(&shop, request).await;
        }
    }
}
