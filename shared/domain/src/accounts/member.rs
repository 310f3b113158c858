//! A person on a business's team.

use serde::{Deserialize, Serialize};

use super::Role;
use crate::address::email_in_ascii;
use crate::ids::MemberId;
use crate::input::{Fields, Input, boolean, choice, email, trimmed};
use crate::time::{TimeDelta, Timestamp};
use crate::zone::Zone;

/// The hour of the business's day at which the daily mail is written.
const BRIEFING_HOUR: i64 = 7;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub id: MemberId,
    pub email: String,
    pub role: Role,
    pub own: MemberChoices,
    /// When their next daily mail is written.
    pub briefing_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

/// What members set for themselves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MemberChoices {
    pub name: Option<String>,
    pub wants_daily_mail: bool,
}

impl Input for MemberChoices {
    fn read(&mut self, f: &Fields) {
        let about = "What histories call them. Without one, they go by their email.";
        f.nullable("name", trimmed(100).about(about), &mut self.name);
        let about = "Whether they get a mail each morning that applications, flagged orders or failing \
                     integrations wait. By default false.";
        f.optional("receives_daily_mail", boolean().about(about), &mut self.wants_daily_mail);
    }
}

impl Input for Member {
    fn read(&mut self, f: &Fields) {
        let about =
            "Where their sign-in links go. Changing it ends their sessions, and mails it an invitation.";
        f.required("email", email().about(about), &mut self.email);
        f.required("role", choice().about("What they may do. A change holds at once."), &mut self.role);
        self.own.read(f);
    }
}

impl Member {
    pub fn called(&self) -> &str {
        self.own.name.as_deref().unwrap_or(&self.email)
    }

    pub fn is_at(&self, email: &str) -> bool {
        email_in_ascii(&self.email) == email_in_ascii(email)
    }

    /// Sets the time of their next daily mail, if they want one.
    pub fn plan_briefing(&mut self, now: Timestamp, zone: Zone) {
        let morning =
            |days| zone.start_of(zone.day(now) + TimeDelta::days(days)) + TimeDelta::hours(BRIEFING_HOUR);
        self.briefing_at = [0, 1].map(morning).into_iter().find(|at| self.own.wants_daily_mail && *at > now);
    }
}

/// All that is kept of a member who was removed, so that histories can name them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FormerMember {
    pub id: MemberId,
    pub called: String,
}

/// What waits for the team.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Briefing {
    pub applications: u64,
    pub flagged_orders: u64,
    /// A sentence for each integration or webhook that fails.
    pub failures: Vec<String>,
}
