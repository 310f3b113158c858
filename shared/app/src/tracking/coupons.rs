//! Discount codes.

use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::denial::{Denial, Duplicate};
use tributary_domain::ids::{AffiliateId, CouponId};
use tributary_domain::input::{Edit, Fields, Input, boolean, id, trimmed};
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::tracking::{Coupon, CouponRefusal};
use tributary_domain::{Decimal, limits};
use tributary_store::records::{CouponRow, Pointer};
use tributary_store::{Draft, keys};

use crate::runtime::listing::{Listing, Selection, mentions};
use crate::runtime::paging::{Page, Paging};
use crate::runtime::totals;
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Discount code");

#[derive(Clone, Debug)]
pub struct CountedCoupon {
    pub coupon: Coupon,
    pub uses: u64,
}

#[boxed]
pub async fn with_uses(cx: &Cx, coupons: Vec<Coupon>) -> Result<Vec<CountedCoupon>> {
    let scopes = coupons
        .iter()
        .flat_map(|coupon| [Scope::Coupon(coupon.id), Scope::CappedCoupon(coupon.id)])
        .collect();
    let counts = totals::each(cx, scopes).await?;
    let uses = counts.chunks(2).map(|pair| pair.iter().map(|counts| counts.count(Metric::Uses)).sum());
    Ok(coupons.into_iter().zip(uses).map(|(coupon, uses)| CountedCoupon { coupon, uses }).collect())
}

#[boxed]
pub async fn get(cx: &Cx, id: CouponId) -> Result<CountedCoupon> {
    let coupon = cx.table().get(keys::coupon(cx.t, id)).await?;
    cx.require_sight_of(coupon.as_ref().and_then(|coupon| coupon.affiliate_id), NOT_FOUND)?;
    Ok(with_uses(cx, coupon.into_iter().collect()).await?.pop().ok_or(NOT_FOUND)?)
}

#[derive(Clone, Debug, Default)]
pub struct CouponFilter {
    pub affiliate_id: Option<AffiliateId>,
    pub is_active: Option<bool>,
    /// In lowercase.
    pub search: Option<String>,
}

impl Input for CouponFilter {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "affiliate_id",
            id().about("Keeps the codes that this affiliate owns."),
            &mut self.affiliate_id,
        );
        f.nullable(
            "is_active",
            boolean().about("True keeps the active codes, and false the inactive ones. By default both."),
            &mut self.is_active,
        );
        f.nullable(
            "search",
            trimmed(limits::TEXT_CHARS)
                .map(|text| text.to_lowercase())
                .about("Text to find in the code, in any case."),
            &mut self.search,
        );
    }
}

impl CouponFilter {
    fn listing(&self, cx: &Cx) -> Listing<'_, CouponRow> {
        let listing =
            Listing::of(self.affiliate_id.map_or(keys::coupons(cx.t), |owner| keys::coupons_of(cx.t, owner)));
        if self.is_active.is_none() && self.search.is_none() {
            return listing;
        }
        listing.keeping(|row: &CouponRow| {
            self.is_active.is_none_or(|active| row.active == active)
                && self.search.as_ref().is_none_or(|text| mentions(text, &[&row.code]))
        })
    }
}

#[boxed]
pub async fn list(cx: &Cx, filter: &CouponFilter, paging: &Paging) -> Result<Page<CountedCoupon>> {
    cx.require_unless_own(AffiliatesRead, filter.affiliate_id)?;
    let mut listing = filter.listing(cx);
    if filter.affiliate_id.is_none() {
        listing =
            listing.counted(totals::all_time_but_clicks(cx, &Scope::Business).await?.count(Metric::Coupons));
    }
    let Page { items, meta } = listing.page(cx, filter, paging).await?;
    Ok(Page { items: with_uses(cx, items).await?, meta })
}

#[boxed]
pub async fn export(cx: &Cx, filter: &CouponFilter) -> Result<Selection<Coupon>> {
    cx.require_sight_of(filter.affiliate_id, NOT_FOUND)?;
    filter.listing(cx).select(cx, limits::EXAMINED_ROWS).await?.whole()
}

#[boxed]
pub async fn create(cx: &Cx, coupon: Coupon) -> Result<CountedCoupon> {
    cx.require(AffiliatesWrite)?;
    let coupon = Coupon { id: cx.next_id().await?, created_at: cx.now(), ..coupon };
    let id = cx
        .create(|| async {
            let mut draft = cx.draft();
            save(cx, &mut draft, None, &coupon).await?;
            Ok((draft, coupon.id))
        })
        .await?;
    get(cx, id).await
}

