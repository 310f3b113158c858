//! Holds the names in a request against those in its schema, before anything reads their values.
//!
//! A name that differs from a known one only in case or underscores is an alias, and is renamed. Any
//! other is unknown.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use serde_json::{Map, Value};
use url::form_urlencoded;

use super::fields::RawFields;

/// What one request's names came to.
#[derive(Debug, Default)]
pub struct Names {
    /// By the dotted path of the field that each was read as: the path as it was sent.
    pub aliases: BTreeMap<String, String>,
    /// Each path as it was sent, and why it is not read.
    pub unknown: Vec<(String, String)>,
    /// By the path as it was sent: what is wrong with an alias's value. These count as unknown.
    pub misfits: BTreeMap<String, String>,
}

/// Where an object stands: empty, or a dotted path and a final dot.
#[derive(Default)]
struct Prefix {
    read: String,
    sent: String,
}

impl Prefix {
    fn under(&self, read: &str, sent: &str) -> Self {
        Self { read: format!("{}{read}.", self.read), sent: format!("{}{sent}.", self.sent) }
    }
}

fn is_alias(sent: &str, known: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|byte| *byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
    letters(sent).eq(letters(known))
}

/// The two parts of `name[key]`.
pub(super) fn split_keyed(sent: &str) -> Option<(&str, &str)> {
    sent.strip_suffix(']')?.split_once('[')
}

impl Names {
    /// The body with its aliases renamed, if it has any. What is not a JSON object is left to its reader.
    pub fn in_body(&mut self, body: &[u8], schema: &Value) -> Option<Vec<u8>> {
        let text = std::str::from_utf8(body).ok()?.trim_start_matches('\u{feff}');
        self.in_value(text, schema, &Prefix::default()).map(|raw| raw.get().into())
    }

    /// The query with its aliases renamed, if it has any.
    pub fn in_query(&mut self, query: &str, schema: &Value) -> Option<String> {
        let (known, before) = (schema["properties"].as_object()?, self.aliases.len());
        let pairs: Vec<_> = form_urlencoded::parse(query.as_bytes()).collect();
        let mut read_as: BTreeMap<&str, Option<&str>> =
            pairs.iter().map(|(name, _)| (name.trim_end_matches("[]"), None)).collect();
        for sent in read_as.keys().copied().collect::<Vec<_>>() {
            let is_keyed = |(name, _): (&str, &str)| known.get(name).is_some_and(|it| it["type"] == "object");
            let name = if split_keyed(sent).is_some_and(is_keyed) {
                Some(sent)
            } else {
                self.resolve(sent, known, |name| read_as.contains_key(name), &Prefix::default())
            };
            read_as.insert(sent, name);
        }
        let renamed =
            pairs.iter().filter_map(|(name, value)| Some((read_as[name.trim_end_matches("[]")]?, value)));
        (self.aliases.len() > before)
            .then(|| form_urlencoded::Serializer::new(String::new()).extend_pairs(renamed).finish())
    }

    fn in_value(&mut self, json: &str, schema: &Value, prefix: &Prefix) -> Option<Box<RawValue>> {
        // A field that may be null has its own schema first.
        let schema = schema.pointer("/anyOf/0").unwrap_or(schema);
        if let Some(known) = schema["properties"].as_object() {
            return self.in_object(&serde_json::from_str(json).ok()?, known, prefix);
        }
        if let Some(entry) = schema.get("additionalProperties").filter(|it| it.get("properties").is_some()) {
            let (mut entries, before) = (serde_json::from_str::<RawFields>(json).ok()?, self.aliases.len());
            for (key, raw) in &mut entries {
                if let Some(renamed) = self.in_value(raw.get(), entry, &prefix.under(key, key)) {
                    *raw = renamed;
                }
            }
            return (self.aliases.len() > before).then(|| serde_json::value::to_raw_value(&entries).ok())?;
        }
        let item = schema.get("items").filter(|item| item.get("properties").is_some())?;
        let mut items: Vec<Box<RawValue>> = serde_json::from_str(json).ok()?;
        let before = self.aliases.len();
        for (index, raw) in items.iter_mut().enumerate() {
            let index = index.to_string();
            if let Some(renamed) = self.in_value(raw.get(), item, &prefix.under(&index, &index)) {
                *raw = renamed;
            }
        }
        (self.aliases.len() > before).then(|| serde_json::value::to_raw_value(&items).ok())?
    }

    fn in_object(
        &mut self,
        fields: &RawFields,
        known: &Map<String, Value>,
        prefix: &Prefix,
    ) -> Option<Box<RawValue>> {
        let (mut kept, before) = (Vec::new(), self.aliases.len());
        for (sent, raw) in fields {
            if let Some(name) = self.resolve(sent, known, |name| fields.contains_key(name), prefix) {
                let is_nested = raw.get().starts_with(['{', '[']);
                let renamed =
                    is_nested.then(|| self.in_value(raw.get(), &known[name], &prefix.under(name, sent)));
                kept.push((name, raw, renamed.flatten()));
            }
        }
        let kept = kept.iter().map(|(name, raw, renamed)| (name, renamed.as_ref().unwrap_or(raw)));
        (self.aliases.len() > before)
            .then(|| serde_json::value::to_raw_value(&kept.collect::<BTreeMap<_, _>>()).ok())?
    }

    /// The name that `sent` is read as, if any.
    fn resolve<'k>(
        &mut self,
        sent: &str,
        known: &'k Map<String, Value>,
        is_sent: impl Fn(&str) -> bool,
        prefix: &Prefix,
    ) -> Option<&'k str> {
        if let Some((name, _)) = known.get_key_value(sent) {
            return Some(name);
        }
        let path = format!("{}{sent}", prefix.sent);
        let why = match known.keys().find(|name| is_alias(sent, name)) {
            None => "This route takes no such field.".into(),
            Some(name) => {
                let read = format!("{}{name}", prefix.read);
                if is_sent(name) || self.aliases.contains_key(&read) {
                    format!("This is another spelling of {name}, which was sent too.")
                } else if let Some(why) = self.misfits.get(&path) {
                    why.clone()
                } else {
                    self.aliases.insert(read, path);
                    return Some(name);
                }
            }
        };
        self.unknown.push((path, why));
        None
    }

    /// The alias, as it was sent, that a refused field came from or lies within.
    pub fn alias_behind(&self, field: &str) -> Option<&str> {
        let outer = field.rmatch_indices('.').map(|(end, _)| &field[..end]);
        std::iter::once(field).chain(outer).find_map(|path| self.aliases.get(path)).map(String::as_str)
    }
}
