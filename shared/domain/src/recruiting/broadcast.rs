//! One mail to many affiliates, and how far it has come.

use serde::{Deserialize, Serialize};

use super::Placeholders;
use crate::ids::{AffiliateId, BroadcastId, GroupId};
use crate::input::{Fields, Input, id, identifier, text, trimmed};
use crate::limits;
use crate::status::Progress;
use crate::time::{TimeDelta, Timestamp};

/// A recipient whom the server keeps putting off is given up after this many tries.
const TRIES: u32 = 8;
/// With this many put off, nobody new is tried until one of them is settled.
const MOST_DEFERRED: usize = 100;
/// How long the server may take no mail at all before the rest is given up.
const LONGEST_OUTAGE: TimeDelta = TimeDelta::hours(24);
/// The pause in an outage doubles this often.
const DOUBLINGS: u32 = 4;
/// From the end of one turn to the start of the next, so that no second holds mails of both.
pub const BETWEEN_TURNS: TimeDelta = TimeDelta::seconds(1);

/// What is sent, and to whom.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BroadcastMessage {
    pub subject: String,
    pub body: String,
    pub program_id: Option<String>,
    pub group_id: Option<GroupId>,
}

impl Input for BroadcastMessage {
    fn read(&mut self, f: &Fields) {
        let subject =
            trimmed(limits::TEXT_CHARS).check(|it| !it.contains(char::is_control), "must be one line");
        f.required(
            "subject",
            subject.about("The mail's subject. Placeholders are filled in as in `body`."),
            &mut self.subject,
        );
        f.required(
            "body",
            Placeholders::bounded(text(limits::BROADCAST_CHARS)).about(
                "Markdown, without raw HTML. `{name}`, `{link}`, `{code}` and `{coupon}` become each \
                 affiliate's name, link, referral code and coupon.",
            ),
            &mut self.body,
        );
        f.nullable(
            "program_id",
            identifier().about("Sends only to the affiliates of the program with this name."),
            &mut self.program_id,
        );
        f.nullable("group_id", id().about("Sends only to the members of this group."), &mut self.group_id);
        Placeholders::warn_of_unknown(f, "subject", &self.subject);
        Placeholders::warn_of_unknown(f, "body", &self.body);
    }
}

impl BroadcastMessage {
    pub fn needs_link(&self) -> bool {
        self.holds("link")
    }

    pub fn needs_coupon(&self) -> bool {
        self.holds("coupon")
    }

    fn holds(&self, placeholder: &str) -> bool {
        [&self.subject, &self.body].iter().any(|text| Placeholders::is_in(placeholder, text))
    }
}

/// How a mail server failed to take a mail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MailFault {
    /// It would have taken no other mail either.
    Outage,
    /// It asked for this one to be sent later.
    Deferred,
    /// It refused this one for good.
    Refused,
    /// It got the whole mail and gave no answer, so the mail may have been delivered.
    Unanswered,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recipient {
    pub id: AffiliateId,
    /// How often the server has put them off.
    tries: u32,
    not_before: Timestamp,
    /// How many mails had been sent when theirs first met an outage. If it meets another after more were
    /// sent, the fault is not the server's.
    sent_before_outage: Option<usize>,
}

