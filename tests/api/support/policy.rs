//! Holds each SDK call against its function's policy in `template.yaml`, as IAM would.

use serde_json::Value;
use tributary::dev::template::Template;

use super::Call;

/// The IAM actions that the call needs, and the resource as the template spells it.
fn needs(Call { action, body, .. }: &Call) -> (Vec<String>, Vec<String>) {
    if let Some(url) = body["QueueUrl"].as_str() {
        return (
            vec![format!("sqs:{}", action.trim_end_matches("Batch"))],
            vec![format!("{}.Arn", url.rsplit('/').next().unwrap())],
        );
    }
    let parts = body["TransactItems"]
        .as_array()
        .map(|items| items.iter().flat_map(|item| item.as_object().unwrap().keys()));
    let actions = parts.map_or(vec![format!("dynamodb:{action}")], |parts| {
        parts.map(|part| format!("dynamodb:{part}Item")).collect()
    });
    let index = body["IndexName"]
        .as_str()
        .map(|index| [index, "*"].map(|index| format!("${{Table.Arn}}/index/{index}")).to_vec());
    (actions, index.unwrap_or(vec!["Table.Arn".into()]))
}

/// The first thing that the call needs and its function may not do.
pub fn forbids(call: &Call) -> Option<String> {
    let function = Template::embedded()
        .unwrap()
        .functions
        .iter()
        .find(|function| function.name == call.function)
        .unwrap();
    let statements = function.properties["Policies"][0]["Statement"].as_array().unwrap();
    let lists = |list: &Value, wanted: &String| list.as_array().unwrap().iter().any(|entry| entry == wanted);
    let (actions, resources) = needs(call);
    let allows = |action: &String| {
        statements.iter().any(|it| {
            it["Effect"] == "Allow"
                && lists(&it["Action"], action)
                && resources.iter().any(|arn| lists(&it["Resource"], arn))
        })
    };
    actions
        .into_iter()
        .find(|action| !allows(action))
        .map(|action| format!("{} may not {action} on {}", call.function, resources[0]))
}

#[test]
fn a_call_outside_the_policy_is_caught() {
    let call =
        |function: &str, action: &str, body| Call { function: function.into(), action: action.into(), body };
    assert_eq!(forbids(&call("redirect", "GetItem", serde_json::json!({}))), None);
    assert_eq!(
        forbids(&call("auth", "Query", serde_json::json!({}))).unwrap(),
        "auth may not dynamodb:Query on Table.Arn"
    );
    assert!(
        forbids(&call("auth", "TransactWriteItems", serde_json::json!({"TransactItems": [{"Put": {}}]})))
            .is_some()
    );
    assert!(
        forbids(&call(
            "redirect",
            "SendMessage",
            serde_json::json!({"QueueUrl": "http://127.0.0.1/0/JobsQueue"})
        ))
        .is_some()
    );
    for function in &Template::embedded().unwrap().functions {
        assert!(forbids(&call(&function.name, "Scan", serde_json::json!({}))).is_some(), "{}", function.name);
    }
}
