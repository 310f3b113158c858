//! The affiliate's links, their QR codes, and making new ones.

use http::StatusCode;
use qrcode::QrCode;
use qrcode::render::svg;
use serde_json::json;
use tributary_app::Error;
use tributary_app::runtime::paging::Paging;
use tributary_app::runtime::throttle::HOUR;
use tributary_app::tracking::links::{self, CountedLink, LinkFilter};
use tributary_domain::address;
use tributary_domain::tracking::{Link, LinkTemplate};
use tributary_web::respond;

use super::status_notice;
use crate::prelude::*;

const NEW_LINKS_AN_HOUR: u64 = 60;
const QR_PIXELS: u32 = 512;

fn tracking_url(v: &PageRequest, link: &Link) -> String {
    v.url(&format!("/r/{}", link.details.slug))
}

async fn allowed_hosts(v: &PageRequest) -> Result<Vec<String>> {
    Ok(v.config().await?.general.branding.link_hosts.clone())
}

async fn own_link(v: &PageRequest) -> Result<CountedLink> {
    let counted = links::get(v, v.id()?).await?;
    if counted.link.affiliate_id != v.affiliate()?.id {
        return Err(Denial::NotFound("Referral link").into());
    }
    Ok(counted)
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
    let (page, hosts) = futures::try_join!(links::list(&v, &own, &paging), allowed_hosts(&v))?;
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
    let me = v.affiliate()?;
    if !me.is_active() {
        return Err(Denial::Forbidden("Only an active affiliate can make links.".into()).into());
    }
    // Only these two: a template's other fields would mint coupons and claim slugs.
    let fields =
        json!({"destination_url": v.posted.get("destination_url"), "campaign": v.posted.get("campaign")});
    let template: LinkTemplate = v.read(&fields)?.parse()?;
    let hosts = allowed_hosts(&v).await?;
    if hosts.is_empty() {
        return Err(Denial::Forbidden("This business makes its affiliates' links itself.".into()).into());
    }
    if address::host(&template.details.destination_url).is_none_or(|host| !hosts.contains(&host)) {
        let message = format!("The destination must be a page on {}.", hosts.join(", "));
        return Err(Denial::invalid("destination_url", message).into());
    }
    v.throttle("own link", &me.id.to_string(), NEW_LINKS_AN_HOUR, HOUR).await?;
    let made = links::create(&v, me.id, &template).await?;
    // The list can lag behind, so the notice carries the new address.
    v.reveal("Your link is ready.", tracking_url(&v, &made.link))
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let CountedLink { link, clicks } = own_link(&v).await?;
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
    let counted = own_link(&v).await?;
    let code = QrCode::new(tracking_url(&v, &counted.link)).map_err(Error::fault)?;
    let image = code.render::<svg::Color>().min_dimensions(QR_PIXELS, QR_PIXELS).build();
    Ok(Answer::File(respond(StatusCode::OK, &[("content-type", "image/svg+xml")], image)))
}
