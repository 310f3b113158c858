//! A broadcast, its list of recipients, and whose turn it is at the mail server.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, BroadcastId};
use tributary_domain::limits;
use tributary_domain::recruiting::Broadcast;
use tributary_domain::time::{TimeDelta, Timestamp};

use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant, Work};

pub fn broadcast(t: Tenant, id: BroadcastId) -> At<Broadcast> {
    at(format!("{t}#BC#{id}"), ONLY)
}

pub fn broadcasts(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#BC"))
}

impl Record for Broadcast {
    const KIND: &'static str = "broadcast";

    fn placement(&self, t: Tenant) -> Placement {
        Placement {
            due: self.due_at.map(|at| (at, Work::Broadcast(self.id))),
            expires: self.is_dry_run.then(|| self.created_at + TimeDelta::days(limits::LOG_RETENTION_DAYS)),
            ..Placement::listed(self.id.0, self.created_at, [Some(broadcasts(t))], &())
        }
    }
}

/// One page of the affiliates that a broadcast is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recipients {
    pub ids: Vec<AffiliateId>,
    pub expires_at: Timestamp,
}

pub fn broadcast_recipients(t: Tenant, id: BroadcastId, page: usize) -> At<Recipients> {
    at(format!("{t}#BC#{id}"), format!("A#{page:04}"))
}

impl Record for Recipients {
    const KIND: &'static str = "broadcast_recipients";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.expires_at)
    }
}

/// One for all businesses, so that together they keep to the rate and hold one worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BroadcastTurn {
    pub free_at: Timestamp,
}

pub fn broadcast_turn() -> At<BroadcastTurn> {
    at("BROADCASTS".into(), ONLY)
}

impl Record for BroadcastTurn {
    const KIND: &'static str = "broadcast_turn";
}
