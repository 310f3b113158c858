//! How records and counters are laid out as items.

use std::collections::HashMap;
use std::io::{BufReader, Read};

use aws_sdk_dynamodb::types::AttributeValue;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tributary_domain::money::parse_decimal;
use tributary_domain::tally::{Counts, Tally};
use tributary_domain::zone::Zone;

use crate::{At, Error, Key, Placement, Result, Tenant};

/// The storage format that this build writes, and the newest that it reads.
pub const FORMAT: u32 = 2;

pub(crate) const KIND: &str = "_kind";
pub(crate) const FORMAT_NAME: &str = "_format";
pub(crate) const VERSION: &str = "_version";
pub(crate) const EXPIRES: &str = "_expires";
pub(crate) const DATA: &str = "data";
pub(crate) const ROW: &str = "row";
/// Leads the name under which a counter keeps what a metric was when it was last marked.
pub(crate) const MARK: &str = "_mark:";
/// The time zone in whose days a dated record is filed.
pub(crate) const ZONE: &str = "_zone";
/// The number of the latest fold of the log that has moved a counter.
pub(crate) const FOLD: &str = "_fold";
pub(crate) const COUNTER: &str = "counter";

pub(crate) type Attributes = HashMap<String, AttributeValue>;

/// The random token of the transaction that last wrote an item. A write that finds its own token
/// knows that an earlier attempt went through.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Version(pub(crate) String);

impl Version {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Something stored as one versioned item.
pub trait Record: Serialize + DeserializeOwned + Clone + Send + Sync + 'static {
    const KIND: &'static str;
    /// Whether its tally goes by the business's days. See [`Tally::filed_in`].
    const IS_DATED: bool = false;

    fn placement(&self, _: Tenant) -> Placement {
        Placement::default()
    }

    fn tally(&self, _: &mut Tally) {}

    /// Whether the activity log tells of changes to it. See [`crate::Draft::take_logged`].
    fn is_logged(&self) -> bool {
        false
    }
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

    pub fn at<T>(&self) -> At<T> {
        At(self.key(), std::marker::PhantomData)
    }

    fn whole_number<N: std::str::FromStr>(&self, name: &str) -> Option<N> {
        self.0.get(name)?.as_n().ok()?.parse().ok()
    }

    pub fn format(&self) -> Option<u32> {
        self.whole_number(FORMAT_NAME)
    }

    /// See [`Tally::filed_in`].
    pub fn filed_in(&self) -> Option<Zone> {
        Zone::parse(self.text(ZONE)?)
    }

    /// See [`crate::Draft::move_once`]. 0 if no fold has moved the counter.
    pub fn last_fold(&self) -> u64 {
        self.whole_number(FOLD).unwrap_or(0)
    }

    /// Adds what the record counts for, as it is filed.
    pub(crate) fn tally<T: Record>(&self, tally: &mut Tally) -> Result<()> {
        tally.filed_in = self.filed_in();
        self.value::<T>().map(|record| record.tally(tally))
    }

    fn check_format(&self) -> Result<()> {
        match self.format() {
            Some(..=FORMAT) => Ok(()),
            found => Err(Error::Fault(format!(
                "{} has storage format {found:?}, and this build reads up to {FORMAT}",
                self.key()
            ))),
        }
    }

    pub fn value<T: Record>(&self) -> Result<T> {
        self.check_format()?;
        let value = match self.0.get(DATA) {
            Some(AttributeValue::B(packed)) => {
                let json = BufReader::new(flate2::read::DeflateDecoder::new(packed.as_ref()));
                serde_json::from_reader(json).map_err(|error| error.to_string())
            }
            data => serde_dynamo::from_attribute_value(data.cloned().unwrap_or(AttributeValue::Null(true)))
                .map_err(|error| error.to_string()),
        };
        value.map_err(|error| Error::Fault(format!("{} is not a readable {}: {error}", self.key(), T::KIND)))
    }

    pub fn counts(&self) -> Result<Counts> {
        self.numbers(|name| Some(name).filter(|name| !name.starts_with('_')))
    }

    /// See [`crate::Draft::mark`].
    pub(crate) fn marks(&self) -> Result<Counts> {
        self.numbers(|name| name.strip_prefix(MARK))
    }

    fn numbers(&self, metric: fn(&str) -> Option<&str>) -> Result<Counts> {
        self.check_format()?;
        let mut counts = Counts::default();
        for (name, value) in self.0.iter().filter_map(|(name, value)| Some((metric(name)?, value))) {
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

/// The `data` of a record that is too large for [`encode`]: its JSON, deflated.
pub(crate) fn pack(record: &impl Serialize) -> Result<AttributeValue> {
    let mut packer = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut packer, &serde_json::to_vec(record).map_err(Error::fault)?)
        .map_err(Error::fault)?;
    Ok(AttributeValue::B(packer.finish().map_err(Error::fault)?.into()))
}

pub(crate) fn size_of(value: &AttributeValue) -> usize {
    match value {
        AttributeValue::S(text) | AttributeValue::N(text) => text.len() + 1,
        AttributeValue::B(bytes) => bytes.as_ref().len(),
        AttributeValue::M(fields) => 3 + fields.len() + size(fields),
        AttributeValue::L(items) => 3 + items.iter().map(|item| 1 + size_of(item)).sum::<usize>(),
        _ => 1,
    }
}

/// The size as DynamoDB reckons it, erring on the high side for numbers.
pub(crate) fn size(attributes: &Attributes) -> usize {
    attributes.iter().map(|(name, value)| name.len() + size_of(value)).sum()
}

pub(crate) fn deflate(plain: &[u8]) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    let mut packer = flate2::bufread::DeflateEncoder::new(plain, flate2::Compression::default());
    packer.read_to_end(&mut packed).map_err(Error::fault)?;
    Ok(packed)
}

pub(crate) fn inflate(packed: &[u8]) -> Result<Vec<u8>> {
    let mut plain = Vec::with_capacity(8 * packed.len());
    flate2::bufread::DeflateDecoder::new(packed).read_to_end(&mut plain).map_err(Error::fault)?;
    Ok(plain)
}
