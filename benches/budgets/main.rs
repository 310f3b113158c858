//! The speed, memory and cost budgets, each beside its floor in the same run. `benches/run` starts it.
#![expect(clippy::float_arithmetic, reason = "times and ratios, and prices that are estimates")]

mod backtest;
mod breakdown;
mod bulk;
mod burdens;
mod cost;
#[path = "../../tests/lambda/host.rs"]
mod host;
#[path = "../../tests/http_client.rs"]
mod http_client;
#[path = "../../tests/api/support/policy.rs"]
mod policy;
#[path = "../../tests/api/support/probe.rs"]
#[expect(dead_code, reason = "the benchmarks count calls and inject nothing")]
mod probe;
mod process;
mod rig;
mod scale;
mod throughput;

use self::probe::Call;

/// As in `tributary dev`. The floors run in this process, and have it too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main]
async fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name);
    if is_wanted("redirects") {
        throughput::redirects().await;
    }
    if is_wanted("conversions") {
        throughput::conversions().await;
    }
    if is_wanted("cold-start") {
        process::cold_start().await;
    }
    if is_wanted("cost") {
        cost::run().await;
    }
    if is_wanted("breakdown") {
        breakdown::run().await;
    }
    if is_wanted("backtest") {
        backtest::run().await;
    }
    if is_wanted("bulk") {
        bulk::run().await;
    }
    if is_wanted("burdens") {
        burdens::run().await;
    }
    if is_wanted("scale") {
        scale::run().await;
    }
}
