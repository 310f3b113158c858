//! What importing does with the row of a customer who was referred already.

use std::collections::HashMap;

use tributary_domain::affiliates::DEFAULT_PROGRAM;
use tributary_domain::ids::AffiliateId;
use tributary_domain::integrations::import::{ImportedLead, Row, RowOutcome};
use tributary_domain::tracking::{Lead, mailbox};
use tributary_store::{Draft, Key, keys};

use super::rows::{Content, Turn, Verdict};
use crate::commissions::{leads, stored_leads};
use crate::tracking::customers::Names;
use crate::{Cx, Result, affiliates};

const UNDATED: &str = "The program pays renewals for a limited time, and the row does not say when the customer \
    subscribed. Their months would count from their next payment. Fill in subscribed_at.";

const OTHER_DETAILS: &str = "An earlier row of the same customer has another id, email, date or way to name \
    the affiliate, and that counts.";

/// Rows of one customer become one. A later one that names another affiliate in the same way is an error.
pub(super) fn merged(rows: Vec<Row<ImportedLead>>) -> Vec<Row<Content>> {
    let (mut all, mut places) = (Vec::<Row<Content>>::with_capacity(rows.len()), HashMap::new());
    for Row { line, row, value, quoted } in rows {
        let value = value.and_then(|lead| {
            let ids = lead.customer.id.iter().map(|id| ("id", id.clone()));
            let names: Vec<_> =
                ids.chain(lead.customer.email.iter().map(|email| ("email", mailbox(email)))).collect();
            let earlier: Vec<usize> = names.iter().filter_map(|name| places.get(name).copied()).collect();
            // The row's id and its email may each have had a row of their own.
            for Row { row: first, value, .. } in earlier.iter().map(|place| &all[*place]) {
                if matches!(value, Ok(Content::Lead(theirs)) if theirs.has_referrer_of(&lead) == Some(false))
                {
                    return Err(format!("Row {first} gives the same customer to another affiliate."));
                }
            }
            let place = earlier.first().copied().unwrap_or(all.len());
            let content = match all.get_mut(place) {
                Some(Row { row: first, value: Ok(Content::Lead(earlier)), .. }) => {
                    let is_whole = earlier.take_in(lead);
                    Content::Repeat(*first, (!is_whole).then_some(OTHER_DETAILS))
                }
                _ => Content::Lead(lead),
            };
            places.extend(names.into_iter().map(|name| (name, place)));
            Ok(content)
        });
        all.push(Row { line, row, value, quoted });
    }
    all
}

pub(super) fn needs(cx: &Cx, draft: &Draft, row: &ImportedLead) -> Result<Vec<Key>> {
    let mut wanted = Names::new(cx, &row.customer).keys(draft)?;
    wanted.extend(row.referral_code.iter().map(|code| keys::affiliate_code(cx.t, code).key()));
    wanted.extend(
        row.affiliate_email.iter().flat_map(|email| affiliates::person_keys(cx, email)).map(|at| at.key()),
    );
    Ok(wanted)
}

pub(super) fn fields(row: &ImportedLead) -> Vec<(&'static str, Option<String>)> {
    let ImportedLead { referral_code, affiliate_email, customer, subscribed_at } = row.clone();
    vec![
        ("referral_code", referral_code),
        ("affiliate_email", affiliate_email),
        ("customer_id", customer.id),
        ("customer_email", customer.email),
        ("customer_name", customer.name),
        ("subscribed_at", subscribed_at.map(|time| time.plain())),
    ]
}

async fn referrer(cx: &Cx, draft: &mut Draft, row: &ImportedLead) -> Result<Result<AffiliateId, Verdict>> {
    if let Some(code) = &row.referral_code {
        let holder = draft.get(keys::affiliate_code(cx.t, code)).await?.and_then(|holder| holder.current());
        return Ok(holder.ok_or(Verdict::refusing(
            code,
            "No affiliate has this referral code. Import the affiliates first.",
        )));
    }
    let email = row.affiliate_email.as_deref().unwrap_or_default();
    let person = affiliates::people(cx, draft, email)
        .await?
        .into_iter()
        .next()
        .map(|(_, person)| person)
        .unwrap_or_default();
    Ok(match person.enrolments.values().collect::<Vec<_>>()[..] {
        [only] => Ok(*only),
        [] => Err(Verdict::refusing(email, "No affiliate has this email. Import the affiliates first.")),
        _ => {
            let advice = "This affiliate is in several programs. Give their referral_code instead.";
            person.enrolments.get(DEFAULT_PROGRAM).copied().ok_or(Verdict::refusing(email, advice))
        }
    })
}

pub(super) async fn import(turn: &Turn<'_>, draft: &mut Draft, row: &ImportedLead) -> Result<Verdict> {
    let (cx, names) = (turn.cx, Names::new(turn.cx, &row.customer));
    draft.load(names.keys(draft)?).await?;
    let holder = names.lead_holder(draft)?;
    if holder.is_some() && !turn.options.update_existing {
        return Ok(Verdict::saying(RowOutcome::Skipped, "They are here already."));
    }
    let affiliate_id = match referrer(cx, draft, row).await? {
        Ok(id) => id,
        Err(refusal) => return Ok(refusal),
    };
    let program_id = affiliates::load(cx, draft, affiliate_id).await?.profile.program_id;
    let is_limited =
        cx.rules().await?.programs.get(&program_id).is_some_and(|it| it.recurring.months.is_some());
    let warnings =
        |lead: &Lead| Vec::from_iter((is_limited && lead.subscribed_at.is_none()).then_some(UNDATED));

    let Some((old, customer)) = holder.and_then(|customer| Some((customer.lead.clone()?, customer))) else {
        let (subscribed_at, id) = (row.subscribed_at, turn.new_id().await?);
        let occurred_at = subscribed_at.unwrap_or(draft.now());
        let is_newcomer = Some(false);
        let lead =
            Lead { id, affiliate_id, program_id, occurred_at, subscribed_at, is_newcomer, ..Lead::default() };
        leads::attach(cx, draft, &row.customer, &lead).await?;
        return Ok(Verdict { warnings: warnings(&lead), ..Verdict::default() });
    };
    let subscribed_at = row.subscribed_at.or(old.subscribed_at);
    if (affiliate_id, subscribed_at) == (old.affiliate_id, old.subscribed_at) {
        return Ok(Verdict::saying(
            RowOutcome::Skipped,
            "They are here already, with this affiliate and date.",
        ));
    } else if old.spent {
        let message = "This customer's referral has brought an order already. Reassign that order instead.";
        return Ok(Verdict::saying(RowOutcome::Refused, message));
    }
    let occurred_at = row.subscribed_at.unwrap_or(old.occurred_at);
    let mut lead = Lead { occurred_at, subscribed_at, ..old };
    lead.move_to(affiliate_id, program_id);
    let verdict = Verdict::saying(RowOutcome::Updated, "It changes their affiliate or when they subscribed.");
    let warnings = warnings(&lead);
    stored_leads::replace(cx, draft, customer, lead, &row.customer).await?;
    Ok(Verdict { warnings, ..verdict })
}
