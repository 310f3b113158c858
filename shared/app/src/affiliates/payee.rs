//! Where an affiliate's money goes: who sees it, who may change it, and who is told.

use tributary_domain::accounts::Power;
use tributary_domain::address::masked;
use tributary_domain::affiliates::{Affiliate, Occasion, PayoutAccount, Redirection};
use tributary_domain::denial::{Denial, Forbidden};
use tributary_store::Draft;

use super::mail;
use crate::{Caller, Cx, Result};

/// Masked for a member whose role may not see it.
pub fn payout_account(cx: &Cx, affiliate: &Affiliate) -> Result<PayoutAccount> {
    let account = whole_account(cx, affiliate)?;
    Ok(if cx.has(Power::SeePayoutDetails) { account } else { account.masked() })
}

/// To decide by, and never to show.
pub(crate) fn whole_account(cx: &Cx, affiliate: &Affiliate) -> Result<PayoutAccount> {
    let details = affiliate.payout_details.as_ref().map(|sealed| cx.keyring().open(sealed)).transpose()?;
    Ok(PayoutAccount { method: affiliate.payout_method, details: details.unwrap_or_default() })
}

pub(crate) fn set_payout_account(cx: &Cx, affiliate: &mut Affiliate, account: &PayoutAccount) -> Result<()> {
    if whole_account(cx, affiliate)? != *account {
        (affiliate.payout_method, affiliate.waiting_account) = (account.method, None);
        affiliate.payout_details =
            (!account.details.0.is_empty()).then(|| cx.keyring().seal(&account.details)).transpose()?;
    }
    Ok(())
}

/// How the change moves their mail or their money, if it does and is not their own. An erasure sends neither
/// anywhere. Refuses a member who may not make it.
pub(super) fn redirection(cx: &Cx, old: &Affiliate, new: &Affiliate) -> Result<Option<Redirection>> {
    let moves_mail = !old.profile.email.eq_ignore_ascii_case(&new.profile.email);
    let moves_money = (old.payout_method, &old.payout_details) != (new.payout_method, &new.payout_details);
    match cx.caller() {
        _ if !moves_mail && !moves_money || new.is_erased() => Ok(None),
        Caller::Affiliate(id) if *id == new.id => Ok(None),
        Caller::Member { role, .. } if !role.has(Power::RedirectMoney) => {
            Err(Denial::Forbidden(Forbidden::RoleRedirecting(*role)).into())
        }
        _ => Ok(Some(Redirection {
            old_email: old.profile.email.clone(),
            new_email: moves_mail.then(|| masked(&new.profile.email)),
            new_account: moves_money.then(|| whole_account(cx, new)).transpose()?.map(|it| it.masked()),
        })),
    }
}

pub(super) fn tell_of(cx: &Cx, draft: &mut Draft, affiliate: &Affiliate, change: &Redirection) -> Result<()> {
    if change.old_email.is_empty() {
        return Ok(());
    }
    mail::queue(cx, draft, affiliate.id, Occasion::Redirected(cx.keyring().seal(change)?))
}
