//! Finding and counting affiliates.

use tributary_domain::accounts::Permission::AffiliatesRead;
use tributary_domain::affiliates::{Affiliate, AffiliateStatus};
use tributary_domain::ids::{AffiliateId, GroupId};
use tributary_domain::input::{Fields, Input, choice, comma_separated, id, identifier, trimmed};
use tributary_domain::names::Named;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::{limits, named};
use tributary_store::records::AffiliateRow;
use tributary_store::{ItemCollection, keys};

use crate::runtime::listing::{Listing, Selection, SortKey, mentions, too_many_rows};
use crate::runtime::paging::{Page, Paging, Sorting};
use crate::runtime::totals;
use crate::{Cx, Result, boxed};

named! {
    pub enum AffiliateSort {
        CreatedAt = "created_at",
        ReferralCode = "referral_code",
        Status = "status",
        CommissionRate = "commission_rate",
    }
}

#[derive(Clone, Debug, Default)]
pub struct AffiliateFilter {
    /// When set, the other filters are ignored.
    pub ids: Option<Vec<AffiliateId>>,
    pub status: Option<AffiliateStatus>,
    /// In lowercase.
    pub search: Option<String>,
    pub program_id: Option<String>,
    pub group_id: Option<GroupId>,
    pub external_user_id: Option<String>,
    pub sorting: Sorting<AffiliateSort>,
}

impl Input for AffiliateFilter {
    fn read(&mut self, f: &Fields) {
        f.filter(
            "status",
            choice().about("Keeps the affiliates in this status. By default `all`."),
            &mut self.status,
        );
        f.nullable(
            "search",
            trimmed(limits::TEXT_CHARS)
                .map(|text| text.to_lowercase())
                .about("Text to find in the name, email, codes or tracking id, in any case."),
            &mut self.search,
        );
        f.nullable(
            "program_id",
            identifier().about("Keeps the affiliates of the program with this name."),
            &mut self.program_id,
        );
        f.nullable("group_id", id().about("Keeps the members of this group."), &mut self.group_id);
        f.nullable(
            "external_user_id",
            identifier().about("Keeps the affiliates who have exactly this id in your own system."),
            &mut self.external_user_id,
        );
        f.nullable(
            "ids",
            comma_separated(id())
                .about("Comma-separated ids of the affiliates wanted. The other filters are then ignored."),
            &mut self.ids,
        );
        if self.ids.is_some() {
            for other in ["status", "search", "program_id", "group_id", "external_user_id"] {
                f.ignore(other, "With ids, no other filter applies.");
            }
        }
        self.sorting.read(f);
    }
}

impl AffiliateFilter {
    fn collection(&self, cx: &Cx) -> ItemCollection {
        self.status
            .filter(|_| self.ids.is_none())
            .map_or(keys::affiliates(cx.t), |status| keys::affiliates_by_status(cx.t, status))
    }

    fn keeps(&self, row: &AffiliateRow) -> bool {
        if let Some(ids) = &self.ids {
            return ids.contains(&row.id);
        }
        self.search.as_ref().is_none_or(|text| {
            mentions(text, &[&row.name, &row.email, &row.code, &row.tracking_id])
                || row.further_codes.iter().any(|code| mentions(text, &[code]))
        }) && self.program_id.as_ref().is_none_or(|program| row.program == *program)
            && self.group_id.is_none_or(|group| row.group == Some(group))
            && self.external_user_id.as_ref().is_none_or(|id| row.external_id.as_ref() == Some(id))
    }

    async fn listing(&self, cx: &Cx) -> Result<Listing<'_, AffiliateRow>> {
        // A deleted group's members keep its id, and are in no group.
        let is_gone = match self.group_id.filter(|_| self.ids.is_none()) {
            Some(group) => !cx.rules().await?.groups.contains_key(&group),
            None => false,
        };
        let mut listing = Listing::of(self.collection(cx)).going(self.sorting.direction);
        let texts = [&self.search, &self.program_id, &self.external_user_id];
        if self.ids.is_some() || self.group_id.is_some() || texts.iter().any(|text| text.is_some()) {
            listing = listing.keeping(move |row| !is_gone && self.keeps(row));
        }
        Ok(match self.sorting.by {
            AffiliateSort::CreatedAt => listing,
            AffiliateSort::ReferralCode => listing.sorted_by(|row| SortKey::text(&row.code)),
            AffiliateSort::Status => listing.sorted_by(|row| SortKey::text(row.status.name())),
            AffiliateSort::CommissionRate => listing.sorted_by(|row| SortKey::Number(row.rate)),
        })
    }
}

#[boxed]
pub async fn list(cx: &Cx, filter: &AffiliateFilter, paging: &Paging) -> Result<Page<Affiliate>> {
    cx.require(AffiliatesRead)?;
    let statuses =
        AffiliateStatus::ALL.iter().filter(|status| filter.status.is_none_or(|wanted| wanted == **status));
    let total = totals::all_time_but_clicks(cx, &Scope::Business)
        .await?
        .count_all(statuses.map(|status| Metric::Affiliates(*status)));
    filter.listing(cx).await?.counted(total).page(cx, filter, paging).await
}

#[boxed]
pub async fn export(cx: &Cx, filter: &AffiliateFilter) -> Result<Selection<Affiliate>> {
    cx.require(AffiliatesRead)?;
    filter.listing(cx).await?.select(cx, limits::EXAMINED_ROWS).await?.whole()
}

/// The ids of the affiliates, of one status or of all, whose rows pass.
pub(crate) async fn matching(
    cx: &Cx,
    status: Option<AffiliateStatus>,
    keep: impl Fn(&AffiliateRow) -> bool,
) -> Result<Vec<AffiliateId>> {
    let (mut walk, mut ids) = (
        cx.table().walk(AffiliateFilter { status, ..AffiliateFilter::default() }.collection(cx)),
        Vec::new(),
    );
    for _ in 0..=limits::EXAMINED_ROWS {
        let Some(entry) = walk.next().await? else { return Ok(ids) };
        ids.extend(Some(entry.row()?).filter(&keep).map(|row| row.id));
    }
    Err(too_many_rows())
}

#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct AffiliateStats {
    /// Affiliates in any status. Deleted ones are in none of these counts.
    pub total: u64,
    /// Those who can be credited with orders.
    pub active: u64,
    /// Those who have applied and await approval.
    pub pending: u64,
    /// Those who are credited with nothing until they are reactivated.
    pub suspended: u64,
    /// Those whose enrolment has ended for good.
    pub terminated: u64,
}

#[boxed]
pub async fn stats(cx: &Cx) -> Result<AffiliateStats> {
    cx.require(AffiliatesRead)?;
    use AffiliateStatus::{Active, Pending, Suspended, Terminated};
    let counts = totals::all_time_but_clicks(cx, &Scope::Business).await?;
    let [active, pending, suspended, terminated] =
        [Active, Pending, Suspended, Terminated].map(|it| counts.count(Metric::Affiliates(it)));
    Ok(AffiliateStats {
        total: active + pending + suspended + terminated,
        active,
        pending,
        suspended,
        terminated,
    })
}
