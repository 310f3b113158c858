//! A visit through an affiliate's link or code.

use serde::{Deserialize, Serialize};

use crate::ids::{AffiliateId, LinkId};
use crate::tally::{Metric, Scope, Tally};
use crate::time::Timestamp;

/// What a click id carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Click {
    /// A keyed hash, below 2⁵³, of the link, visitor and hour. Repeat visits share it.
    pub number: u64,
    pub affiliate_id: AffiliateId,
    /// `None` for a click made from a code.
    pub link_id: Option<LinkId>,
    pub at: Timestamp,
}

impl Click {
    pub fn hour(&self) -> i64 {
        self.at.seconds() / 3600
    }
}

/// A click and where it happened.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Visit {
    pub click: Click,
    pub campaign: Option<String>,
    pub landing_page: Option<String>,
    pub referrer: Option<String>,
}

/// A visit that counted. It is its own marker against counting twice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CountedClick {
    pub visit: Visit,
    pub on_live_link: bool,
    pub counted_at: Timestamp,
}

impl CountedClick {
    pub fn tally(&self, tally: &mut Tally) {
        let click = self.visit.click;
        let campaign = Scope::Campaign(self.visit.campaign.clone().unwrap_or_default());
        for scope in [Scope::Business, Scope::Affiliate(click.affiliate_id), campaign] {
            tally.add_on(click.at.day(), scope, Metric::Clicks, 1);
        }
        if let Some(link) = click.link_id.filter(|_| self.on_live_link) {
            tally.add(Scope::LinkClicks(link), Metric::Clicks, 1);
            tally.add_on(click.at.day(), Scope::Business, Metric::LinkClicks, 1);
        }
    }
}
