//! Who recruited whom.

use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::is_at;
use tributary_domain::denial::Denial;
use tributary_domain::ids::AffiliateId;
use tributary_domain::limits;
use tributary_store::{Draft, keys};

use crate::{Cx, Result, boxed};

/// Refuses a recruiter who is unknown, the same person, or one of their own recruits at any remove. The draft
/// commits only while the line above them is unchanged, so two edits at once cannot close a cycle.
pub(super) async fn check(cx: &Cx, draft: &mut Draft, recruit: &Affiliate) -> Result<()> {
    let refuse = |why: &str| Err(Denial::invalid("recruited_by", why).binding().into());
    let mut next = recruit.profile.recruited_by;
    for depth in 0..limits::RECRUITER_CHAIN {
        let Some(id) = next else { return Ok(()) };
        let found = draft.get(keys::affiliate(cx.t, id)).await?;
        let is_self = id == recruit.id || found.as_ref().is_some_and(|it| is_at(it, &recruit.profile.email));
        match (depth, found) {
            (0, _) if is_self => return refuse("Nobody can be their own recruiter."),
            (_, _) if is_self => {
                return refuse("That would make a cycle: this person recruited them, or their recruiter.");
            }
            (0, found) if found.as_ref().is_none_or(Affiliate::is_deleted) => {
                return refuse("There is no affiliate with this id.");
            }
            (_, found) => next = found.and_then(|it| it.profile.recruited_by),
        }
        draft.check(keys::affiliate(cx.t, id));
    }
    match next {
        Some(_) => refuse(&format!(
            "There can be at most {} recruiters above an affiliate.",
            limits::RECRUITER_CHAIN
        )),
        None => Ok(()),
    }
}

/// The active affiliate whom a recruiting link names. An applicant is not to be refused over a link that they
/// were given, or to learn from it whose email is whose, so any other link names nobody.
#[boxed]
pub async fn of_link(cx: &Cx, code: &str, applicants_email: &str) -> Result<Option<AffiliateId>> {
    if code.is_empty() {
        return Ok(None);
    }
    let mut draft = cx.draft();
    let Some(id) = draft.get(keys::affiliate_code(cx.t, code)).await?.and_then(|it| it.current()) else {
        return Ok(None);
    };
    let mut applicant = Affiliate::default();
    (applicant.profile.email, applicant.profile.recruited_by) = (applicants_email.trim().into(), Some(id));
    match check(cx, &mut draft, &applicant).await {
        Ok(()) => Ok(draft.peek(keys::affiliate(cx.t, id))?.filter(Affiliate::is_active).map(|it| it.id)),
        Err(crate::Error::Denied(_)) => Ok(None),
        Err(error) => Err(error),
    }
}
