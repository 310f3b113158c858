//! Bulk links: accepting a batch, and reporting on it.

mod children;
mod fanout;

use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::ids::{AffiliateId, BatchId, LinkId};
use tributary_domain::input::Problems;
use tributary_domain::limits;
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_domain::tracking::{
    Batch, BatchError, BatchResult, BatchScope, BatchWarning, LinkTemplate, LinksForAll, LinksForOne,
    PROGRESS_SHARDS, TEMPLATES_PER_CHUNK,
};
use tributary_store::keys;
use tributary_store::records::{Roster, Templates};

pub use self::children::make_links;
pub use self::fanout::fan_out;
use crate::runtime::listing::{Listing, mentions};
use crate::runtime::paging::{Page, Paging};
use crate::runtime::totals;
use crate::tracking::links::{CountedLink, with_clicks};
use crate::{Cx, Result, affiliates, boxed};

const ROSTER_PAGE: usize = 5_000;
const NOT_FOUND: Denial = Denial::NotFound("Batch");

#[boxed]
pub async fn start_for_one(cx: &Cx, affiliate: AffiliateId, request: &LinksForOne) -> Result<Batch> {
    cx.require(AffiliatesWrite)?;
    start(cx, Some(affiliate), &request.links, || async {
        Ok(vec![affiliates::get(cx, affiliate).await?.id])
    })
    .await
}

#[boxed]
pub async fn start_for_all(cx: &Cx, request: &LinksForAll) -> Result<Batch> {
    cx.require(AffiliatesWrite)?;
    start(cx, None, &request.links, || roster(cx, request)).await
}

/// The affiliates whom a batch for all would cover.
#[boxed]
pub async fn roster(cx: &Cx, request: &LinksForAll) -> Result<Vec<AffiliateId>> {
    cx.require(AffiliatesWrite)?;
    let search = request.search.as_deref().unwrap_or_default().to_lowercase();
    affiliates::matching(cx, Some(AffiliateStatus::Active), |row| {
        mentions(&search, &[&row.name, &row.email, &row.code])
    })
    .await
}

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<BatchState>> {
    cx.require(AffiliatesRead)?;
    let Page { items, meta } = Listing::<()>::of(keys::batches(cx.t)).page(cx, &(), paging).await?;
    let states = futures::future::try_join_all(items.into_iter().map(|batch| measure(cx, batch)));
    Ok(Page { items: states.await?, meta })
}

async fn start<F>(
    cx: &Cx,
    affiliate_id: Option<AffiliateId>,
    templates: &[LinkTemplate],
    roster: impl Fn() -> F,
) -> Result<Batch>
where
    F: Future<Output = Result<Vec<AffiliateId>>>,
{
    let id = cx.next_id().await?;
    cx.create(|| async {
        let roster = roster().await?;
        check_coupons(cx, templates).await?;
        let items = roster.len() * templates.len();
        if roster.is_empty() {
            return Err(Denial::NoAffiliates.into());
        } else if items > limits::BATCH_ITEMS {
            return Err(Denial::LimitExceeded(Limit::BatchLinks { wanted: items }).into());
        }
        let mut draft = cx.draft();
        let batch = Batch {
            id,
            scope: if affiliate_id.is_some() {
                BatchScope::SingleAffiliate
            } else {
                BatchScope::AllAffiliates
            },
            affiliate_id,
            affiliates: roster.len() as u64,
            templates: templates.len() as u64,
            created_at: draft.now(),
            due_at: Some(draft.now()),
            ..Batch::default()
        };
        for (number, chunk) in templates.chunks(TEMPLATES_PER_CHUNK).enumerate() {
            draft.put(keys::batch_templates(cx.t, id, number), &Templates(chunk.to_vec()))?;
        }
        for (number, page) in roster.chunks(ROSTER_PAGE).enumerate() {
            draft.put(keys::batch_roster_page(cx.t, id, number), &Roster(page.to_vec()))?;
        }
        draft.put(keys::batch(cx.t, id), &batch)?;
        Ok((draft, batch))
    })
    .await
}

async fn check_coupons(cx: &Cx, templates: &[LinkTemplate]) -> Result<()> {
    let named = || {
        templates
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, keys::coupon(cx.t, it.details.discount_code_id?))))
    };
    let (found, mut problems) =
        (cx.table().read(named().map(|(_, at)| at.key())).await?, Problems::default());
    for (index, at) in named() {
        if found.get(at)?.is_none() {
            problems
                .add(&format!("links.{index}.discount_code_id"), "There is no discount code with this id.");
        }
    }
    Ok(problems.into_result()?)
}

/// A batch with its counters.
#[derive(Clone, Debug)]
pub struct BatchState {
    pub batch: Batch,
    pub created: u64,
    pub failed: u64,
    pub processed_affiliates: u64,
}

impl BatchState {
    pub fn total_items(&self) -> u64 {
        self.batch.affiliates * self.batch.templates
    }
}

async fn measure(cx: &Cx, batch: Batch) -> Result<BatchState> {
    let mut sum = Counts::default();
    let shards =
        totals::each(cx, (0..PROGRESS_SHARDS).map(|shard| Scope::Batch(batch.id, shard)).collect()).await?;
    shards.iter().for_each(|counts| sum.merge(counts));
    Ok(BatchState {
        batch,
        created: sum.count(Metric::Created),
        failed: sum.count(Metric::Errors),
        processed_affiliates: sum.count(Metric::Processed),
    })
}

#[boxed]
pub async fn get(cx: &Cx, id: BatchId) -> Result<BatchState> {
    cx.require_sight_of(None, NOT_FOUND)?;
    measure(cx, cx.table().get(keys::batch(cx.t, id)).await?.ok_or(NOT_FOUND)?).await
}

#[derive(Clone, Debug, Default, serde::Serialize, schemars::JsonSchema)]
pub struct AffiliateResult {
    /// The affiliate whom these links were for.
    pub affiliate_id: AffiliateId,
    /// The ids of the links that were made.
    pub created: Vec<LinkId>,
    /// Why each of the other links was not made.
    pub errors: Vec<BatchError>,
    /// What was not as asked about links that were made. Absent if there is nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<BatchWarning>,
}

/// What became of up to `limit` affiliates' links, in the order of their ids.
#[boxed]
pub async fn results(cx: &Cx, id: BatchId, after: AffiliateId, limit: usize) -> Result<Vec<AffiliateResult>> {
    cx.require_sight_of(None, NOT_FOUND)?;
    let mut walk = cx
        .table()
        .walk(keys::batch_results(cx.t, id))
        .from(&keys::padded(after.0 + 1))
        .page_size(limit.clamp(100, 1000));
    let mut results: Vec<AffiliateResult> = Vec::new();
    while let Some(entry) = walk.next().await? {
        let BatchResult { affiliate_id, created, errors, warnings, .. } = entry.item.value()?;
        let is_full = results.len() == limit;
        match results.last_mut().filter(|last| last.affiliate_id == affiliate_id) {
            Some(last) => {
                last.created.extend(created);
                last.errors.extend(errors);
                last.warnings.extend(warnings);
            }
            None if is_full => break,
            None => results.push(AffiliateResult { affiliate_id, created, errors, warnings }),
        }
    }
    Ok(results)
}

/// Those of a result's links that still exist.
#[boxed]
pub async fn created_links(cx: &Cx, ids: &[LinkId]) -> Result<Vec<CountedLink>> {
    let mut links = cx.table().get_all(ids.iter().map(|id| keys::link(cx.t, *id)).collect()).await?;
    links.retain(|link| !link.is_deleted());
    with_clicks(cx, links).await
}
