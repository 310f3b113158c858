//! Writing is not reading: what an answer may show to a key that lacks the record's read scope.

use std::collections::BTreeMap;

use serde_json::Value;
use tributary_domain::accounts::Permission;

use super::MetadataView;
use crate::Cx;

/// Holds the request's body where the key may see no more personal data and notes than that has.
#[derive(Clone, Debug)]
pub struct Sight(Option<Value>);

impl Sight {
    pub fn of(cx: &Cx, scope: Permission, body: &[u8]) -> Self {
        let json = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
        Self((!cx.may(scope)).then(|| serde_json::from_slice(json).unwrap_or_default()))
    }

    pub(super) fn is_limited(&self) -> bool {
        self.0.is_some()
    }

    /// Clears the text unless the body has it at one of these JSON pointers.
    pub fn limit(&self, pointers: &[&str], text: &mut Option<String>) {
        let Some(body) = &self.0 else { return };
        let says = |sent: &Value, text: &str| {
            sent.as_str().map_or(sent.to_string(), Into::into).trim().eq_ignore_ascii_case(text.trim())
        };
        text.take_if(|text| {
            !pointers.iter().filter_map(|pointer| body.pointer(pointer)).any(|sent| says(sent, text))
        });
    }

    pub(super) fn shows_answers(&self, answers: &BTreeMap<String, String>) -> bool {
        let Some(body) = &self.0 else { return true };
        answers.iter().all(|(id, text)| body["answers"][id].as_str().map(str::trim) == Some(text))
    }

    pub(super) fn limit_metadata(&self, metadata: &mut Option<MetadataView>) {
        let Some(body) = &self.0 else { return };
        metadata.take_if(|stored| serde_json::from_str(stored.0.get()).ok().as_ref() != body.get("metadata"));
    }
}
