//! From a reported sale to a stored order.

use serde::{Deserialize, Serialize};
use tributary_domain::accounts::Permission::{ConversionsWrite, OrdersRead};
use tributary_domain::commissions::Claims;
use tributary_domain::denial::{Denial, ReportedOrder};
use tributary_domain::ids::{CouponId, CustomerId, EntryId, OrderId};
use tributary_domain::orders::{Conversion, Order, OrderAction, PREVIEW};
use tributary_domain::tracking::RewardKind;
use tributary_store::records::Pointer;
use tributary_store::{Draft, keys};

use crate::commissions::attribute;
use crate::commissions::evidence::EvidenceLoader;
use crate::orders::OrderDetail;
use crate::{Cx, Result, boxed, orders};

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Recorded {
    id: OrderId,
    is_new: bool,
}

/// Stores the order once, and says whether this request, or the one that it repeats, created it.
#[boxed]
pub async fn record(cx: &Cx, conversion: &Conversion) -> Result<(OrderDetail, bool)> {
    cx.require(ConversionsWrite)?;
    let minted = tokio::sync::OnceCell::new();
    cx.transact(|| async {
        let (mut draft, number) = (cx.draft(), keys::order_number(cx.t, &conversion.sale.order_id));
        let mut order = blank_order(cx, &draft, conversion);
        let mut loader = EvidenceLoader::new(cx, &conversion.claims).await?;
        let offers_coupons =
            loader.config.programs.values().any(|program| program.reward.kind == RewardKind::Discount);
        let names_customer = order.email.is_some() || order.sale.customer.id.is_some();
        let (id, ..) = futures::try_join!(
            minted.get_or_try_init(|| cx.next_id()),
            cx.stock_ids::<EntryId>(),
            async { if names_customer { cx.stock_ids::<CustomerId>().await } else { Ok(()) } },
            async { if offers_coupons { cx.stock_ids::<CouponId>().await } else { Ok(()) } },
            loader.gather(&mut draft, &order, cx.receipt_key().into_iter().chain([number.key()]).collect()),
        )?;
        if let Some(Recorded { id, is_new }) = cx.recall(&mut draft).await? {
            return Ok((cx.draft(), (orders::get(cx, id).await?, is_new)));
        }
        let stored = draft.peek(number)?;
        // Finding its own id means that an earlier attempt went through unheard.
        let is_new = stored.as_ref().is_none_or(|stored| stored.to == *id);
        if let Some(stored) = stored {
            order = repeat(cx, &mut draft, stored.to, conversion).await?;
        } else {
            order.id = *id;
            decide(&mut draft, &mut loader, &mut order).await?;
            orders::payments::apply_early_refunds(cx, &mut draft, &mut order).await?;
            store_new(cx, &mut draft, &mut order).await?;
        }
        cx.remember(&mut draft, &Recorded { id: order.id, is_new })?;
        let detail = orders::detail(cx, &mut draft, order).await?;
        Ok((draft, (detail, is_new)))
    })
    .await
}

/// The order that the conversion would make. Its draft is never committed.
#[boxed]
pub async fn preview(cx: &Cx, conversion: &Conversion) -> Result<OrderDetail> {
    cx.require(OrdersRead)?;
    let mut draft = cx.draft();
    let mut order = draft_order(cx, &mut draft, PREVIEW, conversion).await?;
    order.approve_at = order.approval_time(&*cx.rules().await?);
    orders::detail(cx, &mut draft, order).await
}

/// Decides on a new order. It is yet to be passed to [`store_new`].
pub(crate) async fn draft_order(
    cx: &Cx,
    draft: &mut Draft,
    id: OrderId,
    conversion: &Conversion,
) -> Result<Order> {
    let mut order = Order { id, ..blank_order(cx, draft, conversion) };
    let mut loader = EvidenceLoader::new(cx, &conversion.claims).await?;
    loader.gather(draft, &order, Vec::new()).await?;
    decide(draft, &mut loader, &mut order).await?;
    Ok(order)
}

pub(crate) async fn store_new(cx: &Cx, draft: &mut Draft, order: &mut Order) -> Result<()> {
    draft.put(keys::order_number(cx.t, &order.sale.order_id), &Pointer { to: order.id })?;
    orders::save(cx, draft, None, order).await
}

fn blank_order(
    cx: &Cx,
    draft: &Draft,
    Conversion { sale, claims: Claims { coupon_code, .. }, .. }: &Conversion,
) -> Order {
    let mut order = Order {
        sale: sale.clone(),
        coupon_code: coupon_code.clone(),
        created_at: draft.now(),
        ..Order::default()
    };
    order.price.base = sale.base();
    order.email = sale.customer.email.as_deref().map(|email| cx.keyring().mailbox(email));
    order
}

async fn decide(draft: &mut Draft, loader: &mut EvidenceLoader<'_>, order: &mut Order) -> Result<()> {
    attribute::attribute(draft, loader, order).await?;
    order.record(OrderAction::Created, loader.cx.act(draft), None);
    Ok(())
}

async fn repeat(cx: &Cx, draft: &mut Draft, id: OrderId, conversion: &Conversion) -> Result<Order> {
    let old = orders::load(cx, draft, id).await?;
    let (stored, sent) = (&old.sale, &conversion.sale);
    if (stored.currency, stored.order_total) != (sent.currency, sent.order_total) {
        return Err(Denial::OrderConflict(ReportedOrder {
            order_id: stored.order_id.clone(),
            currency: stored.currency,
            total: stored.order_total,
        })
        .into());
    }
    let mut order = old.clone();
    if conversion.says_paid && !stored.paid {
        order.sale.paid = true;
        order.record(OrderAction::Paid, cx.act(draft), None);
        orders::save(cx, draft, Some(&old), &mut order).await?;
    }
    Ok(order)
}
