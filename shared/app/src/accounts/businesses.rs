//! Creating, finding and resizing businesses.

use tributary_domain::accounts::{Business, Permission};
use tributary_domain::commissions::{General, Part, Program};
use tributary_domain::denial::{Denial, Duplicate};
use tributary_domain::ids::BusinessId;
use tributary_domain::limits;
use tributary_domain::names::Named;
use tributary_store::keys;
use tributary_store::records::Pointer;

use super::api_keys::Credentials;
use crate::accounts::auth;
use crate::{App, Cx, Result, Trace, boxed};

/// Creates a business with its `default` program and a key that has every scope.
#[boxed]
pub async fn create(app: &App, business: Business) -> Result<(Cx, Credentials)> {
    let id = app.table.reserve::<BusinessId>(None, 1).await?.into();
    let cx = Cx::new(
        app,
        Business { id, created_at: app.now(), is_upgraded: true, ..business },
        None,
        Trace::fresh(),
    );
    let (key, api_secret) = auth::mint(&cx, Permission::ALL.to_vec())?;
    cx.transact(|| async {
        let (mut draft, slug) = (cx.draft(), &cx.business.slug);
        if draft.get(keys::business_slug(slug)).await?.is_some() {
            return Err(Denial::Duplicate(Duplicate::BusinessSlug(slug.clone())).into());
        }
        draft.put(keys::business_slug(slug), &Pointer { to: id })?;
        draft.put(keys::business(id), &cx.business)?;
        draft.put(keys::api_key(id, &key.id), &key)?;
        for part in [Part::General(General::default()), Part::Program(Program::initial(draft.now()))] {
            draft.put(keys::config_part(cx.t, &part), &part)?;
        }
        Ok((draft, ()))
    })
    .await?;
    Ok((cx.refreshed().await?, Credentials { api_key: key.id, api_secret }))
}

/// Oldest first.
#[boxed]
pub async fn list(app: &App) -> Result<Vec<Business>> {
    let entries = app.table.walk(keys::businesses()).all().await?;
    let mut ids = entries
        .iter()
        .map(|entry| Ok(entry.item.value::<Pointer<BusinessId>>()?.to))
        .collect::<Result<Vec<_>>>()?;
    ids.sort();
    app.table.get_all(ids.into_iter().map(keys::business).collect()).await
}

/// The business that takes sign-ups, if just one does.
#[boxed]
pub async fn only_one_open(app: &App) -> Result<Option<BusinessId>> {
    let entries = app.table.walk(keys::businesses()).take(limits::SEARCHED_BUSINESSES + 1).await?;
    if entries.len() > limits::SEARCHED_BUSINESSES {
        return Ok(None);
    }
    let ids = entries.iter().map(|entry| Ok(entry.item.value::<Pointer<BusinessId>>()?.to));
    let (ids, mut open) = (ids.collect::<Result<Vec<_>>>()?, Vec::new());
    let found = app.table.read(ids.iter().map(|id| keys::general(*id).key()).collect::<Vec<_>>()).await?;
    for id in ids {
        if matches!(found.get(keys::general(id))?, Some(Part::General(it)) if it.settings.allow_self_registration)
        {
            open.push(id);
        }
    }
    Ok(open.pop().filter(|_| open.is_empty()))
}

/// Changes how much load the business may bring.
#[boxed]
pub async fn resize(cx: &Cx, shards: Option<u64>, rate_limit_factor: Option<u64>) -> Result<Business> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::business(cx.business.id));
        let mut business = draft.get(at.clone()).await?.ok_or(Denial::NotFound("Business"))?;
        if shards.is_some_and(|shards| shards < business.shards) {
            return Err(Denial::invalid(
                "shards",
                format!("Shards can only grow, and there are {} now.", business.shards),
            )
            .into());
        }
        business.shards = shards.unwrap_or(business.shards);
        business.rate_limit_factor = rate_limit_factor.unwrap_or(business.rate_limit_factor);
        draft.put(at, &business)?;
        Ok((draft, business))
    })
    .await
}
