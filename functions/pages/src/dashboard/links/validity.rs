//! The first and the last day of a rule or a coupon. People pick days, and instants are stored.

use tributary_domain::time::{Day, Timestamp, parse_day};

use crate::prelude::*;
use crate::ui::field::Field;

#[derive(Clone, Copy)]
pub enum Edge {
    First,
    Last,
}

impl Edge {
    fn instant(self, picked: Day) -> Timestamp {
        match self {
            Self::First => zone().start_of(picked),
            Self::Last => zone().end_of(picked),
        }
    }

    /// Turns the day in the field `name` into its instant.
    pub fn read(self, posted: Values, name: &str) -> Values {
        let Some(picked) = parse_day(posted.get(name).trim()) else { return posted };
        posted.with(name, self.instant(picked))
    }

    pub fn text(self, time: Timestamp) -> String {
        if time == self.instant(zone().day(time)) { day(time) } else { moment(time) }
    }

    pub fn field(self, f: &FormView, name: &str, stored: Option<Timestamp>) -> Field {
        let (label, hint) = match self {
            Self::First => {
                ("First day", format!("From the start of this day, {}. Blank starts at once.", zone()))
            }
            Self::Last => ("Last day", format!("Until the end of this day, {}. Blank never ends.", zone())),
        };
        let field = f.date(name, label);
        match stored.filter(|time| *time != self.instant(zone().day(*time))) {
            Some(time) => field.hint(&format!("Set to {} until you pick another day.", moment(time))),
            None => field.hint(&hint),
        }
    }
}
