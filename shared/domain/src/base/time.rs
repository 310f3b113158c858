//! Instants, in UTC and to the microsecond.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Add, Sub};

use chrono::{DateTime, Datelike, Months, NaiveDateTime, NaiveTime, Utc};
pub use chrono::{NaiveDate as Day, TimeDelta};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Years with four digits and no sign, so that keys sort as times do.
const YEARS: std::ops::RangeInclusive<i32> = 1970..=9999;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(DateTime<Utc>);

impl Timestamp {
    pub fn from_micros(micros: i64) -> Option<Self> {
        DateTime::from_timestamp_micros(micros).filter(|time| YEARS.contains(&time.year())).map(Self)
    }

    pub fn from_seconds(seconds: i64) -> Option<Self> {
        Self::from_micros(seconds.checked_mul(1_000_000)?)
    }

    pub fn start_of(day: Day) -> Self {
        Self(day.and_time(NaiveTime::MIN).and_utc())
    }

    pub fn end_of(day: Day) -> Self {
        Self::start_of(day) + (TimeDelta::days(1) - TimeDelta::microseconds(1))
    }

    /// Reads RFC 3339. A missing offset means UTC, and a missing time midnight.
    pub fn parse(text: &str) -> Option<Self> {
        let time = DateTime::parse_from_rfc3339(text)
            .or_else(|_| DateTime::parse_from_str(text, "%Y-%m-%dT%H:%M:%S%.f%#z"))
            .map(|time| time.to_utc())
            .ok()
            .or_else(|| {
                ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M"]
                    .iter()
                    .find_map(|format| NaiveDateTime::parse_from_str(text, format).ok())
                    .map(|time| time.and_utc())
            })
            .or_else(|| parse_day(text).map(|day| Self::start_of(day).0))?;
        Self::from_micros(time.timestamp_micros())
    }

    pub fn micros(self) -> i64 {
        self.0.timestamp_micros()
    }

    pub fn seconds(self) -> i64 {
        self.0.timestamp()
    }

    pub fn day(self) -> Day {
        self.0.date_naive()
    }

    /// Calendar months later; the 31st becomes the last day of a shorter month.
    pub fn plus_months(self, months: u32) -> Self {
        Self(self.0 + Months::new(months))
    }

    /// The form that CSV files and sentences use.
    pub fn plain(self) -> String {
        self.0.format("%Y-%m-%d %H:%M:%S").to_string()
    }
}

/// Reads `YYYY-MM-DD`.
pub fn parse_day(text: &str) -> Option<Day> {
    Day::parse_from_str(text, "%Y-%m-%d").ok().filter(|day| text.len() == 10 && YEARS.contains(&day.year()))
}

impl Add<TimeDelta> for Timestamp {
    type Output = Self;

    fn add(self, delta: TimeDelta) -> Self {
        Self(self.0 + delta)
    }
}

impl Sub<TimeDelta> for Timestamp {
    type Output = Self;

    fn sub(self, delta: TimeDelta) -> Self {
        Self(self.0 - delta)
    }
}

impl Sub for Timestamp {
    type Output = TimeDelta;

    fn sub(self, earlier: Self) -> TimeDelta {
        self.0 - earlier.0
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.to_rfc3339_opts(chrono::SecondsFormat::Micros, true))
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("not a timestamp"))
    }
}

impl JsonSchema for Timestamp {
    fn schema_name() -> Cow<'static, str> {
        "Timestamp".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "format": "date-time"})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_are_honoured_and_a_bare_date_is_midnight() {
        let read = |text| Timestamp::parse(text).map(|time| time.to_string());
        assert_eq!(read("2026-05-01T01:30:00+02:00").unwrap(), "2026-04-30T23:30:00.000000Z");
        assert_eq!(read("2026-05-01T01:30:00+0200").unwrap(), "2026-04-30T23:30:00.000000Z");
        assert_eq!(read("2026-05-01").unwrap(), "2026-05-01T00:00:00.000000Z");
        assert_eq!(read("2026-05-01 10:00:00").unwrap(), "2026-05-01T10:00:00.000000Z");
        for bad in ["2026-02-30", "01/02/2026", "0001-01-01", "2026-5-1", ""] {
            assert_eq!(read(bad), None, "{bad}");
        }
    }
}
