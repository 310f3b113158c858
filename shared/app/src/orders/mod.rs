//! What happens to an order after it is stored.

mod list;
mod review;

use tributary_domain::affiliate::Affiliate;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, OrderId};
use tributary_domain::job::Task;
use tributary_domain::ledger::{Entry, EntryKind};
use tributary_domain::order::{Order, OrderAction, RefundRequest};
use tributary_domain::tally::Scope;
use tributary_domain::webhook::{EventType, Subject};
use tributary_store::{Draft, keys};

pub use self::list::{OrderFilter, OrderSort, OrderStats, export, list, stats, with_affiliates};
pub use self::review::review;
pub(crate) use self::review::review_next;
use crate::conversions::{self, customers};
use crate::{Cx, Error, Result, jobs, ledger, webhooks};

/// An order, its ledger entry, an account, a customer, a wallet and an event.
const ORDERS_PER_TRANSACTION: usize = 10;
const NOT_FOUND: Denial = Denial::NotFound("Order");

#[derive(Clone, Debug)]
pub struct OrderDetail {
    pub order: Order,
    pub affiliate: Option<Affiliate>,
}

pub(crate) async fn load(cx: &Cx, draft: &mut Draft, id: OrderId) -> Result<Order> {
    Ok(draft.get(keys::order(cx.t, id)).await?.ok_or(NOT_FOUND)?)
}

pub async fn get(cx: &Cx, id: OrderId) -> Result<OrderDetail> {
    let mut draft = cx.draft();
    let order = load(cx, &mut draft, id).await?;
    detail(cx, &mut draft, order).await
}

/// Joins the affiliate, and the click's pages if it was counted after the order came.
pub(crate) async fn detail(cx: &Cx, draft: &mut Draft, mut order: Order) -> Result<OrderDetail> {
    let affiliate = order.affiliate_id.map(|id| keys::affiliate(cx.t, id));
    let click = order.click.as_ref().filter(|it| !it.is_complete).map(|it| keys::click(cx.t, &it.click));
    draft.load(affiliate.iter().map(|at| at.key()).chain(click.iter().map(|at| at.key())).collect()).await?;
    if let Some((click, counted)) =
        order.click.as_mut().zip(click.map(|at| draft.peek(at)).transpose()?.flatten())
    {
        (click.landing_page, click.referrer) = (counted.visit.landing_page, counted.visit.referrer);
    }
    Ok(OrderDetail { affiliate: affiliate.map(|at| draft.peek(at)).transpose()?.flatten(), order })
}

/// Writes the order with all that follows from the change: ledger entries for the difference in
/// what it contributes, its customer's count, its time of approval and its events.
pub(crate) async fn save(cx: &Cx, draft: &mut Draft, old: Option<&Order>, order: &mut Order) -> Result<()> {
    order.approve_at = order.approval_time(&*cx.config().await?);
    if old == Some(order) {
        return Ok(());
    }
    let left = old.and_then(|old| old.affiliate_id).filter(|id| order.affiliate_id != Some(*id));
    for affiliate_id in left.into_iter().chain(order.affiliate_id) {
        let changes = order.contribution(affiliate_id)
            - old.map(|old| old.contribution(affiliate_id)).unwrap_or_default();
        let (kind, currency) = (EntryKind::of_order_change(old, order), order.sale.currency);
        if !changes.is_zero() {
            ledger::post(
                cx,
                draft,
                Entry { affiliate_id, kind, currency, changes, order_id: Some(order.id), ..Entry::default() },
            )
            .await?;
        }
    }
    let converts_in = |order: &Order| order.earner().and(order.program_id.clone());
    let (before, after) = (old.and_then(converts_in), converts_in(order));
    if let Some(digest) = order.customer.as_ref().filter(|_| before != after) {
        let mut customer = customers::load(cx, draft, digest).await?;
        for (program, change) in [(before, -1), (after, 1)] {
            program
                .inspect(|program| customer.count_conversion(program, order.sale.converted_at.day(), change));
        }
        customers::save(cx, draft, &customer)?;
    }
    for entry in order.history.iter().skip(old.map_or(0, |old| old.history.len())) {
        let event = match entry.action {
            OrderAction::Created => EventType::OrderCreated,
            OrderAction::Approved => EventType::OrderApproved,
            OrderAction::Rejected => EventType::OrderRejected,
            OrderAction::Refunded => EventType::OrderRefunded,
            OrderAction::Cancelled => EventType::OrderCancelled,
            _ => continue,
        };
        webhooks::announce(cx, draft, event, || Subject::Order(Box::new(order.clone()))).await?;
    }
    draft.put(keys::order(cx.t, order.id), order)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Approve,
    Reject,
}

