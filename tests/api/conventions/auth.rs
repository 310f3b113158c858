use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use tributary_app::accounts::api_keys;

use crate::support::*;

async fn exchange(app: &TestApp, api_key: &str, api_secret: &str) -> Answer {
    app.visitor().post("/v1/auth/token", json!({"api_key": api_key, "api_secret": api_secret})).await
}

pub async fn token_of(shop: &Shop) -> String {
    let answer = exchange(&shop.app, &shop.credentials.api_key, &shop.credentials.api_secret).await;
    answer.data(200)["access_token"].as_str().unwrap().into()
}

/// Changes the text of one of a JWT's three parts, and leaves the others as they are.
fn altered(token: &str, part: usize, from: &str, to: &str) -> String {
    let mut parts: Vec<String> = token.split('.').map(Into::into).collect();
    let text = String::from_utf8(URL_SAFE_NO_PAD.decode(&parts[part]).unwrap()).unwrap();
    assert!(text.contains(from), "{text}");
    parts[part] = URL_SAFE_NO_PAD.encode(text.replace(from, to));
    parts.join(".")
}

#[tokio::test]
async fn a_key_and_its_secret_buy_a_token_with_the_same_scopes() {
    let app = TestApp::start().await;
    let reader = app.shop().await.key(&["affiliates:read", "orders:read"]).await;
    let scopes = json!(["affiliates:read", "orders:read"]);

    let grant = exchange(&app, &reader.credentials.api_key, &reader.credentials.api_secret).await.data(200);

    assert_has(&grant, json!({"token_type": "Bearer", "expires_in": 14400, "scopes": scopes}));
    let token = grant["access_token"].as_str().unwrap();
    assert_eq!(token.split('.').count(), 3);
    for bearer in [token, reader.credentials.api_secret.as_str()] {
        let client = app.visitor().bearing(bearer);
        let business = json!({"id": 1, "slug": "shop", "name": "Shop", "currency": "USD"});
        assert_has(&client.read("/v1/me").await, json!({"business": business, "scopes": scopes}));
        client.get("/v1/orders").await.is(200);
        client.get("/v1/settings").await.refused(403, "FORBIDDEN");
    }
}

#[tokio::test]
async fn only_a_key_with_its_own_secret_buys_a_token() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let (own, other) = (&shop.credentials, shop.key(&["orders:read"]).await.credentials);

    for secret in ["wrong", other.api_secret.as_str(), token_of(&shop).await.as_str()] {
        exchange(&app, &own.api_key, secret).await.refused(401, "UNAUTHORIZED");
    }
    exchange(&app, "tk_unknown", &own.api_secret).await.refused(401, "UNAUTHORIZED");
    app.visitor().post("/v1/auth/token", json!({})).await.invalid(&["api_key", "api_secret"]);
}

#[tokio::test]
async fn a_token_lasts_four_hours() {
    let app = TestApp::start().await;
    let client = app.visitor().bearing(&token_of(&app.shop().await).await);

    app.advance(TimeDelta::seconds(14_399));
    client.get("/v1/me").await.is(200);

    app.advance(TimeDelta::seconds(1));
    client.get("/v1/me").await.refused(401, "UNAUTHORIZED");
}

#[tokio::test]
async fn a_credential_that_was_changed_in_any_way_is_refused_without_a_read() {
    let app = TestApp::start().await;
    let reader = app.shop().await.key(&["orders:read"]).await;
    app.shop().await;
    let (token, secret) = (token_of(&reader).await, &reader.credentials.api_secret);
    let unsigned = altered(&token, 0, "HS256", "none");

    for header in [
        String::new(),
        "Bearer".into(),
        secret.clone(),
        format!("Basic {secret}"),
        format!("Bearer {}", reader.credentials.api_key),
        format!("Bearer {}", &secret[..secret.len() - 4]),
        format!("Bearer {}", secret.replacen("ts_1_", "ts_2_", 1)),
        format!("Bearer {}", altered(&token, 0, "1.1", "1.2")),
        format!("Bearer {}", altered(&token, 1, "orders:read", "orders:write")),
        format!("Bearer {}.", unsigned.rsplit_once('.').unwrap().0),
    ] {
        let client = app.visitor().with("authorization", &header);
        let (answer, cost) = app.probe.measure(client.get("/v1/orders")).await;
        assert_eq!((answer.header("www-authenticate"), cost.steps), ("Bearer", 0), "{header}");
        answer.refused(401, "UNAUTHORIZED");
    }
    app.visitor().with("authorization", &format!("bearer  {token}")).get("/v1/orders").await.is(200);
}

#[tokio::test]
async fn revoking_a_key_ends_it_and_its_tokens_at_once_and_no_other_key() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let till = shop.key(&["orders:read", "conversions:write"]).await;
    let clients = [Client::clone(&till), app.visitor().bearing(&token_of(&till).await)];
    for client in &clients {
        client.get("/v1/orders").await.is(200);
    }

    api_keys::revoke(&shop.cx, &till.credentials.api_key).await.unwrap();

    for client in &clients {
        client.get("/v1/orders").await.refused(401, "UNAUTHORIZED");
        let order = json!({"order_id": 1, "order_total": 70});
        client.post("/v1/conversions", order).await.refused(401, "UNAUTHORIZED");
    }
    let renewal = exchange(&app, &till.credentials.api_key, &till.credentials.api_secret).await;
    renewal.refused(401, "UNAUTHORIZED");
    shop.get("/v1/orders").await.is(200);
}

#[tokio::test]
async fn an_orgid_header_must_name_the_business_of_the_credential() {
    let app = TestApp::start().await;
    let (shop, other) = (app.shop().await, app.shop().await);
    let names = |shop: &Shop| [shop.cx.business.slug.clone(), shop.cx.business.id.to_string()];

    for path in ["/v1/affiliates", "/affiliate/programs", "/client/affiliate/programs"] {
        for own in names(&shop) {
            shop.with("orgid", &own).get(path).await.is(200);
        }
        for foreign in names(&other) {
            shop.with("orgid", &foreign).get(path).await.refused(403, "FORBIDDEN");
        }
        app.visitor().with("orgid", "shop").get(path).await.refused(401, "UNAUTHORIZED");
    }
}

#[tokio::test]
async fn the_table_holds_no_secret_and_no_token() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let token = token_of(&shop).await;
    app.visitor().bearing(&token).get("/v1/affiliates").await.is(200);

    let table = Value::from(app.items().await).to_string();

    assert!(table.contains(&shop.credentials.api_key));
    for secret in [shop.credentials.api_secret.as_str(), token.as_str(), ROOT_SECRET] {
        assert!(!table.contains(&secret[secret.len() - 20..]), "{secret}");
    }
}
