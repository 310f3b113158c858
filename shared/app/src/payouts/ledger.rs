//! Balances, the entries behind them, and adjustments.

use std::collections::HashMap;

use tributary_domain::accounts::Permission::{PayoutsRead, PayoutsWrite};
use tributary_domain::denial::Denial;
use tributary_domain::ids::AffiliateId;
use tributary_domain::limits;
use tributary_domain::money::Currency;
use tributary_domain::payouts::{Adjustment, Balance, EntryKind, LedgerEntry};
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_store::keys;

pub(super) use crate::commissions::posting::post_entry as post;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::runtime::totals;
use crate::{Cx, Result, affiliates, boxed};

/// A deleted affiliate keeps their account, since they may still be owed money.
async fn account(cx: &Cx, id: AffiliateId) -> Result<Counts> {
    cx.require_unless_own(PayoutsRead, Some(id))?;
    let mut draft = cx.draft();
    draft.load(vec![keys::affiliate(cx.t, id).key(), keys::total(cx.t, &Scope::Account(id))]).await?;
    affiliates::get_even_if_deleted(cx, &mut draft, id).await?;
    draft.counts(&Scope::Account(id)).await
}

/// One for each currency that the affiliate has had an entry in.
#[boxed]
pub async fn balances(cx: &Cx, id: AffiliateId) -> Result<Vec<(Currency, Balance)>> {
    Ok(by_currency(&account(cx, id).await?))
}

fn by_currency(account: &Counts) -> Vec<(Currency, Balance)> {
    account.currencies().into_iter().map(|currency| (currency, Balance::of(account, currency))).collect()
}

/// [`balances`] of several affiliates.
#[boxed]
pub async fn balances_of(
    cx: &Cx,
    ids: Vec<AffiliateId>,
) -> Result<HashMap<AffiliateId, Vec<(Currency, Balance)>>> {
    cx.require(PayoutsRead)?;
    let accounts = totals::each(cx, ids.iter().copied().map(Scope::Account).collect()).await?;
    Ok(ids.into_iter().zip(accounts.iter().map(by_currency)).collect())
}

/// Every id that an affiliate may have, since no list holds deleted ones. `None` if there are too many to read.
pub(crate) async fn all_ids(cx: &Cx) -> Result<Option<Vec<AffiliateId>>> {
    let unused = cx.table().reserve::<AffiliateId>(Some(cx.t), 0).await?;
    Ok((unused <= limits::SUMMED_BALANCES).then(|| (1..unused).map(AffiliateId).collect()))
}

/// Whoever is owed money or owes it, deleted affiliates included: debts first, then the largest balances.
#[boxed]
pub async fn unsettled(cx: &Cx, currency: Currency, paging: &Paging) -> Result<Page<(AffiliateId, Balance)>> {
    cx.require(PayoutsRead)?;
    let ids = all_ids(cx).await?.ok_or_else(|| {
        Denial::BadRequest(format!(
            "With more than {} affiliates, export them to see their balances.",
            limits::SUMMED_BALANCES
        ))
    })?;
    let accounts = totals::each(cx, ids.iter().copied().map(Scope::Account).collect()).await?;
    let mut all: Vec<_> = ids.into_iter().zip(accounts.iter().map(|it| Balance::of(it, currency))).collect();
    all.retain(|(_, it)| !it.available.is_zero() || !it.in_payout.is_zero());
    all.sort_by_key(|(id, it)| (it.available >= 0.into(), -(it.available.abs() + it.in_payout), *id));
    Page::of(cx, &format!("balances {currency}"), all, paging)
}

/// An adjustment's reason is the merchant's own note.
pub(super) fn as_shown(cx: &Cx, entry: LedgerEntry) -> LedgerEntry {
    LedgerEntry { reason: entry.reason.filter(|_| cx.may(PayoutsRead)), ..entry }
}

/// Newest first.
#[boxed]
pub async fn entries(cx: &Cx, id: AffiliateId, paging: &Paging) -> Result<Page<LedgerEntry>> {
    let account = account(cx, id).await?;
    let total = account.count_all(account.currencies().into_iter().map(Metric::Entries));
    let page = Listing::<()>::of(keys::ledger(cx.t, id)).counted(total).page(cx, &(), paging).await?;
    Ok(page.map(|entry| as_shown(cx, entry)))
}

#[boxed]
pub async fn adjust(cx: &Cx, affiliate_id: AffiliateId, adjustment: &Adjustment) -> Result<LedgerEntry> {
    cx.require(PayoutsWrite)?;
    cx.create(|| async {
        let mut draft = cx.draft();
        affiliates::get_even_if_deleted(cx, &mut draft, affiliate_id).await?;
        let (currency, reason) = (adjustment.currency, Some(adjustment.reason.clone()));
        let changes = Balance { available: adjustment.amount, ..Balance::default() };
        let entry = LedgerEntry {
            affiliate_id,
            kind: EntryKind::Adjustment,
            currency,
            changes,
            reason,
            ..LedgerEntry::default()
        };
        let entry = post(cx, &mut draft, entry).await?;
        Ok((draft, entry))
    })
    .await
}
