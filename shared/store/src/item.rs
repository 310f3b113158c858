//! How records and counters are laid out as items.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::AttributeValue;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tributary_domain::money::parse_decimal;
use tributary_domain::tally::{Counts, Tally};

use crate::{Error, Key, Placement, Result, Tenant};

/// The storage format that this build writes, and the newest that it reads.
pub const FORMAT: u32 = 2;

pub(crate) const KIND: &str = "_kind";
pub(crate) const FORMAT_NAME: &str = "_format";
pub(crate) const VERSION: &str = "_version";
pub(crate) const EXPIRES: &str = "_expires";
pub(crate) const DATA: &str = "data";
pub(crate) const ROW: &str = "row";
pub(crate) const COUNTER: &str = "counter";

pub(crate) type Attributes = HashMap<String, AttributeValue>;

/// The random token of the transaction that last wrote an item. A write that finds its own token
/// knows that an earlier attempt went through.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Version(pub(crate) String);

/// Something stored as one versioned item.
pub trait Record: Serialize + DeserializeOwned + Clone + Send + Sync + 'static {
    const KIND: &'static str;

    fn placement(&self, _: Tenant) -> Placement {
        Placement::default()
    }

    fn tally(&self, _: &mut Tally) {}
}

#[derive(Clone, Debug)]
pub struct Item(pub(crate) Attributes);

impl Item {
    pub(crate) fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.as_s().ok().map(String::as_str)
    }

    pub fn key(&self) -> Key {
        Key { pk: self.text("pk").unwrap_or_default().into(), sk: self.text("sk").unwrap_or_default().into() }
    }

    pub fn version(&self) -> Option<Version> {
        self.text(VERSION).map(|version| Version(version.into()))
    }

    /// `None` for id counters and rate windows.
    pub(crate) fn kind(&self) -> Option<&str> {
        self.text(KIND)
    }

    pub fn is<T: Record>(&self) -> bool {
        self.kind() == Some(T::KIND)
    }

    pub fn is_counter(&self) -> bool {
        self.kind() == Some(COUNTER)
    }

    fn check_format(&self) -> Result<()> {
        match self.0.get(FORMAT_NAME).and_then(|format| format.as_n().ok()?.parse::<u32>().ok()) {
            Some(..=FORMAT) => Ok(()),
            found => Err(Error::Fault(format!(
                "{} has storage format {found:?}, and this build reads up to {FORMAT}",
                self.key()
            ))),
        }
    }

    pub fn value<T: Record>(&self) -> Result<T> {
        self.check_format()?;
        let data = self.0.get(DATA).cloned().unwrap_or(AttributeValue::Null(true));
        serde_dynamo::from_attribute_value(data)
            .map_err(|error| Error::Fault(format!("{} is not a readable {}: {error}", self.key(), T::KIND)))
    }

    pub fn counts(&self) -> Result<Counts> {
        self.check_format()?;
        let mut counts = Counts::default();
        for (name, value) in self.0.iter().filter(|(name, _)| !name.starts_with('_')) {
            if let AttributeValue::N(number) = value {
                let amount = parse_decimal(number)
                    .ok_or_else(|| Error::Fault(format!("{} has an unreadable {name}", self.key())))?;
                counts.add_named(name, amount);
            }
        }
        Ok(counts)
    }
}

impl Key {
    pub(crate) fn attributes(&self) -> Attributes {
        HashMap::from([("pk".into(), string(&self.pk)), ("sk".into(), string(&self.sk))])
    }
}

pub(crate) fn string(text: impl Into<String>) -> AttributeValue {
    AttributeValue::S(text.into())
}

pub(crate) fn number(value: impl ToString) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

/// A record's `data`. Null fields are left out, since every byte of a name is billed.
pub(crate) fn encode(record: &impl Serialize) -> Result<AttributeValue> {
    fn drop_nulls(value: &mut AttributeValue) {
        match value {
            AttributeValue::M(fields) => {
                fields.retain(|_, field| !field.is_null());
                fields.values_mut().for_each(drop_nulls);
            }
            AttributeValue::L(items) => items.iter_mut().for_each(drop_nulls),
            _ => {}
        }
    }
    let mut data = serde_dynamo::to_attribute_value(record).map_err(Error::fault)?;
    drop_nulls(&mut data);
    Ok(data)
}

/// The size as DynamoDB reckons it, erring on the high side for numbers.
pub(crate) fn size(attributes: &Attributes) -> usize {
    fn of(value: &AttributeValue) -> usize {
        match value {
            AttributeValue::S(text) | AttributeValue::N(text) => text.len() + 1,
            AttributeValue::M(fields) => 3 + fields.len() + size(fields),
            AttributeValue::L(items) => 3 + items.iter().map(|item| 1 + of(item)).sum::<usize>(),
            _ => 1,
        }
    }
    attributes.iter().map(|(name, value)| name.len() + of(value)).sum()
}
