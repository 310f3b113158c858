//! Reads requests into typed values and reports every bad field at once.
//!
//! An [`Input`] names its fields once, in [`Input::read`]. That one function creates a value, edits
//! an existing one, and yields the JSON Schema that the OpenAPI document publishes.

mod fields;
mod metadata;
mod names;
mod numbers;
mod rules;
mod warnings;

use std::collections::BTreeMap;
use std::marker::PhantomData;

use serde_json::Value;
use serde_json::value::RawValue;

pub use self::fields::Fields;
use self::fields::{Mode, RawFields};
pub use self::metadata::{Metadata, metadata};
pub use self::names::Names;
pub use self::numbers::*;
pub use self::rules::*;
pub use self::warnings::{Warning, Warnings};
use crate::denial::Denial;
pub use crate::denial::Problems;
use crate::money::Currency;
use crate::time::Timestamp;

pub trait Input: Default + 'static {
    fn read(&mut self, f: &Fields);
}

impl Input for () {
    fn read(&mut self, _: &Fields) {}
}

impl<A: Input, B: Input> Input for (A, B) {
    fn read(&mut self, f: &Fields) {
        self.0.read(f);
        self.1.read(f);
    }
}

impl<A: Input, B: Input, C: Input> Input for (A, B, C) {
    fn read(&mut self, f: &Fields) {
        self.0.read(f);
        self.1.read(f);
        self.2.read(f);
    }
}

/// Declares inputs whose fields do not depend on each other: `name: Type = required(rule)`, with any
/// such method of [`Fields`]. `name as "wireName"` renames one.
#[macro_export]
macro_rules! inputs {
    ($($vis:vis struct $name:ident { $($field:ident $(as $wire:literal)?: $type:ty = $how:ident($rule:expr)),* $(,)? })*) => {$(
        #[derive(Clone, Debug, Default)]
        $vis struct $name {
            $(pub $field: $type,)*
        }

        impl $crate::input::Input for $name {
            fn read(&mut self, f: &$crate::input::Fields) {
                $(f.$how([$($wire,)? stringify!($field)][0], $rule, &mut self.$field);)*
            }
        }
    )*};
}

/// What reading depends on besides the request.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    pub now: Timestamp,
    /// The business's currency.
    pub currency: Currency,
    pub zone: crate::zone::Zone,
}

/// A request's fields, still as the text that was sent.
#[derive(Clone, Debug)]
pub struct Form {
    values: RawFields,
    context: Context,
    warnings: Warnings,
}

