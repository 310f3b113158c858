//! Reads the dates that spreadsheets write, and refuses those with two meanings.

use super::cell::{self, Cleaned, is_digits};
use crate::time::Timestamp;

const UNREADABLE: &str = "is not a date. Write it as 2024-01-31 or 2024-01-31 14:30:00";
const AMBIGUOUS: &str =
    "could be more than one date, and the column does not settle which. Write it as 2024-01-31";
const SERIAL: &str = "is a spreadsheet's day number. Format the column as a date such as 2024-01-31";

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// What a column's unmistakable dates, such as 31/01/2024, show about the others.
#[derive(Clone, Copy, Default)]
pub(super) struct DateOrder {
    day_first: bool,
    month_first: bool,
}

impl DateOrder {
    pub fn of(values: impl Iterator<Item = String>) -> Self {
        let mut order = Self::default();
        for value in values {
            let value = cell::narrow(&value).to_lowercase();
            let Some([first, second, _]) = parts(split_clock(&value).0) else { continue };
            match (first.parse::<u32>(), second.parse::<u32>()) {
                (Ok(13..=31), Ok(1..=12)) => order.day_first = true,
                (Ok(1..=12), Ok(13..=31)) => order.month_first = true,
                _ => {}
            }
        }
        order
    }

    /// The time in RFC 3339. Without an offset it is in UTC.
    pub fn read(self, text: &str) -> Cleaned {
        let text = cell::narrow(text);
        let time = match Timestamp::parse(&text) {
            Some(time) => time,
            None => self.read_local(&text.to_lowercase())?,
        };
        Ok(time.to_string())
    }

    fn read_local(self, text: &str) -> Result<Timestamp, &'static str> {
        if is_digits(text) && matches!(text.len(), 10 | 13) {
            let micros_per_unit: i64 = if text.len() == 10 { 1_000_000 } else { 1_000 };
            let count = text.parse::<i64>().map_err(|_| UNREADABLE)?;
            return Timestamp::from_micros(count * micros_per_unit).ok_or(UNREADABLE);
        }
        // Workbooks count days from 1900 or from 1904, and the number does not say which.
        if text.split(['.', ',']).next().is_some_and(|days| days.len() == 5 && is_digits(days)) {
            return Err(SERIAL);
        }
        let (date, clock) = split_clock(text);
        let (date, clock) = (self.iso_date(date)?, iso_clock(clock).ok_or(UNREADABLE)?);
        Timestamp::parse(&format!("{date}T{clock}")).ok_or(UNREADABLE)
    }

    fn iso_date(self, date: &str) -> Result<String, &'static str> {
        let [first, second, third] = parts(date).ok_or(UNREADABLE)?;
        let (year, month, day) = if first.len() == 4 && is_digits(first) {
            (first, second, third)
        } else if !is_digits(first) {
            (third, first, second)
        } else if !is_digits(second) {
            (third, second, first)
        } else {
            // No locale puts the month first between dots.
            let is_dotted = date.contains('.');
            let is_day_first =
                self.is_day_first(number(first)?, number(second)?, is_dotted).ok_or(AMBIGUOUS)?;
            // 24/03/15 may as well start with its year.
            if is_day_first && third.len() == 2 && first.len() == 2 && !is_dotted {
                return Err(AMBIGUOUS);
            }
            if is_day_first { (third, second, first) } else { (third, first, second) }
        };
        let year = match year.len() {
            2 => 2000 + number(year)?,
            4 => number(year)?,
            _ => return Err(UNREADABLE),
        };
        let named = MONTHS.iter().position(|name| month.len() >= 3 && name.starts_with(month));
        let month = match named {
            Some(index) => index + 1,
            None => number(month)?,
        };
        Ok(format!("{year:04}-{month:02}-{:02}", number(day)?))
    }

    fn is_day_first(self, first: usize, second: usize, is_dotted: bool) -> Option<bool> {
        if first > 12 || second > 12 || first == second {
            return Some(first > 12);
        }
        match (self.day_first || is_dotted, self.month_first) {
            (true, false) => Some(true),
            (false, true) => Some(false),
            _ => None,
        }
    }
}

