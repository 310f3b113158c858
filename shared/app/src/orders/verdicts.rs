//! Approving, rejecting, voiding and reassigning orders by hand.

use tributary_domain::accounts::Permission::OrdersWrite;
use tributary_domain::accounts::Power;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, OrderId};
use tributary_domain::jobs::Task;
use tributary_domain::orders::{Order, OrderAction};
use tributary_store::{Draft, keys};

use super::order::likely_keys;
use super::{OrderDetail, detail, load, save};
use crate::commissions::assess;
use crate::runtime::jobs;
use crate::{Cx, Error, Result, boxed};

const ORDERS_PER_TRANSACTION: usize = 10;
/// An order and a recruiter's share, each with its entry, account, events and postback, and then a customer, a
/// wallet, awards and change records.
const ITEMS_PER_ORDER: usize = 20;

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
        Verdict::Approve => order.approve(&*cx.rules().await?, act, note)?,
        Verdict::Reject => order.reject(act, note)?,
    }
    save(cx, draft, Some(&old), &mut order).await?;
    Ok(order)
}

#[boxed]
pub async fn judge(cx: &Cx, id: OrderId, verdict: Verdict, note: Option<&str>) -> Result<Order> {
    cx.require(OrdersWrite)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let order = pass(cx, &mut draft, id, verdict, note).await?;
        Ok((draft, order))
    })
    .await
}

/// Returns how many were judged. The others were missing or could not be.
#[boxed]
pub async fn judge_all(cx: &Cx, ids: &[OrderId], verdict: Verdict, note: Option<&str>) -> Result<usize> {
    cx.require(OrdersWrite)?;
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
        accounts
            .extend(draft.peek(keys::order(cx.t, *id))?.iter().flat_map(|it| likely_keys(cx, Some(it), it)));
    }
    draft.load(accounts).await?;
    for (seen, id) in ids.iter().enumerate() {
        if !draft.has_room_for(ITEMS_PER_ORDER) {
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

/// Takes an approved order's commission back, even after a payout.
#[boxed]
pub async fn void(cx: &Cx, id: OrderId, reason: &str) -> Result<OrderDetail> {
    cx.require(OrdersWrite)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load(cx, &mut draft, id).await?;
        let mut order = old.clone();
        order.void(cx.act(&draft), reason)?;
        save(cx, &mut draft, Some(&old), &mut order).await?;
        let detail = detail(cx, &mut draft, order).await?;
        Ok((draft, detail))
    })
    .await
}

#[boxed]
pub async fn reassign(
    cx: &Cx,
    id: OrderId,
    affiliate: AffiliateId,
    note: Option<&str>,
) -> Result<OrderDetail> {
    cx.require_both(OrdersWrite, Power::Attribute)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load(cx, &mut draft, id).await?;
        let mut order = old.clone();
        assess::reassign(cx, &mut draft, &mut order, affiliate).await?;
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

/// The order as reassigning would leave it. Its draft is never committed.
#[boxed]
pub async fn try_reassigning(cx: &Cx, id: OrderId, affiliate: AffiliateId) -> Result<OrderDetail> {
    cx.require_both(OrdersWrite, Power::Attribute)?;
    let mut draft = cx.draft();
    let mut order = load(cx, &mut draft, id).await?;
    assess::reassign(cx, &mut draft, &mut order, affiliate).await?;
    detail(cx, &mut draft, order).await
}
