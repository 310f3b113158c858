//! What is wrong with the fields of a request.

use std::collections::BTreeMap;

use crate::denial::Denial;

/// What is wrong with a request, by dotted field path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problems {
    pub fields: BTreeMap<String, Vec<String>>,
}

impl Problems {
    /// Keeps a field's first problem: later ones tend to be its echoes.
    pub fn add(&mut self, field: &str, message: impl Into<String>) {
        self.fields.entry(field.into()).or_insert_with(|| vec![message.into()]);
    }

    pub fn into_result(self) -> Result<(), Denial> {
        if self.fields.is_empty() { Ok(()) } else { Err(Denial::Invalid(self)) }
    }
}
