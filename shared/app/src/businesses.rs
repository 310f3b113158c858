//! Businesses and their API keys.

use tributary_domain::business::{ApiKey, Business, Permission};
use tributary_domain::config::{General, Part};
use tributary_domain::denial::Denial;
use tributary_domain::ids::BusinessId;
use tributary_domain::names::Named;
use tributary_domain::program::Program;
use tributary_store::keys;
use tributary_store::records::Pointer;

use crate::{App, Cx, Result, Trace, auth};

/// A key with its secret, which is shown this once.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Credentials {
    pub api_key: String,
    pub api_secret: String,
}

/// Creates a business with its `default` program and a key that has every scope.
pub async fn create(app: &App, business: Business) -> Result<(Cx, Credentials)> {
    let id = app.table.reserve::<BusinessId>(None, 1).await?.into();
    let cx = Cx::new(app, Business { id, created_at: app.now(), ..business }, None, Trace::fresh());
    let (key, api_secret) = auth::mint(&cx, Permission::ALL.to_vec())?;
    cx.transact(|| async {
        let (mut draft, slug) = (cx.draft(), &cx.business.slug);
        if draft.get(keys::business_slug(slug)).await?.is_some() {
            return Err(
                Denial::Duplicate(format!("A business with the slug \"{slug}\" already exists.")).into()
            );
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
pub async fn list(app: &App) -> Result<Vec<Business>> {
    let entries = app.table.walk(keys::businesses()).all().await?;
    let mut ids = entries
        .iter()
        .map(|entry| Ok(entry.item.value::<Pointer<BusinessId>>()?.to))
        .collect::<Result<Vec<_>>>()?;
    ids.sort();
    app.table.get_all(ids.into_iter().map(keys::business).collect()).await
}

/// Changes how much load the business may bring.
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

pub async fn create_key(cx: &Cx, mut scopes: Vec<Permission>) -> Result<Credentials> {
    if scopes.is_empty() {
        return Err(Denial::invalid("scopes", "A key needs at least one scope.").into());
    }
    scopes.sort();
    scopes.dedup();
    let (key, api_secret) = auth::mint(cx, scopes)?;
    let made = cx
        .create(|| async {
            let mut draft = cx.draft();
            draft.put(keys::api_key(cx.business.id, &key.id), &key)?;
            Ok((draft, key.id.clone()))
        })
        .await?;
    if made != key.id {
        let advice = "Its secret cannot be shown again. If you missed it, revoke the key and make another.";
        return Err(Denial::Duplicate(format!("This already made the key {made}. {advice}")).into());
    }
    Ok(Credentials { api_key: key.id, api_secret })
}

/// Oldest first, revoked ones included.
pub async fn list_keys(cx: &Cx) -> Result<Vec<ApiKey>> {
    let entries = cx.table().walk(keys::api_keys(cx.t)).all().await?;
    let mut all = entries.iter().map(|entry| entry.item.value::<ApiKey>()).collect::<Result<Vec<_>>>()?;
    all.sort_by_key(|key| key.created_at);
    Ok(all)
}

pub async fn revoke_key(cx: &Cx, api_key: &str) -> Result<ApiKey> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::api_key(cx.business.id, api_key.trim()));
        let mut key = draft.get(at.clone()).await?.ok_or(Denial::NotFound("API key"))?;
        key.revoked_at.get_or_insert(draft.now());
        draft.put(at, &key)?;
        Ok((draft, key))
    })
    .await
}
