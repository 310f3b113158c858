//! The operator's commands, against a running instance.

use std::path::Path;

use aws_sdk_dynamodb::types::AttributeValue;

use super::process::{Dev, one_line_of, tributary};
use crate::support::*;

fn run(dir: &Path, arguments: &str) -> Value {
    let output = tributary(dir, &format!("{arguments} --json")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[tokio::test]
async fn member_add_prints_a_way_in_for_a_new_member_and_for_one_who_is_there() {
    let dir = tempfile::tempdir().unwrap();
    let (dev, dir) = (Dev::start(dir.path()), dir.path());
    let add = |more: &str| run(dir, &format!("member add --business my-shop --email {more}"));
    let key = run(dir, "key create --business my-shop --name Scripts");
    let client = dev.client(key["api_secret"].as_str().unwrap());

    assert_has(&add("ann@shop.example --name Ann"), json!({"id": 1, "role": "owner"}));
    assert_has(&add("bo@shop.example --role support"), json!({"id": 2, "role": "support"}));
    assert_has(&add("bo@shop.example"), json!({"id": 2, "role": "support"}));
    let elsewhere = add("bo@shop.example --role finance --url https://partners.example/");

    assert!(
        elsewhere["url"].as_str().unwrap().starts_with("https://partners.example/dashboard/enter?token=")
    );
    let page = client.get(add("ann@shop.example")["url"].as_str().unwrap()).await.is(200);
    assert!(page.text.contains("as Ann."), "{}", page.text);
    assert_eq!(client.column("/v1/members", "role").await, json!(["owner", "finance"]));
    assert_eq!(run(dir, "key list --business my-shop")[1]["name"], "Scripts");
    let refused = tributary(dir, "member add --business my-shop --email ann@shop.example --role boss")
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&refused.stderr).contains("owner, manager, finance, support"),
        "{refused:?}"
    );
}

#[tokio::test]
async fn businesses_and_keys_are_created_listed_and_revoked() {
    let dir = tempfile::tempdir().unwrap();
    let (dev, dir) = (Dev::start(dir.path()), dir.path());

    let made = run(dir, "business create --name Kiosk --currency jpy");
    let key = run(dir, "key create --business kiosk --scopes orders:read,reports:read");

    assert_has(&made, json!({"business_id": 2, "slug": "kiosk"}));
    assert_has(
        &run(dir, "business list"),
        json!([{"slug": "my-shop"}, {"slug": "kiosk", "currency": "JPY"}]),
    );
    let client = dev.client(key["api_secret"].as_str().unwrap());
    assert_has(
        &client.read("/v1/me").await,
        json!({"business": {"slug": "kiosk"}, "scopes": ["orders:read", "reports:read"]}),
    );
    run(dir, &format!("key revoke {} --business kiosk", key["api_key"].as_str().unwrap()));
    client.get("/v1/me").await.refused(401, "UNAUTHORIZED");
    let keys = run(dir, "key list --business kiosk");
    assert!(
        keys[0]["revoked_at"].is_null()
            && keys[1]["revoked_at"].is_string()
            && !keys.to_string().contains("secret"),
        "{keys}"
    );
    assert!(run(dir, &format!("key revoke {}", made["api_key"].as_str().unwrap()))["revoked_at"].is_string());
    for (arguments, cause) in [
        ("key revoke tk_none", "no business has the key tk_none"),
        ("business create --name Kiosk", "already exists"),
        ("business create --name Other --currency XYZ", "ISO 4217"),
        ("key list --business nobody", "no business \"nobody\""),
        ("import affiliates missing.csv --business kiosk", "cannot read missing.csv"),
    ] {
        assert!(one_line_of(tributary(dir, arguments).output().unwrap()).contains(cause), "{arguments}");
    }
}

#[test]
fn without_an_instance_a_command_says_how_to_start_one() {
    let dir = tempfile::tempdir().unwrap();
    drop(Dev::start(dir.path()));
    assert!(
        one_line_of(tributary(dir.path(), "business list").output().unwrap())
            .contains("Start `tributary dev`")
    );
}

#[test]
fn an_import_runs_dry_then_for_real_then_adds_nothing() {
    let dir = tempfile::tempdir().unwrap();
    let (_dev, dir) = (Dev::start(dir.path()), dir.path());
    let file = dir.join("people.csv");
    std::fs::write(&file, "name,email\nJane,jane@example.com\nBroken,not-an-email\nKim,kim@example.com\n")
        .unwrap();
    let import =
        |flags: &str| run(dir, &format!("import affiliates {} --business my-shop{flags}", file.display()));

    assert_has(
        &import(" --dry-run"),
        json!({"status": "completed", "created_count": 2, "errors": [{"line": 3}]}),
    );
    assert_has(&import(""), json!({"created_count": 2, "skipped_count": 0}));
    assert_has(&import(""), json!({"created_count": 0, "skipped_count": 2}));
}

#[tokio::test(flavor = "multi_thread")]
async fn audit_of_a_named_table_exits_with_1_until_it_is_repaired() {
    let app = TestApp::start().await;
    let jane = app.shop().await.affiliate("Jane").await;
    jane.sale("70").await;
    let text = |text: &str| AttributeValue::S(text.into());
    let account = app
        .dynamodb()
        .update_item()
        .table_name(app.table())
        .key("pk", text("B1#A#1"))
        .key("sk", text("STATE"));
    let tamper = account
        .update_expression("SET #pending = :wrong")
        .expression_attribute_names("#pending", "pending:USD");
    tamper.expression_attribute_values(":wrong", AttributeValue::N("9".into())).send().await.unwrap();
    let audit = |flags: &str| {
        let mut command =
            tributary(Path::new("unused"), &format!("audit --business shop --table {}{flags}", app.table()));
        let credentials =
            [("AWS_ACCESS_KEY_ID", "local"), ("AWS_SECRET_ACCESS_KEY", "local"), ("AWS_REGION", "us-east-1")];
        let output = command.envs(app.instance.environment()).envs(credentials).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };

    let (code, report) = audit("");

    assert!(code == 1 && report.contains("pending:USD is 9 and should be 7"), "{report}");
    assert_eq!([audit(" --repair").0, audit("").0], [0, 0]);
    assert_eq!(jane.balance().await[0], "7.00");
}
