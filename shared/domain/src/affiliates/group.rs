//! A group of affiliates, which can have a commission of its own.

use serde::{Deserialize, Serialize};

use super::{Schedule, ScheduledTerms, Terms};
use crate::ids::GroupId;
use crate::input::{Fields, Input, object, text};
use crate::limits;
use crate::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub id: GroupId,
    pub name: String,
    pub description: Option<String>,
    pub commission: Option<Terms>,
    #[serde(default, skip_serializing_if = "Schedule::is_empty")]
    pub schedule: Schedule,
    pub created_at: Timestamp,
}

impl Group {
    pub fn terms(&self) -> Option<ScheduledTerms> {
        ScheduledTerms::join(self.commission, &self.schedule)
    }
}

impl Input for Group {
    fn read(&mut self, f: &Fields) {
        f.required(
            "name",
            text(limits::TEXT_CHARS)
                .about("What the group is called. Orders' explanations quote it, so affiliates may read it."),
            &mut self.name,
        );
        f.nullable(
            "description",
            text(limits::NOTE_CHARS).about("Free text on what the group is for."),
            &mut self.description,
        );
        let mut terms = self.terms();
        f.nullable(
            "commission",
            object().about("What members earn in place of their program's commission. Null is none."),
            &mut terms,
        );
        (self.commission, self.schedule) = ScheduledTerms::split(terms);
    }
}
