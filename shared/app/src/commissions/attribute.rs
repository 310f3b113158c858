//! Credits an order to the affiliate that its evidence names, when it comes or afterwards.

use tributary_domain::commissions::{AttributedBy, Attribution, Claims, Credit, Evidence, OrderKind};
use tributary_domain::ids::Digest;
use tributary_domain::orders::{Order, OrderAction, OrderClick, OrderStatus};
use tributary_domain::tracking::{Click, Contact, Lead, Provenance};
use tributary_store::records::Pointer;
use tributary_store::{Draft, keys};

use super::assess::assess;
use super::evidence::EvidenceLoader;
use crate::tracking::clicks::trace;
use crate::tracking::customers::{self, Names};
use crate::{Cx, Result};

pub(crate) async fn attribute(
    draft: &mut Draft,
    loader: &mut EvidenceLoader<'_>,
    order: &mut Order,
) -> Result<()> {
    let mut evidence = loader.evidence(draft, order)?;
    order.coupon = loader.coupon(draft, order)?;
    order.customer = Names::of(loader.cx, order).home(draft)?;
    match judge(draft, loader, order, &mut evidence)? {
        Some(credit) => grant(draft, loader, order, credit, &evidence).await,
        None => {
            wait_for_first_order(draft, loader, order).await?;
            note_uncredited(draft, loader, order)
        }
    }
}

/// Sets the order's kind and first steps, and says whom the evidence credits.
fn judge(
    draft: &Draft,
    loader: &EvidenceLoader,
    order: &mut Order,
    evidence: &mut Evidence,
) -> Result<Option<Credit>> {
    let (sale, affiliates) = (&order.sale, loader.affiliates(draft, evidence)?);
    let mut attribution = Attribution {
        config: &loader.config,
        affiliates: &affiliates,
        at: sale.converted_at,
        period_start: sale.period_start,
        standing: OrderKind::First,
    };
    evidence.renewable = attribution.renewed(evidence).cloned();
    if let Some(first) = &evidence.renewable {
        evidence.tie = Some(first.tie.clone());
    }
    order.renews = evidence.renewable.as_ref().map(|first| first.order);
    order.standing = match evidence.tie.as_ref().and_then(|subscription| subscription.first_period) {
        _ if sale.subscription_id.is_some() && sale.order_total.is_zero() => OrderKind::Trial,
        Some(_) => OrderKind::Renewal,
        None => OrderKind::First,
    };
    attribution.standing = order.standing;
    order.steps.clear();
    let credit = attribution.credit(evidence, &mut order.steps);
    order.note_losses(attribution.losses(evidence, credit), credit.map(|it| it.affiliate_id));
    Ok(credit)
}

async fn grant(
    draft: &mut Draft,
    loader: &EvidenceLoader<'_>,
    order: &mut Order,
    credit: Credit,
    evidence: &Evidence,
) -> Result<()> {
    let (cx, id) = (loader.cx, credit.affiliate_id);
    (order.affiliate_id, order.attributed_by) = (Some(id), Some(credit.by));
    order.click = credit.click.map(|click| describe(cx, draft, click)).transpose()?;
    let carrier = loader.coupon_links.get(&id).copied().flatten();
    order.link_id =
        credit.click.map_or(carrier, |click| click.link_id).filter(|_| order.standing != OrderKind::Renewal);
    let names = Names::of(cx, order);
    names.introduce(draft)?;
    let ends_leads_trial =
        order.standing == OrderKind::First && evidence.tie.as_ref().is_some_and(|tie| tie.rests_on_lead);
    let uses_lead =
        (credit.by == AttributedBy::Lead || ends_leads_trial) && !order.sale.order_total.is_zero();
    if let Some(mut holder) = names.lead_holder(draft)?.filter(|_| uses_lead) {
        holder.lead.iter_mut().for_each(|lead| lead.spent = true);
        customers::save(cx, draft, &holder)?;
    }
    let first = evidence.tie.as_ref().and_then(|tie| tie.first_order).filter(|first| *first != order.id);
    let first = first.map(|first| draft.peek(keys::order(cx.t, first))).transpose()?.flatten();
    let first = first.filter(|first| first.affiliate_id == Some(id));
    order.provenance = provenance(cx, draft, credit.click, first.as_ref(), evidence.lead.as_ref())?;
    order.hide_losers_traffic();
    assess(draft, loader, order, evidence.tie.clone()).await?;
    if let Some(program) = order.program_id.as_ref().and_then(|name| loader.config.programs.get(name)) {
        order.screen(&program.fraud, first.as_ref());
    }
    Ok(())
}

/// A click's own record may have expired, or not be there yet. The first order or the lead then tells of it.
fn provenance(
    cx: &Cx,
    draft: &Draft,
    click: Option<Click>,
    first: Option<&Order>,
    lead: Option<&Lead>,
) -> Result<Option<Provenance>> {
    let Some(click) = click else { return Ok(first.map(Order::provenance_to_pass_on)) };
    let of_lead = lead.filter(|lead| lead.click == Some(click)).map(|lead| &lead.provenance);
    let earlier = first.and_then(|first| first.provenance.as_ref()).or(of_lead);
    match earlier.filter(|it| it.awaited.is_none() && !it.traffic.is_unknown()) {
        Some(earlier) => Ok(Some(earlier.clone())),
        None => trace::provenance(cx, draft, click).map(Some),
    }
}

