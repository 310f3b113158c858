//! The affiliate's links, and making, renaming and removing them.

use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::links::{self, CountedLink, LinkFilter};
use tributary_domain::tracking::Link;

use super::{obstacle, status_notice};
use crate::earning;
use crate::prelude::*;

pub fn tracking_url(v: &PageRequest, link: &Link) -> String {
    v.url(&format!("/r/{}", link.details.slug))
}

fn item(v: &PageRequest, CountedLink { link, clicks }: &CountedLink) -> Markup {
    html! {
        li {
            div.stack.tight {
                div { (copyable(&tracking_url(v, link))) }
                span.muted { "Leads to " (link.details.destination_url) }
            }
            div.actions {
                @if !link.details.is_active { (active_badge(false)) }
                @if let Some(campaign) = &link.details.campaign { span.tag { (campaign) } }
                span { (number(*clicks)) @if *clicks == 1 { " click" } @else { " clicks" } }
                a.button.small href={ "/portal/links/" (link.id) } { "QR code and more" }
            }
        }
    }
}

fn new_link(v: &PageRequest, hosts: &[String]) -> Markup {
    let Some(first) = hosts.first() else {
        return html! { p.muted { "To get a new link, ask " (v.business.name) "." } };
    };
    let (f, sites) = (v.blank_form("link"), hosts.iter().map(|host| host.trim_start_matches("*.")));
    let example = first.trim_start_matches("*.");
    let hint = format!(
        "Paste any page on {}. For the home page, type {example}.",
        sites.collect::<Vec<_>>().join(", ")
    );
    let fields = html! {
        (f.url("destination_url", "Destination").hint(&hint).required())
        (f.text("campaign", "Campaign (optional)").hint("A name to tell your links apart."))
    };
    card("New link", f.post("Create link", fields))
}

pub async fn list(v: PageRequest) -> Result<Answer> {
    let (me, paging) = (v.affiliate()?, v.asked::<Paging>()?);
    let own = LinkFilter { affiliate_id: Some(me.id), ..LinkFilter::default() };
    let (page, hosts) =
        futures::try_join!(links::list(&v, &own, &paging), links::own::hosts(&v, &me.profile.program_id))?;
    let items = html! {
        @if page.items.is_empty() {
            p.empty { "You have no links yet." }
        } @else {
            ul.list { @for counted in &page.items { (item(&v, counted)) } }
        }
    };
    let obstacle = obstacle(&v).await?;
    let lead = if obstacle.is_none() { "Share a link, and earn on the orders that it brings." } else { "" };
    Screen::new("Links").lead(lead).show(html! {
        (status_notice(obstacle))
        @if me.is_active() { (new_link(&v, &hosts)) }
        (card("Your links", items))
        @if !page.items.is_empty() {
            p.muted {
                "Add " code { "?sub_id=newsletter" } " to a link, with any label of your own, to tell its clicks apart in "
                a href="/portal/analytics" { "Analytics" } "."
            }
        }
        (pager(&v, &page.meta))
    })
}

pub async fn create(v: PageRequest) -> Result<Answer> {
    let made = links::own::create(&v, v.read(&v.posted.json())?).await?;
    // The list can lag behind, so the notice carries the new address.
    v.reveal("Your link is ready.", tracking_url(&v, &made.link))
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let CountedLink { link, clicks } = links::get(&v, v.id()?).await?;
    let (details, address) = (&link.details, tracking_url(&v, &link));
    let image = |format: &str| format!("/portal/links/{}/qr.{format}", link.id);
    let download = html! {
        @for format in ["png", "svg"] {
            a.button.small href=(image(format)) download={ (details.slug) "." (format) } { (format.to_uppercase()) }
        }
    };
    let code = html! { img.qr src=(image("svg")) width="260" height="260" alt={ "QR code of " (address) }; };
    let about = html! {
        p { (copyable(&address)) }
        p.muted { "Add " code { "?sub_id=newsletter" } ", or any label, to tell its clicks apart in Analytics." }
        (facts(html! {
            (fact("Destination", &details.destination_url))
            (optional_fact("Campaign", details.campaign.as_ref()))
            (fact("Clicks", number(clicks)))
            (fact("Created", day(link.created_at)))
        }))
    };
    let (obstacle, is_theirs) = futures::try_join!(obstacle(&v), links::own::may_change(&v, &link))?;
    let f = v.form("link", Values::default().maybe("campaign", details.campaign.as_ref()));
    let question =
        "Remove this link? It stops working wherever you have shared it. What it has earned stays yours.";
    Screen::new(&format!("Link {}", details.slug))
        .status(if details.is_active { earning::working(obstacle) } else { active_badge(false) })
        .actions(html! { @if is_theirs { (v.button("delete", "Remove link").confirming(question)) } })
        .show(html! {
            (status_notice(obstacle))
            div.columns {
                (card_with("QR code", download, code))
                div.stack {
                    (card("Details", about))
                    @if is_theirs {
                        (card("Rename", f.post("Save name", html! {
                            (f.text("campaign", "Campaign").hint("The link's address stays the same."))
                        })))
                    } @else {
                        p.muted { (v.business.name) " set this link up, so ask them to change or remove it." }
                    }
                }
            }
        })
}

pub async fn rename(v: PageRequest) -> Result<Answer> {
    links::own::rename(&v, v.id()?, v.read(&v.posted.json())?).await?;
    v.back("The link is renamed.")
}

pub async fn delete(v: PageRequest) -> Result<Answer> {
    links::own::delete(&v, v.id()?).await?;
    done("/portal/links", "The link is removed.")
}
