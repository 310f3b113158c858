//! Runs the guards and the pricing for a credited order, and makes the counts that they used a
//! condition of its commit. That keeps tiers, caps and limits exact when orders race.

use std::collections::HashMap;

use tributary_domain::Decimal;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::guards::{GuardFacts, Refusal};
use tributary_domain::commissions::{
    AttributedBy, Claims, LinkRules, OrderKind, OwedShare, PricingFacts, Program, ProgramStatus,
    ReferredSubscription, Source, months_between,
};
use tributary_domain::denial::{Denial, WrongStatus};
use tributary_domain::ids::{AffiliateId, Digest};
use tributary_domain::names::Named;
use tributary_domain::orders::{Facts, Order};
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_domain::time::Timestamp;
use tributary_store::{Draft, keys};

use super::evidence::EvidenceLoader;
use super::{posting, rewards};
use crate::tracking::customers;
use crate::{Cx, Error, Result, affiliates};

/// `subscription` is as it stood before this order.
pub(crate) async fn assess(
    draft: &mut Draft,
    loader: &EvidenceLoader<'_>,
    order: &mut Order,
    subscription: Option<ReferredSubscription>,
) -> Result<()> {
    let (cx, id) = (loader.cx, order.affiliate_id.unwrap_or_default());
    let affiliate = affiliates::get_even_if_deleted(cx, draft, id).await?;
    let config = cx.rules_of(&affiliate.profile.program_id).await?;
    let program = config.programs.get(&affiliate.profile.program_id).ok_or(Denial::NotFound("Program"))?;
    // What the order added to the counts when it was stored is not held against it.
    let stored = draft.peek(keys::order(cx.t, order.id))?.unwrap_or_default();
    let counted = draft.counts(&Scope::Account(id)).await?.count(Metric::TierOrders);
    let is_counted = stored.counts_for_tiers() && stored.affiliate_id == Some(id);
    let earlier_orders = if is_counted { stored.earlier_orders } else { counted };
    let link_rules = link_rules(cx, draft, order).await?;
    let mut products = HashMap::new();
    for product_id in order.sale.line_items.iter().filter_map(|item| item.product_id.as_ref()) {
        products.extend(
            draft.get(keys::product(cx.t, product_id)).await?.map(|product| (product_id.clone(), product)),
        );
    }
    let is_renewal = order.standing == OrderKind::Renewal;
    let first_period = subscription.as_ref().and_then(|it| it.first_period);
    let (months_in, coupon_code) =
        (months_in(cx, draft, order, first_period).await?, order.coupon_code.clone());
    // The share stays on the terms that held when the order came to this affiliate.
    order.share = match stored.affiliate_id == Some(id) {
        true => stored.share,
        false => owed_share(cx, draft, order, (&affiliate, program)).await?,
    };
    let facts = Facts {
        guards: guard_facts(draft, loader, order, &stored, (&affiliate, program)).await?,
        inherited: subscription.as_ref().and_then(|subscription| subscription.refusal).filter(|_| is_renewal),
        pricing: PricingFacts {
            config: &config,
            platform: &cx.app.platform,
            program,
            affiliate: &affiliate,
            products: &products,
            link_rules: link_rules.as_ref().map(|(rules, uses)| (rules, uses)),
            earlier_orders,
            is_renewal,
            months_in,
            coupon_code: coupon_code.as_deref(),
        },
    };
    let had_passed = order.passed_for.is_some();
    order.assess(&facts);
    order.check_commission()?;
    if let Some(why) = cx.app.caches().platform_fault.get()
        && matches!(order.price.source, Some(Source::PlatformTier | Source::PlatformBase))
    {
        return Err(Error::fault(why));
    }

    if let Some(range) =
        program.commission.same_tier(counted).filter(|_| order.counts_for_tiers() && !is_counted)
    {
        draft.require(
            &Scope::Account(id),
            Metric::TierOrders,
            Some((*range.start()).into()),
            Some((*range.end()).into()),
        );
    }
    if let Some(used @ (link, rule)) = order.price.link_rule
        && !stored.rules_used.contains(&used)
        && let Some(cap) = link_rules
            .iter()
            .flat_map(|(it, _)| &it.rules)
            .find(|it| it.id == rule)
            .and_then(|it| it.max_conversions)
    {
        draft.require(&Scope::RuleUses(link), Metric::RuleUses(rule), None, Some((cap - 1).into()));
    }
    if !had_passed && order.passed_for.is_some() {
        note_pass(draft, loader, order, program, stored.passed_for == Some(id)).await?;
    }
    keep_subscription(draft, loader, order, subscription)
}

