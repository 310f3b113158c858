//! A record as the log sees it, and the difference between two.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Value, json};

use super::{ActivitySubject, Deed, FieldChange, Happening, SubjectType};
use crate::ids::AffiliateId;
use crate::limits;
use crate::money::parse_decimal;

const CHARS_BEFORE_A_DIFFERENCE: usize = 60;

#[derive(Clone, Debug, Default)]
struct Field {
    value: Value,
    /// What is logged in its place.
    stand_in: Option<Value>,
}

#[derive(Clone, Debug)]
pub struct Snapshot {
    subject: ActivitySubject,
    label: Option<String>,
    payee: Option<AffiliateId>,
    fields: BTreeMap<String, Field>,
    /// What has been done to the record, the weightiest first, each with what tells one time from another.
    deeds: Vec<(Deed, Value)>,
}

/// `10.0` and `10.00` are one amount.
fn is_same(a: &Value, b: &Value) -> bool {
    let amount = |value: &Value| value.as_str().and_then(parse_decimal);
    let has_point = [a, b].iter().any(|it| it.as_str().is_some_and(|text| text.contains('.')));
    a == b || has_point && amount(a).is_some() && amount(a) == amount(b)
}

/// Where either is too long, both are cut to the part in which they begin to differ.
fn cut(both: [&Value; 2]) -> [Value; 2] {
    let texts = both.map(|it| it.as_str().map_or_else(|| it.to_string(), Into::into));
    if texts.iter().all(|text| text.chars().nth(limits::LOGGED_CHARS).is_none()) {
        return both.map(Value::clone);
    }
    let shared = texts[0].chars().zip(texts[1].chars()).take_while(|(a, b)| a == b).count();
    let start = shared.saturating_sub(CHARS_BEFORE_A_DIFFERENCE);
    [0, 1].map(|side| {
        let mut rest = texts[side].chars().skip(start);
        let part: String = rest.by_ref().take(limits::LOGGED_CHARS).collect();
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        json!((!both[side].is_null()).then(|| format!(
            "{}{part}{}",
            dots(start > 0),
            dots(rest.next().is_some())
        )))
    })
}

impl Snapshot {
    pub(super) fn new(kind: SubjectType, id: impl ToString) -> Self {
        let (label, payee, fields, deeds) = Default::default();
        Self { subject: ActivitySubject::new(kind, id), label, payee, fields, deeds }
    }

    pub(super) fn called(self, label: impl ToString) -> Self {
        Self { label: Some(label.to_string()), ..self }
    }

    pub(super) fn paying(self, payee: AffiliateId) -> Self {
        Self { payee: Some(payee), ..self }
    }

    /// An object becomes its fields, under dotted paths. What is null or empty is left out.
    pub(super) fn with(mut self, path: &str, value: impl Serialize) -> Self {
        match json!(value) {
            Value::Object(fields) => {
                for (name, value) in fields {
                    self = self.with(format!("{path}.{name}").trim_start_matches('.'), value);
                }
            }
            value if value.is_null() || value == json!([]) || value == "" => {}
            value => drop(self.fields.insert(path.into(), Field { value, stand_in: None })),
        }
        self
    }

    /// A change of the value is noticed, and only the stand-in is logged.
    pub(super) fn hiding(mut self, path: &str, value: impl Serialize, stand_in: impl Serialize) -> Self {
        self.fields.insert(path.into(), Field { value: json!(value), stand_in: Some(json!(stand_in)) });
        self
    }

    /// Notes that the deed has been done, unless `time` is null or false.
    pub(super) fn having(mut self, deed: Deed, time: impl Serialize) -> Self {
        self.deeds.extend(Some((deed, json!(time))).filter(|(_, time)| !time.is_null() && *time != false));
        self
    }

    /// What happened to a record that was `before` and is `after`, if anything that the log tells.
    pub fn difference(before: Option<&Self>, after: Option<&Self>) -> Option<Happening> {
        let Self { subject, label, payee, .. } = after.or(before)?.clone();
        let field = |side: Option<&Self>, path: &str| {
            side.and_then(|it| it.fields.get(path)).cloned().unwrap_or_default()
        };
        let paths: BTreeSet<&String> =
            before.into_iter().chain(after).flat_map(|it| it.fields.keys()).collect();
        let change = |path: &String| {
            let [from, to] = [before, after].map(|side| field(side, path));
            let is_changed = !is_same(&from.value, &to.value);
            let [from, to] = cut([&from, &to].map(|it| it.stand_in.as_ref().unwrap_or(&it.value)));
            is_changed.then(|| FieldChange { field: path.clone(), from, to })
        };
        let changes: Vec<FieldChange> = paths.into_iter().filter_map(change).collect();
        let deed = match (before, after) {
            (None, _) if subject.kind == SubjectType::Balance => Deed::Adjusted,
            (None, _) => Deed::Created,
            (_, None) => Deed::Deleted,
            (Some(before), Some(after)) => match after.deeds.iter().find(|it| !before.deeds.contains(it)) {
                Some((Deed::Approved, _)) if before.deeds.iter().any(|it| it.0 == Deed::Suspended) => {
                    Deed::Reactivated
                }
                Some((deed, _)) => *deed,
                None if changes.is_empty() => return None,
                None => Deed::Updated,
            },
        };
        let mut happening = Happening { subject, deed, label, payee, changes };
        if deed == Deed::Erased {
            happening.erase();
        }
        Some(happening)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changes(before: Snapshot, after: Snapshot) -> Value {
        json!(Snapshot::difference(Some(&before), Some(&after)).map(|it| it.changes))
    }

    fn blank() -> Snapshot {
        Snapshot::new(SubjectType::Settings, "general")
    }

    #[test]
    fn an_amount_with_more_zeros_is_no_change_and_a_code_with_more_is_one() {
        assert_eq!(changes(blank().with("rate", "10"), blank().with("rate", "10.00")), Value::Null);
        assert_eq!(changes(blank().with("code", "7"), blank().with("code", "007"))[0]["to"], "007");
    }

    #[test]
    fn a_hidden_value_shows_as_changed_though_its_stand_in_is_the_same() {
        let changed = changes(blank().hiding("secret", "a", "•"), blank().hiding("secret", "b", "•"));
        assert_eq!(changed, json!([{"field": "secret", "from": "•", "to": "•"}]));
    }

    #[test]
    fn a_long_text_is_cut_where_it_changed() {
        let [before, after] = ["old", "new"].map(|end| blank().with("terms", "x".repeat(5_000) + end));
        let [from, to] = ["old", "new"].map(|end| format!("…{}{end}", "x".repeat(60)));
        assert_eq!(changes(before, after), json!([{"field": "terms", "from": from, "to": to}]));
    }

    #[test]
    fn a_long_value_is_cut_between_characters() {
        let changed = changes(blank(), blank().with("a", json!({"b": "é".repeat(5_000)})));
        assert_eq!(changed, json!([{"field": "a.b", "from": null, "to": "é".repeat(1_000) + "…"}]));
    }
}
