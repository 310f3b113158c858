//! Long work, automatic approvals and providers' events.

use tributary_app::worker::{self, SqsBatchResponse, SqsEvent};
use tributary_app::{App, Work, integrations, jobs, orders};

pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::each(&app, event, |cx, work| async move {
        match work {
            Work::Job(id) => jobs::run(&cx, id, |_| {}).await,
            Work::Review(order) => orders::review(&cx, order).await,
            Work::Hook { provider, event } => integrations::process(&cx, provider, &event).await,
            _ => Err(worker::misdirected()),
        }
    })
    .await
}