impl Form {
    /// An empty body counts as an empty object.
    pub fn from_json(body: &[u8], context: Context) -> Result<Self, Denial> {
        let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body).trim_ascii();
        if body.is_empty() {
            return Ok(Self::of(RawFields::new(), context));
        }
        let values = serde_json::from_slice(body).map_err(|error| {
            Denial::BadRequest(if error.is_data() {
                "The request body must be a JSON object.".into()
            } else {
                format!("The request body is not valid JSON: {error}.")
            })
        })?;
        Ok(Self::of(values, context))
    }

    /// Reads a query string. Empty values count as absent, and repeats are joined by commas.
    pub fn from_query(query: &str, context: Context) -> Self {
        let mut joined = BTreeMap::<String, String>::new();
        for (name, value) in
            url::form_urlencoded::parse(query.as_bytes()).filter(|(_, value)| !value.is_empty())
        {
            let values = joined.entry(name.trim_end_matches("[]").into()).or_default();
            if !values.is_empty() {
                values.push(',');
            }
            values.push_str(&value);
        }
        let values = joined
            .into_iter()
            .filter_map(|(name, value)| Some((name, serde_json::value::to_raw_value(&value).ok()?)))
            .collect();
        Self::of(values, context)
    }

    fn of(values: RawFields, context: Context) -> Self {
        Self { values, context, warnings: Warnings::default() }
    }

    /// What reading the fields warns of is added to `warnings`.
    pub fn warning(self, warnings: &Warnings) -> Self {
        Self { warnings: warnings.clone(), ..self }
    }

    pub fn from_value(value: &Value, context: Context) -> Result<Self, Denial> {
        Self::from_json(value.to_string().as_bytes(), context)
    }

    /// Takes one field from `other`, under the name `to`, unless this form has it already.
    pub fn inherit(&mut self, other: &Self, from: &str, to: &str) {
        if let Some(value) = other.values.get(from) {
            self.values.entry(to.into()).or_insert_with(|| value.clone());
        }
    }

    /// Without any field but these.
    pub fn only(mut self, names: &[&str]) -> Self {
        self.values.retain(|name, _| names.contains(&name.as_str()));
        self
    }

    pub fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// The fields without their layout, to tell whether two requests said the same.
    pub fn canonical(&self) -> String {
        fn fields(values: &RawFields, depth: usize) -> String {
            values.iter().map(|(name, raw)| format!("{name:?}:{},", value(raw, depth))).collect()
        }
        // Not through `Value`, whose floats would make two long numbers one.
        fn value(raw: &RawValue, depth: usize) -> String {
            let text = raw.get();
            if depth > crate::limits::METADATA_DEPTH {
                text.into()
            } else if let Ok(values) = serde_json::from_str::<RawFields>(text) {
                format!("{{{}}}", fields(&values, depth + 1))
            } else if let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(text) {
                format!("[{}]", items.iter().map(|item| value(item, depth + 1)).collect::<Vec<_>>().join(","))
            } else if let Ok(string) = serde_json::from_str::<String>(text) {
                format!("{string:?}")
            } else {
                crate::money::parse_decimal(text).map_or_else(|| text.into(), |number| number.to_string())
            }
        }
        fields(&self.values, 0)
    }

    /// Reads a new value: required fields must be there.
    pub fn parse<T: Input>(&self) -> Result<T, Denial> {
        let mut value = T::default();
        Fields::run(&self.values, self.context, &self.warnings, (Mode::Create, ""), |f| value.read(f))
            .into_result()?;
        Ok(value)
    }

    pub fn into_edit<T: Input>(self) -> Edit<T> {
        Edit { form: self, prefix: String::new(), target: PhantomData }
    }
}

/// Changes to a `T` that is yet to be loaded. Absent fields stay as they are, and `null` clears one.
#[derive(Clone, Debug)]
pub struct Edit<T> {
    form: Form,
    /// Where it stands in its request, as in [`Fields`].
    prefix: String,
    target: PhantomData<fn() -> T>,
}

impl<T: Input> Edit<T> {
    pub fn apply(&self, mut value: T) -> Result<T, Denial> {
        let Form { values, context, warnings } = &self.form;
        Fields::run(values, *context, warnings, (Mode::Edit, &self.prefix), |f| value.read(f))
            .into_result()?;
        Ok(value)
    }
}

/// The name that generated clients give a request's type: `RefundRequest` and `Patch` make `RefundPatch`.
fn title<T>(suffix: &str) -> String {
    let paths = std::any::type_name::<T>().split(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
    let names = paths.filter_map(|path| path.rsplit(':').next());
    names.map(|name| name.trim_end_matches("Input").trim_end_matches("Request")).chain([suffix]).collect()
}

fn nested_schema_of<T: Input>() -> Value {
    Fields::describe(title::<T>("Fields"), Mode::Edit, |f| T::default().read(f))
}

/// The JSON Schema of a new `T`.
pub fn schema_of<T: Input>() -> Value {
    Fields::describe(title::<T>("Input"), Mode::Create, |f| T::default().read(f))
}

/// The JSON Schema of an [`Edit`] of `T`.
pub fn edit_schema_of<T: Input>() -> Value {
    Fields::describe(title::<T>("Patch"), Mode::Edit, |f| T::default().read(f))
}
