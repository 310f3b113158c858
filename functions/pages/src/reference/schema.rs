//! A JSON Schema as the rows of a table, one for each field by its dotted path.

use std::iter::once;

use maud::{Markup, html};
use serde_json::Value;

use super::prose::prose;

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

fn limits(form: &Value) -> Vec<String> {
    let mut limits = Vec::new();
    limits.extend(form.get("maxLength").map(|most| format!("At most {most} characters.")));
    // A list that only the body's size limits has that as its bound.
    let most_items = form.get("maxItems").filter(|most| **most != tributary_domain::limits::BODY_BYTES);
    limits.extend(most_items.map(|most| format!("At most {most} items.")));
    if let format @ ("date" | "date-time" | "email") = text(&form["format"]) {
        limits.push(format!("Format: {format}."));
    }
    limits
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

    /// What a field or parameter says of itself, or else what its type says, and then its type's rules.
    pub fn notes(self, subject: &Value, schema: &Value) -> Markup {
        let forms = self.forms(schema);
        // A constant among the alternatives is described beside its value.
        let types = forms.iter().copied().filter(|form| form.get("const").is_none());
        let described = once(subject).chain(types).find(|it| !text(&it["description"]).is_empty());
        let mut notes: Vec<String> = Vec::new();
        notes.extend(described.map(|it| text(&it["description"]).to_owned()));
        notes.extend(schema.get("const").map(|value| format!("Always `{value}`.")));
        notes.extend(self.choices(schema));
        for limit in forms.into_iter().flat_map(limits) {
            if !notes.contains(&limit) {
                notes.push(limit);
            }
        }
        prose(&notes.join(" "))
    }

    /// The values that it, or each of its items, may have.
    fn choices(self, schema: &Value) -> Option<String> {
        let forms = self.forms(schema);
        let of_items = forms.iter().copied().flat_map(|form| self.forms(&form["items"]));
        let mut choices: Vec<String> = Vec::new();
        for form in forms.iter().copied().chain(of_items) {
            let names = items(&form["enum"]).iter().filter_map(Value::as_str);
            choices.extend(names.map(|name| format!("`{name}`")));
            if let Some(name) = form["const"].as_str() {
                choices.push(match text(&form["description"]).trim_end_matches('.') {
                    "" => format!("`{name}`"),
                    meaning => format!("`{name}` ({meaning})"),
                });
            }
        }
        (!choices.is_empty()).then(|| format!("One of: {}.", choices.join(", ")))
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
                        td.wrap { (self.notes(field, field)) }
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

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::Schemas;

    #[test]
    fn a_field_is_described_by_itself_or_else_by_its_type() {
        let choices = json!([{"enum": ["a"]}, {"const": "b", "description": "Rare."}]);
        let document = json!({"Kind": {"description": "A kind.", "oneOf": choices}});
        let notes = |field: Value| Schemas(&document).notes(&field, &field).0;
        let listed = "One of: <code>a</code>, <code>b</code> (Rare).";
        assert_eq!(notes(json!({"$ref": "#/Kind"})), format!("A kind. {listed}"));
        assert_eq!(notes(json!({"$ref": "#/Kind", "description": "Mine."})), format!("Mine. {listed}"));
    }
}
