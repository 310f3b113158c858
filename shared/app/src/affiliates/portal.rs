//! How affiliates apply, get into their portal and confirm a change of their payout details.

use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::accounts::Power;
use tributary_domain::activity::{ActivitySubject, Deed, Happening, SubjectType};
use tributary_domain::affiliates::{
    Affiliate, Occasion, PayoutAccount, Registration, RegistrationRequest, StatusAction, WaitingAccount,
};
use tributary_domain::commissions::ProgramStatus;
use tributary_domain::denial::{Denial, WrongStatus};
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::Problems;
use tributary_domain::limits;
use tributary_domain::time::TimeDelta;
use tributary_store::keys;

use crate::accounts::sessions::{self, Session, User, may_sign_in, portal_link};
use crate::affiliates::{applications, mail};
use crate::runtime::activity_log;
use crate::runtime::throttle::{HOUR, REQUESTS_PER_ADDRESS_AN_HOUR};
use crate::{App, Cx, Error, Result, Trace, affiliates, boxed};

const SIGN_UPS_PER_BUSINESS_AN_HOUR: u64 = 500;
/// As long as a confirmation can take to be sent, and its link then lasts.
const WAITING: TimeDelta = TimeDelta::minutes(45);

/// Where the business's affiliates sign in.
pub fn address(cx: &Cx) -> String {
    cx.url(&format!("/portal?business={}", cx.business.slug))
}

pub(super) fn check_may_sign_in(affiliate: &Affiliate) -> Result<(), Denial> {
    may_sign_in(affiliate).then_some(()).ok_or(Denial::InvalidStatus(WrongStatus::SignIn(affiliate.status)))
}

/// A one-time link into the affiliate's portal.
#[boxed]
pub async fn invite(cx: &Cx, id: AffiliateId) -> Result<String> {
    cx.require_both(AffiliatesWrite, Power::ActAsAffiliate)?;
    let (affiliate, mut draft) = (affiliates::get(cx, id).await?, cx.draft());
    check_may_sign_in(&affiliate)?;
    let issued = Happening::new(ActivitySubject::new(SubjectType::Affiliate, id), Deed::LinkIssued);
    activity_log::note(cx, &mut draft, issued).await?;
    cx.commit(draft).await?;
    portal_link(cx, &affiliate)
}

/// Why no invitation can go to them.
pub fn check_invitable(affiliate: &Affiliate) -> Result<(), Denial> {
    check_may_sign_in(affiliate)?;
    if affiliate.profile.email.is_empty() {
        return Err(Denial::InvalidStatus(WrongStatus::NoEmail));
    }
    Ok(())
}

/// Mails each of them a way into their portal.
#[boxed]
pub async fn send_invitations(cx: &Cx, ids: &[AffiliateId]) -> Result<()> {
    cx.require(AffiliatesWrite)?;
    if ids.len() > limits::AFFILIATES_PER_BULK_ACTION {
        let message = format!("At most {} can be invited at a time.", limits::AFFILIATES_PER_BULK_ACTION);
        return Err(Denial::invalid("ids", message).into());
    }
    cx.create(|| async {
        let mut draft = cx.draft();
        draft.load(ids.iter().map(|id| keys::affiliate(cx.t, *id).key()).collect()).await?;
        for &id in ids {
            check_invitable(&affiliates::load(cx, &mut draft, id).await?)?;
            mail::queue(cx, &mut draft, id, Occasion::Invited)?;
        }
        Ok((draft, ids.len()))
    })
    .await
    .map(drop)
}

/// Spends a one-time link, applies the application or payout account that it confirms, and starts a session.
#[boxed]
pub async fn spend_link(app: &App, token: &str, trace: Trace) -> Result<Session> {
    let link = sessions::inspect_link(app, token, trace).await?;
    let (cx, account) = (&link.cx, link.account_to_confirm()?);
    cx.transact(|| async {
        let mut draft = cx.draft();
        link.spend(&mut draft).await?;
        if let User::Affiliate(affiliate) = &link.user
            && (account.is_some() || affiliate.is_unconfirmed)
        {
            let old = affiliates::load(cx, &mut draft, affiliate.id).await?;
            link.check_is_latest(&old)?;
            let mut new = old.clone();
            if let Some(account) = &account {
                new.waiting_account = None;
                affiliates::set_payout_account(cx, &mut new, account)?;
            }
            if link.would_approve(&old).await? {
                new.act(StatusAction::Approve, draft.now())?;
            }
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

/// [`apply`], with no answers.
#[boxed]
pub async fn join(cx: &Cx, registration: &Registration, source_address: &str) -> Result<()> {
    let request = RegistrationRequest { registration: registration.clone(), ..Default::default() };
    apply(cx, &request, source_address).await
}

/// Public sign-up. An email that is already enrolled gets the same answer as a new one, and a mail.
#[boxed]
pub async fn apply(cx: &Cx, request: &RegistrationRequest, source_address: &str) -> Result<()> {
    let (profile, mut problems) = (&request.registration.0.profile, Problems::default());
    let application = applications::of(cx, &profile.program_id).await?;
    application.check(request, &mut problems);
    problems.into_result()?;
    cx.throttle("visitor", source_address, REQUESTS_PER_ADDRESS_AN_HOUR, HOUR).await?;
    cx.throttle("sign-ups", "", SIGN_UPS_PER_BUSINESS_AN_HOUR, HOUR).await?;
    if cx
        .rules()
        .await?
        .programs
        .get(&profile.program_id)
        .is_none_or(|program| program.status != ProgramStatus::Active)
    {
        return Err(Denial::NotFound("Program").into());
    }
    match applications::record(cx, request, &application, false).await {
        Err(Error::Denied(Denial::AffiliateExists)) => {}
        outcome => return outcome.map(drop),
    }
    let mut draft = cx.draft();
    let enrolled = affiliates::with_email(cx, &profile.email).await?;
    for affiliate in enrolled.iter().filter(|it| it.profile.program_id == profile.program_id) {
        let can_confirm = affiliate.is_unconfirmed && application.auto_approve;
        let occasion = if can_confirm { Occasion::ConfirmApplication } else { Occasion::Standing };
        mail::queue(cx, &mut draft, affiliate.id, occasion)?;
    }
    cx.commit(draft).await
}

/// Mails the affiliate a link that confirms the account. Until it is used, nothing changes. Earlier
/// such links stop working.
#[boxed]
pub async fn request_payout_change(cx: &Cx, id: AffiliateId, account: &PayoutAccount) -> Result<()> {
    cx.require_unless_own(AffiliatesWrite, Some(id))?;
    cx.require_power(Power::RedirectMoney)?;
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
