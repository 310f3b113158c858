//! A link.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, LinkId};
use tributary_domain::tally::Tally;
use tributary_domain::tracking::Link;

use crate::keys::{Index, ONLY, at, hash};
use crate::{At, ItemCollection, Placement, Record, Tenant};

#[derive(Debug, Serialize, Deserialize)]
pub struct LinkRow {
    pub id: LinkId,
    pub slug: String,
    pub url: String,
    pub campaign: Option<String>,
    pub active: bool,
}

pub fn link(t: Tenant, id: LinkId) -> At<Link> {
    at(format!("{t}#L#{id}"), ONLY)
}

pub fn links(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#L"), t.shards)
}

pub fn links_of(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#L#{affiliate}"))
}

pub fn links_in_campaign(t: Tenant, campaign: &str) -> ItemCollection {
    ItemCollection::sharded(Some(Index::Facet), &format!("{t}#L#{}", hash(campaign)), t.shards)
}

impl Record for Link {
    const KIND: &'static str = "link";

    fn placement(&self, t: Tenant) -> Placement {
        if self.is_deleted() {
            return Placement::default();
        }
        let details = self.details.clone();
        let campaign = details.campaign.as_ref().map(|campaign| links_in_campaign(t, campaign));
        let row = LinkRow {
            id: self.id,
            slug: details.slug,
            url: details.destination_url,
            campaign: details.campaign,
            active: details.is_active,
        };
        Placement::listed(
            self.id.0,
            self.created_at,
            [Some(links(t)), Some(links_of(t, self.affiliate_id)), campaign],
            &row,
        )
    }

    fn tally(&self, tally: &mut Tally) {
        Link::tally(self, tally);
    }
}