/// For a renewal, the whole months since `first_period`, or else since the order that it renews.
pub(crate) async fn months_in(
    cx: &Cx,
    draft: &mut Draft,
    order: &Order,
    first_period: Option<Timestamp>,
) -> Result<u32> {
    let first = match (order.standing, first_period, order.renews) {
        (OrderKind::Renewal, Some(first), _) => Some(first),
        (OrderKind::Renewal, None, Some(id)) => {
            draft.get(keys::order(cx.t, id)).await?.map(|it| it.sale.period_start)
        }
        _ => None,
    };
    Ok(first.map_or(0, |first| months_between(first, order.sale.period_start)))
}

async fn owed_share(
    cx: &Cx,
    draft: &mut Draft,
    order: &Order,
    (affiliate, program): (&Affiliate, &Program),
) -> Result<Option<OwedShare>> {
    let Some((share, id)) = program.recruiter_share.zip(affiliate.profile.recruited_by) else {
        return Ok(None);
    };
    draft.load(posting::keys_of(cx, id).into()).await?;
    let recruiter = draft.peek(keys::affiliate(cx.t, id))?;
    Ok(recruiter.and_then(|recruiter| share.of_sale(affiliate, &recruiter, order.sale.converted_at)))
}

async fn link_rules(cx: &Cx, draft: &mut Draft, order: &Order) -> Result<Option<(LinkRules, Counts)>> {
    let Some(link) = order.link_id else { return Ok(None) };
    let Some(rules) = draft.get(keys::link_rules(cx.t, link)).await? else { return Ok(None) };
    let mut uses = draft.counts(&Scope::RuleUses(link)).await?;
    for (_, rule) in order.rules_used.iter().filter(|(used_on, _)| *used_on == link) {
        uses.add_named(&Metric::RuleUses(*rule).to_string(), -Decimal::ONE);
    }
    Ok(Some((rules, uses)))
}

/// An order without a customer is a customer of its own.
fn buyer(order: &Order) -> Digest {
    order.customer.clone().unwrap_or_else(|| Digest(format!("order {}", order.id)))
}

async fn guard_facts(
    draft: &mut Draft,
    loader: &EvidenceLoader<'_>,
    order: &Order,
    stored: &Order,
    (affiliate, program): (&Affiliate, &Program),
) -> Result<GuardFacts> {
    let (cx, mut facts) = (loader.cx, GuardFacts::default());
    if let Some(email) = &order.email {
        facts.payout_email = affiliates::whole_account(cx, affiliate)?.details.email().map(Into::into);
        let spellings = order.sale.customer.email.iter().flat_map(|email| cx.keyring().mailboxes(email));
        for digest in spellings.chain([email.clone()]).collect::<Vec<_>>() {
            facts.email_passed_before |= stored.passed_for.is_none()
                && customers::named(cx, draft, &digest).await?.passed_in.contains(&program.name);
        }
    }
    if let Some(at) = loader.visitors_key(order, affiliate.id) {
        facts.other_customer_at_address =
            draft.get(at).await?.unwrap_or_default().has_other_than(&buyer(order));
    }
    if program.fraud.max_referrals_per_day > 0 && stored.passed_for != Some(affiliate.id) {
        facts.passed_that_day = draft
            .counts(&Scope::AffiliateDay(affiliate.id, order.sale.converted_at.day()))
            .await?
            .count(Metric::Uses);
    }
    Ok(facts)
}

