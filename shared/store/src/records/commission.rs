//! A commission that is no sale, and the milestones that an affiliate has reached.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, BonusId};
use tributary_domain::orders::{Awards, Commission, CommissionKind, OrderStatus};
use tributary_domain::tally::Tally;

use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant, Work};

/// An order's row reads as one too, so that both can be listed together.
#[derive(Debug, Serialize, Deserialize)]
pub struct CommissionRow {
    #[serde(default)]
    pub kind: CommissionKind,
    pub affiliate: Option<AffiliateId>,
    pub status: OrderStatus,
}

pub fn bonus(t: Tenant, id: BonusId) -> At<Commission> {
    at(format!("{t}#BO#{id}"), ONLY)
}

pub fn bonuses(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#BO"), t.shards)
}

pub fn bonuses_of(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#BO#{affiliate}"))
}

pub fn bonuses_by_status(t: Tenant, status: OrderStatus) -> ItemCollection {
    ItemCollection::sharded(Some(Index::Facet), &format!("{t}#BO#{status}"), t.shards)
}

pub fn awards(t: Tenant, affiliate: AffiliateId) -> At<Awards> {
    at(format!("{t}#A#{affiliate}"), "AWARDS")
}

impl Record for Commission {
    const KIND: &'static str = "bonus";
    const IS_DATED: bool = true;

    fn placement(&self, t: Tenant) -> Placement {
        let (id, status) = (self.bonus_id().unwrap_or_default(), self.status);
        let row = CommissionRow { kind: self.kind(), affiliate: Some(self.affiliate_id), status };
        let collections = [bonuses(t), bonuses_of(t, self.affiliate_id), bonuses_by_status(t, status)];
        let mut placement = Placement::listed(id.0, self.earned_at, collections.map(Some), &row);
        // An order can have the same time and number, and a cursor must tell the two apart.
        placement.collections.iter_mut().for_each(|(_, position)| position.push('b'));
        let due = self.approve_at.filter(|_| !self.follows_order()).map(|at| (at, Work::ReviewBonus(id)));
        Placement { due, ..placement }
    }

    fn tally(&self, tally: &mut Tally) {
        Commission::tally(self, tally);
    }
}

impl Record for Awards {
    const KIND: &'static str = "awards";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(self.unsettled_since(), Work::SettleAwards(self.affiliate_id))
    }
}