/// What became of one recipient in one turn.
#[derive(Clone, Debug, PartialEq)]
pub enum SendOutcome {
    Sent,
    /// They have opted out, or are no longer active.
    Skipped,
    NotTried,
    Failed(MailFault, String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct FailedRecipient {
    /// Whose mail it was.
    pub affiliate_id: AffiliateId,
    /// What the mail server did.
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outage {
    pub since: Timestamp,
    pub reason: String,
    tries: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Broadcast {
    pub id: BroadcastId,
    pub message: BroadcastMessage,
    pub is_dry_run: bool,
    pub is_cancelled: bool,
    pub status: Progress,
    pub recipients: usize,
    /// How many recipients have been taken from the list.
    pub taken: usize,
    pub sent: usize,
    pub failed: usize,
    pub skipped: usize,
    /// Stored before their mail is handed over, so that nobody is written to twice.
    pub in_flight: Vec<Recipient>,
    pub deferred: Vec<Recipient>,
    /// The first of those that are counted in `failed`.
    pub failures: Vec<FailedRecipient>,
    pub outage: Option<Outage>,
    /// Why the rest was given up.
    pub failure: Option<String>,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
    pub due_at: Option<Timestamp>,
}

impl Broadcast {
    pub fn unsettled(&self) -> usize {
        self.recipients - self.sent - self.failed - self.skipped
    }

    /// Starts a turn with those whose wait is over, and the first of `next` from the list. Those who have met an
    /// outage come last, since they may be its cause.
    pub fn take_turn(&mut self, next: &[AffiliateId], now: Timestamp) {
        self.resume(|it| it.not_before <= now && it.sent_before_outage.is_none());
        let room = (limits::BROADCAST_MAILS_A_SECOND - self.in_flight.len())
            .min(MOST_DEFERRED.saturating_sub(self.deferred.len() + self.in_flight.len()))
            .min(next.len());
        self.in_flight.extend(next[..room].iter().map(|&id| Recipient { id, ..Recipient::default() }));
        self.resume(|it| it.not_before <= now);
        (self.taken, self.status) = (self.taken + room, Progress::Processing);
    }

    fn resume(&mut self, is_ready: impl FnMut(&mut Recipient) -> bool) {
        let room = limits::BROADCAST_MAILS_A_SECOND - self.in_flight.len();
        self.in_flight.extend(self.deferred.extract_if(.., is_ready).take(room));
    }

    /// Ends a turn with one outcome for each of `in_flight`. `pause` is the first wait after a failure.
    pub fn settle(&mut self, outcomes: Vec<SendOutcome>, now: Timestamp, pause: TimeDelta) {
        let mut resume_at = now + BETWEEN_TURNS;
        for (recipient, outcome) in std::mem::take(&mut self.in_flight).into_iter().zip(outcomes) {
            match outcome {
                SendOutcome::Sent => (self.sent, self.outage) = (self.sent + 1, None),
                SendOutcome::Skipped => self.skipped += 1,
                SendOutcome::NotTried => self.deferred.push(recipient),
                SendOutcome::Failed(MailFault::Outage, reason)
                    if recipient.sent_before_outage.is_none_or(|sent| sent == self.sent) =>
                {
                    self.deferred.push(Recipient { sent_before_outage: Some(self.sent), ..recipient });
                    resume_at = self.note_outage(reason, now, pause);
                }
                SendOutcome::Failed(MailFault::Unanswered, reason) => {
                    self.fail(
                        recipient.id,
                        format!("{reason} It may have arrived, so it was not sent again."),
                    );
                    resume_at = self.note_outage(reason, now, pause);
                }
                SendOutcome::Failed(MailFault::Deferred | MailFault::Outage, _)
                    if recipient.tries + 1 < TRIES =>
                {
                    let (tries, not_before) = (recipient.tries + 1, now + pause * (1 << recipient.tries));
                    self.deferred.push(Recipient { tries, not_before, ..recipient });
                    self.outage = None;
                }
                SendOutcome::Failed(_, reason) => {
                    self.fail(recipient.id, reason);
                    self.outage = None;
                }
            }
        }
        match self.outage.clone().filter(|outage| now - outage.since >= LONGEST_OUTAGE) {
            _ if self.is_cancelled || self.unsettled() == 0 => self.end(now),
            Some(outage) => self.give_up(outage.reason, now),
            None if self.taken < self.recipients && self.deferred.len() < MOST_DEFERRED => {
                self.due_at = Some(resume_at);
            }
            None => self.due_at = self.deferred.iter().map(|it| it.not_before.max(resume_at)).min(),
        }
    }

    /// Returns when to try again.
    fn note_outage(&mut self, reason: String, now: Timestamp, pause: TimeDelta) -> Timestamp {
        let (since, tries) = self.outage.as_ref().map_or((now, 0), |it| (it.since, it.tries + 1));
        self.outage = Some(Outage { since, reason, tries });
        now + pause * (1 << tries.min(DOUBLINGS))
    }

    fn fail(&mut self, affiliate_id: AffiliateId, reason: String) {
        self.failed += 1;
        if self.failures.len() < limits::NAMED_IN_A_RUN {
            self.failures.push(FailedRecipient { affiliate_id, reason });
        }
    }

    pub fn give_up(&mut self, reason: String, now: Timestamp) {
        (self.failed, self.failure) = (self.failed + self.unsettled(), Some(reason));
        self.end(now);
    }

    /// Mail that is being handed over is still counted, when its turn ends.
    pub fn cancel(&mut self, now: Timestamp) {
        self.is_cancelled = true;
        if self.in_flight.is_empty() {
            self.end(now);
        }
    }

    pub fn end(&mut self, now: Timestamp) {
        self.skipped += if self.is_dry_run { 0 } else { self.unsettled() };
        let has_failed = self.failure.is_some() || self.sent == 0 && self.failed > 0;
        self.status = if has_failed { Progress::Failed } else { Progress::Completed };
        (self.deferred, self.outage, self.completed_at, self.due_at) = (Vec::new(), None, Some(now), None);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const PAUSE: TimeDelta = TimeDelta::seconds(45);

    /// Takes each turn when it is due. Returns whom the server was given a whole mail for, and the time taken.
    fn run(
        recipients: u64,
        mut server: impl FnMut() -> SendOutcome,
    ) -> (Broadcast, Vec<AffiliateId>, TimeDelta) {
        let (ids, start): (Vec<AffiliateId>, _) =
            ((1..=recipients).map(Into::into).collect(), Timestamp::default());
        let mut broadcast = Broadcast { recipients: ids.len(), due_at: Some(start), ..Broadcast::default() };
        let (mut given, mut last) = (Vec::new(), start);
        while let Some(now) = broadcast.due_at {
            broadcast.take_turn(&ids[broadcast.taken..], now);
            assert!((1..=limits::BROADCAST_MAILS_A_SECOND).contains(&broadcast.in_flight.len()));
            let outcomes: Vec<SendOutcome> = broadcast.in_flight.iter().map(|_| server()).collect();
            for (recipient, outcome) in broadcast.in_flight.iter().zip(&outcomes) {
                if matches!(outcome, SendOutcome::Sent | SendOutcome::Failed(MailFault::Unanswered, _)) {
                    given.push(recipient.id);
                }
            }
            broadcast.settle(outcomes, now, PAUSE);
            assert!(
                broadcast.due_at.is_none_or(|next| next > now) && broadcast.deferred.len() <= MOST_DEFERRED
            );
            last = now;
        }
        (broadcast, given, last - start)
    }

    fn failing(fault: MailFault) -> SendOutcome {
        SendOutcome::Failed(fault, "No.".into())
    }

    #[test]
    fn an_outage_is_waited_out_for_a_day() {
        let (broadcast, _, time) = run(500, || failing(MailFault::Outage));

        assert_eq!(
            (broadcast.status, broadcast.failed, broadcast.failure),
            (Progress::Failed, 500, Some("No.".into()))
        );
        assert!((LONGEST_OUTAGE..LONGEST_OUTAGE + TimeDelta::minutes(15)).contains(&time), "{time}");
    }

    #[test]
    fn a_recipient_who_is_always_put_off_is_tried_eight_times() {
        let mut tries = 0;
        let (broadcast, ..) = run(1, || {
            tries += 1;
            failing(MailFault::Deferred)
        });

        assert_eq!((tries, broadcast.failed), (8, 1));
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn whatever_the_server_does_each_recipient_is_counted_once_and_mailed_at_most_once(
            recipients in 1..300_u64,
            script in proptest::collection::vec(0..8_usize, 0..600),
        ) {
            let faults = [MailFault::Outage, MailFault::Deferred, MailFault::Refused, MailFault::Unanswered];
            let mut script = script.into_iter();
            let (broadcast, mut given, _) = run(recipients, || match script.next() {
                Some(fault @ 0..4) => failing(faults[fault]),
                Some(4) => SendOutcome::Skipped,
                Some(5) => SendOutcome::NotTried,
                _ => SendOutcome::Sent,
            });

            let count = given.len();
            given.sort();
            given.dedup();
            prop_assert_eq!(given.len(), count);
            prop_assert!(broadcast.status.is_over() && broadcast.sent <= count);
            prop_assert_eq!(broadcast.sent + broadcast.failed + broadcast.skipped, recipients as usize);
        }
    }
}
