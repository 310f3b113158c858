//! A payout, and its place in its run.

use serde::{Deserialize, Serialize};
use tributary_domain::affiliates::PayoutMethod;
use tributary_domain::ids::{AffiliateId, JobId, PayoutId};
use tributary_domain::money::Currency;
use tributary_domain::payouts::{Payout, PayoutStatus};
use tributary_domain::tally::Tally;
use tributary_domain::time::Timestamp;

use super::Pointer;
use crate::keys::{Index, ONLY, at, padded, position};
use crate::{At, ItemCollection, Placement, Record, Tenant};

#[derive(Debug, Serialize, Deserialize)]
pub struct PayoutRow {
    pub id: PayoutId,
    pub status: PayoutStatus,
    pub currency: Currency,
    pub run: Option<JobId>,
    pub reported_at: Timestamp,
}

pub fn payout(t: Tenant, id: PayoutId) -> At<Payout> {
    at(format!("{t}#P#{id}"), ONLY)
}

pub fn payouts(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#P"), t.shards)
}

pub fn payouts_of(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#P#{affiliate}"))
}

/// In the order of the time that reports file them under.
pub fn payouts_by_status(t: Tenant, status: PayoutStatus) -> ItemCollection {
    ItemCollection::sharded(Some(Index::Facet), &format!("{t}#P#{status}"), t.shards)
}

pub fn run_payout(
    t: Tenant,
    run: JobId,
    method: PayoutMethod,
    part: u64,
    payout: PayoutId,
) -> At<Pointer<PayoutId>> {
    at(format!("{t}#J#{run}"), format!("P#{method}#{}#{}", padded(part), padded(payout.0)))
}

/// A run's payouts: all, those of a method, or those of one part of a method's file.
pub fn run_payouts(t: Tenant, run: JobId, method: Option<(PayoutMethod, Option<u64>)>) -> ItemCollection {
    let prefix = match method {
        None => "P#".into(),
        Some((method, None)) => format!("P#{method}#"),
        Some((method, Some(part))) => format!("P#{method}#{}#", padded(part)),
    };
    ItemCollection::table(format!("{t}#J#{run}"), prefix)
}

impl Record for Payout {
    const KIND: &'static str = "payout";
    const IS_DATED: bool = true;

    fn is_logged(&self) -> bool {
        true
    }

    fn placement(&self, t: Tenant) -> Placement {
        let reported_at = self.reported_at();
        let row = PayoutRow {
            id: self.id,
            status: self.status,
            currency: self.currency,
            run: self.run_id,
            reported_at,
        };
        let collections = [Some(payouts(t)), Some(payouts_of(t, self.affiliate_id))];
        let mut placement = Placement::listed(self.id.0, self.created_at, collections, &row);
        placement.collections.push((payouts_by_status(t, self.status), position(reported_at, self.id.0)));
        placement
    }

    fn tally(&self, tally: &mut Tally) {
        Payout::tally(self, tally);
    }
}
