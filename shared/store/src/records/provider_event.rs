//! An event from a payment provider.

use serde::{Deserialize, Serialize};
use tributary_domain::accounts::Provider;
use tributary_domain::integrations::{Outcome, ProviderEvent};
use tributary_domain::limits;
use tributary_domain::time::{TimeDelta, Timestamp};

use crate::keys::{Index, ONLY, at, hash};
use crate::{At, ItemCollection, Placement, Record, Tenant, Work};

#[derive(Debug, Serialize, Deserialize)]
pub struct EventRow {
    pub outcome: Outcome,
    pub has_body: bool,
}

pub fn provider_event(t: Tenant, provider: Provider, id: &str) -> At<ProviderEvent> {
    at(format!("{t}#EV#{provider}#{}", hash(id)), ONLY)
}

pub fn provider_events(t: Tenant, provider: Provider) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#EV#{provider}"))
}

impl Record for ProviderEvent {
    const KIND: &'static str = "provider_event";

    fn placement(&self, t: Tenant) -> Placement {
        let row = EventRow { outcome: self.outcome, has_body: self.body.is_some() };
        let work = Work::Hook { provider: self.provider, event: self.id.clone() };
        // An event that was not understood stays until someone has seen to it.
        let is_open = matches!(self.outcome, Outcome::Received | Outcome::Failed);
        Placement {
            collections: vec![(
                provider_events(t, self.provider),
                format!("{}#{}", self.received_at, self.id),
            )],
            due: (self.outcome == Outcome::Received).then_some((Timestamp::default(), work)),
            expires: (!is_open).then(|| self.received_at + TimeDelta::days(limits::LOG_RETENTION_DAYS)),
            ..Placement::listed(0, self.received_at, [], &row)
        }
    }
}
