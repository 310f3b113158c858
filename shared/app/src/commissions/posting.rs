//! What follows from a change to a commission of any kind: ledger entries, postbacks and events.

use tributary_domain::accounts::EventType;
use tributary_domain::ids::AffiliateId;
use tributary_domain::integrations::{Delivery, Postback, Subject};
use tributary_domain::orders::{Commission, CommissionDetail, Order};
use tributary_domain::payouts::{EntryKind, LedgerEntry};
use tributary_domain::tally::{Metric, Scope};
use tributary_store::{Draft, Key, keys};

use crate::runtime::events;
use crate::{Cx, Result};

/// Appends an entry, which moves the balance by `ADD`. It commits only while no payout has closed the
/// statement that it is filed under, so a busy affiliate's orders do not wait for each other.
pub(crate) async fn post_entry(cx: &Cx, draft: &mut Draft, entry: LedgerEntry) -> Result<LedgerEntry> {
    let (account, statements) = (Scope::Account(entry.affiliate_id), Metric::Statements(entry.currency));
    let statement = draft.counts(&account).await?.count(statements);
    draft.require_exactly(&account, statements, statement.into());
    let entry = LedgerEntry { id: cx.pooled_id().await?, statement, created_at: draft.now(), ..entry };
    draft.put(keys::entry(cx.t, &entry), &entry)?;
    Ok(entry)
}

/// What [`post`] reads for one affiliate.
pub(crate) fn keys_of(cx: &Cx, affiliate: AffiliateId) -> [Key; 2] {
    [keys::affiliate(cx.t, affiliate).key(), keys::total(cx.t, &Scope::Account(affiliate))]
}

/// `order` is the sale that `new` was read off, if it is one.
pub(crate) async fn post(
    cx: &Cx,
    draft: &mut Draft,
    (old, new): (Option<&Commission>, &Commission),
    kind: EntryKind,
    order: Option<&Order>,
) -> Result<()> {
    let told = |it: &Commission| (it.affiliate_id, it.status, it.amount);
    if old.map(told) == Some(told(new)) {
        return Ok(());
    }
    let left = old.map(|old| old.affiliate_id).filter(|id| *id != new.affiliate_id);
    let affiliates = left.into_iter().chain([new.affiliate_id]);
    draft.load(affiliates.clone().flat_map(|id| keys_of(cx, id)).collect()).await?;
    for affiliate_id in affiliates {
        let changes = new.contribution(affiliate_id)
            - old.map(|old| old.contribution(affiliate_id)).unwrap_or_default();
        if !changes.is_zero() {
            let (order_id, bonus_id, currency) = (order.map(|it| it.id), new.bonus_id(), new.currency);
            let entry = LedgerEntry {
                affiliate_id,
                kind,
                currency,
                changes,
                order_id,
                bonus_id,
                ..LedgerEntry::default()
            };
            post_entry(cx, draft, entry).await?;
        }
        if draft.peek(keys::affiliate(cx.t, affiliate_id))?.is_some_and(|it| it.postback_url.is_some()) {
            queue_postback(cx, draft, (old, new), affiliate_id).await?;
        }
    }
    let event = if old.is_some() { EventType::CommissionUpdated } else { EventType::CommissionCreated };
    let detail = || CommissionDetail { commission: new.clone(), order: order.cloned().map(Box::new) };
    events::announce(cx, draft, event, || Subject::Commission(Box::new(detail()))).await
}

async fn queue_postback(
    cx: &Cx,
    draft: &mut Draft,
    (old, new): (Option<&Commission>, &Commission),
    affiliate: AffiliateId,
) -> Result<()> {
    let before = old.and_then(|old| Postback::of(old, affiliate));
    let postback = Postback::of(new, affiliate).or_else(|| before.clone().map(Postback::withdrawn));
    let told = |it: &Option<Postback>| it.as_ref().map(|it| (it.status, it.amount));
    if told(&postback) == told(&before) {
        return Ok(());
    }
    let delivery = Delivery {
        id: cx.pooled_id().await?,
        kind: EventType::CommissionUpdated,
        affiliate_id: Some(affiliate),
        due_at: Some(draft.now()),
        created_at: draft.now(),
        postback,
        ..Delivery::default()
    };
    draft.put(keys::delivery(cx.t, delivery.id), &delivery)
}

/// Writes a commission that is no sale, with its time of approval and all that follows from the change.
pub(crate) async fn save(
    cx: &Cx,
    draft: &mut Draft,
    old: Option<&Commission>,
    new: &mut Commission,
    kind: EntryKind,
) -> Result<()> {
    new.approve_at = new.approval_time(&*cx.rules().await?);
    post(cx, draft, (old, new), kind, None).await?;
    draft.put(keys::bonus(cx.t, new.bonus_id().unwrap_or_default()), new)
}
