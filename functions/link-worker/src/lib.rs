//! Makes the links of a batch's children, many affiliates to a transaction.

use tributary_app::runtime::worker::{self, Intake, SqsBatchResponse, SqsEvent};
use tributary_app::tracking::batches;
use tributary_app::{App, boxed};

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    // 32 affiliates with one link each fill a transaction.
    let intake = Intake { group: 32, parallel: 4 };
    worker::run(&app, event, intake, |cx, children| async move { batches::make_links(&cx, &children).await })
        .await
}
