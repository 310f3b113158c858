//! An affiliate's own access for their software: the token of the partner API, and the address of postbacks.

use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::accounts::Power;
use tributary_domain::affiliates::{Affiliate, PartnerToken, PostbackUrl};
use tributary_domain::denial::Denial;
use tributary_domain::ids::AffiliateId;
use tributary_store::keys;

use super::portal::check_may_sign_in;
use crate::accounts::auth::Authenticated;
use crate::runtime::throttle::{self, RateGroup};
use crate::{App, Caller, Cx, Result, Trace, affiliates, boxed, random_text};

const PREFIX: &str = "tp_";
const PURPOSE: &str = "partner token";
const INVALID: Denial = Denial::Unauthorized(
    "Send an affiliate's current API token, which starts with tp_, as Authorization: Bearer.",
);

/// None of this is shown to the merchant's webhooks, so it leaves no event.
async fn edit(cx: &Cx, id: AffiliateId, edit: impl Fn(&mut Affiliate) -> Result<(), Denial>) -> Result<()> {
    cx.require_unless_own(AffiliatesWrite, Some(id))?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let mut affiliate = affiliates::load(cx, &mut draft, id).await?;
        edit(&mut affiliate)?;
        draft.put(keys::affiliate(cx.t, id), &affiliate)?;
        Ok((draft, ()))
    })
    .await
}

/// It takes the place of any earlier one.
#[boxed]
pub async fn make_token(cx: &Cx, id: AffiliateId) -> Result<String> {
    cx.require_power(Power::ActAsAffiliate)?;
    let token = PartnerToken { nonce: random_text(24), created_at: cx.now() };
    edit(cx, id, |it| check_may_sign_in(it).map(|()| it.partner_token = Some(token.clone()))).await?;
    Ok(format!("{PREFIX}{}", cx.keyring().issue(PURPOSE, &(id, token.nonce))?))
}

#[boxed]
pub async fn revoke_token(cx: &Cx, id: AffiliateId) -> Result<()> {
    let revoke = |it: &mut Affiliate| {
        it.partner_token = None;
        Ok(())
    };
    edit(cx, id, revoke).await
}

/// `None` ends postbacks.
#[boxed]
pub async fn set_postback(cx: &Cx, id: AffiliateId, url: Option<&PostbackUrl>) -> Result<()> {
    let check = |url: &PostbackUrl| cx.app.reach.check(&url.filled([""; 9]));
    url.map(check)
        .transpose()
        .map_err(|complaint| Denial::invalid("url", format!("The url {complaint}.")))?;
    let set = |it: &mut Affiliate| {
        it.postback_url = url.cloned();
        Ok(())
    };
    edit(cx, id, set).await
}

/// The affiliate who calls.
pub fn caller(cx: &Cx) -> Result<AffiliateId, Denial> {
    if let Caller::Affiliate(id) = cx.caller() { Ok(*id) } else { Err(INVALID) }
}

/// A token ends as a portal session does: a termination, a deletion or a change of email removes it.
#[boxed]
pub async fn authenticate(
    app: &App,
    token: &str,
    group: Option<RateGroup>,
    trace: Trace,
) -> Result<Authenticated> {
    let signed = token.strip_prefix(PREFIX).and_then(|token| app.secrets.redeem(PURPOSE, token));
    let (business, (id, nonce)): (_, (AffiliateId, String)) = signed.ok_or(INVALID)?;
    let cx = app.open(business, trace).await?.called_by(Caller::Affiliate(id));
    let is_current = |it: &Affiliate| it.partner_token.as_ref().is_some_and(|it| it.nonce == nonce);
    cx.table().get(keys::affiliate(cx.t, id)).await?.filter(is_current).ok_or(INVALID)?;
    let mut allowance = None;
    if let Some(group) = group {
        let counted = throttle::count_request(app, business, &cx.actor, group).await?;
        allowance = Some(counted.times(cx.business.rate_limit_factor));
    }
    Ok(Authenticated { cx, scopes: Vec::new(), allowance })
}
