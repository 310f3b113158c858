//! Finding payouts, and the statement behind each.

use tributary_domain::accounts::Permission::{PayoutsRead, ReportsRead};
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::ids::{AffiliateId, JobId, PayoutId};
use tributary_domain::input::{Fields, Input, choice, currency, id};
use tributary_domain::limits;
use tributary_domain::money::Currency;
use tributary_domain::names::Named;
use tributary_domain::payouts::{Balance, EntryKind, LedgerEntry, Payout, PayoutStatus};
use tributary_domain::reports::Days;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::time::TimeDelta;
use tributary_store::keys;
use tributary_store::records::PayoutRow;

use super::NamedPayout;
use crate::runtime::listing::{Listing, Selection};
use crate::runtime::paging::{Page, Paging};
use crate::runtime::totals;
use crate::{Cx, Result, affiliates, boxed};

/// An entry's time is when its decision began, so it can lie this far on the wrong side of a payout.
const SKEW: TimeDelta = TimeDelta::minutes(5);

#[derive(Clone, Debug, Default)]
pub struct PayoutFilter {
    pub status: Option<PayoutStatus>,
    pub affiliate_id: Option<AffiliateId>,
    pub run_id: Option<JobId>,
    pub currency: Option<Currency>,
}

impl Input for PayoutFilter {
    fn read(&mut self, f: &Fields) {
        f.filter(
            "status",
            choice().about("Keeps the payouts in this status. By default `all`."),
            &mut self.status,
        );
        f.filter("affiliate_id", id().about("Keeps the payouts to this affiliate."), &mut self.affiliate_id);
        f.nullable("run_id", id().about("Keeps the payouts that this payout run made."), &mut self.run_id);
        f.nullable(
            "currency",
            currency().about("Keeps the payouts in this ISO 4217 currency. By default all are listed."),
            &mut self.currency,
        );
    }
}

impl PayoutFilter {
    fn statuses(&self) -> Vec<PayoutStatus> {
        self.status.map_or(PayoutStatus::ALL.to_vec(), |status| vec![status])
    }

    fn keeps(&self, row: &PayoutRow) -> bool {
        self.status.is_none_or(|status| row.status == status)
            && self.run_id.is_none_or(|run| row.run == Some(run))
            && self.currency.is_none_or(|currency| row.currency == currency)
    }

    /// By the day that each was paid, or else made.
    fn reported(&self, cx: &Cx, days: Days) -> Listing<'_, PayoutRow> {
        if let Some(affiliate) = self.affiliate_id {
            let zone = cx.business.timezone;
            let is_within = move |row: &PayoutRow| (days.from..=days.to).contains(&zone.day(row.reported_at));
            return Listing::of(keys::payouts_of(cx.t, affiliate))
                .keeping(move |row| is_within(row) && self.keeps(row));
        }
        let collections = self.statuses().into_iter().map(|status| keys::payouts_by_status(cx.t, status));
        let listing = Listing::of(
            collections.reduce(|all, collection| all.and(collection)).unwrap_or(keys::payouts(cx.t)),
        )
        .within(days.into());
        if self.run_id.is_some() || self.currency.is_some() {
            listing.keeping(|row| self.keeps(row))
        } else {
            listing
        }
    }
}

