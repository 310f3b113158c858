//! What a link's slug leads to. Slugs are unique across businesses.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, BusinessId, LinkId};

use crate::keys::{ONLY, at};
use crate::{At, Record};

/// All that a redirect needs. Without a target it is a tombstone that keeps the slug for its business.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Redirect {
    pub business: BusinessId,
    pub target: Option<RedirectTarget>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RedirectTarget {
    pub link_id: LinkId,
    pub affiliate_id: AffiliateId,
    pub destination_url: String,
    pub campaign: Option<String>,
    pub is_active: bool,
}

pub fn link_slug(slug: &str) -> At<Redirect> {
    at(format!("SLUG#{}", slug.to_ascii_lowercase()), ONLY)
}

impl Record for Redirect {
    const KIND: &'static str = "route";
}
