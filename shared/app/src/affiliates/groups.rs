//! Groups of affiliates.

use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{Group, ScheduledTerms};
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::ids::GroupId;
use tributary_domain::input::Edit;
use tributary_domain::limits;

use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Group");

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<Group>> {
    cx.require(AffiliatesRead)?;
    Page::of(cx, "groups", cx.rules().await?.groups.values().rev().cloned().collect(), paging)
}

#[boxed]
pub async fn get(cx: &Cx, id: GroupId) -> Result<Group> {
    Ok(cx.rules().await?.groups.get(&id).cloned().ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn create(cx: &Cx, group: Group) -> Result<Group> {
    cx.require(AffiliatesWrite)?;
    let group = Group { id: cx.next_id().await?, created_at: cx.now(), ..group };
    cx.add_to_config(|config| {
        if config.groups.len() >= limits::GROUPS {
            return Err(Denial::LimitExceeded(Limit::Groups));
        }
        config.groups.insert(group.id, group.clone());
        Ok(group.clone())
    })
    .await
}

#[boxed]
pub async fn update(cx: &Cx, id: GroupId, edit: &Edit<Group>) -> Result<Group> {
    cx.require(AffiliatesWrite)?;
    cx.edit_config(|config| {
        let group = config.groups.get_mut(&id).ok_or(NOT_FOUND)?;
        let old = std::mem::replace(group, edit.apply(group.clone())?);
        ScheduledTerms::loss(&old.schedule, group.terms().as_ref())
            .inspect(|warning| cx.trace.warnings.warn("commission.schedule", *warning));
        Ok(group.clone())
    })
    .await
}

/// Its members are not rewritten: a group that is gone reads as none, and ids are never used again.
#[boxed]
pub async fn delete(cx: &Cx, id: GroupId) -> Result<()> {
    cx.require(AffiliatesWrite)?;
    cx.edit_config(|config| config.groups.remove(&id).map(drop).ok_or(NOT_FOUND)).await
}