/// A click that has not been counted yet is taken to have landed on its link's destination.
fn describe(cx: &Cx, draft: &Draft, click: Click) -> Result<OrderClick> {
    if let Some(counted) = draft.peek(keys::click(cx.t, &click))? {
        return Ok(OrderClick {
            click,
            landing_page: counted.visit.landing_page,
            referrer: counted.visit.referrer,
            is_complete: true,
        });
    }
    let link = click.link_id.map(|link| draft.peek(keys::link(cx.t, link))).transpose()?.flatten();
    Ok(OrderClick {
        click,
        landing_page: link.map(|link| link.details.destination_url),
        referrer: None,
        is_complete: false,
    })
}

/// The name under which a customer's orders wait for a first order, as a subscription's wait for its affiliate.
pub(crate) fn waiting_name(customer: &Digest) -> String {
    format!("customer {}", customer.0)
}

/// The order that this one renews may come after it, or be credited later.
async fn wait_for_first_order(draft: &mut Draft, loader: &EvidenceLoader<'_>, order: &Order) -> Result<()> {
    let may_wait = order.may_renew(&loader.config) && order.renews.is_none();
    let Some(digest) = order.customer.as_ref().filter(|_| may_wait) else { return Ok(()) };
    let cx = loader.cx;
    Names::of(cx, order).introduce(draft)?;
    let mut customer = customers::load(cx, draft, digest).await?;
    customer.has_waiting_orders = true;
    customers::save(cx, draft, &customer)?;
    draft.check(keys::customer(cx.t, &customer.digest));
    draft.put(
        keys::unattributed_order(cx.t, &waiting_name(&customer.digest), order),
        &Pointer { to: order.id },
    )
}

fn note_uncredited(draft: &mut Draft, loader: &EvidenceLoader, order: &Order) -> Result<()> {
    let Some((id, at)) = order.sale.subscription_id.as_ref().zip(loader.subscription_key(order)) else {
        return Ok(());
    };
    draft.check(at.clone());
    match draft.peek(at.clone())? {
        None => draft.put(keys::unattributed_order(loader.cx.t, id, order), &Pointer { to: order.id }),
        // The first payment is the first, whether or not its affiliate could be credited.
        Some(mut subscription) if order.standing == OrderKind::First => {
            subscription.first_period = Some(order.sale.period_start);
            draft.put(at, &subscription)
        }
        Some(_) => Ok(()),
    }
}

/// Decides again with evidence that came after the order, as if it had been there from the start.
/// What a person has decided, and money that has been approved, stay as they are.
pub(crate) async fn attribute_again(
    cx: &Cx,
    draft: &mut Draft,
    order: &mut Order,
    claims: &Claims,
    buyer: &Contact,
) -> Result<()> {
    // An erased order keeps its email's hash, so it learns nothing again.
    let learns_email = order.email.is_none() && buyer.email.is_some();
    if learns_email {
        order.sale.customer = buyer.clone();
        order.email = buyer.email.as_deref().map(|email| cx.keyring().mailbox(email));
    }
    let was_decided = order
        .history
        .iter()
        .any(|entry| matches!(entry.action, OrderAction::Approved | OrderAction::Rejected));
    // A renewal by its customer alone gives way to evidence of its own.
    let is_tied = order.attributed_by == Some(AttributedBy::Subscription)
        && (order.renews.is_none() || order.sale.is_recurring);
    if is_tied
        || order.attributed_by == Some(AttributedBy::Manual)
        || was_decided && (order.affiliate_id.is_some() || order.status == OrderStatus::Rejected)
    {
        return Ok(());
    }
    let mut loader = EvidenceLoader::new(cx, claims).await?;
    loader.gather(draft, order, Vec::new()).await?;
    if order.customer.is_none() {
        order.customer = Names::of(cx, order).home(draft)?;
    }
    let mut evidence = loader.evidence(draft, order)?;
    // The order's own traces are no evidence against it.
    evidence.tie.take_if(|_| order.affiliate_id.is_some());
    evidence.lead.iter_mut().for_each(|lead| lead.spent &= order.attributed_by != Some(AttributedBy::Lead));
    let mut fresh = order.clone();
    let present = (order.affiliate_id, order.attributed_by, order.click.as_ref().map(|it| it.click));
    let credit = judge(draft, &loader, &mut fresh, &mut evidence)?;
    let Some(credit) = credit.filter(|credit| {
        learns_email || (Some(credit.affiliate_id), Some(credit.by), credit.click) != present
    }) else {
        order.losses = fresh.losses;
        return Ok(());
    };
    if fresh.coupon.is_none() {
        (fresh.coupon, fresh.coupon_code) = (loader.coupon(draft, order)?, claims.coupon_code.clone());
    }
    fresh.reopen();
    grant(draft, &loader, &mut fresh, credit, &evidence).await?;
    fresh.close_if_refunded();
    fresh.record(OrderAction::Attributed, cx.act(draft), None);
    *order = fresh;
    Ok(())
}
