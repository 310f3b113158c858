//! Folds a batch of change records into the totals.

use tributary_app::runtime::worker::{Intake, SqsBatchResponse, SqsEvent};
use tributary_app::runtime::{projector, worker};
use tributary_app::{App, Result, Work, boxed};

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::run(&app, event, Intake { group: 100, parallel: 4 }, |cx, messages| async move {
        let change = |work| if let Work::Fold(id) = work { Ok(id) } else { Err(worker::misdirected()) };
        projector::fold(
            &cx,
            &messages.into_iter().map(|message| change(message.work)).collect::<Result<Vec<_>>>()?,
        )
        .await
    })
    .await
}
