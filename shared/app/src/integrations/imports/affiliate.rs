//! What importing does with an affiliate's row.

use std::collections::{HashMap, HashSet};

use tributary_domain::accounts::Power;
use tributary_domain::address::email_in_ascii;
use tributary_domain::affiliates::{Affiliate, Origin, PayoutMethod, Profile};
use tributary_domain::ids::AffiliateId;
use tributary_domain::integrations::import::{ImportedAffiliate, Row, RowOutcome};
use tributary_domain::tracking::Coupon;
use tributary_store::{Draft, Key, keys};

use super::rows::{Content, Turn, Verdict};
use crate::tracking::coupons;
use crate::{Cx, Result, affiliates, random_text};

const OTHER_DETAILS: &str =
    "An earlier row of the same affiliate has other details, such as a phone or notes, and those count.";
const NO_CODE: &str =
    "The user name cannot be a code, so links that carry it will not work. Links with the id will.";
const TERMINATES: &str = "The affiliate is terminated, which cannot be undone.";
const REDIRECTS: &str = "The affiliate's money goes to other payout details than until now.";
const UNPAID: &str = "The payout details are left out, since only an owner can set them.";
const UNSCHEDULES: &str = "The affiliate's own commission changes, so its rates by month are gone.";

/// Rows of one affiliate become one, and a row that claims another's code an error.
pub(super) fn merged(rows: Vec<Row<ImportedAffiliate>>) -> Vec<Row<Content>> {
    let mut all: Vec<Row<Content>> = Vec::with_capacity(rows.len());
    // Each by the place in `all` of the row that has it.
    let (mut people, mut codes) = (HashMap::new(), HashMap::<_, usize>::new());
    for Row { line, row, value, mut quoted } in rows {
        let value = value.and_then(|new| {
            let profile = &new.input.profile;
            let person = format!("{} {}", profile.program_id, email_in_ascii(&profile.email));
            let place = people.get(&person).copied().unwrap_or(all.len());
            let claimed: Vec<_> = (profile.codes().map(|code| ("code", code)))
                .chain(new.coupon_codes.iter().map(|code| ("coupon code", code)))
                .map(|(what, code)| (what, code.to_lowercase()))
                .collect();
            let mut holders = claimed.iter().filter_map(|code| codes.get_key_value(code));
            if let Some(((what, code), other)) = holders.find(|(_, other)| **other != place) {
                quoted = Some(code.clone());
                return Err(format!("The affiliate in row {} has the same {what}.", all[*other].row));
            }
            let content = match all.get_mut(place) {
                Some(Row { row: first, value: Ok(Content::Affiliate(earlier)), .. }) => {
                    let email = profile.email.clone();
                    let is_whole;
                    (**earlier, is_whole) = earlier.merged_with(new).map_err(|what| {
                        quoted = Some(email);
                        format!("Row {first} has the same email with {what}.")
                    })?;
                    Content::Repeat(*first, (!is_whole).then_some(OTHER_DETAILS))
                }
                _ => Content::Affiliate(Box::new(new)),
            };
            codes.extend(claimed.into_iter().map(|code| (code, place)));
            people.insert(person, place);
            Ok(content)
        });
        all.push(Row { line, row, value, quoted });
    }
    mark_namesakes(&mut all);
    all
}

/// A tracking id that is made from a name must not take a code that a later row brings with it.
fn mark_namesakes(rows: &mut [Row<Content>]) {
    let unnumbered =
        |code: &str| code.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-').to_lowercase();
    let mut later = HashSet::new();
    for row in rows.iter_mut().rev() {
        let Ok(Content::Affiliate(row)) = &mut row.value else { continue };
        row.has_namesake = later.contains(&unnumbered(&affiliates::stem(&row.input.profile)));
        later.extend(row.input.profile.codes().map(|code| unnumbered(code)));
    }
}

