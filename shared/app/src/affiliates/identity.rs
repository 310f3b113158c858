//! The names that must be unique: an email within a program, and codes within a business.

use std::collections::BTreeSet;

use tributary_domain::accounts::slugify;
use tributary_domain::address::{email_in_ascii, email_spellings};
use tributary_domain::affiliates::{Affiliate, Profile};
use tributary_domain::denial::{Denial, Duplicate};
use tributary_domain::ids::{AffiliateId, PersonId};
use tributary_store::records::{CodeHolder, Person};
use tributary_store::{At, Draft, Key, keys};

use crate::{Cx, Result, random_text};

/// A name that has this many bearers gets the affiliate's id as its number instead.
const NUMBERED_NAMESAKES: u32 = 100;

/// Where a new person is kept, then where storage format 1 may hold another spelling of their email.
pub(crate) fn person_keys(cx: &Cx, email: &str) -> Vec<At<Person>> {
    email_spellings(email)
        .iter()
        .map(|email| keys::person(cx.t, &cx.keyring().digest("person", email)))
        .collect()
}

/// Those of [`person_keys`] that exist.
pub(crate) async fn people(cx: &Cx, draft: &mut Draft, email: &str) -> Result<Vec<(At<Person>, Person)>> {
    let mut people = Vec::new();
    for at in person_keys(cx, email) {
        people.extend(draft.get(at.clone()).await?.map(|person| (at, person)));
    }
    Ok(people)
}

/// What a tracking id is made from.
pub(crate) fn stem(profile: &Profile) -> String {
    slugify(&profile.name, 80).unwrap_or_else(|| "affiliate".into())
}

/// What enrolling this profile will most likely read.
pub(crate) fn likely_keys(cx: &Cx, profile: &Profile) -> Vec<Key> {
    let stem = stem(profile);
    let codes = profile.codes().chain([&stem]).map(|code| keys::affiliate_code(cx.t, code).key());
    codes.chain(person_keys(cx, &profile.email).iter().map(At::key)).collect()
}

fn codes(affiliate: &Affiliate) -> BTreeSet<String> {
    affiliate.profile.codes().map(|code| code.to_lowercase()).collect()
}

/// The email and program that the affiliate occupies.
fn seat(affiliate: &Affiliate) -> (String, &str, bool) {
    (email_in_ascii(&affiliate.profile.email), &affiliate.profile.program_id, affiliate.holds_email())
}

/// Takes the affiliate's email and codes, making up those it lacks, and retires the codes it has left.
/// Nothing is written until every check has passed.
pub(super) async fn claim(
    cx: &Cx,
    draft: &mut Draft,
    old: Option<&Affiliate>,
    new: &mut Affiliate,
) -> Result<()> {
    let moves = old.map(seat) != Some(seat(new));
    let lacks_a_code = new.profile.referral_code.is_empty() || new.profile.tracking_id.is_empty();
    if !moves && !lacks_a_code && old.map(codes) == Some(codes(new)) {
        return Ok(());
    }
    draft.load(likely_keys(cx, &new.profile)).await?;
    if moves
        && new.holds_email()
        && people(cx, draft, &new.profile.email)
            .await?
            .iter()
            .any(|(_, person)| person.enrolments.get(&new.profile.program_id).is_some_and(|id| *id != new.id))
    {
        return Err(Denial::AffiliateExists.into());
    }
    for (duplicate, code) in [
        (Duplicate::ReferralCode, &new.profile.referral_code),
        (Duplicate::TrackingId, &new.profile.tracking_id),
    ] {
        if !is_free(cx, draft, code, new.id)? {
            return Err(Denial::Duplicate(duplicate).into());
        }
    }
    for code in &new.profile.further_codes {
        if !is_free(cx, draft, code, new.id)? {
            let message = format!("The code {code} names another affiliate, or once did.");
            return Err(Denial::invalid("further_codes", message).into());
        }
    }

    if new.profile.referral_code.is_empty() {
        // Unread, it is written on condition that it is free. A clash makes the whole decision start over.
        new.profile.referral_code = random_text(8).to_uppercase();
    }
    if new.profile.tracking_id.is_empty() {
        new.profile.tracking_id = free_tracking_id(cx, draft, new).await?;
    }
    for code in old.map(codes).into_iter().flatten().filter(|code| !codes(new).contains(code)) {
        let at = keys::affiliate_code(cx.t, &code);
        draft.load(vec![at.key()]).await?;
        draft.put(at, &CodeHolder { to: new.id, is_retired: true })?;
    }
    for code in codes(new) {
        draft.put(keys::affiliate_code(cx.t, &code), &CodeHolder { to: new.id, is_retired: false })?;
    }
    if moves { move_seat(cx, draft, old, new).await } else { Ok(()) }
}

fn is_free(cx: &Cx, draft: &Draft, code: &str, id: AffiliateId) -> Result<bool> {
    Ok(code.is_empty() || draft.peek(keys::affiliate_code(cx.t, code))?.is_none_or(|holder| holder.to == id))
}

async fn free_tracking_id(cx: &Cx, draft: &mut Draft, affiliate: &Affiliate) -> Result<String> {
    let stem = stem(&affiliate.profile);
    let numbered = |number: u32| if number == 1 { stem.clone() } else { format!("{stem}-{number}") };
    for numbers in [1..=1, 2..=10, 11..=NUMBERED_NAMESAKES] {
        let candidates: Vec<String> = numbers.map(numbered).collect();
        draft.load(candidates.iter().map(|code| keys::affiliate_code(cx.t, code).key()).collect()).await?;
        for code in candidates {
            if is_free(cx, draft, &code, affiliate.id)? {
                return Ok(code);
            }
        }
    }
    let by_id = format!("{stem}-{}", affiliate.id);
    let is_taken = draft.get(keys::affiliate_code(cx.t, &by_id)).await?.is_some();
    Ok(if is_taken { format!("{stem}-{}", random_text(8)) } else { by_id })
}

async fn move_seat(cx: &Cx, draft: &mut Draft, old: Option<&Affiliate>, new: &mut Affiliate) -> Result<()> {
    // A person is numbered after their first affiliate.
    let mut free_id = Some(PersonId(new.id.0));
    if let Some(old) = old {
        free_id = Some(old.person_id);
        let holds_them = |it: &Person| it.enrolments.values().chain(&it.former).any(|id| *id == old.id);
        for (at, mut person) in
            people(cx, draft, &old.profile.email).await?.into_iter().filter(|it| holds_them(&it.1))
        {
            person.enrolments.retain(|_, id| *id != old.id);
            person.former.retain(|id| *id != old.id);
            free_id = (person.enrolments.is_empty() && person.former.is_empty()).then_some(old.person_id);
            if free_id.is_some() { draft.delete(at).await? } else { draft.put(at, &person)? }
        }
    }
    // An erased affiliate has no email, and so no person.
    if new.profile.email.is_empty() {
        return Ok(());
    }
    let (at, known) = people(cx, draft, &new.profile.email).await?.into_iter().next().unzip();
    let at = at.unwrap_or_else(|| person_keys(cx, &new.profile.email).remove(0));
    let mut person = match (known, free_id) {
        (Some(person), _) => person,
        (None, Some(id)) => Person { id, ..Person::default() },
        (None, None) => Person { id: PersonId(cx.next_id::<AffiliateId>().await?.0), ..Person::default() },
    };
    if new.holds_email() {
        person.enrolments.insert(new.profile.program_id.clone(), new.id);
    } else {
        person.former.push(new.id);
    }
    new.person_id = person.id;
    draft.put(at, &person)
}
