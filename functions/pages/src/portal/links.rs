//! The affiliate's links, their QR codes, and making new ones.

use http::StatusCode;
use qrcode::QrCode;
use qrcode::render::svg;
use tributary_app::Error;
use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::links::{self, CountedLink, LinkFilter};
use tributary_domain::tracking::Link;
use tributary_web::respond;

use super::status_notice;
use crate::prelude::*;

const QR_PIXELS: u32 = 512;

fn tracking_url(v: &PageRequest, link: &Link) -> String {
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
                a.button.small href={ "/portal/links/" (link.id) } { "QR code" }
            }
        }
    }
}

fn new_link(v: &PageRequest, hosts: &[String]) -> Markup {
    let Some(first) = hosts.first() else {
        return html! { p.muted { "To get a new link, ask " (v.business.name) "." } };
    };
    let f = v.form("link", Values::default().with("destination_url", format!("https://{first}/")));
    let hint = format!("Any page on {}.", hosts.join(", "));
    let fields = html! {
        (f.url("destination_url", "Destination").hint(&hint).required())
        (f.text("campaign", "Campaign (optional)").hint("A name to tell your links apart."))
    };
    card("New link", f.post("Create link", fields))
}

pub async fn list(v: PageRequest) -> Result<Answer> {
    let (me, paging) = (v.affiliate()?, v.asked::<Paging>()?);
    let own = LinkFilter { affiliate_id: Some(me.id), ..LinkFilter::default() };
    let (page, hosts) = futures::try_join!(links::list(&v, &own, &paging), links::own::hosts(&v))?;
    let items = html! {
        @if page.items.is_empty() {
            p.empty { "You have no links yet." }
        } @else {
            ul.list { @for counted in &page.items { (item(&v, counted)) } }
        }
    };
    Screen::new("Links").lead("Share a link, and earn on the orders that it brings.").show(html! {
        (status_notice(me))
        @if me.is_active() { (new_link(&v, &hosts)) }
        (card("Your links", items))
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
    let image = format!("/portal/links/{}/qr.svg", link.id);
    let download = html! { a.button.small href=(image) download={ (details.slug) ".svg" } { "Download" } };
    let code = html! { img.qr src=(image) width="260" height="260" alt={ "QR code of " (address) }; };
    let about = html! {
        p { (copyable(&address)) }
        (facts(html! {
            (fact("Destination", &details.destination_url))
            (optional_fact("Campaign", details.campaign.as_ref()))
            (fact("Clicks", number(clicks)))
            (fact("Created", day(link.created_at)))
        }))
    };
    Screen::new(&format!("Link {}", details.slug)).status(active_badge(details.is_active)).show(html! {
        div.columns { (card_with("QR code", download, code)) (card("Details", about)) }
    })
}

pub async fn qr_code(v: PageRequest) -> Result<Answer> {
    let counted = links::get(&v, v.id()?).await?;
    let code = QrCode::new(tracking_url(&v, &counted.link)).map_err(Error::fault)?;
    let image = code.render::<svg::Color>().min_dimensions(QR_PIXELS, QR_PIXELS).build();
    Ok(Answer::File(respond(StatusCode::OK, &[("content-type", "image/svg+xml")], image)))
}
