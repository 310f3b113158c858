//! Cached sums over all affiliates.

use tributary_domain::limits;
use tributary_domain::reports::Outstanding;
use tributary_domain::time::TimeDelta;

use crate::keys::{ONLY, at};
use crate::{At, Placement, Record, Tenant};

pub fn outstanding(t: Tenant) -> At<Outstanding> {
    at(format!("{t}#OUTSTANDING"), ONLY)
}

impl Record for Outstanding {
    const KIND: &'static str = "outstanding";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.as_of + TimeDelta::minutes(limits::RANKING_MINUTES))
    }
}
