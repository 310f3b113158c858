//! What is owed and what waits for review. No counter holds either, so every affiliate's own are read.

use tributary_domain::accounts::Permission::ReportsRead;
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::limits;
use tributary_domain::names::Named;
use tributary_domain::orders::OrderStatus;
use tributary_domain::payouts::Balance;
use tributary_domain::reports::Outstanding;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::time::TimeDelta;
use tributary_store::keys;

use crate::payouts::ledger;
use crate::runtime::totals;
use crate::{Cx, Result, boxed};

/// `None` if there are too many affiliates to read.
#[boxed]
pub async fn outstanding(cx: &Cx) -> Result<Option<Outstanding>> {
    cx.require(ReportsRead)?;
    let (mut draft, at) = (cx.draft(), keys::outstanding(cx.t));
    let is_fresh = |kept: &Outstanding| cx.now() - kept.as_of < TimeDelta::minutes(limits::RANKING_MINUTES);
    if let Some(kept) = draft.get(at.clone()).await?.filter(is_fresh) {
        return Ok(Some(kept));
    }
    let Some(ids) = ledger::all_ids(cx).await? else { return Ok(None) };
    let scopes = ids.iter().flat_map(|id| [Scope::Account(*id), Scope::Affiliate(*id)]);
    let mut sums = Outstanding { as_of: draft.now(), ..Outstanding::default() };
    for [account, totals] in totals::each(cx, scopes.collect()).await?.as_chunks().0 {
        sums.orders_to_review += totals.count(Metric::Orders(OrderStatus::Pending));
        for currency in account.currencies() {
            sums.money.entry(currency).or_default().add(Balance::of(account, currency));
        }
    }
    // Not by the ids, of which each import leaves some unused.
    let statuses = AffiliateStatus::ALL.iter().map(|status| Metric::Affiliates(*status));
    if totals::all_time_but_clicks(cx, &Scope::Business).await?.count_all(statuses) > limits::LIVE_BALANCES {
        draft.put(at, &sums)?;
        super::keep(cx, draft).await?;
    }
    Ok(Some(sums))
}
