//! A business's API keys.

use tributary_domain::accounts::{ApiKey, Permission};
use tributary_domain::denial::Denial;
use tributary_store::keys;

use crate::accounts::auth;
use crate::{Cx, Result, boxed};

/// A key with its secret, which is shown this once.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Credentials {
    pub api_key: String,
    pub api_secret: String,
}

#[boxed]
pub async fn create(cx: &Cx, mut scopes: Vec<Permission>) -> Result<Credentials> {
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
#[boxed]
pub async fn list(cx: &Cx) -> Result<Vec<ApiKey>> {
    let entries = cx.table().walk(keys::api_keys(cx.t)).all().await?;
    let mut all = entries.iter().map(|entry| entry.item.value::<ApiKey>()).collect::<Result<Vec<_>>>()?;
    all.sort_by_key(|key| key.created_at);
    Ok(all)
}

#[boxed]
pub async fn revoke(cx: &Cx, api_key: &str) -> Result<ApiKey> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::api_key(cx.business.id, api_key.trim()));
        let mut key = draft.get(at.clone()).await?.ok_or(Denial::NotFound("API key"))?;
        key.revoked_at.get_or_insert(draft.now());
        draft.put(at, &key)?;
        Ok((draft, key))
    })
    .await
}
