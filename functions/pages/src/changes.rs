//! What was changed in a form. Saving only that keeps what others have changed since it was opened.

use serde_json::{Map, Value};

/// The hidden field that holds a form's values as they were shown.
pub const SHOWN: &str = "_was";

fn is_blank(value: &Value) -> bool {
    match value {
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        other => other.is_null(),
    }
}

/// A field that was hidden, and so not sent, is no change.
fn is_same(sent: &Value, shown: &Value) -> bool {
    match (sent, shown) {
        (Value::Object(fields), Value::Object(_)) => {
            fields.iter().all(|(name, it)| is_same(it, &shown[name]))
        }
        (Value::Array(sent), Value::Array(shown)) => {
            sent.len() == shown.len() && sent.iter().zip(shown).all(|(sent, shown)| is_same(sent, shown))
        }
        _ => sent == shown || is_blank(sent) && is_blank(shown),
    }
}

/// The fields of `sent` that differ. Those named in `together` mean something only as a set, and go as one.
pub fn between(shown: &Value, sent: &Value, together: &[&str]) -> Value {
    let (Value::Object(fields), Value::Object(_)) = (sent, shown) else { return sent.clone() };
    let is_changed = |name: &str| fields.get(name).is_some_and(|value| !is_same(value, &shown[name]));
    let mut changed = Map::new();
    for (name, value) in fields {
        if together.contains(&name.as_str()) && together.iter().any(|name| is_changed(name)) {
            changed.insert(name.clone(), value.clone());
        } else if is_changed(name) {
            changed.insert(name.clone(), between(&shown[name], value, together));
        }
    }
    changed.into()
}
