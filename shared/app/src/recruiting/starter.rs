//! Gives an affiliate their program's starter link. The link commits with the affiliate's note of it, so it is
//! made once.

use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{Affiliate, AffiliateStatus, StarterState};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, JobId};
use tributary_domain::jobs::{Job, Task};
use tributary_domain::limits;
use tributary_domain::status::Progress;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::tracking::Starter;
use tributary_store::records::AffiliateRow;
use tributary_store::{Draft, keys};

use crate::runtime::jobs::{self, JobStep};
use crate::runtime::{setbacks, totals};
use crate::tracking::links;
use crate::{Caller, Cx, Result, affiliates, boxed};

const ROWS_PER_STEP: usize = 100;
/// A link with its coupon, the affiliate, a setback, and the job itself.
const ITEMS_PER_AFFILIATE: usize = 12;

/// Does what is due to the affiliate, and returns them as they then are.
#[boxed]
pub async fn give(cx: &Cx, id: AffiliateId) -> Result<Affiliate> {
    // In the portal too, it is the business that makes this link.
    let cx = &cx.clone().called_by(Caller::System);
    cx.transact(|| async {
        let mut draft = cx.draft();
        let mut affiliate = affiliates::get_even_if_deleted(cx, &mut draft, id).await?;
        if affiliate.starter == Some(StarterState::Due) {
            equip(cx, &mut draft, &mut affiliate).await?;
        }
        Ok((draft, affiliate))
    })
    .await
}

/// [`give`], for somebody who is about to look for the link. If it fails, the worker still does it.
#[boxed]
pub async fn catch_up(cx: &Cx, affiliate: Affiliate) -> Affiliate {
    if affiliate.starter != Some(StarterState::Due) {
        return affiliate;
    }
    let given = give(cx, affiliate.id).await;
    given
        .inspect_err(|error| tracing::warn!(%error, "a starter link is left to the worker"))
        .unwrap_or(affiliate)
}

async fn equip(cx: &Cx, draft: &mut Draft, affiliate: &mut Affiliate) -> Result<()> {
    let config = cx.rules().await?;
    let starter = config.starter_of(&affiliate.profile.program_id);
    affiliate.starter = None;
    if let Some(starter) = starter.filter(|_| affiliate.is_active())
        && cx.table().walk(keys::links_of(cx.t, affiliate.id)).take(1).await?.is_empty()
    {
        affiliate.starter = Some(make(cx, draft, affiliate, starter).await?);
    }
    draft.put(keys::affiliate(cx.t, affiliate.id), affiliate)
}

async fn make(cx: &Cx, draft: &mut Draft, owner: &Affiliate, starter: &Starter) -> Result<StarterState> {
    let (id, mut template) = (cx.pooled_id().await?, starter.template());
    if let Some(code) = template.coupon.as_ref().map(|it| it.code_for(&owner.profile.referral_code))
        && let Some(taken) = draft.get(keys::coupon_code(cx.t, &code)).await?
        && draft
            .get(keys::coupon(cx.t, taken.to.id))
            .await?
            .is_some_and(|it| it.affiliate_id != Some(owner.id))
    {
        template.coupon = None;
        let message = format!(
            "A starter link was made without its coupon, last of all for affiliate {}, since the code {code} \
             exists and is not theirs. Give them another coupon by hand.",
            owner.id
        );
        setbacks::note(cx, draft, "starter-coupon", message).await?;
    }
    links::make(cx, draft, id, owner, &template).await?;
    Ok(StarterState::Given(id))
}

fn may_get_one(row: &AffiliateRow, program: &str) -> bool {
    row.program == program && !row.had_starter
}

/// How many of the program's active affiliates [`start_for_all`] would give a link to. `None` if there are too
/// many to look at.
#[boxed]
pub async fn count_without_link(cx: &Cx, program: &str) -> Result<Option<u64>> {
    cx.require(AffiliatesRead)?;
    let ids =
        affiliates::matching(cx, Some(AffiliateStatus::Active), |row| may_get_one(row, program)).await?;
    count_linkless(cx, ids).await
}

pub(crate) async fn count_linkless(cx: &Cx, ids: Vec<AffiliateId>) -> Result<Option<u64>> {
    if ids.len() > limits::CHECKED_FOR_LINKS {
        return Ok(None);
    }
    let counts = totals::each(cx, ids.into_iter().map(Scope::Affiliate).collect()).await?;
    Ok(Some(counts.iter().filter(|counts| counts.count(Metric::Links) == 0).count() as u64))
}

#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct StarterRun {
    /// Names the run in `GET /v1/starter-links/{id}`.
    pub id: JobId,
    /// The program whose affiliates it is for.
    pub program_id: String,
    /// It runs in the background: poll until this is `completed` or `failed`.
    pub status: Progress,
    /// How many links it has made so far.
    pub created_count: u64,
}

/// Starts giving the link to each of the program's active affiliates who has no link and never had this one.
#[boxed]
pub async fn start_for_all(cx: &Cx, program: &str) -> Result<StarterRun> {
    cx.require(AffiliatesWrite)?;
    let config = cx.rules().await?;
    config.check_references(Some(program), None)?;
    if config.starter_of(program).is_none() {
        return Err(Denial::invalid("program_id", "This program has no starter link.").into());
    }
    let id = cx
        .create(|| async {
            let (mut draft, task) = (cx.draft(), Task::StarterLinks { program: program.into(), made: 0 });
            let id = jobs::start(cx, &mut draft, task).await?;
            Ok((draft, id))
        })
        .await?;
    run(cx, id).await
}

#[boxed]
pub async fn run(cx: &Cx, id: JobId) -> Result<StarterRun> {
    cx.require(AffiliatesRead).or_else(|_| cx.require(AffiliatesWrite))?;
    match cx.table().get(keys::job(cx.t, id)).await? {
        Some(Job { task: Task::StarterLinks { program, made }, status, .. }) => {
            Ok(StarterRun { id, program_id: program, status, created_count: made })
        }
        _ => Err(Denial::NotFound("Run of starter links").into()),
    }
}

/// One step of [`start_for_all`]'s job.
pub(crate) async fn give_next(
    cx: &Cx,
    draft: &mut Draft,
    position: &mut Option<String>,
    program: &str,
    made: &mut u64,
) -> Result<JobStep> {
    let active = keys::affiliates_by_status(cx.t, AffiliateStatus::Active);
    let (entries, step) = jobs::advance(cx, position, active, ROWS_PER_STEP).await?;
    for entry in entries {
        if may_get_one(&entry.row()?, program)
            && let Some(mut affiliate) = draft.get(entry.at::<Affiliate>()).await?
            && affiliate.profile.program_id == program
            && !affiliate.had_starter()
        {
            equip(cx, draft, &mut affiliate).await?;
            *made += u64::from(affiliate.had_starter());
        }
        if !draft.has_room_for(ITEMS_PER_AFFILIATE) {
            *position = Some(entry.position);
            return Ok(JobStep::More);
        }
    }
    Ok(step)
}
