//! The texts, images and links that affiliates can post.

use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::ids::AssetId;
use tributary_domain::input::{Edit, identifier};
use tributary_domain::recruiting::Asset;
use tributary_domain::{inputs, limits};
use tributary_store::keys;

use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::{Caller, Cx, Result, affiliates, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Asset");

inputs! {
    pub struct AssetFilter {
        program_id: Option<String> = nullable(
            identifier().about("Keeps what this program's affiliates see: its own assets, and those for all.")
        ),
    }
}

/// Newest first. An affiliate gets their own program's, whatever the filter says.
#[boxed]
pub async fn list(cx: &Cx, filter: &AssetFilter, paging: &Paging) -> Result<Page<Asset>> {
    let program = match cx.caller() {
        Caller::Affiliate(id) => Some(affiliates::get(cx, *id).await?.profile.program_id),
        _ => cx.require(AffiliatesRead).map(|()| filter.program_id.clone())?,
    };
    let is_seen = |only_for: &Option<String>| only_for.is_none() || program.is_none() || *only_for == program;
    let mut page: Page<Asset> =
        Listing::of(keys::assets(cx.t)).keeping(is_seen).page(cx, &program, paging).await?;
    page.items.retain(|asset| is_seen(&asset.program_id));
    Ok(page)
}

#[boxed]
pub async fn get(cx: &Cx, id: AssetId) -> Result<Asset> {
    cx.require(AffiliatesRead)?;
    Ok(cx.table().get(keys::asset(cx.t, id)).await?.ok_or(NOT_FOUND)?)
}

async fn check_program(cx: &Cx, asset: &Asset) -> Result<()> {
    Ok(cx.rules().await?.check_references(asset.program_id.as_deref(), None)?)
}

#[boxed]
pub async fn create(cx: &Cx, asset: Asset) -> Result<Asset> {
    cx.require(AffiliatesWrite)?;
    check_program(cx, &asset).await?;
    let (id, now) = (cx.next_id().await?, cx.now());
    let asset = Asset { id, created_at: now, updated_at: now, ..asset };
    cx.create(|| async {
        if cx.table().walk(keys::assets(cx.t)).take(limits::ASSETS).await?.len() >= limits::ASSETS {
            return Err(Denial::LimitExceeded(Limit::Assets).into());
        }
        let mut draft = cx.draft();
        draft.put(keys::asset(cx.t, id), &asset)?;
        Ok((draft, asset.clone()))
    })
    .await
}

#[boxed]
pub async fn update(cx: &Cx, id: AssetId, edit: &Edit<Asset>) -> Result<Asset> {
    cx.require(AffiliatesWrite)?;
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::asset(cx.t, id));
        let old = draft.get(at.clone()).await?.ok_or(NOT_FOUND)?;
        let mut new = edit.apply(old.clone())?;
        if new != old {
            check_program(cx, &new).await?;
            new.updated_at = draft.now();
            draft.put(at, &new)?;
        }
        Ok((draft, new))
    })
    .await
}

#[boxed]
pub async fn delete(cx: &Cx, id: AssetId) -> Result<()> {
    cx.require(AffiliatesWrite)?;
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::asset(cx.t, id));
        draft.get(at.clone()).await?.ok_or(NOT_FOUND)?;
        draft.delete(at).await?;
        Ok((draft, ()))
    })
    .await
}
