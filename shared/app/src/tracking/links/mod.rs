//! Making, changing and deleting links.

mod list;
pub mod own;
pub mod rules;

use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::denial::{Cause, Denial};
use tributary_domain::ids::{AffiliateId, LinkId};
use tributary_domain::input::{Edit, Problems};
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::tracking::{Coupon, Link, LinkTemplate};
use tributary_store::records::{Pointer, Redirect, RedirectTarget};
use tributary_store::{Draft, Key, keys};

pub use self::list::{LinkFilter, LinkSort, LinkStats, export, list, stats};
use crate::runtime::jobs::JobStep;
use crate::runtime::{jobs, totals};
use crate::tracking::coupons;
use crate::{Cx, Result, affiliates, boxed, random_text};

/// Deleting a link touches up to six items, with the activity entry for its rules.
const RETIRED_PER_STEP: usize = 15;
const NOT_FOUND: Denial = Denial::NotFound("Referral link");

#[derive(Clone, Debug)]
pub struct CountedLink {
    pub link: Link,
    pub clicks: u64,
}

pub(crate) async fn with_clicks(cx: &Cx, links: Vec<Link>) -> Result<Vec<CountedLink>> {
    let counts = totals::each(cx, links.iter().map(|link| Scope::LinkClicks(link.id)).collect()).await?;
    Ok(links
        .into_iter()
        .zip(counts)
        .map(|(link, counts)| CountedLink { link, clicks: counts.count(Metric::Clicks) })
        .collect())
}

#[boxed]
pub async fn get(cx: &Cx, id: LinkId) -> Result<CountedLink> {
    let (mut draft, clicks) = (cx.draft(), Scope::LinkClicks(id));
    draft.load(vec![keys::link(cx.t, id).key(), keys::total(cx.t, &clicks)]).await?;
    let (link, _) = load(cx, &mut draft, id).await?;
    Ok(CountedLink { link, clicks: draft.counts(&clicks).await?.count(Metric::Clicks) })
}

/// Deleted links included, since orders still name them.
#[boxed]
pub async fn slugs(cx: &Cx, ids: Vec<LinkId>) -> Result<std::collections::HashMap<LinkId, String>> {
    cx.require_sight_of(None, NOT_FOUND)?;
    let all = cx.table().get_all(ids.into_iter().map(|id| keys::link(cx.t, id)).collect()).await?;
    Ok(all.into_iter().map(|link| (link.id, link.details.slug)).collect())
}

/// A deleted affiliate's links are hidden at once, before the job that deletes them has run.
async fn load(cx: &Cx, draft: &mut Draft, id: LinkId) -> Result<(Link, Affiliate)> {
    let link = draft.get(keys::link(cx.t, id)).await?.filter(|link| !link.is_deleted()).ok_or(NOT_FOUND)?;
    cx.require_sight_of(Some(link.affiliate_id), NOT_FOUND)?;
    let owner = draft
        .get(keys::affiliate(cx.t, link.affiliate_id))
        .await?
        .filter(|owner| !owner.is_deleted())
        .ok_or(NOT_FOUND)?;
    Ok((link, owner))
}

#[boxed]
pub async fn create(cx: &Cx, affiliate: AffiliateId, template: &LinkTemplate) -> Result<CountedLink> {
    cx.require(AffiliatesWrite)?;
    add(cx, affiliate, template).await
}

async fn add(cx: &Cx, affiliate: AffiliateId, template: &LinkTemplate) -> Result<CountedLink> {
    let id = cx.next_id().await?;
    let id = cx
        .create(|| async {
            let mut draft = cx.draft();
            let owner = affiliates::load(cx, &mut draft, affiliate).await?;
            let surprises = make(cx, &mut draft, id, &owner, template).await?;
            warn(cx, surprises);
            Ok((draft, id))
        })
        .await?;
    get(cx, id).await
}

