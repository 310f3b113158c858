//! All links, with search and filters.

use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::links::{self, CountedLink, LinkFilter};

use tributary_domain::limits;
use tributary_domain::tracking::Link;

use super::owners::Names;
use crate::prelude::*;

pub fn routes() -> Vec<PageRoute> {
    vec![PageRoute::new("/dashboard/links", &[AffiliatesRead], page)]
}

pub fn link_badge(names: &Names, link: &Link) -> Markup {
    if link.details.is_active { names.working(link.affiliate_id) } else { active_badge(false) }
}

/// A download for each part of an export of so many links.
pub fn downloads(v: &PageRequest, query: &Values, links: u64, label: &str) -> Markup {
    let parts = links.div_ceil(limits::LINKS_PER_EXPORT_PART as u64);
    html! {
        @for part in 1..=parts {
            @let label = if parts > 1 { format!("{label}, part {part} of {parts}") } else { label.into() };
            (v.offer(&query.clone().with("part", part).at("/dashboard/links/export.csv"), &label))
        }
    }
}

pub fn link_table(v: &PageRequest, listed: &[CountedLink], names: &Names, empty: &str) -> Markup {
    let rows = html! {
        @for counted in listed {
            @let details = &counted.link.details;
            tr {
                td.wrap { (v.link(&format!("/dashboard/links/{}", counted.link.id), &details.slug)) }
                td.wrap { (names.link(v, counted.link.affiliate_id)) }
                td.wrap { (details.destination_url) }
                td.wrap { (or_dash(details.campaign.as_ref())) }
                td { (link_badge(names, &counted.link)) }
                td.num { (number(counted.clicks)) }
            }
        }
    };
    table("Links", &["Link", "Affiliate", "Destination", "Campaign", "Status", ">Clicks"], rows, empty)
}

fn filter_bar(v: &PageRequest) -> Markup {
    let f = v.filter();
    let statuses = pairs(&[("true", "Switched on"), ("false", "Switched off")]);
    let sorts = pairs(&[
        ("", "Date created"),
        ("click_count", "Clicks"),
        ("slug", "Slug"),
        ("destination_url", "Destination"),
        ("campaign", "Campaign"),
    ]);
    f.search(html! {
        (f.hidden("affiliate_id"))
        (f.hidden("campaign"))
        (f.text("search", "Address or campaign"))
        (f.select("is_active", "Status", statuses).or_blank("Any"))
        (f.select("sort", "Sort by", sorts))
        (f.select("direction", "Order", pairs(&[("", "Descending"), ("asc", "Ascending")])))
    })
}

async fn page(v: PageRequest) -> Result<Answer> {
    let (filter, paging): (LinkFilter, Paging) = v.asked()?;
    let (found, totals) = futures::try_join!(links::list(&v, &filter, &paging), links::stats(&v))?;
    let owners = found.items.iter().map(|it| it.link.affiliate_id).chain(filter.affiliate_id).collect();
    let names = Names::load(&v, owners).await?;
    let preset = Values::default().maybe("affiliate_id", filter.affiliate_id);
    let actions = html! {
        (downloads(&v, &filters(&v), found.meta.total, "Export"))
        (v.offer(&preset.at("/dashboard/links/bulk"), "Create in bulk"))
        (v.main_offer(&preset.at("/dashboard/links/new"), "New link"))
    };
    let first = "No links yet. A link sends visitors to your shop and credits their orders to its affiliate.";
    let body = html! {
        @if totals.total > 0 && filter.affiliate_id.is_none() && filter.campaign.is_none() {
            div.stats {
                (stat("Links", &number(totals.total), html! { "Across all affiliates" }))
                (stat("Switched on", &number(totals.active), html! { (number(totals.inactive)) " switched off" }))
                (stat("Clicks", &number(totals.total_clicks), html! { "All time" }))
            }
        }
        (names.narrowed(&v, filter.affiliate_id))
        @if let Some(campaign) = &filter.campaign {
            div.actions {
                span { "Only those of the campaign " strong { (campaign) } }
                a.button.small href=(filters(&v).without(&["campaign"]).at(&v.path)) { "Show all campaigns" }
            }
        }
        (filter_bar(&v))
        (panel(link_table(&v, &found.items, &names, nothing(&v, first))))
        (pager(&v, &found.meta))
    };
    Screen::new("Links").lead("The addresses that your affiliates share.").actions(actions).show(body)
}
