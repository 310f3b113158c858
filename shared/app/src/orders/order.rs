//! Reading one order, and saving it with all that follows from a change.

use std::collections::HashMap;

use tributary_domain::accounts::EventType;
use tributary_domain::accounts::Permission::OrdersRead;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::ids::OrderId;
use tributary_domain::integrations::Subject;
use tributary_domain::jobs::Task;
use tributary_domain::limits;
use tributary_domain::orders::{Commission, Order, OrderAction};
use tributary_domain::payouts::EntryKind;
use tributary_domain::tracking::Provenance;
use tributary_store::records::Tracee;
use tributary_store::{Draft, Key, keys};

use super::{losses, milestones, recruiter_shares};
use crate::commissions::attribute::waiting_name;
use crate::commissions::posting;
use crate::runtime::listing::Selection;
use crate::runtime::{events, jobs};
use crate::tracking::clicks::trace;
use crate::tracking::customers::{self, Names};
use crate::{Cx, Result, boxed};

pub(super) const NOT_FOUND: Denial = Denial::NotFound("Order");

#[derive(Clone, Debug)]
pub struct OrderDetail {
    pub order: Order,
    pub affiliate: Option<Affiliate>,
}

pub(crate) async fn load(cx: &Cx, draft: &mut Draft, id: OrderId) -> Result<Order> {
    Ok(draft.get(keys::order(cx.t, id)).await?.ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn get(cx: &Cx, id: OrderId) -> Result<OrderDetail> {
    let mut draft = cx.draft();
    let order = load(cx, &mut draft, id).await?;
    cx.require_sight_of(order.affiliate_id, NOT_FOUND)?;
    detail(cx, &mut draft, order).await
}

/// The shop's own id for each order that exists.
#[boxed]
pub async fn shop_ids(cx: &Cx, ids: Vec<OrderId>) -> Result<HashMap<OrderId, String>> {
    cx.require(OrdersRead)?;
    let mut orders =
        Selection::new(keys::orders(cx.t), ids.into_iter().map(|id| keys::order(cx.t, id)).collect());
    let (mut found, bare) = (HashMap::new(), |order: Order| (order.id, order.sale.order_id));
    while let Some(chunk) = orders.next_chunk_of(cx, bare).await? {
        found.extend(chunk);
    }
    Ok(found)
}

/// Those that exist.
#[boxed]
pub async fn get_all(cx: &Cx, ids: &[OrderId]) -> Result<Vec<OrderDetail>> {
    cx.require(OrdersRead)?;
    let orders = cx.table().get_all(ids.iter().map(|id| keys::order(cx.t, *id)).collect()).await?;
    super::with_affiliates(cx, orders).await
}

/// Joins the affiliate, and the click's pages and traffic if it was counted after the order came.
pub(crate) async fn detail(cx: &Cx, draft: &mut Draft, mut order: Order) -> Result<OrderDetail> {
    let affiliate = order.affiliate_id.map(|id| keys::affiliate(cx.t, id));
    let click = order.click.as_ref().filter(|it| !it.is_complete).map(|it| keys::click(cx.t, &it.click));
    draft.load(affiliate.iter().map(|at| at.key()).chain(click.iter().map(|at| at.key())).collect()).await?;
    if let Some((click, counted)) =
        order.click.as_mut().zip(click.map(|at| draft.peek(at)).transpose()?.flatten())
    {
        if order.provenance.as_ref().is_none_or(|it| it.awaited.is_some()) {
            order.provenance = Some(Provenance::known(counted.visit.traffic()));
        }
        (click.landing_page, click.referrer) = (counted.visit.landing_page, counted.visit.referrer);
    }
    Ok(OrderDetail { affiliate: affiliate.map(|at| draft.peek(at)).transpose()?.flatten(), order })
}

/// What [`save`] reads for nearly every change, so that it takes one step.
pub(super) fn likely_keys(cx: &Cx, old: Option<&Order>, order: &Order) -> Vec<Key> {
    let mut wanted = Vec::new();
    for it in old.into_iter().chain([order]) {
        let earners = it.affiliate_id.into_iter().chain(it.share.map(|share| share.recruiter));
        wanted.extend(earners.flat_map(|id| posting::keys_of(cx, id)));
        wanted.extend(it.share.and_then(|share| share.bonus).map(|id| keys::bonus(cx.t, id).key()));
    }
    if let Some(id) = order.affiliate_id.filter(|_| old.is_some()) {
        wanted.push(keys::awards(cx.t, id).key());
        wanted.extend(order.customer.as_ref().map(|digest| keys::customer(cx.t, digest).key()));
    }
    wanted
}

/// Writes the order with all that follows from the change: its commission and its recruiter's, its customer's
/// record, its losers' lists, its time of approval, its events, and the milestones that it crosses.
pub(crate) async fn save(cx: &Cx, draft: &mut Draft, old: Option<&Order>, order: &mut Order) -> Result<()> {
    order.approve_at = order.approval_time(&*cx.rules().await?);
    if old == Some(order) {
        return Ok(());
    }
    order.hide_losers_traffic();
    draft.load(likely_keys(cx, old, order)).await?;
    let (kind, progress) =
        (EntryKind::of_order_change(old, order), milestones::Watch::start(cx, draft, order));
    if let Some(sale) = Commission::of_sale(order) {
        posting::post(cx, draft, (old.and_then(Commission::of_sale).as_ref(), &sale), kind, Some(order))
            .await?;
        recruiter_shares::follow(cx, draft, old, order, kind).await?;
    } else if old.is_none_or(|old| old.email != order.email) {
        Names::of(cx, order).note_buyer(draft, order.sale.converted_at).await?;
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
    if order.is_renewable() && !old.is_some_and(Order::is_renewable) {
        note_first_order(cx, draft, order).await?;
    }
    if draft.zone_of(&keys::order(cx.t, order.id)).is_some() {
        customers::show_order(cx, draft, old, order).await?;
    }
    losses::keep(cx, draft, old, order).await?;
    if order.awaited_click().is_some() && old.and_then(Order::awaited_click) != order.awaited_click() {
        let tracee = Tracee::Order(order.id);
        draft.load(old.iter().map(|_| keys::awaited_click(cx.t, tracee).key()).collect()).await?;
        trace::start(cx, draft, tracee)?;
    }
    let news = &order.history[old.map_or(0, |old| old.history.len())..];
    for entry in news {
        let event = match entry.action {
            OrderAction::Created => EventType::OrderCreated,
            OrderAction::Approved => EventType::OrderApproved,
            OrderAction::Rejected | OrderAction::Voided => EventType::OrderRejected,
            OrderAction::Refunded => EventType::OrderRefunded,
            OrderAction::Cancelled => EventType::OrderCancelled,
            _ => continue,
        };
        events::announce(cx, draft, event, || Subject::Order(Box::new(order.clone()))).await?;
    }
    if order.is_flagged() && !old.is_some_and(Order::is_flagged) {
        events::announce(cx, draft, EventType::OrderFlagged, || Subject::Order(Box::new(order.clone())))
            .await?;
    }
    draft.put(keys::order(cx.t, order.id), order)?;
    // What can be done to an order again and again leaves room for what ends it.
    let may_recur =
        |action| matches!(action, OrderAction::Created | OrderAction::Reassigned | OrderAction::Refunded);
    if news.iter().any(|entry| may_recur(entry.action))
        && !order.is_refunded_in_full()
        && draft.spare_bytes(keys::order(cx.t, order.id)) < limits::ORDER_SPARE_BYTES
    {
        return Err(Denial::LimitExceeded(Limit::OrderSize).into());
    }
    progress.finish(cx, draft, order, kind).await
}

/// Lets the customer's later orders find this one, those that came before it included.
async fn note_first_order(cx: &Cx, draft: &mut Draft, order: &Order) -> Result<()> {
    let Some(digest) = &order.customer else { return Ok(()) };
    let mut customer = customers::load(cx, draft, digest).await?;
    customer.note_first_order(order.id);
    if customer.has_waiting_orders {
        let task = Task::FollowTie {
            subscription_id: waiting_name(&customer.digest),
            from: order.sale.period_start,
        };
        jobs::start(cx, draft, task).await?;
    }
    customers::save(cx, draft, &customer)
}
