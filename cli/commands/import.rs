use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tributary_app::integrations::imports::{self, ImportState};
use tributary_app::jobs;
use tributary_domain::input::Form;
use tributary_domain::integrations::import::{ImportKind, ImportOptions};
use tributary_domain::jobs::{Job, Task};
use tributary_domain::limits;
use tributary_domain::names::Named;

use crate::{Common, Result, operator};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_parser = PossibleValuesParser::new(ImportKind::ALL.iter().map(|kind| kind.name()))
        .map(|name| ImportKind::from_name(&name).unwrap_or_default()))]
    kind: ImportKind,
    file: PathBuf,
    #[arg(long, value_name = "SLUG")]
    business: String,
    /// Report what would happen, and import nothing
    #[arg(long)]
    dry_run: bool,
    /// Correct records that are here already from the cells that are filled
    #[arg(long)]
    update_existing: bool,
    /// A CSV file's encoding, such as windows-1250. By default it is detected
    #[arg(long)]
    charset: Option<String>,
    /// Say what a column holds, or with the field `ignore` leave it out
    #[arg(long = "column", value_name = "HEADER=FIELD")]
    columns: Vec<String>,
}

impl Arguments {
    fn options(&self) -> Result<ImportOptions> {
        let mut fields = serde_json::json!({
            "dry_run": self.dry_run,
            "update_existing": self.update_existing,
            "charset": self.charset,
        });
        for column in &self.columns {
            let (header, field) = column.rsplit_once('=').ok_or("--column takes HEADER=FIELD")?;
            fields[format!("columns[{header}]")] = field.into();
        }
        Ok(Form::from_value(&fields, Default::default())?.parse()?)
    }
}

pub async fn run(arguments: Arguments, common: &Common) -> Result<()> {
    let (options, Arguments { kind, file, business, .. }) = (arguments.options()?, arguments);
    let content = std::fs::read(&file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    if content.len() > limits::IMPORT_BYTES {
        return Err(format!(
            "{} is over the limit of {} bytes. Split it, and import each part.",
            file.display(),
            limits::IMPORT_BYTES
        )
        .into());
    }
    let cx = operator::open(common, &business).await?;
    let mut state = imports::start_with(&cx, kind, &content, &options).await?;
    let bar = super::progress_bar(state.total_rows, "{wide_bar} {human_pos}/{human_len} rows")?;
    let show = |job: &Job| {
        if let Task::Import(import) = &job.task {
            bar.set_position(import.rows_done());
        }
    };
    // The command does the work itself. If it is stopped, the deployment finishes the import.
    loop {
        jobs::run(&cx, state.id, show).await?;
        state = imports::get(&cx, state.id).await?;
        if state.status.is_over() {
            break;
        }
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
    bar.finish_and_clear();
    if let Some(why) = &state.failure_reason {
        return Err(format!("the import stopped after creating {}: {why}", state.created_count).into());
    }
    common.print(&state, report(&state))
}

fn report(state: &ImportState) -> String {
    let mut lines = Vec::new();
    for row in state.preview.iter().filter(|row| !row.values.is_empty()) {
        let values: Vec<String> =
            row.values.iter().map(|(field, value)| format!("{field}={value:?}")).collect();
        lines.push(format!("Row {} reads as: {}", row.row, values.join(" ")));
    }
    for error in &state.errors {
        let value = error.value.as_ref().map(|value| format!(" ({value:?})")).unwrap_or_default();
        lines.push(format!("Row {}{value}: {}", error.row.unwrap_or(error.line), error.message));
    }
    lines.extend(
        state.warnings.iter().map(|it| format!("{} row(s), from row {}: {}", it.count, it.row, it.message)),
    );
    for (what, names) in [("Columns", &state.ignored_columns), ("Sheets", &state.ignored_sheets)] {
        lines.extend((!names.is_empty()).then(|| format!("{what} not read: {}", names.join(", "))));
    }
    lines.extend(state.encoding.iter().map(|encoding| format!("Read as {encoding}.")));
    let ImportState { created_count, updated_count, skipped_count, error_count, .. } = state;
    let created = if state.dry_run { "Dry run: would create" } else { "Created" };
    lines.push(format!(
        "{created} {created_count}, updated {updated_count}, skipped {skipped_count} already there, \
         {error_count} bad row(s)."
    ));
    lines.join("\n")
}
