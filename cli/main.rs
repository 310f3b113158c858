use std::process::ExitCode;

use clap::Parser;

#[tokio::main]
async fn main() -> ExitCode {
    tributary::run(tributary::Arguments::parse()).await.unwrap_or_else(|error| {
        eprintln!("tributary: {error}");
        ExitCode::from(2)
    })
}
