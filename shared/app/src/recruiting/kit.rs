//! What an affiliate shares: one link, their code and one coupon.

use tributary_domain::Decimal;
use tributary_domain::affiliates::{Affiliate, StarterState};
use tributary_domain::recruiting::Placeholders;
use tributary_domain::tracking::destination::with_referral_code;
use tributary_domain::tracking::{Coupon, CouponRefusal, Link};
use tributary_store::records::LinkRow;
use tributary_store::{At, keys};

use super::starter;
use crate::tracking::coupons::{self, CountedCoupon};
use crate::{Cx, Result, affiliates, boxed};

/// How many of their oldest links, and coupons, are searched for one that works.
const SEARCHED: usize = 25;

#[derive(Clone, Debug)]
pub struct Kit {
    /// The address of their starter link, or else of their oldest active one.
    pub link: Option<String>,
    /// The shop's address with `?via=` and their code.
    pub via: Option<String>,
    pub coupon: Option<Coupon>,
}

impl Kit {
    #[boxed]
    pub async fn of(cx: &Cx, affiliate: &Affiliate) -> Result<Self> {
        cx.require_sight_of(Some(affiliate.id), affiliates::NOT_FOUND)?;
        let affiliate = starter::catch_up(cx, affiliate.clone()).await;
        let (link, config) = (main_link(cx, &affiliate).await?, cx.rules().await?);
        let starter = config.starter_of(&affiliate.profile.program_id);
        let shop =
            starter.map(|it| &it.destination_url).or(link.as_ref().map(|it| &it.details.destination_url));
        Ok(Self {
            via: shop.map(|shop| with_referral_code(shop, &affiliate.profile.referral_code)),
            coupon: main_coupon(cx, &affiliate, link.as_ref()).await?,
            link: link.map(|link| cx.url(&format!("/r/{}", link.details.slug))),
        })
    }

    /// Whichever address credits them.
    pub fn address(&self) -> Option<&str> {
        self.link.as_deref().or(self.via.as_deref())
    }

    /// With no address, `{link}` is their portal.
    pub fn placeholders(kit: Option<&Self>, cx: &Cx, affiliate: &Affiliate) -> Placeholders {
        Placeholders {
            name: affiliate.profile.name.trim().into(),
            link: kit.and_then(Self::address).map_or_else(|| affiliates::portal::address(cx), Into::into),
            code: affiliate.profile.referral_code.clone(),
            coupon: kit.and_then(|kit| Some(kit.coupon.as_ref()?.code.clone())).unwrap_or_default(),
        }
    }
}

async fn main_link(cx: &Cx, affiliate: &Affiliate) -> Result<Option<Link>> {
    if let Some(StarterState::Given(id)) = affiliate.starter
        && let Some(link) = cx.table().get(keys::link(cx.t, id)).await?.filter(Link::is_live)
    {
        return Ok(Some(link));
    }
    for entry in cx.table().walk(keys::links_of(cx.t, affiliate.id)).take(SEARCHED).await? {
        if entry.row::<LinkRow>()?.active
            && let Some(link) = cx.table().get(entry.at::<Link>()).await?.filter(Link::is_live)
        {
            return Ok(Some(link));
        }
    }
    Ok(None)
}

/// The link's own comes first. It is read by its id, so it is found before the index lists it.
async fn main_coupon(cx: &Cx, affiliate: &Affiliate, link: Option<&Link>) -> Result<Option<Coupon>> {
    let carried = link.and_then(|link| link.details.discount_code_id).map(|id| keys::coupon(cx.t, id));
    let owned = cx.table().walk(keys::coupons_of(cx.t, affiliate.id)).take(SEARCHED).await?;
    let others = owned.iter().map(|it| it.at()).filter(|at| Some(at.key()) != carried.as_ref().map(At::key));
    let all = cx.table().get_all(carried.clone().into_iter().chain(others).collect()).await?;
    let works = |CountedCoupon { coupon, uses }: &CountedCoupon| {
        let refusal = coupon.redeem(Decimal::ZERO, *uses, cx.business.currency, cx.now()).err();
        coupon.affiliate_id == Some(affiliate.id)
            && !coupon.credits_nobody
            && refusal.is_none_or(|refusal| refusal == CouponRefusal::BelowMinimum)
    };
    Ok(coupons::with_uses(cx, all).await?.into_iter().find(works).map(|counted| counted.coupon))
}
