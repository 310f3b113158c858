//! Links that affiliates make for themselves.

use tributary_domain::address;
use tributary_domain::denial::{Denial, Forbidden};
use tributary_domain::ids::LinkId;
use tributary_domain::input::Form;
use tributary_domain::tracking::{Link, LinkTemplate};

use super::CountedLink;
use crate::runtime::throttle::HOUR;
use crate::{Caller, Cx, Result, affiliates, boxed};

const LINKS_AN_HOUR: u64 = 60;
/// A template's other fields would mint coupons and claim slugs.
const FIELDS: [&str; 2] = ["destination_url", "campaign"];

/// Where their links may lead. With none, the business makes all links itself.
#[boxed]
pub async fn hosts(cx: &Cx, program: &str) -> Result<Vec<String>> {
    let config = cx.rules().await?;
    let mut hosts = config.general.branding.link_hosts.clone();
    let shop = config.starter_of(program).map(|starter| &starter.destination_url);
    hosts.extend(shop.filter(|shop| !address::is_on(&hosts, shop)).and_then(|shop| address::host(shop)));
    Ok(hosts)
}

/// Makes a link for the affiliate who calls.
#[boxed]
pub async fn create(cx: &Cx, sent: Form) -> Result<CountedLink> {
    let Caller::Affiliate(id) = *cx.caller() else { return Err(affiliates::NOT_FOUND.into()) };
    let me = affiliates::get(cx, id).await?;
    if !me.is_active() {
        return Err(Denial::Forbidden(Forbidden::InactiveAffiliate).into());
    }
    let (template, hosts): (LinkTemplate, _) =
        (sent.only(&FIELDS).parse()?, hosts(cx, &me.profile.program_id).await?);
    if hosts.is_empty() {
        return Err(Denial::Forbidden(Forbidden::OwnLinksOff).into());
    }
    if !address::is_on(&hosts, &template.details.destination_url) {
        let message = format!("The destination must be a page on {}.", hosts.join(", "));
        return Err(Denial::invalid("destination_url", message).into());
    }
    cx.throttle("own link", &id.to_string(), LINKS_AN_HOUR, HOUR).await?;
    super::add(cx, id, &template).await
}

/// What the business made, or has given a coupon or a commission of its own, stays as it is.
#[boxed]
pub async fn may_change(cx: &Cx, link: &Link) -> Result<bool> {
    Ok(link.is_self_made
        && link.details.discount_code_id.is_none()
        && super::rules::list(cx, link.id).await?.is_empty())
}

async fn check_is_theirs(cx: &Cx, id: LinkId) -> Result<()> {
    let link = super::get(cx, id).await?.link;
    if *cx.caller() == Caller::Affiliate(link.affiliate_id) && may_change(cx, &link).await? {
        return Ok(());
    }
    Err(Denial::BadRequest(format!("{} set this link up, so ask them to change it.", cx.business.name))
        .into())
}

/// Changes the link's campaign.
#[boxed]
pub async fn rename(cx: &Cx, id: LinkId, sent: Form) -> Result<CountedLink> {
    check_is_theirs(cx, id).await?;
    super::change(cx, id, &sent.only(&["campaign"]).into_edit()).await
}

#[boxed]
pub async fn delete(cx: &Cx, id: LinkId) -> Result<()> {
    check_is_theirs(cx, id).await?;
    super::remove(cx, id).await
}