pub(super) fn needs(cx: &Cx, row: &ImportedAffiliate) -> impl Iterator<Item = Key> {
    let coupons = row.coupon_codes.iter().map(|code| keys::coupon_code(cx.t, code).key());
    affiliates::likely_keys(cx, &row.input.profile).into_iter().chain(coupons)
}

pub(super) fn fields(cx: &Cx, row: &ImportedAffiliate) -> Vec<(&'static str, Option<String>)> {
    let (profile, payout) = (row.input.profile.clone(), &row.input.payout);
    let commission = profile.commission_override.map(|terms| match terms.rate() {
        Some(rate) => format!("{}%", rate.normalize()),
        None => format!("{} flat", cx.business.currency.show(terms.value)),
    });
    let is_known = |field: &&&str| **field != "account_name" || row.names_a_holder || row.has_whole_name;
    let known = payout.method.fields().iter().filter(is_known);
    let details: Vec<&str> = known.filter_map(|it| Some(&**payout.details.0.get(*it)?)).collect();
    vec![
        ("name", (!row.is_nameless).then_some(profile.name)),
        ("email", Some(profile.email)),
        ("phone", profile.phone),
        ("referral_code", Some(profile.referral_code)),
        ("tracking_id", Some(profile.tracking_id)),
        ("further_codes", Some(profile.further_codes.join(", "))),
        ("commission", commission),
        ("status", row.has_status.then(|| row.status.to_string())),
        ("joined", row.joined_at.map(|time| time.plain())),
        ("program", Some(profile.program_id)),
        ("group", row.group.clone()),
        ("company_name", profile.company_name),
        ("country_code", profile.country_code),
        ("external_user_id", profile.external_user_id),
        ("payout_method", (payout.method != PayoutMethod::None).then(|| payout.method.to_string())),
        ("payout_details", Some(details.join(", "))),
        ("coupon_codes", Some(row.coupon_codes.join(", "))),
        ("notes", profile.notes),
    ]
}

pub(super) async fn import(turn: &Turn<'_>, draft: &mut Draft, row: &ImportedAffiliate) -> Result<Verdict> {
    let (cx, mut row) = (turn.cx, row.clone());
    let (config, profile) = (cx.rules().await?, &mut row.input.profile);
    if !config.programs.contains_key(&profile.program_id) {
        return Ok(Verdict::refusing(&profile.program_id, "There is no program with this name."));
    }
    let people = affiliates::people(cx, draft, &profile.email).await?;
    let existing = people.iter().find_map(|(_, person)| person.enrolments.get(&profile.program_id).copied());
    if existing.is_some() && !turn.options.update_existing {
        return Ok(Verdict::saying(RowOutcome::Skipped, "They are here already."));
    }
    if existing.is_none() && row.is_nameless {
        return Ok(Verdict::refusing(
            &profile.email,
            "No affiliate has this email, and a new one needs a name.",
        ));
    }
    if let Some(name) = &row.group {
        let named =
            config.groups.values().filter(|group| group.name.trim().to_lowercase() == name.to_lowercase());
        profile.group_id = match named.collect::<Vec<_>>()[..] {
            [group] => Some(group.id),
            [] => return Ok(Verdict::refusing(name, "There is no group with this name. Create it first.")),
            _ => return Ok(Verdict::refusing(name, "Several groups have this name. Rename one first.")),
        };
    }
    for code in profile.codes() {
        if draft
            .get(keys::affiliate_code(cx.t, code))
            .await?
            .is_some_and(|holder| Some(holder.to) != existing)
        {
            return Ok(Verdict::refusing(code, "This code names another affiliate, or once did."));
        }
    }
    let mut new_coupons = Vec::new();
    for code in &row.coupon_codes {
        match draft.get(keys::coupon_code(cx.t, code)).await? {
            None => new_coupons.push(code.clone()),
            Some(found) if existing.is_some() && found.to.owner == existing => {}
            Some(_) => return Ok(Verdict::refusing(code, "This coupon exists already, and is not theirs.")),
        }
    }

    let is_unpaid =
        !cx.has(Power::RedirectMoney) && std::mem::take(&mut row.input.payout).method != PayoutMethod::None;
    let lacks_a_code = row.lacks_a_code;
    let (id, mut verdict) = match existing {
        Some(id) => (id, correct(cx, draft, id, &row, !new_coupons.is_empty()).await?),
        None => (add(turn, draft, row).await?, Verdict::default()),
    };
    for code in new_coupons {
        let (affiliate_id, created_at) = (Some(id), draft.now());
        let coupon = Coupon {
            id: turn.new_id().await?,
            code,
            affiliate_id,
            is_active: true,
            created_at,
            ..Coupon::default()
        };
        coupons::write(cx, draft, &coupon)?;
    }
    verdict.warnings.extend(lacks_a_code.then_some(NO_CODE).into_iter().chain(is_unpaid.then_some(UNPAID)));
    Ok(verdict)
}

