//! A visit through an affiliate's link or code.

use serde::{Deserialize, Serialize};

use super::{Signs, Traffic};
use crate::facts::Measures;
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
    /// `None` in release 1's ids.
    pub signs: Option<Signs>,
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
    /// Without the link and the campaign, which [`Self::traffic`] adds.
    #[serde(default)]
    pub context: Traffic,
}

impl Visit {
    /// Of a visit in storage format 1, it is what the pages tell. A link's landing page may be its own destination.
    pub fn traffic(&self) -> Traffic {
        let mut traffic =
            Traffic { link_id: self.click.link_id, campaign: self.campaign.clone(), ..self.context.clone() };
        let is_unread = self.context.paid_ad.is_none() && self.click.link_id.is_none();
        traffic.read_pages(self.landing_page.as_deref().filter(|_| is_unread), self.referrer.as_deref());
        traffic
    }
}

/// A visit that counted. It is its own marker against counting twice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CountedClick {
    pub visit: Visit,
    pub on_live_link: bool,
    pub counted_at: Timestamp,
    /// Whether its fact moves the totals. In storage format 1, a click moves them itself.
    #[serde(default)]
    pub is_logged: bool,
}

impl CountedClick {
    pub fn tally(&self, tally: &mut Tally) {
        let (click, link) = (self.visit.click, self.visit.click.link_id.filter(|_| self.on_live_link));
        let measures = Measures {
            clicks: 1,
            logged_clicks: 1,
            logged_link_clicks: link.is_some().into(),
            ..Measures::default()
        };
        if let Some(link) = link {
            tally.add(Scope::LinkClicks(link), Metric::Clicks, 1);
        }
        if !self.is_logged {
            tally.add_clicks(
                tally.day(click.at),
                click.affiliate_id,
                self.visit.campaign.as_deref(),
                &measures,
            );
        }
        let dimensions = self.visit.traffic().dimensions(click.affiliate_id, None);
        tally.add_fact(
            click.at,
            dimensions,
            if self.is_logged { measures } else { measures.without_logged() },
        );
    }
}

/// The traffic of a lead or an order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Provenance {
    pub traffic: Traffic,
    /// The click that tells the rest, while it has not been counted.
    pub awaited: Option<Click>,
}

impl Provenance {
    pub fn known(traffic: Traffic) -> Self {
        Self { traffic, awaited: None }
    }
}
