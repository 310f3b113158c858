//! Orders that an affiliate's click lost, and their questions about them.

use tributary_domain::accounts::EventType;
use tributary_domain::accounts::Permission::{OrdersRead, OrdersWrite};
use tributary_domain::accounts::Power;
use tributary_domain::commissions::LostOrder;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, OrderId};
use tributary_domain::integrations::Subject;
use tributary_domain::orders::Order;
use tributary_store::{Draft, keys};

use super::load;
use super::order::NOT_FOUND;
use crate::runtime::events;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Direction, Page, Paging};
use crate::runtime::throttle::HOUR;
use crate::{Cx, Result, boxed};

const QUESTIONS_AN_HOUR: u64 = 20;

/// Brings each loser's list up to the order.
pub(super) async fn keep(cx: &Cx, draft: &mut Draft, old: Option<&Order>, order: &Order) -> Result<()> {
    let before = old.map_or(&[][..], |old| &old.losses);
    for gone in before.iter().filter(|old| order.losses.iter().all(|it| it.affiliate_id != old.affiliate_id))
    {
        draft.delete(keys::lost_order(cx.t, gone.affiliate_id, order)).await?;
    }
    for &loss in order.losses.iter().filter(|loss| !before.contains(loss)) {
        let at = keys::lost_order(cx.t, loss.affiliate_id, order);
        let listed = if old.is_some() { draft.get(at.clone()).await? } else { None };
        let (asked_at, answered_at) = listed.map(|it| (it.asked_at, it.answered_at)).unwrap_or_default();
        let (order_id, converted_at) = (order.id, order.sale.converted_at);
        draft.put(at, &LostOrder { order_id, converted_at, loss, asked_at, answered_at })?;
    }
    Ok(())
}

/// The latest order first.
#[boxed]
pub async fn of_affiliate(cx: &Cx, id: AffiliateId, paging: &Paging) -> Result<Page<LostOrder>> {
    cx.require_unless_own(OrdersRead, Some(id))?;
    Listing::<()>::of(keys::lost_orders(cx.t, id)).page(cx, &(), paging).await
}

#[boxed]
pub async fn of_order(cx: &Cx, order: &Order) -> Result<Vec<LostOrder>> {
    cx.require(OrdersRead)?;
    cx.table()
        .get_all(order.losses.iter().map(|it| keys::lost_order(cx.t, it.affiliate_id, order)).collect())
        .await
}

/// Those that wait for the merchant, the oldest question first.
#[boxed]
pub async fn questions(cx: &Cx, paging: &Paging) -> Result<Page<LostOrder>> {
    cx.require(OrdersRead)?;
    Listing::<()>::of(keys::questions(cx.t)).going(Direction::Ascending).page(cx, &(), paging).await
}

/// Asks the merchant to look at an order, once.
#[boxed]
pub async fn ask(cx: &Cx, affiliate: AffiliateId, id: OrderId) -> Result<()> {
    cx.require_unless_own(OrdersWrite, Some(affiliate))?;
    cx.throttle("question", &affiliate.to_string(), QUESTIONS_AN_HOUR, HOUR).await?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let at = keys::lost_order(cx.t, affiliate, &load(cx, &mut draft, id).await?);
        let mut lost = draft.get(at.clone()).await?.ok_or(NOT_FOUND)?;
        if lost.asked_at.is_none() {
            lost.asked_at = Some(draft.now());
            draft.put(at, &lost)?;
            events::announce(cx, &mut draft, EventType::OrderQuestioned, || Subject::Question(lost)).await?;
        }
        Ok((draft, ()))
    })
    .await
}

/// Tells all who have asked about the order that it stays as it is.
#[boxed]
pub async fn dismiss(cx: &Cx, id: OrderId) -> Result<()> {
    cx.require_both(OrdersWrite, Power::Attribute)?;
    cx.transact(|| async {
        let (mut draft, mut was_asked) = (cx.draft(), false);
        let order = load(cx, &mut draft, id).await?;
        for at in order.losses.iter().map(|loss| keys::lost_order(cx.t, loss.affiliate_id, &order)) {
            if let Some(lost) = draft.get(at.clone()).await?.filter(|lost| lost.asked_at.is_some()) {
                draft.put(at, &LostOrder { answered_at: lost.answered_at.or(Some(draft.now())), ..lost })?;
                was_asked = true;
            }
        }
        if was_asked { Ok((draft, ())) } else { Err(Denial::NotFound("Question").into()) }
    })
    .await
}
