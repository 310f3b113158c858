//! How affiliates apply, get into their portal and confirm a change of their payout details.

use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::affiliates::{Affiliate, Occasion, PayoutAccount, Registration, WaitingAccount};
use tributary_domain::commissions::ProgramStatus;
use tributary_domain::denial::{Denial, WrongStatus};
use tributary_domain::ids::AffiliateId;
use tributary_domain::time::TimeDelta;
use tributary_store::keys;

use crate::accounts::sessions::{self, Session, User, may_sign_in, portal_link};
use crate::affiliates::mail;
use crate::runtime::throttle::HOUR;
use crate::{App, Cx, Error, Result, Trace, affiliates, boxed};

const REQUESTS_PER_ADDRESS_AN_HOUR: u64 = 20;
const SIGN_UPS_PER_BUSINESS_AN_HOUR: u64 = 500;
/// As long as a confirmation can take to be sent, and its link then lasts.
const WAITING: TimeDelta = TimeDelta::minutes(45);

/// A one-time link into the affiliate's portal.
#[boxed]
pub async fn invite(cx: &Cx, id: AffiliateId) -> Result<String> {
    cx.require(AffiliatesWrite)?;
    let affiliate = affiliates::get(cx, id).await?;
    if !may_sign_in(&affiliate) {
        return Err(Denial::InvalidStatus(WrongStatus::SignIn(affiliate.status)).into());
    }
    portal_link(cx, &affiliate, None)
}

/// Spends a one-time link, applies the payout account that it confirms, and starts a session.
#[boxed]
pub async fn spend_link(app: &App, token: &str, trace: Trace) -> Result<Session> {
    let link = sessions::inspect_link(app, token, trace).await?;
    let (cx, account) = (&link.cx, link.account_to_confirm()?);
    cx.transact(|| async {
        let mut draft = cx.draft();
        link.spend(&mut draft).await?;
        if let (User::Affiliate(affiliate), Some(account)) = (&link.user, &account) {
            let old = affiliates::load(cx, &mut draft, affiliate.id).await?;
            link.check_is_latest(&old)?;
            let mut new = Affiliate { waiting_account: None, ..old.clone() };
            affiliates::set_payout_account(cx, &mut new, account)?;
            affiliates::save(cx, &mut draft, Some(&old), &mut new).await?;
        }
        Ok((draft, ()))
    })
    .await?;
    Ok(link.opened())
}

/// Mails a sign-in link for each of the email's enrolments, or why there is none. It does not say whether
/// there were any.
#[boxed]
pub async fn request_link(cx: &Cx, email: &str, source_address: &str) -> Result<()> {
    cx.throttle("visitor", source_address, REQUESTS_PER_ADDRESS_AN_HOUR, HOUR).await?;
    let mut draft = cx.draft();
    for affiliate in affiliates::with_email(cx, email).await?.iter().take(10) {
        let occasion = if may_sign_in(affiliate) { Occasion::SignIn } else { Occasion::Standing };
        mail::queue(cx, &mut draft, affiliate.id, occasion)?;
    }
    cx.commit(draft).await
}

/// Public sign-up. An email that is already enrolled gets the same answer as a new one, and a mail.
#[boxed]
pub async fn join(cx: &Cx, registration: &Registration, source_address: &str) -> Result<()> {
    cx.throttle("visitor", source_address, REQUESTS_PER_ADDRESS_AN_HOUR, HOUR).await?;
    cx.throttle("sign-ups", "", SIGN_UPS_PER_BUSINESS_AN_HOUR, HOUR).await?;
    if cx
        .rules()
        .await?
        .programs
        .get(&registration.0.profile.program_id)
        .is_none_or(|program| program.status != ProgramStatus::Active)
    {
        return Err(Denial::NotFound("Program").into());
    }
    match affiliates::register(cx, registration).await {
        Err(Error::Denied(Denial::AffiliateExists)) => {}
        outcome => return outcome.map(drop),
    }
    let (mut draft, profile) = (cx.draft(), &registration.0.profile);
    let enrolled = affiliates::with_email(cx, &profile.email).await?;
    for affiliate in enrolled.iter().filter(|it| it.profile.program_id == profile.program_id) {
        mail::queue(cx, &mut draft, affiliate.id, Occasion::Standing)?;
    }
    cx.commit(draft).await
}

/// Mails the affiliate a link that confirms the account. Until it is used, nothing changes. Earlier
/// such links stop working.
#[boxed]
pub async fn request_payout_change(cx: &Cx, id: AffiliateId, account: &PayoutAccount) -> Result<()> {
    cx.require_unless_own(AffiliatesWrite, Some(id))?;
    cx.throttle("payout change", &id.to_string(), 10, HOUR).await?;
    cx.create(|| async {
        let mut draft = cx.draft();
        let (affiliate, account) = (affiliates::load(cx, &mut draft, id).await?, cx.keyring().seal(account)?);
        let waiting_account = Some(WaitingAccount { account: account.clone(), asked_at: draft.now() });
        draft.put(keys::affiliate(cx.t, id), &Affiliate { waiting_account, ..affiliate })?;
        mail::queue(cx, &mut draft, id, Occasion::ConfirmPayoutAccount(account))?;
        Ok((draft, id))
    })
    .await
    .map(drop)
}

/// The account that a mailed link can still confirm.
pub fn waiting_account(cx: &Cx, affiliate: &Affiliate) -> Result<Option<PayoutAccount>> {
    let waiting = affiliate.waiting_account.as_ref().filter(|it| cx.now() - it.asked_at < WAITING);
    waiting.map(|it| cx.keyring().open(&it.account)).transpose()
}

#[boxed]
pub async fn withdraw_payout_change(cx: &Cx, id: AffiliateId) -> Result<()> {
    cx.require_unless_own(AffiliatesWrite, Some(id))?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let affiliate = affiliates::load(cx, &mut draft, id).await?;
        draft.put(keys::affiliate(cx.t, id), &Affiliate { waiting_account: None, ..affiliate })?;
        Ok((draft, ()))
    })
    .await
}
