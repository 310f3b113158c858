//! A coupon, the names that find it, and the links that carry it.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, CouponId, LinkId};
use tributary_domain::tally::{Metric, Scope, Tally};
use tributary_domain::tracking::{Coupon, CouponSummary, Link};

use super::Pointer;
use crate::keys::{Index, ONLY, at, hash, hash_case_blind, padded};
use crate::{At, ItemCollection, Placement, Record, Tenant};

#[derive(Debug, Serialize, Deserialize)]
pub struct CouponRow {
    pub code: String,
    pub active: bool,
}

pub fn coupon(t: Tenant, id: CouponId) -> At<Coupon> {
    at(format!("{t}#D#{id}"), ONLY)
}

pub fn coupons(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#D"), t.shards)
}

pub fn coupons_of(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#D#{affiliate}"))
}

pub fn coupon_code(t: Tenant, code: &str) -> At<Pointer<CouponSummary>> {
    at(format!("{t}#U#coupon#{}", hash_case_blind(code)), ONLY)
}

pub fn coupon_external_id(t: Tenant, external_id: &str) -> At<Pointer<CouponId>> {
    at(format!("{t}#U#promotion#{}", hash(external_id)), ONLY)
}

/// Says that an active link carries the coupon.
pub fn coupon_link(t: Tenant, coupon: CouponId, link: &Link) -> At<Pointer<LinkId>> {
    at(format!("{t}#D#{coupon}"), format!("L#{}#{}", link.affiliate_id, padded(link.id.0)))
}

/// One affiliate's active links that carry the coupon, oldest first.
pub fn coupon_links(t: Tenant, coupon: CouponId, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::table(format!("{t}#D#{coupon}"), format!("L#{affiliate}#"))
}

impl Record for Coupon {
    const KIND: &'static str = "coupon";

    fn placement(&self, t: Tenant) -> Placement {
        let collections = [Some(coupons(t)), self.affiliate_id.map(|owner| coupons_of(t, owner))];
        Placement::listed(
            self.id.0,
            self.created_at,
            collections,
            &CouponRow { code: self.code.clone(), active: self.is_active },
        )
    }

    fn tally(&self, tally: &mut Tally) {
        tally.add(Scope::Business, Metric::Coupons, 1);
    }
}
