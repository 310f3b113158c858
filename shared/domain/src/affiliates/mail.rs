//! Mail that is waiting to be sent, and which mail an affiliate wants. A mail is worded when it is sent.

use serde::{Deserialize, Serialize};

use crate::accounts::Briefing;
use crate::ids::{AffiliateId, MemberId, PayoutId, Sealed};
use crate::input::{Fields, Input, boolean};
use crate::time::{TimeDelta, Timestamp};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Occasion {
    SignIn,
    Approved,
    /// They applied again, or asked for a way in that they cannot have.
    Standing,
    Paid(PayoutId),
    /// Holds the payout account that waits for confirmation.
    ConfirmPayoutAccount(Sealed),
    /// They applied to a program that approves whoever proves their address.
    ConfirmApplication,
    Rejected,
    Invited,
    /// What they earned from the first time until just before the second.
    NewCommissions(Timestamp, Timestamp),
    /// A broadcast's test, for no affiliate. It holds the address and the message.
    BroadcastTest(Sealed),
    /// Somebody else has changed their email or payout details. It holds a [`Redirection`].
    Redirected(Sealed),
    /// For a member, and no affiliate.
    ForMember(MemberId, MemberOccasion),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MemberOccasion {
    SignIn,
    Invited,
    Briefing(Briefing),
}

/// A change to where an affiliate's mail or money goes. The new values are masked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Redirection {
    pub old_email: String,
    pub new_email: Option<String>,
    pub new_account: Option<super::PayoutAccount>,
}

impl Occasion {
    /// Whether somebody has just asked for it, and will ask again if it does not come.
    pub fn is_awaited(&self) -> bool {
        use Occasion::{BroadcastTest, ConfirmApplication, ConfirmPayoutAccount, SignIn, Standing};
        matches!(self, SignIn | Standing | ConfirmPayoutAccount(_) | ConfirmApplication | BroadcastTest(_))
            || matches!(self, Self::ForMember(_, MemberOccasion::SignIn))
    }
}

/// The mail that an affiliate can do without.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MailChoices {
    /// The opposite of the API's `receives_broadcasts`.
    pub is_opted_out: bool,
    pub wants_daily_mail: bool,
}

impl Input for MailChoices {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "receives_broadcasts",
            boolean().map(|receives| !receives).about("Whether broadcasts go to them. By default true."),
            &mut self.is_opted_out,
        );
        f.optional(
            "receives_daily_mail",
            boolean().about("Whether they get a mail after each day with new commissions. By default false."),
            &mut self.wants_daily_mail,
        );
    }
}

/// Kept for as long as an affiliate wants the daily mail.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DailyMail {
    pub affiliate_id: AffiliateId,
    /// What they earned before this has been reported, or came before they asked.
    pub since: Timestamp,
}

impl DailyMail {
    /// A little after the UTC day has ended, when every entry of that day is written. They are spread over two
    /// hours, so that together they hold up no sign-in mail.
    pub fn due_at(&self) -> Timestamp {
        let minutes = 5 + (self.affiliate_id.0 % 120) as i64;
        Timestamp::start_of(self.since.day()) + TimeDelta::days(1) + TimeDelta::minutes(minutes)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mail {
    pub id: String,
    pub affiliate_id: AffiliateId,
    pub occasion: Occasion,
    pub created_at: Timestamp,
    pub due_at: Timestamp,
}
