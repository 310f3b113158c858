//! Balances, the entries behind them, and adjustments.

use tributary_domain::accounts::Permission::{PayoutsRead, PayoutsWrite};
use tributary_domain::ids::AffiliateId;
use tributary_domain::money::Currency;
use tributary_domain::payouts::{Adjustment, Balance, EntryKind, LedgerEntry};
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_store::{Draft, keys};

use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, affiliates, boxed};

/// Appends an entry, which moves the balance by `ADD`. It commits only while no payout has closed the
/// statement that it is filed under, so a busy affiliate's orders do not wait for each other.
pub(crate) async fn post(cx: &Cx, draft: &mut Draft, entry: LedgerEntry) -> Result<LedgerEntry> {
    let (account, statements) = (Scope::Account(entry.affiliate_id), Metric::Statements(entry.currency));
    let statement = draft.counts(&account).await?.count(statements);
    draft.require_exactly(&account, statements, statement.into());
    let entry = LedgerEntry { id: cx.pooled_id().await?, statement, created_at: draft.now(), ..entry };
    draft.put(keys::entry(cx.t, &entry), &entry)?;
    Ok(entry)
}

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
    let account = account(cx, id).await?;
    Ok(account.currencies().into_iter().map(|currency| (currency, Balance::of(&account, currency))).collect())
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
