use std::process::ExitCode;

use clap::Parser;

/// The engines and the SDK allocate a great deal, and the system's allocator took a quarter of their time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main]
async fn main() -> ExitCode {
    tributary::run(tributary::Arguments::parse()).await.unwrap_or_else(|error| {
        eprintln!("tributary: {error}");
        ExitCode::from(2)
    })
}
