//! Listing, reading and deciding on commissions of every kind.

use tributary_domain::accounts::Permission::{OrdersRead, OrdersWrite};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, BonusId, CommissionId};
use tributary_domain::input::{Fields, Input, choice, id};
use tributary_domain::names::Named;
use tributary_domain::orders::{Commission, CommissionDetail, CommissionKind, Order, OrderStatus};
use tributary_domain::payouts::EntryKind;
use tributary_domain::reports::DayFilter;
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_store::records::CommissionRow;
use tributary_store::{Draft, Item, ItemCollection, keys};

use super::Verdict;
use crate::commissions::posting;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::runtime::totals;
use crate::{Cx, Result, boxed};

pub const NOT_FOUND: Denial = Denial::NotFound("Commission");

#[derive(Clone, Debug, Default)]
pub struct CommissionFilter {
    pub affiliate_id: Option<AffiliateId>,
    pub kind: Option<CommissionKind>,
    pub status: Option<OrderStatus>,
    pub days: DayFilter,
}

impl Input for CommissionFilter {
    fn read(&mut self, f: &Fields) {
        let about = "Keeps what this affiliate earns. An unknown id is a 422.";
        f.nullable("affiliate_id", id().about(about), &mut self.affiliate_id);
        self.read_own(f);
    }
}

/// The filters that an affiliate has.
#[derive(Clone, Debug, Default)]
pub struct OwnCommissions(CommissionFilter);

impl Input for OwnCommissions {
    fn read(&mut self, f: &Fields) {
        self.0.read_own(f);
    }
}

impl OwnCommissions {
    pub fn of(self, affiliate: AffiliateId) -> CommissionFilter {
        CommissionFilter { affiliate_id: Some(affiliate), ..self.0 }
    }
}

impl CommissionFilter {
    fn read_own(&mut self, f: &Fields) {
        f.filter(
            "kind",
            choice().about("Keeps the commissions of this kind. By default `all`."),
            &mut self.kind,
        );
        f.filter(
            "status",
            choice().about("Keeps the commissions in this status. By default `all`."),
            &mut self.status,
        );
        self.days.read(f);
    }

    fn keeps(&self, row: &CommissionRow) -> bool {
        row.affiliate.is_some_and(|id| self.affiliate_id.is_none_or(|wanted| wanted == id))
            && self.kind.is_none_or(|kind| kind == row.kind)
            && self.status.is_none_or(|status| status == row.status)
    }

    fn collection(&self, cx: &Cx) -> ItemCollection {
        let (sales, bonuses) = match (self.affiliate_id, self.status) {
            (Some(id), _) => (keys::orders_of(cx.t, id), keys::bonuses_of(cx.t, id)),
            (None, Some(status)) => {
                (keys::orders_by_status(cx.t, status), keys::bonuses_by_status(cx.t, status))
            }
            (None, None) => (keys::orders(cx.t), keys::bonuses(cx.t)),
        };
        match self.kind {
            None => sales.and(bonuses),
            Some(CommissionKind::Sale) => sales,
            Some(_) => bonuses,
        }
    }

    fn total(&self, counts: &Counts) -> u64 {
        let of = |kind, status| match kind {
            CommissionKind::Sale => counts
                .count(Metric::Orders(status))
                .saturating_sub(counts.count(Metric::Unattributed(status))),
            _ => counts.count(Metric::Bonuses(kind, status)),
        };
        let all = CommissionKind::ALL
            .iter()
            .flat_map(|kind| OrderStatus::ALL.iter().map(move |status| (*kind, *status)));
        let affiliate = Some(self.affiliate_id.unwrap_or_default());
        all.filter(|&(kind, status)| self.keeps(&CommissionRow { kind, status, affiliate }))
            .map(|(kind, status)| of(kind, status))
            .sum()
    }
}