#[boxed]
pub async fn update(cx: &Cx, id: LinkId, edit: &Edit<LinkTemplate>) -> Result<CountedLink> {
    cx.require(AffiliatesWrite)?;
    change(cx, id, edit).await
}

async fn change(cx: &Cx, id: LinkId, edit: &Edit<LinkTemplate>) -> Result<CountedLink> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        let (old, owner) = load(cx, &mut draft, id).await?;
        let template = edit.apply(LinkTemplate { details: old.details.clone(), coupon: None })?;
        warn(cx, fill(cx, &mut draft, Some(&old), old.clone(), &owner, &template).await?);
        Ok((draft, ()))
    })
    .await?;
    get(cx, id).await
}

#[boxed]
pub async fn delete(cx: &Cx, id: LinkId) -> Result<()> {
    cx.require(AffiliatesWrite)?;
    remove(cx, id).await
}

async fn remove(cx: &Cx, id: LinkId) -> Result<()> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        let (link, _) = load(cx, &mut draft, id).await?;
        retire(cx, &mut draft, &link).await?;
        Ok((draft, ()))
    })
    .await
}

/// The field that named an existing coupon, and what the link does not get by carrying it.
pub(crate) type Surprises = Vec<(&'static str, String)>;

fn warn(cx: &Cx, surprises: Surprises) {
    surprises.into_iter().for_each(|(field, message)| cx.trace.warnings.warn(field, message));
}

/// What [`make`] reads for this template.
pub(crate) fn needs(cx: &Cx, owner: &Affiliate, template: &LinkTemplate) -> Vec<Key> {
    let slug =
        Some(&template.details.slug).filter(|slug| !slug.is_empty()).map(|slug| keys::link_slug(slug).key());
    let requested = template
        .coupon
        .as_ref()
        .map(|request| keys::coupon_code(cx.t, &request.code_for(&owner.profile.referral_code)).key());
    [slug, requested, template.details.discount_code_id.map(|id| keys::coupon(cx.t, id).key())]
        .into_iter()
        .flatten()
        .collect()
}

/// Adds a link to the draft. A refusal leaves the draft as it was.
pub(crate) async fn make(
    cx: &Cx,
    draft: &mut Draft,
    id: LinkId,
    owner: &Affiliate,
    template: &LinkTemplate,
) -> Result<Surprises> {
    let is_self_made = *cx.caller() == crate::Caller::Affiliate(owner.id);
    let blank = Link { id, affiliate_id: owner.id, is_self_made, created_at: draft.now(), ..Link::default() };
    fill(cx, draft, None, blank, owner, template).await
}

async fn fill(
    cx: &Cx,
    draft: &mut Draft,
    old: Option<&Link>,
    mut link: Link,
    owner: &Affiliate,
    template: &LinkTemplate,
) -> Result<Surprises> {
    draft.load(needs(cx, owner, template)).await?;
    link.details = template.details.clone();
    let (details, mut problems) = (&mut link.details, Problems::default());
    let is_taken = |route: Redirect| {
        route.business != cx.business.id || route.target.is_some_and(|target| target.link_id != link.id)
    };
    if details.slug.is_empty() {
        // Unread, it is written on condition that it is free. A clash makes the whole decision start over.
        details.slug = random_text(8);
    } else if draft.peek(keys::link_slug(&details.slug))?.is_some_and(is_taken) {
        problems.add("slug", format!("The slug \"{}\" is already taken.", details.slug));
    }
    let attached =
        details.discount_code_id.filter(|id| old.and_then(|old| old.details.discount_code_id) != Some(*id));
    if let Some(id) = attached
        && draft.peek(keys::coupon(cx.t, id))?.is_none()
    {
        problems.add("discount_code_id", "There is no discount code with this id.");
    }
    let (mut to_mint, mut existing) = (None, attached.map(|id| ("discount_code_id", id)));
    if let Some(request) = &template.coupon {
        let code = request.code_for(&owner.profile.referral_code);
        match (draft.peek(keys::coupon_code(cx.t, &code))?, &request.discount) {
            (Some(found), _) => {
                details.discount_code_id = Some(found.to.id);
                existing =
                    Some((if request.is_prefix { "coupon_code_prefix" } else { "coupon_code" }, found.to.id));
            }
            (None, Some(discount)) => to_mint = Some((code, discount.clone())),
            (None, None) => problems.refuse("coupon_code", Cause::UnknownCouponCode),
        }
    }
    problems.into_result()?;
    let mut surprises = Surprises::new();
    if let Some((field, id)) = existing
        && let Some(coupon) = draft.get(keys::coupon(cx.t, id)).await?
    {
        let wanted = template.coupon.as_ref().and_then(|request| request.discount.as_ref());
        surprises.extend(coupon.surprises(owner.id, wanted).into_iter().map(|message| (field, message)));
    }
    if let Some((code, discount)) = to_mint {
        let (id, created_at) = (cx.pooled_id().await?, draft.now());
        let coupon = Coupon {
            id,
            code,
            discount,
            affiliate_id: Some(owner.id),
            is_active: true,
            created_at,
            ..Coupon::default()
        };
        coupons::write(cx, draft, &coupon)?;
        details.discount_code_id = Some(id);
    }
    save(cx, draft, old, &link).await.map(|()| surprises)
}

async fn save(cx: &Cx, draft: &mut Draft, old: Option<&Link>, link: &Link) -> Result<()> {
    let carried = |link: &Link| {
        link.details.discount_code_id.filter(|_| link.is_live()).map(|id| keys::coupon_link(cx.t, id, link))
    };
    if let Some(old) = old {
        let route = keys::link_slug(&old.details.slug);
        draft.load(carried(old).map(|at| at.key()).into_iter().chain([route.key()]).collect()).await?;
        draft.put(route, &Redirect { business: cx.business.id, target: None })?;
        if let Some(at) = carried(old) {
            draft.delete(at).await?;
        }
    }
    if !link.is_deleted() {
        let details = link.details.clone();
        let (link_id, affiliate_id, is_active) = (link.id, link.affiliate_id, details.is_active);
        let target = RedirectTarget {
            link_id,
            affiliate_id,
            destination_url: details.destination_url,
            campaign: details.campaign,
            is_active,
        };
        draft.put(
            keys::link_slug(&details.slug),
            &Redirect { business: cx.business.id, target: Some(target) },
        )?;
    }
    if let Some(at) = carried(link) {
        draft.put(at, &Pointer { to: link.id })?;
    }
    draft.put(keys::link(cx.t, link.id), link)
}

pub(crate) async fn retire(cx: &Cx, draft: &mut Draft, link: &Link) -> Result<()> {
    let scope = Scope::LinkClicks(link.id);
    draft
        .load(vec![
            keys::total(cx.t, &scope),
            keys::link_rules(cx.t, link.id).key(),
            keys::link_slug(&link.details.slug).key(),
        ])
        .await?;
    let counts = draft.counts(&scope).await?;
    draft.require_exactly(&scope, Metric::Clicks, counts.get(Metric::Clicks));
    draft.delete(keys::link_rules(cx.t, link.id)).await?;
    save(cx, draft, Some(link), &Link { retired_with: Some(counts.count(Metric::Clicks)), ..link.clone() })
        .await
}

/// One step of deleting a deleted affiliate's links.
pub(crate) async fn retire_next(
    cx: &Cx,
    draft: &mut Draft,
    position: &mut Option<String>,
    owner: AffiliateId,
) -> Result<JobStep> {
    let (entries, step) = jobs::advance(cx, position, keys::links_of(cx.t, owner), RETIRED_PER_STEP).await?;
    draft.load(entries.iter().map(|entry| entry.item.key()).collect()).await?;
    for entry in entries {
        if let Some(link) = draft.peek::<Link>(entry.at())?.filter(|link| !link.is_deleted()) {
            retire(cx, draft, &link).await?;
        }
    }
    Ok(step)
}
