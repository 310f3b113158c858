//! Which payouts each of a run's files holds, and which files have been downloaded.

use serde_json::json;
use tributary_domain::accounts::Permission::PayoutsRead;
use tributary_domain::accounts::Power;
use tributary_domain::activity::{ActivitySubject, Deed, Happening, SubjectType};
use tributary_domain::affiliates::PayoutMethod;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{JobId, PayoutId};
use tributary_domain::limits;
use tributary_domain::payouts::{Payout, PayoutStatus, RunFile};
use tributary_store::records::Pointer;
use tributary_store::{ListedItem, keys};

use super::runs::{self, Run};
use crate::runtime::activity_log;
use crate::runtime::listing::Selection;
use crate::{Cx, Result, boxed};

/// What a response can carry, less its headers.
const PART_BYTES: usize = limits::LAMBDA_PAYLOAD_BYTES - 32 * 1024;
/// This many of the largest rows still fit one part.
const SURELY_ONE_PART: u64 = 300;

/// How many bytes of a response a payout takes in the file of all methods.
pub type RowSize = fn(&Cx, &Payout) -> Result<usize>;

pub(super) fn payout_id(entry: &ListedItem) -> Result<PayoutId> {
    Ok(entry.item.value::<Pointer<PayoutId>>()?.to)
}

/// A finished run's payouts: all of them, or one part of a method's file.
#[boxed]
pub async fn run_payouts(cx: &Cx, run: &Run, part: Option<(PayoutMethod, u64)>) -> Result<Selection<Payout>> {
    cx.require(PayoutsRead)?;
    run.check_made()?;
    select(cx, run, part, 0..usize::MAX).await
}

async fn select(
    cx: &Cx,
    run: &Run,
    part: Option<(PayoutMethod, u64)>,
    places: std::ops::Range<usize>,
) -> Result<Selection<Payout>> {
    let collection = keys::run_payouts(cx.t, run.id, part.map(|(method, part)| (method, Some(part))));
    let (mut walk, mut payouts, mut place) = (cx.table().walk(collection.clone()), Vec::new(), 0);
    while place < places.end
        && let Some(entry) = walk.next().await?
    {
        if place >= places.start {
            payouts.push(keys::payout(cx.t, payout_id(&entry)?));
        }
        place += 1;
    }
    Ok(Selection::new(collection, payouts))
}

async fn in_file(cx: &Cx, run: &Run, RunFile { method, part }: RunFile) -> Result<Selection<Payout>> {
    let (index, lengths) = (part as usize - 1, &run.run.csv_parts);
    match (method, lengths.get(index)) {
        (None, Some(length)) => {
            let start = lengths[..index].iter().sum();
            select(cx, run, None, start..start + length).await
        }
        _ => select(cx, run, method.map(|method| (method, part)), 0..usize::MAX).await,
    }
}

/// Cuts the file of all methods where it outgrows a response. The cuts are kept, so that a payout stays in
/// its part whatever happens to the others.
async fn with_cuts(cx: &Cx, run: Run, size: RowSize) -> Result<Run> {
    if run.run.count() <= SURELY_ONE_PART || !run.run.csv_parts.is_empty() {
        return Ok(run);
    }
    let (mut all, mut lengths, mut length, mut bytes) =
        (run_payouts(cx, &run, None).await?, Vec::new(), 0, 0);
    while let Some(chunk) = all.next_chunk(cx).await? {
        for payout in &chunk {
            let row = size(cx, payout)?;
            if bytes + row > PART_BYTES {
                lengths.push(length);
                (length, bytes) = (0, 0);
            }
            (length, bytes) = (length + 1, bytes + row);
        }
    }
    lengths.push(length);
    cx.transact(|| async {
        let mut draft = cx.draft();
        let mut run = runs::load(cx, &mut draft, run.id).await?;
        if run.run.csv_parts.is_empty() {
            run.run.csv_parts = lengths.clone();
            runs::save(cx, &mut draft, run.clone())?;
        }
        Ok((draft, run))
    })
    .await
}

/// How many parts a method's file has, or without a method the file of all.
#[boxed]
pub async fn count_parts(cx: &Cx, id: JobId, method: Option<PayoutMethod>, size: RowSize) -> Result<u64> {
    cx.require_both(PayoutsRead, Power::SeePayoutDetails)?;
    let run = runs::get_run(cx, id).await?;
    run.check_made()?;
    match method {
        Some(method) => Ok(run.run.parts(method)),
        None => Ok(with_cuts(cx, run, size).await?.run.csv_parts.len().max(1) as u64),
    }
}

/// Notes that the file is downloaded, and returns its payouts and how many parts there are. A cancelled
/// run's files are empty, even while its payouts are still being failed.
#[boxed]
pub async fn download(
    cx: &Cx,
    id: JobId,
    file: RunFile,
    size: RowSize,
) -> Result<(Option<Selection<Payout>>, u64)> {
    let parts = count_parts(cx, id, file.method, size).await?;
    if !(1..=parts).contains(&file.part) {
        return Err(Denial::invalid("part", format!("This file has {parts} part(s).")).into());
    }
    let run = cx
        .transact(|| async {
            let mut draft = cx.draft();
            let mut run = runs::load(cx, &mut draft, id).await?;
            if run.run.cancelled_at.is_none()
                && run.run.downloaded.as_mut().is_some_and(|files| files.insert(file))
            {
                runs::save(cx, &mut draft, run.clone())?;
            }
            let download = Happening::new(ActivitySubject::new(SubjectType::PayoutRun, id), Deed::Downloaded);
            let asked = [("method", json!(file.method)), ("part", json!((parts > 1).then_some(file.part)))];
            activity_log::note(cx, &mut draft, download.saying(asked)).await?;
            Ok((draft, run))
        })
        .await?;
    let payouts = if run.run.cancelled_at.is_some() { None } else { Some(in_file(cx, &run, file).await?) };
    Ok((payouts, parts))
}

/// Whether a payout that is still pending has been in a downloaded file.
pub(super) async fn has_exported_pending(cx: &Cx, run: &Run) -> Result<bool> {
    let Some(files) = &run.run.downloaded else {
        return has_any_pending(cx, run).await;
    };
    for &file in files {
        let left_out = if file.method.is_some() { &run.run.left_out[..] } else { &[] };
        if has_pending(cx, in_file(cx, run, file).await?, left_out).await? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) async fn has_any_pending(cx: &Cx, run: &Run) -> Result<bool> {
    has_pending(cx, select(cx, run, None, 0..usize::MAX).await?, &[]).await
}

async fn has_pending(cx: &Cx, mut payouts: Selection<Payout>, besides: &[PayoutId]) -> Result<bool> {
    while let Some(chunk) = payouts.next_chunk(cx).await? {
        if chunk.iter().any(|payout| payout.status == PayoutStatus::Pending && !besides.contains(&payout.id))
        {
            return Ok(true);
        }
    }
    Ok(false)
}
