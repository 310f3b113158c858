//! The OpenAPI document, and a page to read it on.

mod operation;
mod prose;
mod schema;
mod walkthrough;

use std::sync::LazyLock;

use http::StatusCode;
use maud::{Markup, html};
use serde_json::Value;
use tributary_web::{Response, respond};

use self::prose::prose;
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

fn render(document: &Value) -> Markup {
    let schemas = Schemas(document);
    let tags: Vec<&str> = items(&document["tags"]).iter().map(|tag| text(&tag["name"])).collect();
    html! {
        div.frame {
            header.sidebar {
                (Brand::product().mark())
                nav aria-label="Contents" {
                    a href={ "#" (walkthrough::ANCHOR) } { (walkthrough::TITLE) }
                    @for tag in &tags { a href={ "#" (tag) } { (sentence(*tag)) } }
                }
                div.account { a href="/dashboard" { "Dashboard" } }
            }
            main.stack.reference id="main" tabindex="-1" {
                div.heading {
                    div {
                        h1 { "API reference" }
                        p.muted { (prose(text(&document["info"]["description"]))) }
                    }
                    a.button href="/openapi.json" { "OpenAPI document" }
                }
                (walkthrough::section())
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
                            (operation::fold(schemas, path, method, found))
                        }
                    }
                }
            }
        }
    }
}
