//! The OpenAPI document, and a page to read it on.

mod schema;

use std::sync::LazyLock;

use http::StatusCode;
use maud::{Markup, html};
use serde_json::Value;
use tributary_web::{Response, respond};

use self::schema::{Schemas, entries, items, text};
use crate::brand::Brand;
use crate::ui::format::sentence;
use crate::ui::layout;
use crate::ui::table::table;

const DOCUMENT: &str = include_str!("../../assets/openapi.json");

/// Made on the first visit, so that no other page's cold start pays for it.
static PAGE: LazyLock<Markup> =
    LazyLock::new(|| render(&serde_json::from_str::<Value>(DOCUMENT).unwrap_or_default()));

pub fn document() -> Response {
    let headers = [("content-type", "application/json"), ("cache-control", "public, max-age=300")];
    respond(StatusCode::OK, &headers, DOCUMENT)
}

pub fn page() -> Response {
    layout::document(StatusCode::OK, &Brand::product(), "API reference", &PAGE)
}

/// Each with its path and method.
fn operations<'a>(document: &'a Value, tag: &str) -> Vec<(&'a str, &'a str, &'a Value)> {
    let mut found = Vec::new();
    for (path, methods) in entries(&document["paths"]) {
        for (method, operation) in entries(methods) {
            if text(&operation["tags"][0]) == tag {
                found.push((path, method, operation));
            }
        }
    }
    found.sort_by_key(|operation| !operation.0.starts_with("/v1/"));
    found
}

fn access(operation: &Value) -> String {
    let ways = items(&operation["security"]);
    let scopes: Vec<&str> = ways.iter().flat_map(|way| items(&way["bearer"])).map(text).collect();
    if ways.is_empty() {
        "Needs no bearer token.".into()
    } else if scopes.is_empty() {
        "Takes any key of the business.".into()
    } else {
        format!("Needs the scope {}.", scopes.join(" or "))
    }
}

fn content(schemas: Schemas<'_>, content: &Value) -> Markup {
    html! {
        @for (media_type, body) in entries(content) {
            @if media_type == "application/json" {
                (table("Fields", &["Field", "Type", "Notes"], schemas.rows(&body["schema"]), "A JSON value."))
            } @else {
                p { code { (media_type) } }
            }
        }
    }
}

fn operation(schemas: Schemas<'_>, path: &str, method: &str, operation: &Value) -> Markup {
    let parameters = html! {
        @for parameter in items(&operation["parameters"]) {
            tr {
                td { code { (text(&parameter["name"])) } (schema::required(parameter["required"] == true)) }
                td { (text(&parameter["in"])) }
                td { (schemas.kind(&parameter["schema"])) }
                td.wrap { (schemas.notes(&parameter["schema"])) }
            }
        }
    };
    html! {
        details.card.fold id=(text(&operation["operationId"])) {
            summary {
                span.badge.method.good[method == "get"].bad[method == "delete"] { (method.to_uppercase()) }
                code { (path) }
                span.muted { (text(&operation["summary"])) }
            }
            p { (access(operation)) " " (text(&operation["description"])) }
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

fn render(document: &Value) -> Markup {
    let schemas = Schemas(document);
    let tags: Vec<&str> = items(&document["tags"]).iter().map(|tag| text(&tag["name"])).collect();
    html! {
        div.frame {
            header.sidebar {
                (Brand::product().mark())
                nav aria-label="Contents" { @for tag in &tags { a href={ "#" (tag) } { (sentence(*tag)) } } }
                div.account { a href="/dashboard" { "Dashboard" } }
            }
            main.stack.reference id="main" tabindex="-1" {
                div.heading {
                    div { h1 { "API reference" } p.muted { (text(&document["info"]["description"])) } }
                    a.button href="/openapi.json" { "OpenAPI document" }
                }
                section.card {
                    h2 { "Authentication and errors" }
                    p {
                        "Send " code { "Authorization: Bearer" }
                        " with an access token or the API secret itself."
                    }
                    p {
                        "Every refusal and fault has this body. After a 503, repeat the request once "
                        code { "Retry-After" } " has passed."
                    }
                    @let failure = schemas.rows(&document["components"]["schemas"]["Failure"]);
                    (table("Error", &["Field", "Type", "Notes"], failure, ""))
                }
                @for tag in &tags {
                    section.stack.tight id=(tag) {
                        h2 { (sentence(*tag)) }
                        @for (path, method, found) in operations(document, tag) {
                            (operation(schemas, path, method, found))
                        }
                    }
                }
            }
        }
    }
}
