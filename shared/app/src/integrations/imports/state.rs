//! An import's progress and result, and the list of imports.

use std::collections::BTreeMap;

use tributary_domain::accounts::Permission::{AffiliatesRead, OrdersRead};
use tributary_domain::accounts::Power;
use tributary_domain::denial::Denial;
use tributary_domain::ids::JobId;
use tributary_domain::integrations::import::{Import, ImportKind, ImportWarning, PreviewRow, RowError};
use tributary_domain::jobs::{Job, Task};
use tributary_domain::limits;
use tributary_domain::status::Progress;
use tributary_domain::time::Timestamp;
use tributary_store::keys;
use tributary_store::records::RowErrors;

use super::kept;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, boxed};

#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct ImportState {
    /// Read `GET /v1/imports/{id}` until the import is over.
    pub id: JobId,
    /// It is over once `completed` or `failed`.
    pub status: Progress,
    /// What the file holds.
    pub kind: ImportKind,
    /// Whether the counts only say what would happen.
    pub dry_run: bool,
    /// Whether records that are here already are corrected.
    pub update_existing: bool,
    /// The rows below the header, without empty ones.
    pub total_rows: u64,
    /// Rows that made a new record.
    pub created_count: u64,
    /// Rows that changed a record that was here already.
    pub updated_count: u64,
    /// Rows that were here already, or that belong to an earlier row.
    pub skipped_count: u64,
    /// Rows that were left out.
    pub error_count: u64,
    /// The first 10,000. Empty in the list of imports.
    pub errors: Vec<RowError>,
    /// What may surprise about rows that were imported.
    pub warnings: Vec<ImportWarning>,
    /// A dry run's first 10 rows, and the first 50 that it would correct, for a day. Empty in the list.
    pub preview: Vec<PreviewRow>,
    #[serde(skip)]
    pub carried_out_by: Option<JobId>,
    /// The headers of the first 100 columns that were not read.
    pub ignored_columns: Vec<String>,
    /// The names of a workbook's other sheets.
    pub ignored_sheets: Vec<String>,
    /// What a CSV file was read as, such as `UTF-8`. Null for a workbook.
    pub encoding: Option<String>,
    /// Why the import as a whole stopped.
    pub failure_reason: Option<String>,
    /// When it was started.
    pub created_at: Timestamp,
}

impl ImportState {
    fn of(job: Job) -> Option<Self> {
        let Job { id, status, failure, created_at, task: Task::Import(import), .. } = job else {
            return None;
        };
        let Import { kind, total_rows, created_count, updated_count, skipped_count, error_count, .. } =
            import;
        Some(Self {
            id,
            status,
            kind,
            dry_run: import.dry_run,
            carried_out_by: import.carried_out_by,
            update_existing: import.options.update_existing,
            total_rows,
            created_count,
            updated_count,
            skipped_count,
            error_count,
            errors: Vec::new(),
            warnings: import.warnings,
            preview: Vec::new(),
            ignored_columns: import.reading.ignored_columns,
            ignored_sheets: import.reading.ignored_sheets,
            encoding: import.reading.encoding,
            failure_reason: failure,
            created_at,
        })
    }
}

pub(super) const NOT_FOUND: Denial = Denial::NotFound("Import");

#[boxed]
pub async fn get(cx: &Cx, id: JobId) -> Result<ImportState> {
    let job = cx.table().get(keys::job(cx.t, id)).await?.ok_or(NOT_FOUND)?;
    let is_own = job.actor == cx.actor;
    let mut state = ImportState::of(job).ok_or(NOT_FOUND)?;
    let wanted = limits::LISTED_IMPORT_ERRORS.min(state.error_count as usize);
    let mut walk = cx.table().walk(keys::import_errors(cx.t, id));
    while state.errors.len() < wanted
        && let Some(entry) = walk.next().await?
    {
        state.errors.extend(entry.item.value::<RowErrors>()?.0);
    }
    state.errors.truncate(limits::LISTED_IMPORT_ERRORS);
    // Cells are for whoever sent them, and for those who may read all of such people.
    let may_read = match state.kind {
        ImportKind::Leads => cx.may(OrdersRead),
        ImportKind::Affiliates => cx.may(AffiliatesRead) && cx.has(Power::SeePayoutDetails),
    };
    if is_own || may_read {
        quote_cells(cx, &mut state).await?;
    }
    Ok(state)
}

async fn quote_cells(cx: &Cx, state: &mut ImportState) -> Result<()> {
    if !state.dry_run && state.errors.is_empty() {
        return Ok(());
    }
    let horizon = kept::horizon(cx).await?;
    if let Some(preview) = cx.table().get(keys::import_preview(cx.t, state.id)).await? {
        state.preview = kept::read_note(cx, preview, horizon)?;
    }
    let Some(last) = state.errors.last().and_then(|error| error.row) else { return Ok(()) };
    let (mut walk, mut values) = (cx.table().walk(keys::import_values(cx.t, state.id)), BTreeMap::new());
    while values.keys().next_back().is_none_or(|row| *row < last)
        && let Some(entry) = walk.next().await?
    {
        values.extend(kept::read_note::<Vec<(u64, String)>>(cx, entry.item.value()?, horizon)?);
    }
    state.errors.iter_mut().for_each(|error| error.value = error.row.and_then(|row| values.remove(&row)));
    Ok(())
}

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<ImportState>> {
    cx.require(AffiliatesRead)?;
    let Page { items, meta } = Listing::<()>::of(keys::imports(cx.t)).page(cx, &"imports", paging).await?;
    Ok(Page { items: items.into_iter().filter_map(ImportState::of).collect(), meta })
}
