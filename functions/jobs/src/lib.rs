//! Long work, automatic approvals, starter links and providers' events.

use tributary_app::integrations::providers;
use tributary_app::recruiting::starter;
use tributary_app::runtime::worker::{self, SqsBatchResponse, SqsEvent};
use tributary_app::{App, Work, boxed, jobs, orders};

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::each(&app, event, |cx, work| async move {
        match work {
            Work::Job(id) => jobs::run(&cx, id, |_| {}).await,
            Work::Review(order) => orders::review(&cx, order).await,
            Work::Hook { provider, event } => providers::process(&cx, provider, &event).await,
            Work::Starter(affiliate) => starter::give(&cx, affiliate).await.map(drop),
            _ => Err(worker::misdirected()),
        }
    })
    .await
}
