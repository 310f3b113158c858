//! A business's API keys. A caller can neither make nor revoke a key that may do more than they may.

use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::accounts::Power::ManageConnections;
use tributary_domain::accounts::{ApiKey, KeyName, Permission};
use tributary_domain::denial::{Denial, Duplicate};
use tributary_store::keys;

use crate::accounts::auth;
use crate::{Cx, Result, boxed};

/// A key with its secret, which is shown this once.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Credentials {
    pub api_key: String,
    pub api_secret: String,
}

/// [`create_named`], with no name.
#[boxed]
pub async fn create(cx: &Cx, scopes: Vec<Permission>) -> Result<Credentials> {
    create_named(cx, scopes, KeyName::default()).await
}

#[boxed]
pub async fn create_named(
    cx: &Cx,
    mut scopes: Vec<Permission>,
    KeyName { name }: KeyName,
) -> Result<Credentials> {
    cx.require_both(SettingsWrite, ManageConnections)?;
    cx.require_all(&scopes)?;
    if scopes.is_empty() {
        return Err(Denial::invalid("scopes", "A key needs at least one scope.").into());
    }
    scopes.sort();
    scopes.dedup();
    let (mut key, api_secret) = auth::mint(cx, scopes)?;
    key.name = name;
    let made = cx
        .create(|| async {
            let mut draft = cx.draft();
            draft.put(keys::api_key(cx.business.id, &key.id), &key)?;
            Ok((draft, key.id.clone()))
        })
        .await?;
    if made != key.id {
        return Err(Denial::Duplicate(Duplicate::ApiKey(made)).into());
    }
    Ok(Credentials { api_key: key.id, api_secret })
}

/// Oldest first, revoked ones included.
#[boxed]
pub async fn list(cx: &Cx) -> Result<Vec<ApiKey>> {
    cx.require(SettingsRead)?;
    let entries = cx.table().walk(keys::api_keys(cx.t)).all().await?;
    let mut all = entries.iter().map(|entry| entry.item.value::<ApiKey>()).collect::<Result<Vec<_>>>()?;
    all.sort_by_key(|key| key.created_at);
    Ok(all)
}

#[boxed]
pub async fn revoke(cx: &Cx, api_key: &str) -> Result<ApiKey> {
    edit(cx, api_key, |key| key.revoked_at = key.revoked_at.or(Some(cx.now()))).await
}

#[boxed]
pub async fn rename(cx: &Cx, api_key: &str, KeyName { name }: &KeyName) -> Result<ApiKey> {
    edit(cx, api_key, |key| key.name = name.clone()).await
}

async fn edit(cx: &Cx, api_key: &str, edit: impl Fn(&mut ApiKey)) -> Result<ApiKey> {
    cx.require_both(SettingsWrite, ManageConnections)?;
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::api_key(cx.business.id, api_key.trim()));
        let mut key = draft.get(at.clone()).await?.ok_or(Denial::NotFound("API key"))?;
        cx.require_all(&key.scopes)?;
        edit(&mut key);
        draft.put(at, &key)?;
        Ok((draft, key))
    })
    .await
}

pub fn may_revoke(cx: &Cx, key: &ApiKey) -> bool {
    key.revoked_at.is_none()
        && cx.require_both(SettingsWrite, ManageConnections).is_ok()
        && cx.require_all(&key.scopes).is_ok()
}