#[boxed]
pub async fn update(cx: &Cx, id: CouponId, edit: &Edit<Coupon>) -> Result<CountedCoupon> {
    cx.require(AffiliatesWrite)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = draft.get(keys::coupon(cx.t, id)).await?.ok_or(NOT_FOUND)?;
        save(cx, &mut draft, Some(&old), &edit.apply(old.clone())?).await?;
        Ok((draft, ()))
    })
    .await?;
    get(cx, id).await
}

#[boxed]
pub async fn delete(cx: &Cx, id: CouponId) -> Result<()> {
    cx.require(AffiliatesWrite)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let coupon = draft.get(keys::coupon(cx.t, id)).await?.ok_or(NOT_FOUND)?;
        remove(cx, &mut draft, &coupon).await?;
        Ok((draft, ()))
    })
    .await
}

pub(crate) async fn remove(cx: &Cx, draft: &mut Draft, coupon: &Coupon) -> Result<()> {
    release_names(cx, draft, coupon).await?;
    draft.delete(keys::coupon(cx.t, coupon.id)).await
}

async fn release_names(cx: &Cx, draft: &mut Draft, coupon: &Coupon) -> Result<()> {
    if let Some(external_id) = &coupon.external_id {
        draft.delete(keys::coupon_external_id(cx.t, external_id)).await?;
    }
    draft.delete(keys::coupon_code(cx.t, &coupon.code)).await
}

async fn save(cx: &Cx, draft: &mut Draft, old: Option<&Coupon>, coupon: &Coupon) -> Result<()> {
    if let Some(owner) =
        coupon.affiliate_id.filter(|owner| old.and_then(|old| old.affiliate_id) != Some(*owner))
        && draft.get(keys::affiliate(cx.t, owner)).await?.is_none_or(|owner| owner.is_deleted())
    {
        return Err(Denial::invalid("affiliate_id", "There is no affiliate with this id.").into());
    }
    if let Some(old) = old {
        release_names(cx, draft, old).await?;
    }
    if draft.get(keys::coupon_code(cx.t, &coupon.code)).await?.is_some() {
        return Err(Denial::Duplicate(Duplicate::CouponCode).into());
    }
    if let Some(at) = coupon.external_id.as_ref().map(|id| keys::coupon_external_id(cx.t, id)) {
        if draft.get(at.clone()).await?.is_some() {
            return Err(Denial::Duplicate(Duplicate::CouponExternalId).into());
        }
        draft.put(at, &Pointer { to: coupon.id })?;
    }
    write(cx, draft, coupon)
}

/// Writes a coupon whose code is known to be free, or its own.
pub(crate) fn write(cx: &Cx, draft: &mut Draft, coupon: &Coupon) -> Result<()> {
    draft.put(keys::coupon_code(cx.t, &coupon.code), &Pointer { to: coupon.summary() })?;
    draft.put(keys::coupon(cx.t, coupon.id), coupon)
}

#[boxed]
pub async fn with_code(cx: &Cx, code: &str) -> Result<Option<Coupon>> {
    cx.require(AffiliatesRead)?;
    let Some(pointer) = cx.table().get(keys::coupon_code(cx.t, code)).await? else { return Ok(None) };
    cx.table().get(keys::coupon(cx.t, pointer.to.id)).await
}

/// The codes of those that still exist.
#[boxed]
pub async fn codes(cx: &Cx, ids: Vec<CouponId>) -> Result<std::collections::HashMap<CouponId, String>> {
    cx.require(AffiliatesRead)?;
    let all = cx.table().get_all(ids.into_iter().map(|id| keys::coupon(cx.t, id)).collect()).await?;
    Ok(all.into_iter().map(|coupon| (coupon.id, coupon.code)).collect())
}

/// What the code takes off an order of `amount`, or why a checkout should refuse it.
#[boxed]
pub async fn validate(cx: &Cx, code: &str, amount: Decimal) -> Result<Result<Decimal, CouponRefusal>> {
    let Some(pointer) = cx.table().get(keys::coupon_code(cx.t, code)).await? else {
        return Ok(Err(CouponRefusal::NotFound));
    };
    let CountedCoupon { coupon, uses } = get(cx, pointer.to.id).await?;
    Ok(coupon.redeem(amount, uses, cx.business.currency, cx.now()))
}
