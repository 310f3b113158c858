//! What AWS gives a function's own binary: its environment, its secret and its events.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};
use tributary::dev::Instance;
use tributary_app::runtime::worker::SqsMessage;

/// Where `cargo lambda build` leaves a function.
pub fn binary(name: &str) -> PathBuf {
    let built = std::env::var_os("TRIBUTARY_LAMBDA_DIR")
        .map_or(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("target/lambda"), PathBuf::from);
    let path = built.join(name).join("bootstrap");
    assert!(path.exists(), "{} is missing: run `cargo lambda build --release` first", path.display());
    path
}

/// Serves a router on a free loopback port, and returns its host and port.
pub async fn listen(router: axum::Router) -> String {
    use axum::serve::ListenerExt;
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    tokio::spawn(
        axum::serve(listener.tap_io(|stream| stream.set_nodelay(true).unwrap()), router).into_future(),
    );
    address
}

/// A deployed function's variables. Its root secret comes from a stand-in for Secrets Manager.
pub async fn environment(instance: &Instance) -> BTreeMap<String, String> {
    let mut variables = instance.environment();
    let (root, name) = (
        Arc::new(variables.remove("TRIBUTARY_ROOT_SECRET").unwrap()),
        format!("{}/root-secret", instance.addresses.table),
    );
    let secrets = listen(axum::Router::new().fallback(move |body: String| async move {
        assert_eq!(serde_json::from_str::<Value>(&body).unwrap()["SecretId"], name);
        json!({"SecretString": *root}).to_string()
    }));
    let fixed = [
        ("AWS_ENDPOINT_URL_SECRETS_MANAGER", &*format!("http://{}", secrets.await)),
        ("AWS_ACCESS_KEY_ID", "local"),
        ("AWS_SECRET_ACCESS_KEY", "local"),
        ("AWS_REGION", "us-east-1"),
        ("AWS_EC2_METADATA_DISABLED", "true"),
        ("AWS_LAMBDA_FUNCTION_NAME", "function"),
        ("AWS_LAMBDA_FUNCTION_MEMORY_SIZE", "128"),
        ("AWS_LAMBDA_FUNCTION_VERSION", "1"),
    ];
    variables.extend(fixed.map(|(name, value)| (name.into(), value.into())));
    variables
}

/// The sample redirect, turned into another request.
pub fn http_event(method: &str, target: &str, secret: &str, body: &str) -> Value {
    let mut event: Value = serde_json::from_str(include_str!("../../events/redirect.json")).unwrap();
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    (event["rawPath"], event["rawQueryString"], event["body"]) = (path.into(), query.into(), body.into());
    (event["requestContext"]["http"]["method"], event["requestContext"]["http"]["path"]) =
        (method.into(), path.into());
    event["headers"]["authorization"] = format!("Bearer {secret}").into();
    event
}

pub fn sqs_event(messages: &[SqsMessage]) -> Value {
    json!({"Records": messages})
}
