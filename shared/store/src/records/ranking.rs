//! A cached ranking of affiliates.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::AffiliateId;
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_domain::{Decimal, limits};

use crate::keys::{ONLY, at, hash};
use crate::{At, Placement, Record, Tenant};

/// The top of a ranking that was too large to work out for every request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ranking {
    pub as_of: Timestamp,
    pub places: Vec<RankedAffiliate>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct RankedAffiliate {
    pub affiliate_id: AffiliateId,
    pub earned: Decimal,
    pub clicks: u64,
    pub conversions: u64,
}

pub fn ranking(t: Tenant, query: &str) -> At<Ranking> {
    at(format!("{t}#RANK#{}", hash(query)), ONLY)
}

impl Record for Ranking {
    const KIND: &'static str = "ranking";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.as_of + TimeDelta::minutes(limits::RANKING_MINUTES))
    }
}
