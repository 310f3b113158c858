//! The codes that credit an order to the affiliate without a click.

use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::coupons::{self, CountedCoupon, CouponFilter};

use super::{obstacle, status_notice};
use crate::earning::{self, Obstacle};
use crate::prelude::*;

fn item(
    v: &PageRequest,
    CountedCoupon { coupon, uses }: &CountedCoupon,
    obstacle: Option<Obstacle>,
) -> Markup {
    let (currency, discount) = (v.business.currency, &coupon.discount);
    // What a checkout would be told about an order that meets the minimum.
    let verdict = coupon.redeem(discount.min_order.unwrap_or_default(), *uses, currency, v.now());
    html! {
        li {
            div.stack.tight {
                div { (copyable(&coupon.code)) }
                span.muted {
                    (discount_text(currency, discount))
                    @if let Some(least) = discount.min_order { " · Orders from " (money(currency, least)) }
                    @if let Some(expiry) = discount.expires_at { " · Until " (moment(expiry)) }
                }
            }
            div.actions {
                span {
                    "Uses: " (number(*uses))
                    @if let Some(most) = discount.max_uses { " of " (number(most)) }
                }
                @if let Err(refusal) = verdict { (badge(refusal)) }
                @else if coupon.credits_nobody { (badge("earns_nothing")) }
                @else { (earning::working(obstacle)) }
            }
        }
    }
}

pub async fn list(v: PageRequest) -> Result<Answer> {
    let (me, paging) = (v.affiliate()?, v.asked::<Paging>()?);
    let own = CouponFilter { affiliate_id: Some(me.id), ..CouponFilter::default() };
    let page = coupons::list(&v, &own, &paging).await?;
    let obstacle = obstacle(&v).await?;
    let items = html! {
        @if page.items.is_empty() {
            p.empty { "You have no coupons. Those that " (v.business.name) " gives you will appear here." }
        } @else {
            ul.list { @for counted in &page.items { (item(&v, counted, obstacle)) } }
        }
    };
    let referral = html! {
        p { (copyable(&me.profile.referral_code)) }
        p.muted { "It gives no discount. It names you wherever the shop asks who referred a customer." }
    };
    let lead = if obstacle.is_none() {
        "An order that uses your coupon is yours, even without a click."
    } else {
        ""
    };
    Screen::new("Coupons").lead(lead).show(html! {
        (status_notice(obstacle))
        (card("Your coupons", items))
        (pager(&v, &page.meta))
        (card("Your referral code", referral))
    })
}
