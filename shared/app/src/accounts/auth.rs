//! API secrets and access tokens.
//!
//! Both carry a MAC, so a forgery is refused before any read and cannot spend a key's rate limit.

use serde::{Deserialize, Serialize};
use tributary_domain::accounts::{ApiKey, Permission};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{BusinessId, Digest};
use tributary_domain::limits;
use tributary_store::{Found, keys};

use crate::accounts::jwt;
use crate::runtime::secrets::KEY_ID;
use crate::runtime::throttle::{self, Allowance, RateGroup};
use crate::{App, Caller, Cx, Result, Trace, boxed, random_text};

const SECRET_PREFIX: &str = "ts_";
const INVALID: Denial = Denial::Unauthorized("The credential is invalid, expired or revoked.");

/// A request whose key is good, and where it stands in its rate window.
#[derive(Clone)]
pub struct Authenticated {
    pub cx: Cx,
    pub scopes: Vec<Permission>,
    pub allowance: Option<Allowance>,
}

impl Authenticated {
    pub fn require(&self, scope: Permission) -> Result<(), Denial> {
        self.cx.require(scope)
    }
}

pub(crate) struct Credential {
    pub business: BusinessId,
    pub key_id: String,
    /// Set where the secret itself was sent.
    pub secret_hash: Option<Digest>,
}

#[derive(Serialize, Deserialize)]
struct TokenClaims {
    sub: String,
    iat: i64,
    exp: i64,
    scope: String,
}

/// A new key, and the secret of which only a hash is kept.
pub(crate) fn mint(cx: &Cx, scopes: Vec<Permission>) -> Result<(ApiKey, String)> {
    let id = format!("tk_{}", random_text(20));
    let secret = format!("{SECRET_PREFIX}{}", cx.keyring().issue("api secret", &(&id, random_text(26)))?);
    let secret_hash = cx.keyring().digest("api secret hash", &secret);
    Ok((ApiKey { id, name: None, secret_hash, scopes, created_at: cx.now(), revoked_at: None }, secret))
}

fn read_secret(app: &App, secret: &str) -> Option<Credential> {
    let (business, (key_id, _)): (_, (String, String)) =
        app.secrets.redeem("api secret", secret.strip_prefix(SECRET_PREFIX)?)?;
    Some(Credential {
        business,
        key_id,
        secret_hash: Some(app.secrets.of(business).digest("api secret hash", secret)),
    })
}

fn read_token(app: &App, token: &str) -> Option<Credential> {
    let business = BusinessId(jwt::key_id(token)?.strip_prefix(&format!("{KEY_ID}."))?.parse().ok()?);
    let claims: TokenClaims = jwt::read(token, app.secrets.of(business).key("access token").as_ref())?;
    (claims.exp > app.now().seconds()).then_some(Credential {
        business,
        key_id: claims.sub,
        secret_hash: None,
    })
}

/// Takes an access token or a secret. The key, the business and the rate window are one step.
#[boxed]
pub async fn authenticate(
    app: &App,
    bearer: &str,
    group: Option<RateGroup>,
    trace: Trace,
) -> Result<Authenticated> {
    let credential = read_secret(app, bearer).or_else(|| read_token(app, bearer)).ok_or(INVALID)?;
    let wanted = [
        keys::business(credential.business).key(),
        keys::api_key(credential.business, &credential.key_id).key(),
    ];
    let count = async {
        let Some(group) = group else { return Ok(None) };
        throttle::count_request(app, credential.business, &credential.key_id, group).await.map(Some)
    };
    let (found, allowance) = futures::try_join!(app.table.read(wanted), count)?;
    let caller = admit(app, &credential, &found, trace)?;
    Ok(Authenticated {
        allowance: allowance.map(|it| it.times(caller.cx.business.rate_limit_factor)),
        ..caller
    })
}

/// `found` holds the credential's key and business.
pub(crate) fn admit(
    app: &App,
    credential: &Credential,
    found: &Found,
    trace: Trace,
) -> Result<Authenticated> {
    let key = found.get(keys::api_key(credential.business, &credential.key_id))?;
    let is_good = |key: &ApiKey| {
        key.revoked_at.is_none()
            && credential.secret_hash.as_ref().is_none_or(|hash| *hash == key.secret_hash)
    };
    let key = key.filter(is_good).ok_or(INVALID)?;
    let cx = Cx::from_found(app, credential.business, found, trace)?
        .called_by(Caller::Key { id: key.id, scopes: key.scopes.clone() });
    Ok(Authenticated { cx, scopes: key.scopes, allowance: None })
}

/// Takes a secret alone, so that a token cannot be used to renew itself.
#[boxed]
pub async fn authenticate_secret(app: &App, secret: &str, trace: Trace) -> Result<Authenticated> {
    read_secret(app, secret).ok_or(INVALID)?;
    authenticate(app, secret, None, trace).await
}

/// Returns an access token and its scopes.
#[boxed]
pub async fn exchange(
    app: &App,
    api_key: &str,
    secret: &str,
    trace: Trace,
) -> Result<(String, Vec<Permission>)> {
    let Authenticated { cx, scopes, .. } = authenticate_secret(app, secret, trace).await?;
    if cx.actor != api_key {
        return Err(INVALID.into());
    }
    let now = cx.now().seconds();
    let scope = scopes.iter().map(Permission::to_string).collect::<Vec<_>>().join(" ");
    let claims = TokenClaims { sub: api_key.into(), iat: now, exp: now + limits::TOKEN_SECONDS, scope };
    let key = cx.keyring().key("access token");
    Ok((jwt::write(format!("{KEY_ID}.{}", cx.business.id), key.as_ref(), &claims)?, scopes))
}