async fn add(turn: &Turn<'_>, draft: &mut Draft, mut row: ImportedAffiliate) -> Result<AffiliateId> {
    let profile = &mut row.input.profile;
    if row.has_namesake && profile.tracking_id.is_empty() {
        profile.tracking_id = format!("{}-{}", affiliates::stem(profile), random_text(6));
    }
    let (id, created_at) = (turn.new_id().await?, row.joined_at.unwrap_or(draft.now()));
    let blank =
        Affiliate { id, status: row.status, origin: Origin::Import, created_at, ..Affiliate::default() };
    affiliates::enrol(turn.cx, draft, blank, &row.input).await.map(|_| id)
}

async fn correct(
    cx: &Cx,
    draft: &mut Draft,
    id: AffiliateId,
    row: &ImportedAffiliate,
    adds_coupons: bool,
) -> Result<Verdict> {
    let old = affiliates::load(cx, draft, id).await?;
    let mut new = old.clone();
    row.correct(&mut new, draft.now())?;
    if row.input.payout.method != PayoutMethod::None {
        let stored = affiliates::whole_account(cx, &old)?.details.0;
        let account = row.account_of(stored.get("account_name").unwrap_or(&new.profile.name));
        affiliates::set_payout_account(cx, &mut new, &account)?;
    }
    let (before, after) = (&old.profile, &new.profile);
    let others = |it: &Profile| {
        [&it.phone, &it.company_name, &it.country_code, &it.external_user_id, &it.notes].map(Clone::clone)
    };
    let is_redirected = (old.payout_method, &old.payout_details) != (new.payout_method, &new.payout_details);
    let warnings = [
        (TERMINATES, new.terminated_at != old.terminated_at),
        (UNSCHEDULES, before.schedule != after.schedule),
        (REDIRECTS, is_redirected && old.payout_method != PayoutMethod::None),
    ];
    let warnings = warnings.into_iter().filter(|(_, applies)| *applies).map(|(warning, _)| warning).collect();
    let changes = [
        ("name", before.name != after.name),
        ("codes", !before.codes().eq(after.codes())),
        ("commission", before.commission_override != after.commission_override),
        ("group", before.group_id != after.group_id),
        ("status", old.status != new.status),
        ("payout details", is_redirected),
        ("coupons", adds_coupons),
        ("other details", others(before) != others(after) || old.created_at != new.created_at),
    ];
    let changed: Vec<&str> =
        changes.into_iter().filter(|(_, is_changed)| *is_changed).map(|(what, _)| what).collect();
    affiliates::save(cx, draft, Some(&old), &mut new).await?;
    Ok(match changed[..] {
        [] => Verdict::saying(RowOutcome::Skipped, "They are here already, as the row has them."),
        _ => Verdict {
            warnings,
            ..Verdict::saying(RowOutcome::Updated, format!("It changes their {}.", changed.join(", ")))
        },
    })
}
