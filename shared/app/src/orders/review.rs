//! Holds a pending order or bonus against the rules as they stand: prices it once its exchange rate is set,
//! and approves it once its hold is over.

use futures::StreamExt;
use tributary_domain::commissions::Config;
use tributary_domain::commissions::guards::Refusal;
use tributary_domain::ids::{BonusId, OrderId};
use tributary_domain::orders::{Commission, Order, OrderAction, OrderStatus};
use tributary_domain::payouts::EntryKind;
use tributary_store::{Item, keys};

use super::save;
use crate::commissions::{assess, posting};
use crate::runtime::jobs::{self, JobStep};
use crate::{Cx, Result, boxed};

const ORDERS_PER_STEP: usize = 100;
const AFTER_HOLD: &str = "Approved automatically after the hold period.";
const PARALLEL_REVIEWS: usize = 4;

fn can_be_priced(order: &Order, config: &Config) -> bool {
    order.refusal == Some(Refusal::ExchangeRateMissing)
        && order.status == OrderStatus::Pending
        && config.general.rates.0.contains_key(&order.sale.currency)
}

#[boxed]
pub async fn review(cx: &Cx, id: OrderId) -> Result<()> {
    let (cx, config) = (&cx.clone().acting_as("system"), cx.rules().await?);
    cx.transact(|| async {
        let mut draft = cx.draft();
        let Some(old) = draft.get(keys::order(cx.t, id)).await? else { return Ok((draft, ())) };
        let (mut order, act) = (old.clone(), cx.act(&draft));
        if can_be_priced(&order, &config) {
            assess::reassess(cx, &mut draft, &mut order).await?;
            order.record(OrderAction::Priced, act, None);
        } else if order.approval_time(&config).is_some_and(|at| at <= act.at) {
            order.approve(&config, act, Some(AFTER_HOLD.into()))?;
        }
        save(cx, &mut draft, Some(&old), &mut order).await?;
        Ok((draft, ()))
    })
    .await
}

#[boxed]
pub async fn review_bonus(cx: &Cx, id: BonusId) -> Result<()> {
    let (cx, config) = (&cx.clone().acting_as("system"), cx.rules().await?);
    cx.transact(|| async {
        let mut draft = cx.draft();
        let Some(old) = draft.get(keys::bonus(cx.t, id)).await? else { return Ok((draft, ())) };
        let (mut new, act) = (old.clone(), cx.act(&draft));
        if new.approval_time(&config).is_some_and(|at| at <= act.at) {
            new.judge(OrderStatus::Approved, act, Some(AFTER_HOLD.into()))?;
        }
        posting::save(cx, &mut draft, Some(&old), &mut new, EntryKind::Approval).await?;
        Ok((draft, ()))
    })
    .await
}

async fn review_if_affected(cx: &Cx, config: &Config, item: Option<&Item>) -> Result<()> {
    let Some(item) = item else { return Ok(()) };
    if item.is::<Commission>() {
        let bonus: Commission = item.value()?;
        let affected = bonus.bonus_id().filter(|_| bonus.approve_at != bonus.approval_time(config));
        return if let Some(id) = affected { review_bonus(cx, id).await } else { Ok(()) };
    }
    let order: Order = item.value()?;
    let is_affected = can_be_priced(&order, config) || order.approve_at != order.approval_time(config);
    if is_affected { review(cx, order.id).await } else { Ok(()) }
}

/// One step of reviewing every pending order and bonus.
pub(crate) async fn review_next(
    cx: &Cx,
    position: &mut Option<String>,
    failure: &mut Option<String>,
) -> Result<JobStep> {
    let pending = keys::orders_by_status(cx.t, OrderStatus::Pending)
        .and(keys::bonuses_by_status(cx.t, OrderStatus::Pending));
    let (entries, step) = jobs::advance(cx, position, pending, ORDERS_PER_STEP).await?;
    let (found, config) =
        (cx.table().read(entries.iter().map(|entry| entry.item.key())).await?, cx.rules().await?);
    let reviews: Vec<_> =
        entries.iter().map(|entry| review_if_affected(cx, &config, found.peek(&entry.item.key()))).collect();
    let outcomes: Vec<Result<()>> = futures::stream::iter(reviews).buffered(PARALLEL_REVIEWS).collect().await;
    entries.iter().zip(outcomes).try_for_each(|(entry, outcome)| jobs::pass_over(failure, entry, outcome))?;
    Ok(step)
}