fn number(text: &str) -> Result<usize, &'static str> {
    text.parse().map_err(|_| UNREADABLE)
}

fn parts(date: &str) -> Option<[&str; 3]> {
    let parts: Vec<&str> =
        date.split(['/', '-', '.', ',', ' ']).filter(|part| !part.is_empty() && *part != "at").collect();
    parts.try_into().ok()
}

/// The date, and the time of day that follows it.
fn split_clock(text: &str) -> (&str, &str) {
    let Some((before, _)) = text.split_once(':') else { return (text, "0:00") };
    let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
    (date.trim_end_matches('t'), &text[date.len()..])
}

/// `2:30 pm +0100` becomes `14:30:00+0100`.
fn iso_clock(clock: &str) -> Option<String> {
    let (time, rest) =
        clock.split_at(clock.find(|c: char| !matches!(c, '0'..='9' | ':' | '.')).unwrap_or(clock.len()));
    let (hour, minutes) = time.split_once(':')?;
    let (hour, rest) = (hour.parse::<u32>().ok()?, rest.trim());
    let (hour, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm")) {
        (Some(zone), _) if hour <= 12 => (hour % 12, zone),
        (_, Some(zone)) if hour <= 12 => (hour % 12 + 12, zone),
        _ => (hour, rest),
    };
    let seconds = if minutes.contains(':') { "" } else { ":00" };
    let offset = zone.trim().trim_start_matches("utc").trim_start_matches("gmt").trim_start_matches('z');
    Some(format!("{hour:02}:{minutes}{seconds}{offset}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, others: &[&str]) -> Result<String, &'static str> {
        let order = DateOrder::of(others.iter().copied().chain([text]).map(String::from));
        order.read(text).map(|time| Timestamp::parse(&time).unwrap().plain())
    }

    #[test]
    fn a_date_with_one_meaning_is_read_in_any_form() {
        for text in
            ["2024-01-31", "2024/1/31", "31/01/2024", "1/31/24", "31.01.24", "31-Jan-24", "January 31, 2024"]
        {
            assert_eq!(read(text, &[]).as_deref(), Ok("2024-01-31 00:00:00"), "{text}");
        }
        for text in [
            "2024-01-31 14:30:00 UTC",
            "2024-01-31 15:30:00 +0100",
            "2024-01-31T20:00:00+05:30",
            "1/31/2024 2:30 PM",
            "31.01.2024 14:30",
            "Jan 31, 2024 at 2:30pm",
            "1706711400",
            "1706711400000",
        ] {
            assert_eq!(read(text, &[]).as_deref(), Ok("2024-01-31 14:30:00"), "{text}");
        }
    }

    #[test]
    fn only_the_column_settles_day_and_month() {
        assert_eq!(read("01/02/2024", &["31/01/2024"]).as_deref(), Ok("2024-02-01 00:00:00"));
        assert_eq!(read("01/02/2024", &["1/31/2024 9:00"]).as_deref(), Ok("2024-01-02 00:00:00"));
        assert_eq!(read("01.02.2024", &[]).as_deref(), Ok("2024-02-01 00:00:00"));
        assert_eq!(read("01/02/2024", &["2024-01-31"]), Err(AMBIGUOUS));
        assert_eq!(read("01/02/2024", &["31/01/2024", "1/31/2024"]), Err(AMBIGUOUS));
        assert_eq!(read("24/03/15", &[]), Err(AMBIGUOUS));
    }

    #[test]
    fn what_is_not_a_date_is_named() {
        assert_eq!(read("45353", &[]), Err(SERIAL));
        for text in ["30/02/2024", "soon", "2024-01-31 14:30 PST", "2024-01-31 25:00", "é:é"] {
            assert_eq!(read(text, &[]), Err(UNREADABLE), "{text}");
        }
    }
}
