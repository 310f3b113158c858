//! Says that an order or a lead came before its click was counted, and still lacks the click's context.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{LeadId, OrderId};
use tributary_domain::time::Timestamp;

use crate::keys::{ONLY, at};
use crate::{At, Placement, Record, Tenant, Work};

/// Whose traffic is still to be traced.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tracee {
    Order(OrderId),
    Lead(LeadId),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AwaitedClick {
    pub tracee: Tracee,
    pub since: Timestamp,
    pub due_at: Timestamp,
}

pub fn awaited_click(t: Tenant, tracee: Tracee) -> At<AwaitedClick> {
    match tracee {
        Tracee::Order(id) => at(format!("{t}#AWAIT#O#{id}"), ONLY),
        Tracee::Lead(id) => at(format!("{t}#AWAIT#L#{id}"), ONLY),
    }
}

impl Record for AwaitedClick {
    const KIND: &'static str = "awaited_click";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(Some(self.due_at), Work::Trace(self.tracee))
    }
}
