use futures::future::join_all;

use super::auth::token_of;
use super::records::{Records, guarded_routes};
use super::scopes::scopes_for;
use crate::support::*;

const EXPORT: &str = "/v1/affiliates/export";

async fn limited(app: &TestApp) -> Shop {
    app.business(json!({"rate_limit_factor": 1})).await
}

async fn use_up_exports(client: &Client) {
    for _ in 0..30 {
        client.get(EXPORT).await.is(200);
    }
    client.get(EXPORT).await.refused(429, "TOO_MANY_REQUESTS");
}

#[tokio::test]
async fn each_route_announces_the_limit_of_its_group_times_the_factor_of_the_business() {
    let app = TestApp::start().await;
    let shop = app.business(json!({"rate_limit_factor": 10})).await;

    for (method, pattern) in guarded_routes() {
        let limit = match (method, pattern) {
            (_, "/v1/me" | "/client/affiliate/programs" | "/v1/commissions/preview") => "1200",
            _ if scopes_for(method, pattern).iter().any(|scope| scope == "conversions:write") => "",
            _ if pattern.ends_with("/export")
                || ["/v1/affiliates/register", "/v1/backtests"].contains(&pattern) =>
            {
                "300"
            }
            ("GET", _) => "1200",
            _ => "600",
        };
        let answer = shop.send(method, &Records::default().path(pattern), "{}").await;
        assert_eq!(answer.header("x-ratelimit-limit"), limit, "{method} {pattern}");
    }
}

#[tokio::test]
async fn the_headers_count_down_to_a_429_that_says_how_long_to_wait() {
    let app = TestApp::start().await;
    let shop = limited(&app).await;
    let next_minute = (app.now().seconds() + 60).to_string();
    app.advance(TimeDelta::seconds(20));

    for left in (0..60).rev() {
        let answer = shop.put("/v1/settings", json!({})).await.is(200);
        assert_eq!(answer.header("x-ratelimit-remaining"), left.to_string());
    }
    let answer = shop.put("/v1/settings", json!({"commission_rate": 99})).await;

    let headers = ["retry-after", "x-ratelimit-limit", "x-ratelimit-remaining", "x-ratelimit-reset"];
    assert_eq!(headers.map(|name| answer.header(name)), ["40", "60", "0", next_minute.as_str()]);
    answer.refused(429, "TOO_MANY_REQUESTS");
    assert_eq!(shop.read("/v1/settings").await["commission_rate"], Value::Null);

    app.advance(TimeDelta::seconds(39));
    shop.put("/v1/settings", json!({})).await.is(429);
    app.advance(TimeDelta::seconds(1));
    assert_eq!(shop.put("/v1/settings", json!({})).await.is(200).header("x-ratelimit-remaining"), "59");
}

#[tokio::test]
async fn a_limit_covers_one_key_with_its_tokens_and_one_group() {
    let app = TestApp::start().await;
    let (shop, other) = (limited(&app).await, limited(&app).await);

    use_up_exports(&shop).await;

    app.visitor().bearing(&token_of(&shop).await).get(EXPORT).await.is(429);
    assert_eq!(shop.get("/v1/affiliates").await.is(200).header("x-ratelimit-remaining"), "119");
    let applicant = shop.post("/v1/affiliates/register", json!({})).await;
    assert_eq!(applicant.header("x-ratelimit-remaining"), "29");
    shop.key(&["affiliates:read"]).await.get(EXPORT).await.is(200);
    other.get(EXPORT).await.is(200);
}

#[tokio::test]
async fn a_limit_is_exact_across_functions_and_concurrent_requests() {
    let app = TestApp::start().await;
    let shop = limited(&app).await;
    let exports = [EXPORT, "/v1/orders/export", "/v1/discount-codes/export"];

    let answers = join_all(exports.into_iter().cycle().take(45).map(|path| shop.get(path))).await;

    let with = |status: u16| answers.iter().filter(|answer| answer.status == status).count();
    assert_eq!((with(200), with(429)), (30, 15));
}

#[tokio::test]
async fn orders_and_redirects_are_never_limited() {
    let app = TestApp::start().await;
    let shop = limited(&app).await;
    let link = shop.affiliate("Jane").await.link().await;

    for _ in 0..121 {
        link.click().await;
    }
    for _ in 0..61 {
        shop.order(json!({"order_total": 70})).await;
    }

    assert_eq!(shop.put("/v1/settings", json!({})).await.is(200).header("x-ratelimit-remaining"), "57");
}