#[boxed]
pub async fn with_names(cx: &Cx, payouts: Vec<Payout>) -> Result<Vec<NamedPayout>> {
    let affiliates =
        affiliates::by_id(cx, payouts.iter().map(|payout| payout.affiliate_id).collect()).await?;
    let name = |payout: &Payout| {
        affiliates.get(&payout.affiliate_id).map(|it| it.profile.name.clone()).unwrap_or_default()
    };
    Ok(payouts.into_iter().map(|payout| NamedPayout { affiliate_name: name(&payout), payout }).collect())
}

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, filter: &PayoutFilter, paging: &Paging) -> Result<Page<NamedPayout>> {
    cx.require_unless_own(PayoutsRead, filter.affiliate_id)?;
    let collection = match (filter.affiliate_id, filter.status) {
        (Some(affiliate), _) => keys::payouts_of(cx.t, affiliate),
        (None, Some(status)) => keys::payouts_by_status(cx.t, status),
        (None, None) => keys::payouts(cx.t),
    };
    let counts =
        totals::all_time_but_clicks(cx, &filter.affiliate_id.map_or(Scope::Business, Scope::Affiliate))
            .await?;
    let mut listing =
        Listing::of(collection).counted(counts.count_all(filter.statuses().into_iter().map(Metric::Payouts)));
    if filter.run_id.is_some()
        || filter.currency.is_some()
        || filter.affiliate_id.is_some() && filter.status.is_some()
    {
        listing = listing.keeping(|row| filter.keeps(row));
    }
    let Page { items, meta } = listing.page(cx, filter, paging).await?;
    Ok(Page { items: with_names(cx, items).await?, meta })
}

#[boxed]
pub async fn reported(
    cx: &Cx,
    filter: &PayoutFilter,
    days: Days,
    paging: &Paging,
) -> Result<Page<NamedPayout>> {
    cx.require(ReportsRead)?;
    let total = totals::within_but_clicks(cx, &Scope::Business, days.into())
        .await?
        .count_all(filter.statuses().into_iter().map(Metric::Payouts));
    let Page { items, meta } =
        filter.reported(cx, days).counted(total).page(cx, &(filter, days), paging).await?;
    Ok(Page { items: with_names(cx, items).await?, meta })
}

#[boxed]
pub async fn reported_export(cx: &Cx, days: Days) -> Result<Selection<Payout>> {
    cx.require(ReportsRead)?;
    PayoutFilter::default().reported(cx, days).select(cx, limits::EXAMINED_ROWS).await?.whole()
}

/// The entries since the previous payout in the same currency, up to and including this one's.
#[derive(Clone, Debug)]
pub struct Statement {
    pub payout: NamedPayout,
    pub opening: Balance,
    /// Oldest first.
    pub entries: Vec<LedgerEntry>,
}

#[boxed]
pub async fn statement(cx: &Cx, id: PayoutId) -> Result<Statement> {
    let mut named = super::get(cx, id).await?;
    let payout = &mut named.payout;
    cx.require_unless_own(PayoutsRead, Some(payout.affiliate_id))?;
    let until = (payout.created_at + SKEW).to_string();
    let mut walk = cx
        .table()
        .walk(keys::ledger(cx.t, payout.affiliate_id))
        .until(&until)
        .descending(true)
        .page_size(200);
    let (mut entries, mut opened_at, mut previous) = (Vec::new(), None, None);
    while let Some(found) = walk.next().await? {
        let entry: LedgerEntry = found.item.value()?;
        if opened_at.is_some_and(|at| entry.created_at < at - SKEW) {
            break;
        } else if entry.currency != payout.currency || entry.statement > payout.statement {
            continue;
        } else if entry.statement < payout.statement {
            opened_at.get_or_insert(entry.created_at);
            if entry.kind == EntryKind::Payout && entry.statement + 1 == payout.statement {
                previous = entry.payout_id;
            }
        } else if entries.len() == limits::STATEMENT_ENTRIES {
            return Err(Denial::LimitExceeded(Limit::StatementEntries).into());
        } else {
            entries.push(super::ledger::as_shown(cx, entry));
        }
    }
    entries.reverse();
    let changes = entries.iter().fold(Balance::default(), |sum, entry| sum + entry.changes);
    let opening = match (payout.opening, previous.filter(|_| payout.may_miss_entries)) {
        (Some(opening), _) => opening,
        (None, Some(previous)) => super::load(cx, &mut cx.draft(), previous).await?.closing,
        (None, None) => payout.closing - changes,
    };
    payout.closing = opening + changes;
    Ok(Statement { payout: named, opening, entries })
}
