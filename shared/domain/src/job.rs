//! Work too long for a request. Each step commits with the job's new position, so a job can stop anywhere.

use serde::{Deserialize, Serialize};

use crate::batch::Progress;
use crate::ids::{AffiliateId, Digest, JobId, PayoutId};
use crate::payout::PayoutRun;
use crate::payout_method::PayoutMethod;
use crate::time::Timestamp;

/// A business has one review of its pending orders at a time, under this id. A new one starts it over.
pub const REVIEW: JobId = JobId(0);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    /// Holds pending orders against changed approval settings or exchange rates.
    ReviewOrders,
    /// Deletes a deleted affiliate's links.
    RetireLinks { affiliate_id: AffiliateId },
    /// Erases a person from orders, and from these affiliates' payouts.
    Erase { digests: Vec<Digest>, affiliates: Vec<AffiliateId> },
    PayoutRun(PayoutRun),
    CompleteRun(RunCompletion),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunCompletion {
    pub run_id: JobId,
    pub method: Option<PayoutMethod>,
    pub except_ids: Vec<PayoutId>,
    pub reference: Option<String>,
}

impl Task {
    /// Indexes lag, so a walk can miss what was written just before it began. These tasks must miss
    /// nothing and are harmless to repeat, so they walk again once the index has caught up.
    pub fn passes(&self) -> u8 {
        match self {
            Self::ReviewOrders | Self::RetireLinks { .. } | Self::Erase { .. } => 2,
            _ => 1,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub id: JobId,
    pub task: Task,
    pub status: Progress,
    /// The sort key of the last thing done in this pass.
    pub position: Option<String>,
    pub passes_done: u8,
    pub actor: String,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
    pub due_at: Option<Timestamp>,
}
