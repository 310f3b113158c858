//! Sends one child message for each affiliate of a link batch.

use tributary_app::runtime::worker::{self, SqsBatchResponse, SqsEvent};
use tributary_app::tracking::batches;
use tributary_app::{App, Work, boxed};

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::each(&app, event, |cx, work| async move {
        let Work::FanOut(batch) = work else { return Err(worker::misdirected()) };
        batches::fan_out(&cx, batch).await
    })
    .await
}
