use std::process::ExitCode;

use tributary_app::reports::audit::{self, Difference};

use crate::{Common, Result, operator};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, value_name = "SLUG")]
    business: String,
    /// Correct derived values. The ledger is never changed
    #[arg(long)]
    repair: bool,
}

pub async fn run(arguments: Arguments, common: &Common) -> Result<ExitCode> {
    let (cx, bar) = (
        operator::open(common, &arguments.business).await?,
        super::progress_bar(0, "{spinner} {human_pos} items read")?,
    );
    let findings = audit::run(&cx, arguments.repair, |items| bar.set_position(items)).await?;
    bar.finish_and_clear();
    let line = |Difference { item, value, stored, expected, repaired, .. }: &Difference| {
        format!(
            "{}: {value} is {stored} and should be {expected}{}\n",
            item.escape_debug(),
            if *repaired { " (repaired)" } else { "" }
        )
    };
    let left = findings.differences.iter().filter(|difference| !difference.repaired).count();
    let verdict = if left == 0 { "All values agree.".into() } else { format!("{left} value(s) differ.") };
    let lines: String = findings.differences.iter().map(line).collect();
    common.print(&findings, format!("{lines}Read {} items. {verdict}", findings.items_read))?;
    Ok(if left == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
