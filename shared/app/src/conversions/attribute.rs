//! Credits an order to the affiliate that its evidence names, when it comes or afterwards.

use tributary_domain::attribution::{AttributedBy, Attribution, Claims, Credit, Evidence, Standing};
use tributary_domain::click::Click;
use tributary_domain::customer::Contact;
use tributary_domain::ids::OrderId;
use tributary_domain::order::{Order, OrderAction, OrderClick, OrderStatus};
use tributary_domain::time::Timestamp;
use tributary_store::records::Pointer;
use tributary_store::{Draft, keys};

use super::assess::assess;
use super::customers::{self, Names};
use super::dossier::Dossier;
use crate::jobs::{self, Step};
use crate::{Cx, Result, orders};

pub(super) async fn attribute(draft: &mut Draft, dossier: &mut Dossier<'_>, order: &mut Order) -> Result<()> {
    let evidence = dossier.evidence(draft, order)?;
    order.coupon = dossier.coupon(draft, order)?;
    order.customer = Names::of(dossier.cx, order).home(draft)?;
    match judge(draft, dossier, order, &evidence)? {
        Some(credit) => grant(draft, dossier, order, credit, &evidence).await,
        None => note_uncredited(draft, dossier, order),
    }
}

/// Sets the order's standing and first steps, and says whom the evidence credits.
fn judge(draft: &Draft, dossier: &Dossier, order: &mut Order, evidence: &Evidence) -> Result<Option<Credit>> {
    let sale = &order.sale;
    order.standing = match evidence.tie.as_ref().and_then(|tie| tie.first_period) {
        _ if sale.subscription_id.is_some() && sale.order_total.is_zero() => Standing::Trial,
        Some(_) => Standing::Renewal,
        None => Standing::First,
    };
    let affiliates = dossier.affiliates(draft, evidence)?;
    let (at, period_start) = (sale.converted_at, sale.period_start);
    let attribution = Attribution {
        config: &dossier.config,
        affiliates: &affiliates,
        at,
        period_start,
        standing: order.standing,
    };
    order.steps.clear();
    Ok(attribution.credit(evidence, &mut order.steps))
}

async fn grant(
    draft: &mut Draft,
    dossier: &Dossier<'_>,
    order: &mut Order,
    credit: Credit,
    evidence: &Evidence,
) -> Result<()> {
    let (cx, id) = (dossier.cx, credit.affiliate_id);
    (order.affiliate_id, order.attributed_by) = (Some(id), Some(credit.by));
    order.click = credit.click.map(|click| describe(cx, draft, click)).transpose()?;
    let carrier = dossier.coupon_links.get(&id).copied().flatten();
    order.link_id =
        credit.click.map_or(carrier, |click| click.link_id).filter(|_| order.standing != Standing::Renewal);
    let names = Names::of(cx, order);
    names.introduce(draft)?;
    if let Some(mut holder) = names.lead_holder(draft)?.filter(|_| credit.by == AttributedBy::Lead) {
        holder.lead.iter_mut().for_each(|lead| lead.spent = true);
        customers::save(cx, draft, &holder)?;
    }
    assess(draft, dossier, order, evidence.tie.clone()).await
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

fn note_uncredited(draft: &mut Draft, dossier: &Dossier, order: &Order) -> Result<()> {
    let Some((id, at)) = order.sale.subscription_id.as_ref().zip(dossier.tie_key(order)) else {
        return Ok(());
    };
    draft.check(at.clone());
    match draft.peek(at.clone())? {
        None => draft.put(keys::untied_order(dossier.cx.t, id, order), &Pointer { to: order.id }),
        // The first payment is the first, whether or not its affiliate could be credited.
        Some(mut tie) if order.standing == Standing::First => {
            tie.first_period = Some(order.sale.period_start);
            draft.put(at, &tie)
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
    if matches!(order.attributed_by, Some(AttributedBy::Manual | AttributedBy::Subscription))
        || was_decided && (order.affiliate_id.is_some() || order.status == OrderStatus::Rejected)
    {
        return Ok(());
    }
    let mut dossier = Dossier::new(cx, claims).await?;
    dossier.gather(draft, order, Vec::new()).await?;
    if order.customer.is_none() {
        order.customer = Names::of(cx, order).home(draft)?;
    }
    let mut evidence = dossier.evidence(draft, order)?;
    // The order's own traces are no evidence against it.
    evidence.tie.take_if(|_| order.affiliate_id.is_some());
    evidence.lead.iter_mut().for_each(|lead| lead.spent &= order.attributed_by != Some(AttributedBy::Lead));
    let mut fresh = order.clone();
    let present = (order.affiliate_id, order.attributed_by, order.click.as_ref().map(|it| it.click));
    let credit = judge(draft, &dossier, &mut fresh, &evidence)?;
    let Some(credit) = credit.filter(|credit| {
        learns_email || (Some(credit.affiliate_id), Some(credit.by), credit.click) != present
    }) else {
        return Ok(());
    };
    if fresh.coupon.is_none() {
        (fresh.coupon, fresh.coupon_code) = (dossier.coupon(draft, order)?, claims.coupon_code.clone());
    }
    fresh.reopen();
    grant(draft, &dossier, &mut fresh, credit, &evidence).await?;
    fresh.close_if_refunded();
    fresh.record(OrderAction::Attributed, cx.act(draft), None);
    *order = fresh;
    Ok(())
}

/// One step of crediting a subscription's orders that came before its tie.
pub(crate) async fn follow_tie(
    cx: &Cx,
    draft: &mut Draft,
    position: &mut Option<String>,
    subscription: &str,
    from: Timestamp,
) -> Result<Step> {
    let (entries, step) = jobs::advance(cx, position, keys::untied_orders(cx.t, subscription), 1).await?;
    for entry in entries {
        let old = orders::load(cx, draft, entry.item.value::<Pointer<OrderId>>()?.to).await?;
        let mut order = old.clone();
        if order.affiliate_id.is_none() && order.sale.period_start >= from {
            attribute_again(cx, draft, &mut order, &Claims::default(), &Contact::default()).await?;
            orders::save(cx, draft, Some(&old), &mut order).await?;
        }
        draft.delete(entry.at::<Pointer<OrderId>>()).await?;
    }
    Ok(step)
}
