//! JSON logs, and metrics in CloudWatch's embedded format.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;

use crate::App;

/// Logs to standard error, one JSON object a line. `TRIBUTARY_LOG` overrides the level. Libraries'
/// own lines stay off, since theirs can quote requests.
pub fn start(default: LevelFilter) {
    let level = std::env::var("TRIBUTARY_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(default);
    let lines = tracing_subscriber::fmt().json().flatten_event(true).with_span_list(false).with_target(false);
    let subscriber = lines
        .with_max_level(level)
        .with_writer(std::io::stderr)
        .finish()
        .with(Targets::new().with_target("tributary", level));
    // Tests start several instances in one process, and the first one's subscriber serves them all.
    tracing::subscriber::set_global_default(subscriber).ok();
}

/// Only on Lambda, where CloudWatch reads standard output. There is no business dimension, since
/// each of its values would be billed.
pub(crate) fn metric(app: &App, name: &str, unit: &str, value: i64) {
    if std::env::var_os("AWS_LAMBDA_RUNTIME_API").is_none() {
        return;
    }
    let metrics = serde_json::json!([{"Namespace": "Tributary", "Dimensions": [["Table"]], "Metrics": [{"Name": name, "Unit": unit}]}]);
    let header = serde_json::json!({"Timestamp": app.now().micros() / 1000, "CloudWatchMetrics": metrics});
    println!("{}", serde_json::json!({"_aws": header, "Table": app.table.name(), name: value}));
}
