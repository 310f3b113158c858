//! A JSON Schema as the rows of a table, one for each field by its dotted path.

use maud::{Markup, html};
use serde_json::Value;

/// Bounds the walk, should a schema ever refer to itself.
const DEEPEST: usize = 10;

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().map(Vec::as_slice).unwrap_or_default()
}

pub fn entries(value: &Value) -> Vec<(&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value)).collect()
}

pub fn required(is_required: bool) -> Markup {
    html! { @if is_required { " " small.muted { "required" } } }
}

/// The document that `$ref`s point into.
#[derive(Clone, Copy)]
pub struct Schemas<'a>(pub &'a Value);

impl Schemas<'_> {
    /// The schema, and all that it refers to or offers as alternatives.
    fn forms<'v>(&'v self, schema: &'v Value) -> Vec<&'v Value> {
        let (mut forms, mut next) = (vec![schema], 0);
        while next < forms.len().min(50) {
            let form = forms[next];
            forms.extend(text(&form["$ref"]).strip_prefix('#').and_then(|pointer| self.0.pointer(pointer)));
            for keyword in ["anyOf", "oneOf", "allOf"] {
                forms.extend(items(&form[keyword]));
            }
            next += 1;
        }
        forms
    }

    pub fn kind(self, schema: &Value) -> String {
        let mut kinds: Vec<&str> = Vec::new();
        for form in self.forms(schema) {
            for kind in items(&form["type"]).iter().chain([&form["type"]]).map(text) {
                if !kind.is_empty() && !kinds.contains(&kind) {
                    kinds.push(kind);
                }
            }
        }
        kinds.sort_by_key(|kind| *kind == "null");
        kinds.join(" or ")
    }

    pub fn notes(self, schema: &Value) -> String {
        let mut notes = Vec::new();
        for form in self.forms(schema) {
            notes.extend(form["description"].as_str().map(str::to_owned));
            let choices = items(&form["enum"]).iter().chain(items(&form["items"]["enum"]));
            let choices: Vec<&str> = choices.filter_map(Value::as_str).collect();
            if !choices.is_empty() {
                notes.push(format!("One of: {}.", choices.join(", ")));
            }
            notes.extend(form.get("const").map(|value| format!("Always {value}.")));
            notes.extend(form.get("maxLength").map(|most| format!("At most {most} characters.")));
            notes.extend(form.get("maxItems").map(|most| format!("At most {most} items.")));
            if let format @ ("date" | "date-time" | "email") = text(&form["format"]) {
                notes.push(format!("Format: {format}."));
            }
        }
        notes.join(" ")
    }

    pub fn rows(self, schema: &Value) -> Markup {
        self.rows_under("", schema, 0)
    }

    fn rows_under(self, parent: &str, schema: &Value, depth: usize) -> Markup {
        if depth > DEEPEST {
            return Markup::default();
        }
        let dot = if parent.is_empty() { "" } else { "." };
        let forms = self.forms(schema);
        html! {
            @for form in forms {
                @for (name, field) in entries(&form["properties"]) {
                    tr {
                        td {
                            code { (parent) (dot) (name) }
                            (required(items(&form["required"]).iter().any(|it| text(it) == name)))
                        }
                        td { (self.kind(field)) }
                        td.wrap { (self.notes(field)) }
                    }
                    (self.rows_under(&format!("{parent}{dot}{name}"), field, depth + 1))
                }
                @if form["items"].is_object() {
                    (self.rows_under(&format!("{parent}[]"), &form["items"], depth + 1))
                }
            }
        }
    }
}
