use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::{Context, Edit, Form, Input, Problems, Rule, Warnings};
use crate::denial::Cause;
use crate::money::Currency;
use crate::time::Timestamp;

pub(super) type RawFields = BTreeMap<String, Box<RawValue>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Create,
    Edit,
}

#[derive(Default)]
struct Description {
    properties: Map<String, Value>,
    required: Vec<String>,
}

/// One JSON object being read.
pub struct Fields<'a> {
    values: &'a RawFields,
    /// Empty, or the dotted path of this object and a final dot.
    prefix: String,
    mode: Mode,
    now: Timestamp,
    zone: crate::zone::Zone,
    currency: Cell<Currency>,
    problems: &'a RefCell<Problems>,
    warnings: &'a Warnings,
    description: Option<&'a RefCell<Description>>,
}

impl Fields<'_> {
    pub(super) fn run(
        values: &RawFields,
        context: Context,
        warnings: &Warnings,
        (mode, prefix): (Mode, &str),
        read: impl FnOnce(&Fields),
    ) -> Problems {
        let problems = RefCell::default();
        read(&Fields { prefix: prefix.into(), ..Fields::root(values, context, mode, &problems, warnings) });
        problems.into_inner()
    }

    /// Keeps the object at `name`, to be read once what it changes has been loaded.
    pub(super) fn keep_for_later<T: Input>(&self, name: &str, raw: &RawValue) -> Result<Edit<T>, String> {
        let values = serde_json::from_str(raw.get()).map_err(|_| "must be an object")?;
        let context = Context { now: self.now, currency: self.currency(), zone: self.zone };
        let edit = Form::of(values, context).warning(self.warnings).into_edit();
        Ok(Edit { prefix: format!("{}{name}.", self.prefix), ..edit })
    }

    pub(super) fn describe(title: String, mode: Mode, read: impl FnOnce(&Fields)) -> Value {
        let (values, problems, description) = (RawFields::new(), RefCell::default(), RefCell::default());
        read(&Fields {
            description: Some(&description),
            ..Fields::root(&values, Context::default(), mode, &problems, &Warnings::default())
        });
        let Description { properties, required } = description.into_inner();
        json!({"title": title, "type": "object", "properties": properties, "required": required})
    }

    fn root<'a>(
        values: &'a RawFields,
        context: Context,
        mode: Mode,
        problems: &'a RefCell<Problems>,
        warnings: &'a Warnings,
    ) -> Fields<'a> {
        let currency = Cell::new(context.currency);
        Fields {
            values,
            prefix: String::new(),
            mode,
            now: context.now,
            zone: context.zone,
            currency,
            problems,
            warnings,
            description: None,
        }
    }

    /// Reads the object at `name` with `read`.
    pub(super) fn descend(
        &self,
        name: &str,
        raw: &RawValue,
        mode: Mode,
        read: impl FnOnce(&Fields),
    ) -> Result<(), String> {
        let values: RawFields = serde_json::from_str(raw.get()).map_err(|_| "must be an object")?;
        let prefix = format!("{}{name}.", self.prefix);
        read(&Fields {
            values: &values,
            prefix,
            mode,
            currency: self.currency.clone(),
            description: None,
            ..*self
        });
        Ok(())
    }

    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// In the business's time zone.
    pub fn today(&self) -> crate::time::Day {
        self.zone.day(self.now)
    }

    pub fn is_new(&self) -> bool {
        self.mode == Mode::Create
    }

    /// The currency whose decimals amounts may have.
    pub fn currency(&self) -> Currency {
        self.currency.get()
    }

    pub fn use_currency(&self, currency: Currency) {
        self.currency.set(currency);
    }

    /// Whether the field was sent, even as `null`.
    pub fn mentions(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// Whether the field was sent with a value.
    pub fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    /// Whether none of these fields has a problem so far.
    pub fn are_valid(&self, names: &[&str]) -> bool {
        let problems = self.problems.borrow();
        names.iter().all(|name| {
            let path = format!("{}{name}", self.prefix);
            let inner = format!("{path}.");
            !problems.fields.keys().any(|field| *field == path || field.starts_with(&inner))
        })
    }

    pub fn refuse(&self, name: &str, cause: Cause) {
        self.problems.borrow_mut().refuse(&format!("{}{name}", self.prefix), cause);
    }

    /// Reports a problem as the end of a sentence about the field: "must be a number".
    pub fn reject(&self, name: &str, complaint: &str) {
        self.refuse(name, Cause::Breaks(complaint.into()));
    }

    pub fn report(&self, name: &str, sentence: &str) {
        self.refuse(name, Cause::Stated(sentence.into()));
    }

    /// See [`Problems::is_binding`].
    pub fn bind(&self) {
        self.problems.borrow_mut().is_binding = true;
    }

    pub fn reject_missing(&self, name: &str) {
        self.refuse(name, Cause::Missing);
    }

    /// Tells the sender that the field has no effect, if it has a value.
    pub fn ignore(&self, name: &str, sentence: &str) {
        if self.has(name) {
            self.warn_ignored(name, sentence);
        }
    }

    /// A field of the schema that this request has no use for.
    pub fn unused<T>(&self, name: &str, rule: Rule<T>, sentence: &str) {
        self.note(name, false, rule.about, || rule.schema());
        self.ignore(name, sentence);
    }

    /// [`Self::ignore`] for a field that is known to have been sent, at any depth.
    pub fn warn_ignored(&self, path: &str, sentence: &str) {
        self.warnings.ignore(&format!("{}{path}", self.prefix), sentence);
    }

    pub fn warn(&self, name: &str, sentence: &str) {
        self.warnings.warn(&format!("{}{name}", self.prefix), sentence);
    }

    /// Refuses an edit that changes what a stored value means, such as 100 cents to 100%, and leaves it out.
    pub fn require_anew(&self, name: &str, has_other_type: bool) {
        if has_other_type && !self.is_new() && !self.has(name) {
            self.reject(name, "field is required when the type changes");
        }
    }

    /// A list's filter, which `all` leaves open.
    pub fn filter<T: 'static>(&self, name: &str, rule: Rule<T>, target: &mut Option<T>) {
        let mut value = None;
        self.nullable(name, rule.or_all(), &mut value);
        *target = value.flatten();
    }

    /// A field that a new value needs and an edit cannot clear.
    pub fn required<T>(&self, name: &str, rule: Rule<T>, target: &mut T) {
        self.note(name, self.is_new(), rule.about, || rule.schema());
        if !self.assign(name, &rule, target) && (self.is_new() || self.mentions(name)) {
            self.reject_missing(name);
        }
    }

    /// A field with a default, which an edit cannot clear.
    pub fn optional<T>(&self, name: &str, rule: Rule<T>, target: &mut T) {
        self.note(name, false, rule.about, || rule.schema());
        if !self.assign(name, &rule, target) && !self.is_new() && self.mentions(name) {
            self.reject(name, "cannot be empty");
        }
    }

    /// A field that may have no value. `null` and blank text clear it.
    pub fn nullable<T: 'static>(&self, name: &str, rule: Rule<T>, target: &mut Option<T>) {
        let rule = rule.map(Some);
        self.note(name, false, rule.about, || json!({"anyOf": [rule.schema(), {"type": "null"}]}));
        if !self.assign(name, &rule, target) && self.mentions(name) {
            *target = None;
        }
    }

    /// A new value's field whose bad value is ignored with a warning.
    pub fn lenient<T: 'static>(&self, name: &str, rule: Rule<T>, target: &mut Option<T>) {
        let mut value = None;
        self.nullable(name, rule.or_ignored(), &mut value);
        *target = value.flatten().or(target.take());
    }

    /// A field that must be sent, if only as `null`.
    pub fn stated<T: 'static>(&self, name: &str, rule: Rule<T>, target: &mut Option<T>) {
        self.nullable(name, rule, target);
        if let Some(description) = self.description {
            description.borrow_mut().required.push(name.into());
        }
        if !self.mentions(name) {
            self.reject_missing(name);
        }
    }

    /// Query parameters of the form `name[KEY]=VALUE`.
    pub fn keyed<T: Default>(&self, name: &str, rule: Rule<T>, target: &mut BTreeMap<String, T>) {
        self.note(
            name,
            false,
            rule.about,
            || json!({"type": "object", "additionalProperties": rule.schema()}),
        );
        if self.has(name) {
            self.reject(name, &format!("must be sent as {name}[KEY]=VALUE"));
        }
        for sent in self.names() {
            if let Some((_, key)) = super::names::split_keyed(sent).filter(|(own, _)| *own == name) {
                self.assign(sent, &rule, target.entry(key.into()).or_default());
            }
        }
    }

    /// An object that is merged into `target`, field by field.
    pub fn nested<T: Input>(&self, name: &str, target: &mut T) {
        self.nested_from(name, T::default(), target);
    }

    /// [`Self::nested`], where `null` goes back to `start`.
    pub fn nested_from<T: Input>(&self, name: &str, start: T, target: &mut T) {
        self.note(name, false, "", super::nested_schema_of::<T>);
        match self.value(name) {
            Some(raw) => {
                if let Err(complaint) = self.descend(name, raw, self.mode, |f| target.read(f)) {
                    self.reject(name, &complaint);
                }
            }
            None if self.mentions(name) => *target = start,
            None => {}
        }
    }

    /// [`Self::nested`] for a block that may be absent, which `null` removes.
    pub fn nested_or_none<T: Input + PartialEq>(&self, name: &str, target: &mut Option<T>) {
        let mut value = target.take().unwrap_or_default();
        self.nested(name, &mut value);
        *target = (value != T::default()).then_some(value);
    }

    /// For an edit that brings a block into being, and so must send what a new one needs.
    pub fn require_all(&self, names: &[&str]) {
        for name in names.iter().filter(|name| !self.is_new() && !self.mentions(name)) {
            self.reject_missing(name);
        }
    }

    fn value(&self, name: &str) -> Option<&RawValue> {
        let is_blank = |text: &str| {
            text == "null" || text.strip_prefix('"').is_some_and(|rest| rest.trim_start() == "\"")
        };
        self.values.get(name).map(AsRef::as_ref).filter(|raw: &&RawValue| !is_blank(raw.get()))
    }

    /// Returns whether there was a value, good or bad.
    fn assign<T>(&self, name: &str, rule: &Rule<T>, target: &mut T) -> bool {
        let Some(raw) = self.value(name) else { return false };
        match rule.read(raw, self, name) {
            Ok(value) => *target = value,
            Err(cause) => self.refuse(name, cause),
        }
        true
    }

    /// Says what a field that has been read means, where no [`Rule::about`] can.
    pub fn about(&self, name: &str, about: &str) {
        if let Some(description) = self.description
            && let Some(schema) = description.borrow_mut().properties.get_mut(name)
            && !about.is_empty()
        {
            schema["description"] = about.into();
        }
    }

    fn note(&self, name: &str, required: bool, about: &str, schema: impl FnOnce() -> Value) {
        if let Some(description) = self.description {
            let mut description = description.borrow_mut();
            description.properties.insert(name.into(), schema());
            if required {
                description.required.push(name.into());
            }
        }
        self.about(name, about);
    }
}
