//! Starts the removal of a person's data. Their affiliate records go at once, and the rest by a job.

use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{AffiliateStatus, StatusAction};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, JobId};
use tributary_domain::input::{boolean, email};
use tributary_domain::inputs;
use tributary_domain::jobs::{Erased, Job, Task};
use tributary_domain::status::Progress;
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_store::records::{Marker, Person};
use tributary_store::{At, keys};

use crate::runtime::jobs;
use crate::{Caller, Cx, Result, affiliates, boxed};

inputs! {
    pub struct ErasureRequest {
        email: String = required(email().about(
            "The email of the person to erase, as an affiliate and as a customer."
        )),
        close_account: bool = optional(boolean().about(
            "Whether also to terminate them as an affiliate, replace their referral code, and delete their \
             links and discount codes. By default false, so they go on earning."
        )),
    }
}

#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct ErasureState {
    /// Names the erasure in `GET /v1/erasures/{id}`.
    pub id: JobId,
    /// The erasure runs in the background: poll until this is `completed` or `failed`.
    pub status: Progress,
    /// Whether the person's affiliate accounts are closed too, as the request asked.
    pub close_account: bool,
    /// How many records of each kind have been changed or deleted so far.
    pub found: Erased,
    /// Why the erasure failed, or null. Asking for it again starts another.
    pub failure_reason: Option<String>,
    /// When the erasure was asked for.
    pub created_at: Timestamp,
    /// When it completed or failed. Null until then.
    pub completed_at: Option<Timestamp>,
}

/// How long an import keeps cells for a person to look at.
pub(crate) const IMPORTED_CELLS: TimeDelta = TimeDelta::days(1);

/// It expires when cells kept at the time of the latest erasure would. They may hold anybody, so none is shown.
pub(crate) fn latest(cx: &Cx) -> At<Marker> {
    keys::once(cx.business.id, "latest erasure")
}

/// [`request`], with the account left open.
#[boxed]
pub async fn start(cx: &Cx, email: &str) -> Result<JobId> {
    request(cx, &ErasureRequest { email: email.into(), close_account: false }).await
}

#[boxed]
pub async fn request(cx: &Cx, request: &ErasureRequest) -> Result<JobId> {
    cx.require(AffiliatesWrite)?;
    let (mut digests, close_account) = (cx.keyring().mailboxes(&request.email), request.close_account);
    let customers = cx.table().get_all(digests.iter().map(|it| keys::customer(cx.t, it)).collect()).await?;
    let memo = keys::erased_person(cx.t, &cx.keyring().person(&request.email));
    digests.push(cx.keyring().person(&request.email));
    digests.extend(
        customers.into_iter().filter_map(|customer| cx.keyring().without_false_link(customer).same_as),
    );
    let people = affiliates::people(cx, &mut cx.draft(), &request.email).await?;
    let mut enrolled: Vec<AffiliateId> = people
        .into_iter()
        .flat_map(|(_, person)| person.enrolments.into_values().chain(person.former))
        .collect();
    // An earlier erasure may have failed, or left the account open. One that has a new email is another's.
    let earlier = cx.table().get(memo.clone()).await?.unwrap_or_default().former;
    let earlier =
        cx.table().get_all(earlier.into_iter().map(|id| keys::affiliate(cx.t, id)).collect()).await?;
    enrolled.extend(earlier.iter().filter(|it| it.profile.email.is_empty()).map(|it| it.id));
    let found = Erased { affiliates: enrolled.len() as u64, ..Erased::default() };
    // The job comes first: once an affiliate is erased, the email no longer leads to its payouts.
    let task = Task::Erase { digests, affiliates: enrolled.clone(), close_account, found };
    let job = cx
        .create(|| async {
            let mut draft = cx.draft();
            let id = jobs::start(cx, &mut draft, task.clone()).await?;
            draft.get(latest(cx)).await?;
            draft.put(latest(cx), &Marker { expires_at: draft.now() + IMPORTED_CELLS })?;
            if !enrolled.is_empty() {
                draft.get(memo.clone()).await?;
                draft.put(memo.clone(), &Person { former: enrolled.clone(), ..Person::default() })?;
            }
            Ok((draft, id))
        })
        .await?;
    erase_affiliates(cx, &enrolled, close_account).await?;
    Ok(job)
}

/// It holds no personal data, so whoever may start one may follow it.
#[boxed]
pub async fn get(cx: &Cx, id: JobId) -> Result<ErasureState> {
    cx.require(AffiliatesRead).or_else(|_| cx.require(AffiliatesWrite))?;
    let Some(Job {
        task: Task::Erase { close_account, found, .. },
        status,
        failure,
        created_at,
        completed_at,
        ..
    }) = cx.table().get(keys::job(cx.t, id)).await?
    else {
        return Err(Denial::NotFound("Erasure").into());
    };
    let failure_reason = failure.filter(|_| status.is_over());
    Ok(ErasureState { id, status, close_account, found, failure_reason, created_at, completed_at })
}

pub(crate) async fn erase_affiliates(cx: &Cx, ids: &[AffiliateId], close_account: bool) -> Result<()> {
    // Whoever may erase may thereby remove an email and payout details.
    let cx = &cx.clone().called_by(Caller::System).acting_as(&cx.actor);
    for &id in ids {
        cx.transact(|| async {
            let mut draft = cx.draft();
            let old = affiliates::get_even_if_deleted(cx, &mut draft, id).await?;
            let mut erased = old.clone();
            erased.erase();
            // A merchant may have given someone else the id that an erased affiliate gets.
            let holder = draft.get(keys::affiliate_code(cx.t, &erased.profile.tracking_id)).await?;
            if holder.is_some_and(|holder| holder.to != id) {
                erased.profile.tracking_id.clear();
            }
            let is_closed = old.profile.email.is_empty() && old.status == AffiliateStatus::Terminated;
            if close_account && !is_closed {
                erased.profile.referral_code.clear();
                erased.profile.further_codes.clear();
                if old.status != AffiliateStatus::Terminated {
                    erased.act(StatusAction::Terminate, draft.now())?;
                }
            }
            affiliates::save(cx, &mut draft, Some(&old), &mut erased).await?;
            Ok((draft, ()))
        })
        .await?;
    }
    Ok(())
}