fn read(item: &Item) -> Result<Option<CommissionDetail>> {
    Ok(if item.is::<Order>() {
        CommissionDetail::of_sale(item.value()?)
    } else {
        Some(item.value::<Commission>()?.into())
    })
}

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, filter: &CommissionFilter, paging: &Paging) -> Result<Page<CommissionDetail>> {
    cx.require_unless_own(OrdersRead, filter.affiliate_id)?;
    super::list::check_affiliate(cx, filter.affiliate_id).await?;
    let scope = filter.affiliate_id.map_or(Scope::Business, Scope::Affiliate);
    let total = filter.total(&totals::within_but_clicks(cx, &scope, filter.days).await?);
    let listing = Listing::of(filter.collection(cx)).within(filter.days).keeping(|row| filter.keeps(row));
    let name = format!("commissions {filter:?}");
    let Page { items: places, meta } = listing.counted_as_kept(total).places::<()>(cx, &name, paging).await?;
    let (found, mut items) =
        (cx.table().read(places.iter().map(|at| at.key()).collect::<Vec<_>>()).await?, Vec::new());
    for item in places.iter().filter_map(|at| found.peek(&at.key())) {
        // An index can list a commission for a moment after it has changed, or gone to somebody else.
        items.extend(read(item)?.filter(|CommissionDetail { commission: it, .. }| {
            filter.keeps(&CommissionRow {
                kind: it.kind(),
                status: it.status,
                affiliate: Some(it.affiliate_id),
            })
        }));
    }
    Ok(Page { items, meta })
}

pub(crate) async fn load_bonus(cx: &Cx, draft: &mut Draft, id: BonusId) -> Result<Commission> {
    Ok(draft.get(keys::bonus(cx.t, id)).await?.ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn get(cx: &Cx, id: CommissionId) -> Result<CommissionDetail> {
    let mut draft = cx.draft();
    let detail = match id {
        CommissionId::Bonus(id) => load_bonus(cx, &mut draft, id).await?.into(),
        CommissionId::Sale(id) => {
            let order = draft.get(keys::order(cx.t, id)).await?.ok_or(NOT_FOUND)?;
            CommissionDetail::of_sale(super::detail(cx, &mut draft, order).await?.order).ok_or(NOT_FOUND)?
        }
    };
    cx.require_sight_of(Some(detail.commission.affiliate_id), NOT_FOUND)?;
    Ok(detail)
}

/// Those that exist, and that the caller may see.
#[boxed]
pub async fn bonuses(cx: &Cx, ids: Vec<BonusId>) -> Result<Vec<Commission>> {
    let mut found = cx.table().get_all(ids.into_iter().map(|id| keys::bonus(cx.t, id)).collect()).await?;
    found.retain(|it| cx.require_unless_own(OrdersRead, Some(it.affiliate_id)).is_ok());
    Ok(found)
}

/// A sale's verdict is its order's.
#[boxed]
pub async fn judge(
    cx: &Cx,
    id: CommissionId,
    verdict: Verdict,
    note: Option<&str>,
) -> Result<CommissionDetail> {
    cx.require(OrdersWrite)?;
    let id = match id {
        CommissionId::Bonus(id) => id,
        CommissionId::Sale(order) => {
            get(cx, id).await?;
            return Ok(
                CommissionDetail::of_sale(super::judge(cx, order, verdict, note).await?).ok_or(NOT_FOUND)?
            );
        }
    };
    let (outcome, kind) = match verdict {
        Verdict::Approve => (OrderStatus::Approved, EntryKind::Approval),
        Verdict::Reject => (OrderStatus::Rejected, EntryKind::Rejection),
    };
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load_bonus(cx, &mut draft, id).await?;
        let mut new = old.clone();
        new.judge(outcome, cx.act(&draft), note.map(Into::into))?;
        posting::save(cx, &mut draft, Some(&old), &mut new, kind).await?;
        Ok((draft, new.into()))
    })
    .await
}
