//! Signing in to the pages. One-time links and session cookies are signed values; the table holds
//! only a marker for each link that is spent and each session that has ended.

use serde::{Deserialize, Serialize};
use tributary_domain::accounts::{Member, Permission};
use tributary_domain::affiliates::{Affiliate, AffiliateStatus, PayoutAccount};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, BusinessId, Digest, MemberId, Sealed};
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_store::records::Marker;
use tributary_store::{Draft, keys};

use crate::accounts::auth::{self, Authenticated, Credential};
use crate::runtime::secrets;
use crate::{App, Caller, Cx, Error, Result, Trace, boxed, random_text};

pub const LIFETIME: TimeDelta = TimeDelta::days(7);
pub(crate) const LINK_LIFETIME: TimeDelta = TimeDelta::minutes(15);
/// For a link in a mail that nobody is sitting and waiting for.
pub(crate) const INVITATION_LIFETIME: TimeDelta = TimeDelta::days(7);
const ENDED: Denial = Denial::Unauthorized("This link or session has expired or has already been used.");

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Holder {
    Key(String),
    /// With a keyed hash of their email, so that changing or erasing it ends what was sent to it.
    Affiliate(AffiliateId, Digest),
    /// Likewise.
    Member(MemberId, Digest),
}

#[derive(Clone, Serialize, Deserialize)]
struct Pass {
    holder: Holder,
    nonce: String,
    expires_at: Timestamp,
    /// The payout account that spending this link confirms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    account: Option<Sealed>,
    /// Whether it went to their mailbox alone, so that using it proves the address.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_mailed: bool,
}

#[derive(Clone)]
pub enum User {
    Merchant(Vec<Permission>),
    Affiliate(Box<Affiliate>),
}

#[derive(Clone)]
pub struct Session {
    pub cx: Cx,
    pub user: User,
    /// Who the merchant is, unless they came with a key.
    pub member: Option<Member>,
    pass: Pass,
}

impl Session {
    /// The value of the session's cookie.
    pub fn cookie(&self) -> Result<String> {
        self.cx.keyring().issue("session", &self.pass)
    }

    /// What each of the session's forms must send back.
    pub fn form_token(&self) -> String {
        self.cx.keyring().digest("form", &self.pass.nonce).0
    }

    pub fn accepts(&self, form_token: &str) -> bool {
        secrets::same(form_token.as_bytes(), self.form_token().as_bytes())
    }

    /// For a link that is not spent yet: the payout account that it would confirm.
    pub fn account_to_confirm(&self) -> Result<Option<PayoutAccount>> {
        self.pass.account.as_ref().map(|sealed| self.cx.keyring().open(sealed)).transpose()
    }

    /// For a link that is not spent yet: whether spending it would approve its holder's application.
    #[boxed]
    pub async fn would_approve(&self, affiliate: &Affiliate) -> Result<bool> {
        if !self.pass.is_mailed || !affiliate.is_unconfirmed {
            return Ok(false);
        }
        let application = self.cx.table().get(keys::application(self.cx.t, &affiliate.profile.program_id));
        Ok(application.await?.is_some_and(|it| it.auto_approve))
    }

    /// Refuses a link for a payout account that a later request, or a change, has overtaken.
    pub(crate) fn check_is_latest(&self, affiliate: &Affiliate) -> Result<(), Denial> {
        let waiting = affiliate.waiting_account.as_ref().map(|it| &it.account);
        if self.pass.account.is_none() || self.pass.account.as_ref() == waiting {
            return Ok(());
        }
        Err(Denial::Unauthorized("This link is for payout details that a later change has replaced."))
    }

    /// Adds to the draft that this link is used up.
    pub(crate) async fn spend(&self, draft: &mut Draft) -> Result<()> {
        let spent = keys::once(self.cx.business.id, &self.pass.nonce);
        if draft.get(spent.clone()).await?.is_some() {
            return Err(ENDED.into());
        }
        draft.put(spent, &Marker { expires_at: self.pass.expires_at })
    }

    /// The session that this link opens.
    pub(crate) fn opened(&self) -> Self {
        Self { pass: pass(&self.cx, self.pass.holder.clone(), LIFETIME, None), ..self.clone() }
    }

    #[boxed]
    pub async fn end(&self) -> Result<()> {
        let mut draft = self.cx.draft();
        draft.put(
            keys::once(self.cx.business.id, &self.pass.nonce),
            &Marker { expires_at: self.pass.expires_at },
        )?;
        self.cx
            .commit(draft)
            .await
            .or_else(|error| if matches!(error, Error::Stale) { Ok(()) } else { Err(error) })
    }
}

fn pass(cx: &Cx, holder: Holder, lifetime: TimeDelta, account: Option<Sealed>) -> Pass {
    Pass { holder, nonce: random_text(24), expires_at: cx.now() + lifetime, account, is_mailed: false }
}

fn email_digest(cx: &Cx, email: &str) -> Digest {
    cx.keyring().digest("session email", email.to_lowercase())
}

pub(crate) fn may_sign_in(affiliate: &Affiliate) -> bool {
    !affiliate.is_deleted() && affiliate.status != AffiliateStatus::Terminated
}

/// A one-time link into the dashboard, with this key's scopes.
pub fn dashboard_link(cx: &Cx, api_key: &str) -> Result<String> {
    link_with(cx, &pass(cx, Holder::Key(api_key.into()), LINK_LIFETIME, None))
}

