//! The commission that a lead earns. The lead holds its id, and is written with it, so there is never a second.

use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::guards::is_self_referral;
use tributary_domain::commissions::{Program, ProgramStatus};
use tributary_domain::orders::{Basis, Commission, OrderStatus};
use tributary_domain::payouts::EntryKind;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, Lead, RewardRefusal};
use tributary_store::{Draft, keys};

use super::posting;
use crate::{Cx, Result, affiliates};

fn refers_self(cx: &Cx, customer: &Contact, affiliate: &Affiliate) -> Result<bool> {
    Ok(is_self_referral(customer, affiliate, affiliates::whole_account(cx, affiliate)?.details.email()))
}

/// Takes a place within the daily limit, if there is one left.
async fn has_place(draft: &mut Draft, lead: &Lead, program: &Program, at: Timestamp) -> Result<bool> {
    let (day, limit) =
        (Scope::AffiliateDay(lead.affiliate_id, at.day()), program.fraud.max_referrals_per_day);
    if limit == 0 {
        return Ok(true);
    }
    let has_place = draft.counts(&day).await?.count(Metric::LeadRewards) < limit;
    if has_place {
        draft.require(&day, Metric::LeadRewards, None, Some((limit - 1).into()));
    }
    Ok(has_place)
}

/// Decides on the reward of a lead that is new or has just been qualified, if the program pays at that point.
pub(crate) async fn give(cx: &Cx, draft: &mut Draft, lead: &mut Lead, customer: &Contact) -> Result<()> {
    let (config, was_qualified) = (cx.rules().await?, lead.qualified_at.is_some());
    let affiliate = affiliates::get_even_if_deleted(cx, draft, lead.affiliate_id).await?;
    let Some(program) = config.programs.get(&affiliate.profile.program_id) else { return Ok(()) };
    let Some(reward) = program.lead_reward.filter(|_| lead.reward.is_none()) else { return Ok(()) };
    if reward.qualified_only != was_qualified {
        // By the time that it qualifies, an erasure may have hidden who this is.
        if !was_qualified && refers_self(cx, customer, &affiliate)? {
            lead.reward = Some(Err(RewardRefusal::SelfReferral));
        }
        return Ok(());
    }
    let earned_at = lead.qualified_at.unwrap_or(lead.occurred_at);
    let refusal = if !affiliate.is_active() || program.status != ProgramStatus::Active {
        Some(RewardRefusal::NotActive)
    } else if refers_self(cx, customer, &affiliate)? {
        Some(RewardRefusal::SelfReferral)
    } else if !lead.is_new_business() {
        Some(RewardRefusal::NotNew)
    } else {
        (!has_place(draft, lead, program, earned_at).await?).then_some(RewardRefusal::DailyLimit)
    };
    if let Some(refusal) = refusal {
        lead.reward = Some(Err(refusal));
        return Ok(());
    }
    let (id, coupon_code, traffic) =
        (cx.pooled_id().await?, lead.coupon_code.clone(), &lead.provenance.traffic);
    let basis = Basis::Lead { id: lead.id, was_qualified, counted_for: affiliate.id, coupon_code };
    let (earner, amount) = ((affiliate.id, program.name.clone()), (reward.value, config.currency));
    let mut commission = Commission {
        suspicions: program.fraud.suspect(lead.click, traffic, lead.occurred_at),
        traffic: traffic.clone(),
        ..Commission::pending((id, basis), earner, amount, earned_at, cx.act(draft))
    };
    lead.reward = Some(Ok(id));
    posting::save(cx, draft, None, &mut commission, EntryKind::Commission).await
}

/// Brings the reward into line with a lead that has been corrected, or whose click has come.
pub(crate) async fn follow(cx: &Cx, draft: &mut Draft, lead: &Lead, customer: &Contact) -> Result<()> {
    let Some(id) = lead.bonus() else { return Ok(()) };
    let Some(old) = draft.get(keys::bonus(cx.t, id)).await? else { return Ok(()) };
    let affiliate = affiliates::get_even_if_deleted(cx, draft, lead.affiliate_id).await?;
    let mut new = old.clone();
    let (is_moved, is_cancelled) =
        (old.affiliate_id != lead.affiliate_id, old.status == OrderStatus::Cancelled);
    let is_erased = customer.id.is_none() && customer.email.is_none();
    let is_barred = refers_self(cx, customer, &affiliate)?
        || !affiliate.is_active() && (is_moved || is_cancelled)
        || is_erased && is_cancelled && !is_moved;
    new.follow_lead(lead, is_barred, cx.act(draft));
    let kind = match new.status {
        _ if new.affiliate_id != old.affiliate_id => EntryKind::Reassignment,
        OrderStatus::Cancelled => EntryKind::Rejection,
        _ => EntryKind::Restoration,
    };
    posting::save(cx, draft, Some(&old), &mut new, kind).await
}
