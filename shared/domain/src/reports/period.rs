//! The periods that totals are kept for, and ranges of whole days.

use chrono::{Datelike, Months};
use serde::{Deserialize, Serialize};

use crate::input::{Fields, Input, date};
use crate::limits;
use crate::time::{Day, TimeDelta, Timestamp};
use crate::zone::Zone;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Period {
    All,
    /// Holds the month's first day.
    Month(Day),
    Day(Day),
}

impl Period {
    pub fn month_of(day: Day) -> Self {
        Self::Month(first_of_month(day))
    }

    /// The periods that something on this day counts for. Without a day, it counts for all time alone.
    pub fn covering(day: Option<Day>) -> Vec<Self> {
        match day {
            Some(day) => vec![Self::All, Self::month_of(day), Self::Day(day)],
            None => vec![Self::All],
        }
    }
}

pub fn first_of_month(day: Day) -> Day {
    day - TimeDelta::days(day.day0().into())
}

pub fn last_of_month(day: Day) -> Day {
    first_of_month(day) + Months::new(1) - TimeDelta::days(1)
}

/// Whole days, both ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Days {
    pub from: Day,
    pub to: Day,
}

impl Days {
    pub fn each(self) -> impl Iterator<Item = Day> {
        self.from.iter_days().take_while(move |day| *day <= self.to)
    }

    /// The range of the same length that ends the day before this one starts.
    pub fn previous(self) -> Self {
        let length = self.to - self.from + TimeDelta::days(1);
        Self { from: self.from - length, to: self.to - length }
    }

    /// The fewest months and days that cover the range exactly, in order.
    pub fn periods(self) -> Vec<Period> {
        let mut periods = Vec::new();
        let mut day = self.from;
        while day <= self.to {
            let whole_month = day.day() == 1 && last_of_month(day) <= self.to;
            periods.push(if whole_month { Period::Month(day) } else { Period::Day(day) });
            day = if whole_month { last_of_month(day) } else { day } + TimeDelta::days(1);
        }
        periods
    }
}

/// A filter on days, either end of which may be open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DayFilter {
    pub from: Option<Day>,
    pub to: Option<Day>,
}

impl Input for DayFilter {
    fn read(&mut self, f: &Fields) {
        self.read_named(f, "from", "to");
    }
}

impl DayFilter {
    pub fn read_named(&mut self, f: &Fields, from: &str, to: &str) {
        f.nullable(
            from,
            date().about(
                "The first day to include, in the business's time zone. By default there is no start.",
            ),
            &mut self.from,
        );
        f.nullable(
            to,
            date().about("The last day to include, all of it. By default there is no end."),
            &mut self.to,
        );
        if self.from.zip(self.to).is_some_and(|(from, to)| from > to) {
            f.reject(to, &format!("must be a date on or after {from}"));
        }
    }

    /// Reads a report's range: by default the 30 days before `to` and `to` itself, which defaults to today.
    pub fn read_report(f: &Fields) -> Days {
        let mut filter = Self::default();
        filter.read(f);
        f.about(
            "from",
            "The first day to include, in the business's time zone. By default 30 days before `to`, and at most \
             10 years before it.",
        );
        f.about("to", "The last day to include, all of it. By default today.");
        let to = filter.to.unwrap_or(f.today());
        let days = Days { from: filter.from.unwrap_or(to - TimeDelta::days(30)), to };
        if days.from > days.to && filter.to.is_none() {
            f.reject("from", "must not be after today unless to is given");
        } else if days.to > days.from + Months::new(12 * limits::REPORT_YEARS) {
            f.reject("from", &format!("must be within {} years of to", limits::REPORT_YEARS));
        }
        days
    }

    /// The first and the last instant, where there is an end.
    pub fn instants(self, zone: Zone) -> (Option<Timestamp>, Option<Timestamp>) {
        let is_written = |time: &Timestamp| Timestamp::from_micros(time.micros()).is_some();
        (
            self.from.map(|day| zone.start_of(day)).filter(is_written),
            self.to.map(|day| zone.end_of(day)).filter(is_written),
        )
    }

    pub fn is_open(self) -> bool {
        self == Self::default()
    }
}

impl From<Days> for DayFilter {
    fn from(days: Days) -> Self {
        Self { from: Some(days.from), to: Some(days.to) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::parse_day;

    fn days(from: &str, to: &str) -> Days {
        Days { from: parse_day(from).unwrap(), to: parse_day(to).unwrap() }
    }

    #[test]
    fn whole_months_replace_their_days() {
        let day = |text| parse_day(text).unwrap();
        assert_eq!(
            days("2024-01-31", "2024-03-01").periods(),
            [
                Period::Day(day("2024-01-31")),
                Period::Month(day("2024-02-01")),
                Period::Day(day("2024-03-01"))
            ]
        );
    }

    #[test]
    fn the_previous_range_has_the_same_length() {
        assert_eq!(days("2026-03-17", "2026-04-16").previous(), days("2026-02-14", "2026-03-16"));
    }
}