pub(crate) fn member_link(cx: &Cx, member: &Member, lifetime: TimeDelta) -> Result<String> {
    link_with(cx, &pass(cx, Holder::Member(member.id, email_digest(cx, &member.email)), lifetime, None))
}

fn link_with(cx: &Cx, pass: &Pass) -> Result<String> {
    let area = if matches!(pass.holder, Holder::Affiliate(..)) { "portal" } else { "dashboard" };
    Ok(cx.url(&format!("/{area}/enter?token={}", cx.keyring().issue("link", pass)?)))
}

/// For the merchant to hand over.
pub(crate) fn portal_link(cx: &Cx, affiliate: &Affiliate) -> Result<String> {
    link_with(
        cx,
        &pass(
            cx,
            Holder::Affiliate(affiliate.id, email_digest(cx, &affiliate.profile.email)),
            LINK_LIFETIME,
            None,
        ),
    )
}

pub(crate) fn mailed_link(
    cx: &Cx,
    affiliate: &Affiliate,
    lifetime: TimeDelta,
    account: Option<Sealed>,
) -> Result<String> {
    let holder = Holder::Affiliate(affiliate.id, email_digest(cx, &affiliate.profile.email));
    link_with(cx, &Pass { is_mailed: true, ..pass(cx, holder, lifetime, account) })
}

async fn admit(app: &App, purpose: &str, token: &str, trace: Trace) -> Result<Session> {
    let signed: Option<(BusinessId, Pass)> = app.secrets.redeem(purpose, token);
    let (business, pass) = signed.filter(|(_, pass)| pass.expires_at > app.now()).ok_or(ENDED)?;
    let mut wanted = vec![keys::business(business).key(), keys::once(business, &pass.nonce).key()];
    match &pass.holder {
        Holder::Key(id) => wanted.push(keys::api_key(business, id).key()),
        Holder::Member(id, _) => wanted.push(keys::member(business, *id).key()),
        Holder::Affiliate(..) => {}
    }
    let found = app.table.read(wanted).await?;
    if found.get(keys::once(business, &pass.nonce))?.is_some() {
        return Err(ENDED.into());
    }
    match &pass.holder {
        Holder::Key(id) => {
            let Authenticated { cx, scopes, .. } = auth::admit(
                app,
                &Credential { business, key_id: id.clone(), secret_hash: None },
                &found,
                trace,
            )?;
            Ok(Session { cx, user: User::Merchant(scopes), member: None, pass })
        }
        Holder::Member(id, email) => {
            let (cx, member) =
                (Cx::from_found(app, business, &found, trace)?, found.get(keys::member(business, *id))?);
            let member = member.filter(|it| email_digest(&cx, &it.email) == *email).ok_or(ENDED)?;
            let cx = cx.called_by(Caller::Member { id: *id, role: member.role });
            Ok(Session { user: User::Merchant(cx.scopes().to_vec()), cx, member: Some(member), pass })
        }
        Holder::Affiliate(id, email) => {
            let cx = Cx::from_found(app, business, &found, trace)?.called_by(Caller::Affiliate(*id));
            let affiliate = cx.table().get(keys::affiliate(cx.t, *id)).await?;
            let affiliate = affiliate
                .filter(|it| may_sign_in(it) && email_digest(&cx, &it.profile.email) == *email)
                .ok_or(ENDED)?;
            Ok(Session { cx, user: User::Affiliate(Box::new(affiliate)), member: None, pass })
        }
    }
}

/// The session that a cookie stands for. One that has ended is [`Denial::Unauthorized`].
#[boxed]
pub async fn resume(app: &App, cookie: &str, trace: Trace) -> Result<Session> {
    admit(app, "session", cookie, trace).await
}

/// Whose link this is, without spending it. What it returns must not be made into a cookie.
#[boxed]
pub async fn inspect_link(app: &App, token: &str, trace: Trace) -> Result<Session> {
    let link = admit(app, "link", token, trace).await?;
    if let User::Affiliate(affiliate) = &link.user {
        link.check_is_latest(affiliate)?;
    }
    Ok(link)
}

/// The business that issued a link, even one that no longer works.
#[boxed]
pub async fn issuer_of_link(app: &App, token: &str, trace: Trace) -> Result<Option<Cx>> {
    let Some((business, _)) = app.secrets.redeem::<Pass>("link", token) else { return Ok(None) };
    app.open(business, trace).await.map(Some)
}

/// Whether the link, spent or not, only ever let in the holder of this session.
pub fn is_way_into(session: &Session, token: &str) -> bool {
    let link = session.cx.app.secrets.redeem::<Pass>("link", token);
    link.is_some_and(|(business, pass)| {
        business == session.cx.business.id && pass.holder == session.pass.holder && pass.account.is_none()
    })
}

/// A dashboard session with the scopes of the secret's key.
#[boxed]
pub async fn sign_in(app: &App, secret: &str, trace: Trace) -> Result<Session> {
    let Authenticated { cx, scopes, .. } = auth::authenticate_secret(app, secret.trim(), trace).await?;
    Ok(Session {
        pass: pass(&cx, Holder::Key(cx.actor.clone()), LIFETIME, None),
        cx,
        user: User::Merchant(scopes),
        member: None,
    })
}
