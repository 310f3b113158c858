//! A counted click.

use tributary_domain::limits;
use tributary_domain::tally::Tally;
use tributary_domain::time::TimeDelta;
use tributary_domain::tracking::{Click, CountedClick};

use crate::keys::{ONLY, at};
use crate::{At, Placement, Record, Tenant};

pub fn click(t: Tenant, click: &Click) -> At<CountedClick> {
    at(format!("{t}#C#{}#{}#{}", click.link_id.unwrap_or_default(), click.hour(), click.number), ONLY)
}

impl Record for CountedClick {
    const KIND: &'static str = "click";
    const IS_DATED: bool = true;

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.counted_at + TimeDelta::days(limits::CLICK_RETENTION_DAYS))
    }

    fn tally(&self, tally: &mut Tally) {
        CountedClick::tally(self, tally);
    }
}
