//! What a request's sender is told besides its answer.

use std::sync::{Arc, Mutex, PoisonError};

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, schemars::JsonSchema)]
pub struct Warning {
    /// The dotted path of the body field or query parameter.
    pub field: String,
    /// What became of it.
    pub message: String,
    /// Whether the request was handled as if the field had not been sent.
    #[serde(skip)]
    pub is_ignored: bool,
}

/// The warnings of one request. Its clones add to the same list.
#[derive(Clone, Debug, Default)]
pub struct Warnings(Arc<Mutex<Vec<Warning>>>);

impl Warnings {
    /// Says that the field had no effect.
    pub fn ignore(&self, field: &str, message: impl Into<String>) {
        self.add(Warning { field: field.into(), message: message.into(), is_ignored: true });
    }

    /// Says that the field had an effect which its sender may not expect.
    pub fn warn(&self, field: &str, message: impl Into<String>) {
        self.add(Warning { field: field.into(), message: message.into(), is_ignored: false });
    }

    fn add(&self, warning: Warning) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    /// Each once, though a decision that was made again has warned again.
    pub fn take(&self) -> Vec<Warning> {
        let mut all = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let mut seen = std::collections::HashSet::new();
        all.retain(|warning| seen.insert((warning.field.clone(), warning.message.clone())));
        all
    }
}
