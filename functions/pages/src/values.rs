//! A form's fields as text. They are named as the API names them (`payout.holdDays`, `conditions.0.op`,
//! `events[]`), so they fold into its JSON and its errors find their way back.

use std::collections::HashMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use tributary_domain::denial::Denial;
use tributary_domain::limits;
use tributary_web::Request;
use url::form_urlencoded;

use crate::typing;

const MOST_FIELDS: usize = 2_000;
const DEEPEST_NAME: usize = 4;

#[derive(Clone, Debug, Default)]
pub struct Values(Vec<(String, String)>);

/// Text as one segment of an address, or as a value in its query.
pub fn escaped(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// The list, the row and the field of a name such as `conditions.0.op`.
fn row_of(name: &str) -> Option<(&str, usize, &str)> {
    let (rest, field) = name.rsplit_once('.')?;
    let (list, index) = rest.rsplit_once('.')?;
    Some((list, index.parse().ok()?, field))
}

impl Values {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    /// The body of a form without a file.
    pub fn posted(request: &Request) -> Result<Self, Denial> {
        request.check_size(limits::BODY_BYTES)?;
        Self::parse(&request.body).tidied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// With numbers and addresses as the API takes them.
    fn cleaned(&self) -> Self {
        let markings: HashMap<&str, &str> =
            self.all("_kind").into_iter().filter_map(|it| Some((it.split_once(' ')?.0, it))).collect();
        let clean = |(name, text): (&str, &str)| {
            (
                name.into(),
                markings.get(name).map_or(text.into(), |marking| typing::cleaned(text, marking, self)),
            )
        };
        Self(self.iter().filter(|(name, _)| *name != "_kind").map(clean).collect())
    }

    /// Drops the spare rows that were left blank and numbers the rest afresh, so that an error's
    /// index names the row that is shown with it.
    pub fn tidied(self) -> Result<Self, Denial> {
        if self.0.len() > MOST_FIELDS {
            return Err(Denial::BadRequest("This form has too many fields.".into()));
        }
        let (all, mut filled) = (self.cleaned(), Vec::<(&str, usize)>::new());
        for (name, value) in &all.0 {
            if let Some((list, index, _)) = row_of(name)
                && !value.trim().is_empty()
                && !filled.contains(&(list, index))
            {
                filled.push((list, index));
            }
        }
        let mut kept = Vec::new();
        for (name, value) in &all.0 {
            let name = match row_of(name) {
                None => Some(name.clone()),
                Some((list, index, field)) => {
                    let place = filled.iter().filter(|row| row.0 == list).position(|row| row.1 == index);
                    place.map(|place| format!("{list}.{place}.{field}"))
                }
            };
            kept.extend(name.map(|name| (name, value.replace("\r\n", "\n"))));
        }
        Ok(Self(kept))
    }

    /// The last value, so that a ticked box outranks the hidden `false` before it. Empty if there is none.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().rfind(|pair| pair.0 == name).map_or("", |pair| pair.1.as_str())
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.0.iter().filter(|pair| pair.0 == name).map(|pair| pair.1.as_str()).collect()
    }

    pub fn rows(&self, list: &str) -> usize {
        let rows = self.0.iter().filter_map(|pair| row_of(&pair.0));
        rows.filter(|row| row.0 == list).map(|row| row.1 + 1).max().unwrap_or(0)
    }

    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.0.push((name.into(), value.to_string()));
        self
    }

    pub fn maybe(self, name: &str, value: Option<impl ToString>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    pub fn without(mut self, names: &[&str]) -> Self {
        self.0.retain(|pair| !names.contains(&pair.0.as_str()));
        self
    }

    pub fn encode(&self) -> String {
        let filled = self.0.iter().filter(|pair| !pair.1.is_empty());
        form_urlencoded::Serializer::new(String::new()).extend_pairs(filled).finish()
    }

    /// In an edit, a blank clears its field.
    pub fn encode_with_blanks(&self) -> String {
        form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.0).finish()
    }

    /// `path` with these values as its query.
    pub fn at(&self, path: &str) -> String {
        let query = self.encode();
        if query.is_empty() { path.into() } else { format!("{path}?{query}") }
    }

    /// Always an object. Names that start with `_` belong to the form itself and are left out.
    pub fn json(&self) -> Value {
        let mut root = json!({});
        for (name, value) in &self.0 {
            if !name.starts_with('_') && name.split('.').count() <= DEEPEST_NAME {
                insert(&mut root, name, value);
            }
        }
        if let Value::Object(fields) = &mut root {
            fields.values_mut().for_each(settle);
        }
        root
    }
}

fn insert(target: &mut Value, path: &str, value: &str) {
    if !target.is_object() {
        *target = json!({});
    }
    if let Some((head, rest)) = path.split_once('.') {
        insert(&mut target[head], rest, value);
    } else if let Some(name) = path.strip_suffix("[]") {
        match &mut target[name] {
            Value::Array(items) => items.push(value.into()),
            other => *other = json!([value]),
        }
    } else {
        target[path] = value.into();
    }
}

/// Makes numbered objects into arrays, and objects that were left blank into null.
fn settle(value: &mut Value) {
    let Value::Object(fields) = value else { return };
    fields.values_mut().for_each(settle);
    if fields.values().all(|field| field.is_null() || field.as_str().is_some_and(|it| it.trim().is_empty())) {
        *value = Value::Null;
    } else if fields.contains_key("0") {
        let rows = (0..fields.len()).filter_map(|index| fields.get(&index.to_string()).cloned()).collect();
        *value = Value::Array(rows);
    }
}
