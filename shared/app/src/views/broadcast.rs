use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::ids::{BroadcastId, GroupId};
use tributary_domain::recruiting::{Broadcast, FailedRecipient};
use tributary_domain::status::Progress;
use tributary_domain::time::Timestamp;

#[derive(Serialize, JsonSchema)]
pub struct BroadcastView {
    /// Names the broadcast in `GET /v1/broadcasts/{id}`.
    id: BroadcastId,
    /// It is over at `completed`, or at `failed` if it reached nobody or was given up.
    status: Progress,
    /// The subject as it was written.
    subject: String,
    /// The Markdown as it was written.
    body: String,
    /// The one program that it is for, or null.
    program_id: Option<String>,
    /// The one group that it is for, or null.
    group_id: Option<GroupId>,
    /// Whether it only counted its recipients.
    dry_run: bool,
    /// Whether it was stopped before its end.
    cancelled: bool,
    /// How many affiliates it was for when it started.
    recipient_count: usize,
    /// How many mails the mail server has taken.
    sent_count: usize,
    /// How many it refused, never answered for, or could not be given.
    failed_count: usize,
    /// How many were left out: they opted out or stopped being active meanwhile, or it was cancelled.
    skipped_count: usize,
    /// The first 100 recipients whose mail failed.
    failures: Vec<FailedRecipient>,
    /// Why it is waiting for the mail server, or null. It goes on by itself.
    waiting_reason: Option<String>,
    /// Why the rest was given up, or null.
    failure_reason: Option<String>,
    /// When it was asked for.
    created_at: Timestamp,
    /// When it ended. Null until then.
    completed_at: Option<Timestamp>,
}

impl From<Broadcast> for BroadcastView {
    fn from(broadcast: Broadcast) -> Self {
        Self {
            id: broadcast.id,
            status: broadcast.status,
            subject: broadcast.message.subject,
            body: broadcast.message.body,
            program_id: broadcast.message.program_id,
            group_id: broadcast.message.group_id,
            dry_run: broadcast.is_dry_run,
            cancelled: broadcast.is_cancelled,
            recipient_count: broadcast.recipients,
            sent_count: broadcast.sent,
            failed_count: broadcast.failed,
            skipped_count: broadcast.skipped,
            failures: broadcast.failures,
            waiting_reason: broadcast.outage.map(|outage| outage.reason),
            failure_reason: broadcast.failure,
            created_at: broadcast.created_at,
            completed_at: broadcast.completed_at,
        }
    }
}