/// Leaves behind what later orders' guards look for, and gives the customer's reward.
async fn note_pass(
    draft: &mut Draft,
    loader: &EvidenceLoader<'_>,
    order: &mut Order,
    program: &Program,
    is_counted: bool,
) -> Result<()> {
    let (cx, id, limit) =
        (loader.cx, order.affiliate_id.unwrap_or_default(), program.fraud.max_referrals_per_day);
    if limit > 0 && order.standing == OrderKind::First && !is_counted {
        draft.require(
            &Scope::AffiliateDay(id, order.sale.converted_at.day()),
            Metric::Uses,
            None,
            Some((limit - 1).into()),
        );
    }
    if let Some(email) = &order.email {
        let mut record = customers::named(cx, draft, email).await?;
        record.passed_in.insert(program.name.clone());
        customers::save(cx, draft, &record)?;
    }
    if let Some(at) = loader.visitors_key(order, id) {
        let mut visitors = draft.get(at.clone()).await?.unwrap_or_default();
        visitors.note(&buyer(order));
        draft.put(at.clone(), &visitors)?;
        draft.check(at);
    }
    if order.standing == OrderKind::First { rewards::give(cx, draft, order, program).await } else { Ok(()) }
}

fn keep_subscription(
    draft: &mut Draft,
    loader: &EvidenceLoader,
    order: &Order,
    subscription: Option<ReferredSubscription>,
) -> Result<()> {
    let Some((at, affiliate_id)) = loader.subscription_key(order).zip(order.affiliate_id) else {
        return Ok(());
    };
    let own = ReferredSubscription {
        affiliate_id,
        click: order.click.as_ref().map(|it| it.click),
        first_period: None,
        refusal: None,
        rests_on_lead: order.attributed_by == Some(AttributedBy::Lead),
        first_order: Some(order.id),
    };
    let mut subscription = match subscription {
        Some(subscription) if order.attributed_by == Some(AttributedBy::Manual) => {
            ReferredSubscription { first_period: subscription.first_period, ..own }
        }
        subscription => subscription.unwrap_or(own),
    };
    if order.standing == OrderKind::First {
        subscription.first_period = Some(subscription.first_period.unwrap_or(order.sale.period_start));
        subscription.first_order = Some(order.id);
        subscription.refusal = order.refusal.filter(|refusal| *refusal != Refusal::ExchangeRateMissing);
    }
    draft.put(at.clone(), &subscription)?;
    draft.check(at);
    Ok(())
}

/// Assesses a stored order again, for the affiliate that it has.
pub(crate) async fn reassess(cx: &Cx, draft: &mut Draft, order: &mut Order) -> Result<()> {
    let claims = Claims::default();
    let mut loader = EvidenceLoader::new(cx, &claims).await?;
    loader.gather(draft, order, Vec::new()).await?;
    if order.click.is_none() && order.standing != OrderKind::Renewal {
        order.link_id = order.affiliate_id.and_then(|id| *loader.coupon_links.get(&id)?);
    }
    let subscription = loader.evidence(draft, order)?.tie;
    assess(draft, &loader, order, subscription).await
}

/// Credits the order to an affiliate by hand and prices it afresh.
pub(crate) async fn reassign(
    cx: &Cx,
    draft: &mut Draft,
    order: &mut Order,
    affiliate: AffiliateId,
) -> Result<()> {
    order.reassign(affiliate)?;
    match draft.get(keys::affiliate(cx.t, affiliate)).await?.filter(|it| !it.is_deleted()) {
        None => Err(Denial::invalid("affiliate_id", "There is no affiliate with this id.").into()),
        Some(it) if !it.is_active() => {
            Err(Denial::InvalidStatus(WrongStatus::ReassignmentTo(it.status)).into())
        }
        Some(it) => {
            match cx.rules().await?.programs.get(&it.profile.program_id).map(|program| program.status) {
                Some(ProgramStatus::Active) => reassess(cx, draft, order).await,
                Some(ProgramStatus::Paused) if order.standing == OrderKind::Renewal => {
                    reassess(cx, draft, order).await
                }
                status => Err(Denial::InvalidStatus(WrongStatus::ReassignmentToProgram(
                    status.unwrap_or_default().name(),
                ))
                .into()),
            }
        }
    }
}
