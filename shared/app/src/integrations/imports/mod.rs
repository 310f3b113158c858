//! Importing a file. It is kept encrypted while a job works through its rows.

mod affiliate;
mod kept;
mod lead;
mod rows;
mod state;

use tokio::sync::OnceCell;
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::ids::JobId;
use tributary_domain::integrations::import::{
    self, Import, ImportKind, ImportOptions, PreviewRow, Reading, RowError, RowOutcome, SurveyedColumn,
};
use tributary_domain::jobs::{Job, Task};
use tributary_domain::limits;
use tributary_domain::time::TimeDelta;
use tributary_store::records::RowErrors;
use tributary_store::{Draft, keys};

use self::rows::{Judged, Rows};
pub use self::state::{ImportState, get, list};
use crate::accounts::members;
use crate::affiliates::erasure;
use crate::runtime::jobs::{self, JobStep};
use crate::{Cx, Result, boxed};

const ROWS_PER_STEP: usize = 200;

/// The rows of the import that an invocation is working on, read once.
#[derive(Default)]
pub(crate) struct FileCache(OnceCell<Rows>);

/// [`start_with`], with no other options.
#[boxed]
pub async fn start(cx: &Cx, kind: ImportKind, file: &[u8], dry_run: bool) -> Result<ImportState> {
    start_with(cx, kind, file, &ImportOptions { dry_run, ..ImportOptions::default() }).await
}

/// A file that cannot be read at all is refused here. Bad rows are reported by the job.
#[boxed]
pub async fn start_with(
    cx: &Cx,
    kind: ImportKind,
    file: &[u8],
    options: &ImportOptions,
) -> Result<ImportState> {
    let import = plan(cx, kind, file, options)?;
    let id = cx.next_id().await?;
    let pieces = kept::store_file(cx, id, file, TimeDelta::days(7)).await?;
    launch(cx, id, Import { pieces, ..import }).await
}

/// Keeps a file for a day, in which its columns can be matched and it can be imported any number of times.
#[boxed]
pub async fn upload(cx: &Cx, kind: ImportKind, file: &[u8], options: &ImportOptions) -> Result<JobId> {
    cx.require(AffiliatesWrite)?;
    import::survey(kind, file, options)?;
    let id = cx.next_id().await?;
    kept::store_file(cx, id, file, erasure::IMPORTED_CELLS).await?;
    let mut draft = cx.draft();
    kept::note(cx, &mut draft, keys::import_sender(cx.t, id), &cx.actor)?;
    cx.commit(draft).await.map(|()| id)
}

#[boxed]
pub async fn survey(
    cx: &Cx,
    upload: JobId,
    kind: ImportKind,
    options: &ImportOptions,
) -> Result<(Vec<SurveyedColumn>, Reading)> {
    cx.require_all(&[AffiliatesRead, AffiliatesWrite])?;
    Ok(import::survey(kind, &kept::own_upload(cx, upload).await?, options)?)
}

#[boxed]
pub async fn start_upload(
    cx: &Cx,
    upload: JobId,
    kind: ImportKind,
    options: &ImportOptions,
) -> Result<ImportState> {
    let import = plan(cx, kind, &kept::own_upload(cx, upload).await?, options)?;
    launch(cx, cx.next_id().await?, Import { upload: Some(upload), ..import }).await
}

/// Imports what a dry run of an upload has shown, unless that has been done. Returns the import that does it.
#[boxed]
pub async fn carry_out(cx: &Cx, preview: JobId) -> Result<JobId> {
    cx.require(AffiliatesWrite)?;
    let (upload, options) = origin(cx, preview).await?.ok_or(kept::UPLOAD_GONE)?;
    let (kind, options) = (get(cx, preview).await?.kind, ImportOptions { dry_run: false, ..options });
    let import =
        Import { upload: Some(upload), ..plan(cx, kind, &kept::own_upload(cx, upload).await?, &options)? };
    cx.create(|| async {
        let mut draft = cx.draft();
        let mut job = draft.get(keys::job(cx.t, preview)).await?.ok_or(state::NOT_FOUND)?;
        let Task::Import(shown) = &mut job.task else { return Err(state::NOT_FOUND.into()) };
        if let Some(earlier) = shown.carried_out_by {
            return Ok((draft, earlier));
        }
        let id = jobs::start(cx, &mut draft, Task::Import(import.clone())).await?;
        shown.carried_out_by = Some(id);
        draft.put(keys::job(cx.t, preview), &job)?;
        Ok((draft, id))
    })
    .await
}

