//! The command line: the whole platform in one process, and the operator's commands.

mod commands;
mod data_dir;
pub mod dev;
mod operator;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::commands::{audit, business, import, key, member, upgrade};

pub type Failure = Box<dyn std::error::Error + Send + Sync>;
pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// An affiliate platform that runs in your own AWS account.
#[derive(Parser)]
#[command(name = "tributary", version)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
struct Common {
    /// The local instance's directory
    #[arg(long, global = true, default_value = ".tributary", value_name = "DIR")]
    data_dir: PathBuf,
    /// Act on this deployed table, with the usual AWS configuration, instead of the local instance
    #[arg(long, global = true, value_name = "NAME")]
    table: Option<String>,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

impl Common {
    fn print(&self, json: &impl serde::Serialize, text: impl std::fmt::Display) -> Result<()> {
        use std::io::Write;
        let output = if self.json { serde_json::to_string(json)? } else { text.to_string() };
        match writeln!(std::io::stdout(), "{output}") {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        }
    }
}

#[derive(Subcommand)]
enum Command {
    /// Run every function, the table and the queues in one process, on loopback
    Dev(dev::Arguments),
    /// Create, list and resize businesses
    #[command(subcommand)]
    Business(business::Command),
    /// Create, list and revoke API keys
    #[command(subcommand)]
    Key(key::Command),
    /// Add a member to a business's team, or get one a sign-in link
    #[command(subcommand)]
    Member(member::Command),
    /// Recompute every balance, total and breakdown, and exit with 1 if any differs
    Audit(audit::Arguments),
    /// Import affiliates or referred customers from a CSV file
    Import(import::Arguments),
    /// Bring an earlier release's records into the new reports, and file all in the business's time zone
    Upgrade(upgrade::Arguments),
}

pub async fn run(Arguments { command, common }: Arguments) -> Result<ExitCode> {
    match command {
        Command::Dev(arguments) => dev::run(arguments, &common).await?,
        Command::Business(command) => business::run(command, &common).await?,
        Command::Key(command) => key::run(command, &common).await?,
        Command::Member(command) => member::run(command, &common).await?,
        Command::Import(arguments) => import::run(arguments, &common).await?,
        Command::Upgrade(arguments) => upgrade::run(arguments, &common).await?,
        Command::Audit(arguments) => return audit::run(arguments, &common).await,
    }
    Ok(ExitCode::SUCCESS)
}
