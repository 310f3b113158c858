//! What the business gives its affiliates to post, with their own link in it.

use tributary_app::recruiting::Kit;
use tributary_app::recruiting::assets::{self, AssetFilter};
use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::links;

use super::{obstacle, status_notice};
use crate::asset;
use crate::brand::Brand;
use crate::prelude::*;

pub async fn list(v: PageRequest) -> Result<Answer> {
    let (me, paging, filter) = (v.affiliate()?, v.asked::<Paging>()?, AssetFilter::default());
    let screen = Screen::new("Assets");
    // Anybody can apply, and assets can be confidential.
    if !me.is_active() {
        return screen.show(html! { (status_notice(obstacle(&v).await?)) });
    }
    let (page, kit, obstacle) =
        futures::try_join!(assets::list(&v, &filter, &paging), Kit::of(&v, me), obstacle(&v))?;
    let hosts = links::own::hosts(&v, &me.profile.program_id).await?;
    let values = Kit::placeholders(Some(&kit), &v, me);
    screen.lead("Ready to post, with your own link filled in.").with_inset(Brand::of(&v).await?).show(html! {
        (status_notice(obstacle))
        @for item in &page.items {
            @if item.needs_link() && kit.address().is_none() {
                (card(&item.title, html! { p.muted { "This one needs " a href="/portal/links" { "a link of your own" } " first." } }))
            } @else if item.needs_coupon() && kit.coupon.is_none() {
                (card(&item.title, html! { p.muted { "This one needs a coupon. Ask " (v.business.name) " for one." } }))
            } @else {
                (card(&item.title, asset::filled(item, &values, &hosts)))
            }
        }
        @if page.items.is_empty() {
            (panel(html! { p.empty { "Texts and images that " (v.business.name) " prepares will appear here." } }))
        }
        (pager(&v, &page.meta))
    })
}