/// The upload that an import read and the options that it had, while that upload is kept.
#[boxed]
pub async fn origin(cx: &Cx, id: JobId) -> Result<Option<(JobId, ImportOptions)>> {
    let Some(Job { task: Task::Import(import), .. }) = cx.table().get(keys::job(cx.t, id)).await? else {
        return Err(state::NOT_FOUND.into());
    };
    let Some(upload) = import.upload else { return Ok(None) };
    Ok(kept::is_own_upload(cx, upload).await?.then_some((upload, *import.options)))
}

fn plan(cx: &Cx, kind: ImportKind, file: &[u8], options: &ImportOptions) -> Result<Import> {
    cx.require(AffiliatesWrite)?;
    let (rows, reading) = Rows::read(cx, kind, file, options)?;
    Ok(Import {
        kind,
        dry_run: options.dry_run,
        options: Box::new(options.clone()),
        reading: Box::new(reading),
        total_rows: rows.len() as u64,
        ..Import::default()
    })
}

async fn launch(cx: &Cx, id: JobId, import: Import) -> Result<ImportState> {
    let task = Task::Import(import);
    let id = cx
        .create(|| async {
            let mut draft = cx.draft();
            draft.put(keys::job(cx.t, id), &Job::new(id, task.clone(), &cx.actor, draft.now()))?;
            Ok((draft, id))
        })
        .await?;
    get(cx, id).await
}

async fn read_rows(cx: &Cx, id: JobId, import: &Import) -> Result<Rows> {
    let file = kept::file(cx, import.upload.unwrap_or(id), import.upload.is_some()).await?;
    Ok(Rows::read(cx, import.kind, &file, &import.options)?.0)
}

/// A correction replaces what is stored, so it is shown wherever in the file it stands.
async fn extend_preview(
    cx: &Cx,
    draft: &mut Draft,
    id: JobId,
    import: &Import,
    rows: &Rows,
    judged: &[Judged],
) -> Result<()> {
    let (mut corrections, mut shown) = (import.updated_count, Vec::new());
    for (index, Judged { row, verdict, .. }) in (import.rows_done() as usize..).zip(judged) {
        let is_correction = verdict.outcome == RowOutcome::Updated;
        corrections += u64::from(is_correction);
        if index < limits::PREVIEWED_ROWS || is_correction && corrections <= limits::PREVIEWED_CORRECTIONS {
            shown.push(PreviewRow {
                row: *row,
                outcome: verdict.outcome,
                message: verdict.message.clone(),
                values: rows.understood(cx, index),
            });
        }
    }
    if shown.is_empty() {
        return Ok(());
    }
    let at = keys::import_preview(cx.t, id);
    let earlier =
        draft.get(at.clone()).await?.map(|piece| kept::read_note(cx, piece, draft.now())).transpose()?;
    kept::note(cx, draft, at, &[earlier.unwrap_or_default(), shown].concat::<PreviewRow>())
}

pub(crate) async fn import_next(
    cx: &Cx,
    draft: &mut Draft,
    id: JobId,
    import: &mut Import,
    file: &FileCache,
) -> Result<JobStep> {
    let first = import.rows_done();
    if first >= import.total_rows {
        // A piece at a time, since all of them could be more than a transaction holds.
        let Some(last) = import.pieces.checked_sub(1) else { return Ok(JobStep::EndOfPass) };
        draft.delete(keys::import_piece(cx.t, id, last)).await?;
        import.pieces = last;
        return Ok(if last == 0 { JobStep::EndOfPass } else { JobStep::More });
    }

    let cx = &members::bound_by_role(cx).await?;
    cx.require(AffiliatesWrite)?;
    let rows = file.0.get_or_try_init(|| read_rows(cx, id, import)).await?;
    let range = first as usize..rows.len().min(first as usize + ROWS_PER_STEP);
    // A dry run makes the same decisions, on a draft that is thrown away.
    let mut scratch = cx.draft();
    let target = if import.dry_run { &mut scratch } else { &mut *draft };
    let options = ImportOptions { dry_run: import.dry_run, ..(*import.options).clone() };
    let judged = rows.import(cx, target, range, &options).await?;
    if import.dry_run {
        extend_preview(cx, draft, id, import, rows, &judged).await?;
    }

    let (mut errors, mut values) = (Vec::new(), Vec::new());
    for Judged { line, row, verdict } in judged {
        import.count(verdict.outcome);
        verdict.warnings.iter().for_each(|warning| import.warn(row, warning));
        if verdict.outcome == RowOutcome::Refused {
            errors.push(RowError {
                line,
                row: Some(row),
                message: verdict.message.unwrap_or_default(),
                value: None,
            });
            values.extend(verdict.quoted.map(|value| (row, value)));
        }
    }
    if !errors.is_empty() {
        draft.put(keys::import_errors_from(cx.t, id, first), &RowErrors(errors))?;
        kept::note(cx, draft, keys::import_values_from(cx.t, id, first), &values)?;
    }
    Ok(JobStep::More)
}
