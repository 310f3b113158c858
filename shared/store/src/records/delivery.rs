//! The delivery of one event to one webhook, or of one postback.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, DeliveryId, Digest, WebhookId};
use tributary_domain::integrations::{Delivery, DeliveryStatus};
use tributary_domain::limits;
use tributary_domain::time::TimeDelta;

use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant, Work};

#[derive(Debug, Serialize, Deserialize)]
pub struct DeliveryRow {
    pub status: DeliveryStatus,
    pub affiliate: Option<AffiliateId>,
    pub person: Option<Digest>,
}

pub fn delivery(t: Tenant, id: DeliveryId) -> At<Delivery> {
    at(format!("{t}#DL#{id}"), ONLY)
}

pub fn deliveries(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#DL"), t.shards)
}

pub fn deliveries_to(t: Tenant, webhook: WebhookId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#DL#{webhook}"))
}

pub fn postbacks_to(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#DL#A#{affiliate}"))
}

impl Record for Delivery {
    const KIND: &'static str = "delivery";

    fn placement(&self, t: Tenant) -> Placement {
        let row =
            DeliveryRow { status: self.status, affiliate: self.affiliate_id, person: self.person.clone() };
        let partner = self.affiliate_id.filter(|_| self.postback.is_some());
        let log = partner.map_or(deliveries_to(t, self.webhook_id), |id| postbacks_to(t, id));
        let collections = [Some(deliveries(t)), Some(log)];
        let work = match partner {
            Some(affiliate) => Work::Postback { affiliate, delivery: self.id },
            None => Work::Deliver { webhook: self.webhook_id, delivery: self.id },
        };
        Placement {
            due: self.due_at.map(|at| (at, work)),
            expires: Some(self.created_at + TimeDelta::days(limits::LOG_RETENTION_DAYS)),
            ..Placement::listed(self.id.0, self.created_at, collections, &row)
        }
    }
}
