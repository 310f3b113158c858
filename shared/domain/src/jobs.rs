//! Work too long for a request. Each step commits with the job's new position, so a job can stop anywhere.

use serde::{Deserialize, Serialize};

use crate::ids::{AffiliateId, Digest, JobId};
use crate::integrations::import::Import;
use crate::payouts::{PayoutRun, RunCompletion};
use crate::status::Progress;
use crate::time::Timestamp;

/// A business has one review of its pending orders at a time, under this id. A new one starts it over.
pub const REVIEW: JobId = JobId(0);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    /// Holds pending orders against changed approval settings or exchange rates.
    ReviewOrders,
    /// Deletes a deleted affiliate's links.
    RetireLinks {
        affiliate_id: AffiliateId,
    },
    /// Erases a person from orders, and from these affiliates' payouts.
    Erase {
        digests: Vec<Digest>,
        affiliates: Vec<AffiliateId>,
    },
    /// Attributes a subscription's orders, from this billing period on, that came before its evidence.
    FollowTie {
        subscription_id: String,
        from: Timestamp,
    },
    PayoutRun(PayoutRun),
    CompleteRun(RunCompletion),
    Import(Import),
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

impl Job {
    /// A job that is due at once.
    pub fn new(id: JobId, task: Task, actor: &str, now: Timestamp) -> Self {
        Self {
            id,
            task,
            status: Progress::Pending,
            position: None,
            passes_done: 0,
            actor: actor.into(),
            created_at: now,
            completed_at: None,
            due_at: Some(now),
        }
    }
}