async fn pass(
    cx: &Cx,
    draft: &mut Draft,
    id: OrderId,
    verdict: Verdict,
    note: Option<&str>,
) -> Result<Order> {
    let old = load(cx, draft, id).await?;
    let (mut order, act, note) = (old.clone(), cx.act(draft), note.map(Into::into));
    match verdict {
        Verdict::Approve => order.approve(&*cx.config().await?, act, note)?,
        Verdict::Reject => order.reject(act, note)?,
    }
    save(cx, draft, Some(&old), &mut order).await?;
    Ok(order)
}

pub async fn judge(cx: &Cx, id: OrderId, verdict: Verdict, note: Option<&str>) -> Result<Order> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        let order = pass(cx, &mut draft, id, verdict, note).await?;
        Ok((draft, order))
    })
    .await
}

/// Returns how many were judged. The others were missing or could not be.
pub async fn judge_all(cx: &Cx, ids: &[OrderId], verdict: Verdict, note: Option<&str>) -> Result<usize> {
    let (mut left, mut judged) = (ids, 0);
    while !left.is_empty() {
        let (seen, passed) = cx
            .transact(|| judge_some(cx, &left[..left.len().min(ORDERS_PER_TRANSACTION)], verdict, note))
            .await?;
        (left, judged) = (&left[seen..], judged + passed);
    }
    Ok(judged)
}

async fn judge_some(
    cx: &Cx,
    ids: &[OrderId],
    verdict: Verdict,
    note: Option<&str>,
) -> Result<(Draft, (usize, usize))> {
    let (mut draft, mut accounts, mut passed) = (cx.draft(), Vec::new(), 0);
    draft.load(ids.iter().map(|id| keys::order(cx.t, *id).key()).collect()).await?;
    for id in ids {
        accounts.extend(
            draft
                .peek(keys::order(cx.t, *id))?
                .and_then(|order| order.affiliate_id)
                .map(|id| keys::total(cx.t, &Scope::Account(id))),
        );
    }
    draft.load(accounts).await?;
    for (seen, id) in ids.iter().enumerate() {
        if !draft.has_room_for(10) {
            return Ok((draft, (seen, passed)));
        }
        match pass(cx, &mut draft, *id, verdict, note).await {
            Ok(_) => passed += 1,
            Err(Error::Denied(Denial::NotFound(_) | Denial::InvalidStatus(_))) => {}
            Err(error) => return Err(error),
        }
    }
    Ok((draft, (ids.len(), passed)))
}

pub async fn reassign(
    cx: &Cx,
    id: OrderId,
    affiliate: AffiliateId,
    note: Option<&str>,
) -> Result<OrderDetail> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load(cx, &mut draft, id).await?;
        let mut order = old.clone();
        conversions::reassign(cx, &mut draft, &mut order, affiliate).await?;
        order.record(OrderAction::Reassigned, cx.act(&draft), note.map(Into::into));
        save(cx, &mut draft, Some(&old), &mut order).await?;
        if let Some(subscription_id) = old.sale.subscription_id.filter(|_| old.affiliate_id.is_none()) {
            let task = Task::FollowTie { subscription_id, from: order.sale.period_start };
            jobs::start(cx, &mut draft, task).await?;
        }
        let detail = detail(cx, &mut draft, order).await?;
        Ok((draft, detail))
    })
    .await
}

pub async fn refund(cx: &Cx, request: &RefundRequest) -> Result<OrderDetail> {
    let id = cx.table().get(keys::order_number(cx.t, &request.order_id)).await?.ok_or(NOT_FOUND)?.to;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load(cx, &mut draft, id).await?;
        let mut order = old.clone();
        order.refund(request, cx.act(&draft))?;
        save(cx, &mut draft, Some(&old), &mut order).await?;
        let detail = detail(cx, &mut draft, order).await?;
        Ok((draft, detail))
    })
    .await
}
