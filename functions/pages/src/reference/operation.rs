//! One route as a fold: who may call it, what it takes and what it answers.

use maud::{Markup, html};
use serde_json::Value;

use super::prose::prose;
use super::schema::{Schemas, entries, items, required, text};
use crate::ui::table::table;

fn access(operation: &Value) -> String {
    let ways = items(&operation["security"]);
    let scopes: Vec<&str> = ways.iter().flat_map(|way| items(&way["bearer"])).map(text).collect();
    if ways.is_empty() {
        "Needs no bearer token.".into()
    } else if scopes.is_empty() {
        "Takes any key of the business.".into()
    } else {
        format!("Needs the scope `{}`.", scopes.join("` or `"))
    }
}

/// Text, such as a CSV file, is shown as it is sent.
fn example(value: &Value) -> String {
    value.as_str().map_or_else(|| format!("{value:#}"), str::to_owned)
}

fn content(schemas: Schemas<'_>, content: &Value) -> Markup {
    html! {
        @for (media_type, body) in entries(content) {
            @if let Some(value) = body.get("example") {
                div.stack.tight { p.muted { "For example:" } pre { (example(value)) } }
            }
            @if media_type == "application/json" {
                (table("Fields", &["Field", "Type", "Notes"], schemas.rows(&body["schema"]), "A JSON value."))
            } @else {
                p { code { (media_type) } }
            }
        }
    }
}

pub fn fold(schemas: Schemas<'_>, path: &str, method: &str, operation: &Value) -> Markup {
    let parameters = html! {
        @for parameter in items(&operation["parameters"]) {
            tr {
                td { code { (text(&parameter["name"])) } (required(parameter["required"] == true)) }
                td { (text(&parameter["in"])) }
                td { (schemas.kind(&parameter["schema"])) }
                td.wrap { (schemas.notes(parameter, &parameter["schema"])) }
            }
        }
    };
    html! {
        details.card.fold id=(text(&operation["operationId"])) {
            summary {
                span.badge.method.good[method == "get"].bad[method == "delete"] { (method.to_uppercase()) }
                code { (path) }
                span.muted { (prose(text(&operation["summary"]))) }
            }
            p { (prose(&access(operation))) " " (prose(text(&operation["description"]))) }
            @if !parameters.0.is_empty() {
                h3 { "Parameters" }
                (table("Parameters", &["Name", "In", "Type", "Notes"], parameters, ""))
            }
            @if operation["requestBody"].is_object() {
                h3 { "Request body" }
                (content(schemas, &operation["requestBody"]["content"]))
            }
            @for (status, response) in entries(&operation["responses"]) {
                @if status.starts_with('2') {
                    h3 { "Response " (status) " " (text(&response["description"])) }
                    (content(schemas, &response["content"]))
                }
            }
        }
    }
}
