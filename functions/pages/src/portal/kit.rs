//! The top of the overview: what the affiliate earns, and what they have to share.

use tributary_app::recruiting::{self, Kit};
use tributary_app::tracking::links;
use tributary_domain::affiliates::AffiliateStatus;

use crate::earning::Obstacle;
use crate::landing::{self, offer_facts};
use crate::prelude::*;

#[derive(Default)]
pub struct Cards {
    pub sharing: Markup,
    pub offer: Markup,
}

fn item(label: &str, note: &str, value: &str) -> Markup {
    html! { div { dt { (label) " " span.muted { (note) } } dd { (copyable(value)) } } }
}

async fn items(v: &PageRequest) -> Result<Markup> {
    let me = v.affiliate()?;
    let (kit, hosts) = futures::try_join!(Kit::of(v, me), links::own::hosts(v, &me.profile.program_id))?;
    let config = v.rules().await?;
    let share = config.programs.get(&me.profile.program_id).and_then(|it| it.recruiter_share);
    let share = share.filter(|_| config.general.settings.allow_self_registration);
    let recruiting = v.url(&landing::with_recruiter(
        landing::address(v, &me.profile.program_id),
        &me.profile.referral_code,
    ));
    Ok(html! {
        dl.kit {
            @if let Some(link) = &kit.link { (item("Your link", "", link)) }
            (item("Your code", "Add it to any page of the shop", &format!("?via={}", me.profile.referral_code)))
            @if let Some(coupon) = &kit.coupon {
                (item("Your coupon", &discount_in_full(v.business.currency, &coupon.discount), &coupon.code))
            }
            @if let Some(share) = share {
                (item("Your recruiting link", &format!("Earn {} of the commission of those who join by it", percent(share.percentage)), &recruiting))
            }
        }
        @if kit.link.is_none() {
            @if hosts.is_empty() {
                p.muted { "To get a link, ask " (v.business.name) "." }
            } @else {
                p { (v.main_offer("/portal/links", "Make your first link")) }
            }
        }
    })
}

/// An offer is shown only while it holds, or will once they are approved.
pub async fn cards(v: &PageRequest, obstacle: Option<Obstacle>) -> Result<Cards> {
    if !matches!(obstacle, None | Some(Obstacle::Status(AffiliateStatus::Pending))) {
        return Ok(Cards::default());
    }
    let me = v.affiliate()?;
    let items = async { if obstacle.is_none() { items(v).await.map(Some) } else { Ok(None) } };
    let (offer, items) = futures::try_join!(recruiting::offer(v, &me.profile.program_id, Some(me)), items)?;
    let headline = offer.as_ref().map_or("Share and earn".into(), |offer| offer.headline());
    Ok(Cards {
        sharing: html! { @if let Some(items) = items { section.card.sharing { h2 { (headline) } (items) } } },
        offer: offer.map(|offer| card("Your offer", offer_facts(&offer))).unwrap_or_default(),
    })
}
