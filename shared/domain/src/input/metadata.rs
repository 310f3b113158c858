//! A caller's own JSON object, kept as text so that its numbers come back as they were sent.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Rule;
use crate::limits;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Metadata(String);

impl Metadata {
    pub fn json(&self) -> &str {
        &self.0
    }
}

pub fn metadata() -> Rule<Metadata> {
    Rule::new(
        || json!({"type": "object", "additionalProperties": true}),
        |raw, _, _| {
            let (json, depth) = compact(raw.get());
            if !json.starts_with('{') {
                Err("must be an object".into())
            } else if json.len() > limits::METADATA_BYTES {
                Err(format!("must not be larger than {} bytes", limits::METADATA_BYTES))
            } else if depth > limits::METADATA_DEPTH {
                Err(format!("must not be nested more than {} levels deep", limits::METADATA_DEPTH))
            } else if let Err(error) = serde_json::from_str::<serde_json::Value>(&json) {
                Err(format!("holds a value that JSON readers refuse: {error}"))
            } else {
                Ok(Metadata(json))
            }
        },
    )
}

/// Valid JSON without its white space, and how deep it nests.
fn compact(json: &str) -> (String, usize) {
    let (mut compact, mut depth, mut deepest) = (String::new(), 0_usize, 0);
    let (mut in_string, mut escaped) = (false, false);
    for c in json.chars() {
        match c {
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '{' | '[' => depth += 1,
            '}' | ']' => depth -= 1,
            _ if c.is_ascii_whitespace() => continue,
            _ => {}
        }
        deepest = deepest.max(depth);
        compact.push(c);
    }
    (compact, deepest)
}
