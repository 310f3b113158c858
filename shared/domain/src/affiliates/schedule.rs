//! Rates that take a rule's place as a subscription grows older.

use serde::{Deserialize, Serialize};

use super::Terms;
use crate::input::{Fields, Input, integer, list, object};
use crate::limits;
use crate::money::Currency;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScheduleStep {
    pub after_months: u32,
    pub terms: Terms,
}

impl Input for ScheduleStep {
    fn read(&mut self, f: &Fields) {
        f.required(
            "afterMonths",
            integer(0, limits::MONTHS).about(
                "Calendar months from the first paid period: 12 begins with the thirteenth monthly period, \
                 and 0 with the first renewal.",
            ),
            &mut self.after_months,
        );
        self.terms.read(f);
    }
}

/// In ascending order of months.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Schedule(pub Vec<ScheduleStep>);

impl Schedule {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The latest step that a renewal has reached after so many whole months.
    pub fn reached(&self, months: u32) -> Option<ScheduleStep> {
        self.0.iter().rfind(|step| step.after_months <= months).copied()
    }

    /// Reads the field `schedule` of a rule.
    pub fn read(&mut self, f: &Fields) {
        let about = "Rates for renewals, in ascending order of `afterMonths`. The latest step that a renewal has \
                     reached replaces this rule's rate. It is replaced whole, and null is none.";
        let mut steps = Some(std::mem::take(&mut self.0));
        f.nullable("schedule", list(object(), 0, limits::SCHEDULE_STEPS).about(about), &mut steps);
        self.0 = steps.unwrap_or_default();
        if !f.are_valid(&["schedule"]) {
            return;
        }
        for (pair, index) in self.0.windows(2).zip(1..) {
            if pair[1].after_months <= pair[0].after_months {
                let complaint = format!("must be more than the {} of the step before", pair[0].after_months);
                f.reject(&format!("schedule.{index}.afterMonths"), &complaint);
            }
        }
    }

    /// `, then 10% after 12 months`, for each step.
    pub fn told(&self, currency: Currency) -> String {
        let told = |step: &ScheduleStep| match step.after_months {
            0 => format!(", then {} for renewals", step.terms.told(currency)),
            1 => format!(", then {} after 1 month", step.terms.told(currency)),
            months => format!(", then {} after {months} months", step.terms.told(currency)),
        };
        self.0.iter().map(told).collect()
    }
}

/// A group's or an affiliate's own commission.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScheduledTerms {
    pub terms: Terms,
    pub schedule: Schedule,
}

impl Input for ScheduledTerms {
    fn read(&mut self, f: &Fields) {
        self.terms.read(f);
        self.schedule.read(f);
    }
}

impl ScheduledTerms {
    /// Records keep the two apart, since release 1 made the type of their terms public.
    pub fn join(terms: Option<Terms>, schedule: &Schedule) -> Option<Self> {
        terms.map(|terms| Self { terms, schedule: schedule.clone() })
    }

    pub fn split(both: Option<Self>) -> (Option<Terms>, Schedule) {
        both.map(|it| (Some(it.terms), it.schedule)).unwrap_or_default()
    }

    /// A warning, if a rule that still has a rate has lost its schedule.
    pub fn loss(old: &Schedule, new: Option<&Self>) -> Option<&'static str> {
        (!old.is_empty() && new.is_some_and(|new| new.schedule.is_empty())).then_some(
            "This commission no longer has rates by month, so its one rate holds for every renewal.",
        )
    }

    pub fn told(&self, currency: Currency) -> String {
        self.terms.told(currency) + &self.schedule.told(currency)
    }
}
