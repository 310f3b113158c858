//! Brings an order up to its payment.

use tributary_domain::integrations::provider::Payment;
use tributary_domain::jobs::Task;
use tributary_domain::orders::{Conversion, Order, OrderAction};
use tributary_store::{Draft, keys};

use crate::commissions::assess::reassess;
use crate::commissions::attribute::attribute_again;
use crate::orders::conversions;
use crate::runtime::jobs;
use crate::{Cx, Result, orders};

/// How many invoices a discount goes back to. A subscription's later ones follow its first.
const WAITING_INVOICES: usize = 3;

/// Holds why a reversal could not be applied, if one could not.
type Reversed = Result<(), String>;

async fn stored(cx: &Cx, draft: &mut Draft, order_id: &str) -> Result<Option<Order>> {
    let Some(pointer) = draft.get(keys::order_number(cx.t, order_id)).await? else { return Ok(None) };
    orders::load(cx, draft, pointer.to).await.map(Some)
}

/// Those that the payment's events name, then those of its discounts. A discount that has not told its
/// own yet notes the invoice.
async fn promotion_ids(
    cx: &Cx,
    draft: &mut Draft,
    payment: &Payment,
    order_id: &String,
) -> Result<Vec<String>> {
    let mut promotions = payment.promotion_ids();
    for at in payment.discount_ids().iter().map(|id| keys::stripe_discount(cx.t, id)) {
        let mut discount = draft.get(at.clone()).await?.unwrap_or_default();
        if let Some(promotion) = discount.promotion {
            promotions.push(promotion);
        } else if discount.waiting.len() < WAITING_INVOICES && !discount.waiting.contains(order_id) {
            discount.waiting.push(order_id.clone());
            draft.put(at, &discount)?;
        }
    }
    Ok(promotions)
}

/// The first of the payment's codes that credits an affiliate, or else the first that is known.
async fn coupon_code(
    cx: &Cx,
    draft: &mut Draft,
    payment: &Payment,
    order_id: &String,
) -> Result<Option<String>> {
    let mut codes = payment.discount_codes();
    for promotion in promotion_ids(cx, draft, payment, order_id).await? {
        if let Some(pointer) = draft.get(keys::coupon_external_id(cx.t, &promotion)).await? {
            codes.extend(draft.get(keys::coupon(cx.t, pointer.to)).await?.map(|coupon| coupon.code));
        }
    }
    let mut known = Vec::new();
    for code in codes {
        let coupon = draft.get(keys::coupon_code(cx.t, &code)).await?;
        known.extend(coupon.map(|it| (it.to.owner.is_none() || it.to.credits_nobody, code)));
    }
    Ok(known.into_iter().min_by_key(|(credits_nobody, _)| *credits_nobody).map(|(_, code)| code))
}

pub(super) async fn derive(
    cx: &Cx,
    draft: &mut Draft,
    payment: &Payment,
    mut conversion: Conversion,
) -> Result<Reversed> {
    conversion.claims.coupon_code = coupon_code(cx, draft, payment, &conversion.sale.order_id).await?;
    let subscription = conversion.sale.subscription_id.as_ref().map(|id| keys::subscription(cx.t, id));
    let was_unattributed =
        if let Some(at) = &subscription { draft.get(at.clone()).await?.is_none() } else { false };
    let old = stored(cx, draft, &conversion.sale.order_id).await?;
    let mut order = match old.clone() {
        None => conversions::draft_order(cx, draft, cx.next_id().await?, &conversion).await?,
        Some(mut order) => {
            order.sale.name = conversion.sale.name.clone().or(order.sale.name);
            if !conversion.sale.traffic.is_unknown() {
                order.sale.traffic = conversion.sale.traffic.clone();
            }
            attribute_again(cx, draft, &mut order, &conversion.claims, &conversion.sale.customer).await?;
            revise(cx, draft, payment, &mut order).await?;
            order
        }
    };
    let reversed = payment.reverse(&mut order, cx.act(draft));
    order.close_if_refunded();
    match &old {
        None => conversions::store_new(cx, draft, &mut order).await?,
        Some(old) => orders::save(cx, draft, Some(old), &mut order).await?,
    }
    if let Some(subscription_id) =
        order.sale.subscription_id.filter(|_| was_unattributed && order.affiliate_id.is_some())
    {
        jobs::start(cx, draft, Task::FollowTie { subscription_id, from: order.sale.period_start }).await?;
    }
    Ok(reversed)
}

async fn revise(cx: &Cx, draft: &mut Draft, payment: &Payment, order: &mut Order) -> Result<()> {
    if payment.revise(order) {
        if order.affiliate_id.is_some() {
            reassess(cx, draft, order).await?;
        }
        order.record(OrderAction::Priced, cx.act(draft), Some("The shop changed the order's items.".into()));
    }
    Ok(())
}

/// Applies the payment's refunds to an order that the shop itself reported under `name`, if it has.
pub(super) async fn reverse_reported(
    cx: &Cx,
    draft: &mut Draft,
    payment: &Payment,
    name: &str,
) -> Result<Option<Reversed>> {
    let Some(old) = stored(cx, draft, name).await? else {
        draft.check(keys::order_number(cx.t, name));
        return Ok(None);
    };
    let mut order = old.clone();
    let reversed = payment.reverse(&mut order, cx.act(draft));
    orders::save(cx, draft, Some(&old), &mut order).await?;
    Ok(Some(reversed))
}
