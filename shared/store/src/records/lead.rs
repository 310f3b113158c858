//! A lead in the lists, and under its id. The lead itself is in its customer's record.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, Digest, LeadId};
use tributary_domain::time::Timestamp;

use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ListedLead {
    pub id: LeadId,
    pub customer: Digest,
    pub affiliate_id: AffiliateId,
    pub occurred_at: Timestamp,
}

pub fn lead(t: Tenant, id: LeadId) -> At<ListedLead> {
    at(format!("{t}#LEAD#{id}"), ONLY)
}

pub fn leads(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#LEAD"), t.shards)
}

pub fn leads_of(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#LEAD#{affiliate}"))
}

impl Record for ListedLead {
    const KIND: &'static str = "lead";

    fn placement(&self, t: Tenant) -> Placement {
        Placement::listed(
            self.id.0,
            self.occurred_at,
            [Some(leads(t)), Some(leads_of(t, self.affiliate_id))],
            &(),
        )
    }
}
