//! Leaves a postback for an affiliate whose commission is made or changes, in the transaction that does that.

use tributary_domain::accounts::EventType;
use tributary_domain::integrations::{Delivery, Postback};
use tributary_domain::orders::Order;
use tributary_store::{Draft, keys};

use crate::{Cx, Result};

pub(super) async fn queue(cx: &Cx, draft: &mut Draft, old: Option<&Order>, order: &Order) -> Result<()> {
    let left = old.and_then(|old| old.affiliate_id).filter(|id| order.affiliate_id != Some(*id));
    for id in left.into_iter().chain(order.affiliate_id) {
        if draft.get(keys::affiliate(cx.t, id)).await?.is_none_or(|it| it.postback_url.is_none()) {
            continue;
        }
        let before = old.and_then(|old| Postback::of(old, id));
        let postback = Postback::of(order, id).or_else(|| before.clone().map(Postback::withdrawn));
        let told = |it: &Option<Postback>| it.as_ref().map(|it| (it.status, it.amount));
        if told(&postback) != told(&before) {
            let delivery = Delivery {
                id: cx.pooled_id().await?,
                kind: EventType::OrderCreated,
                affiliate_id: Some(id),
                due_at: Some(draft.now()),
                created_at: draft.now(),
                postback,
                ..Delivery::default()
            };
            draft.put(keys::delivery(cx.t, delivery.id), &delivery)?;
        }
    }
    Ok(())
}
