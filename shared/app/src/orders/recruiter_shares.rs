//! A recruiter's commission, which is written with its order and follows it.

use tributary_domain::orders::{Commission, Order};
use tributary_domain::payouts::EntryKind;
use tributary_store::{Draft, keys};

use crate::commissions::posting;
use crate::{Cx, Result};

pub(super) async fn follow(
    cx: &Cx,
    draft: &mut Draft,
    old: Option<&Order>,
    order: &mut Order,
    kind: EntryKind,
) -> Result<()> {
    let bonus_of = |order: &Order| order.share?.bonus;
    if let Some(left) = old.and_then(bonus_of).filter(|id| Some(*id) != bonus_of(order))
        && let Some(before) = draft.get(keys::bonus(cx.t, left)).await?
    {
        let mut after = before.clone();
        after.withdraw_share();
        posting::save(cx, draft, Some(&before), &mut after, EntryKind::Reassignment).await?;
    }
    let Some(mut share) = order.share else { return Ok(()) };
    let (id, before) = match share.bonus {
        Some(id) => (id, draft.get(keys::bonus(cx.t, id)).await?),
        None if order.earner().is_none() || share.of(order.commission, order.sale.currency).is_zero() => {
            return Ok(());
        }
        None => (cx.pooled_id().await?, None),
    };
    share.bonus = Some(id);
    order.share = Some(share);
    let Some(mut after) = Commission::of_share(id, share, order) else { return Ok(()) };
    posting::save(cx, draft, before.as_ref(), &mut after, kind).await
}
