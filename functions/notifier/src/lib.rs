//! Sends webhooks and mail.

mod courier;
mod mailer;

use tributary_app::worker::{self, SqsBatchResponse, SqsEvent};
use tributary_app::{App, Work, mail, webhooks};

pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::each(&app, event, |cx, work| async move {
        match work {
            Work::Announce(event) => webhooks::fan_out(&cx, &event).await,
            Work::Deliver { webhook, delivery } => {
                webhooks::deliver(&cx, webhook, delivery, |post| courier::send(cx.app.reach, post)).await
            }
            Work::Mail(id) => mail::dispatch(&cx, &id, |letter| mailer::send(&cx.app.postage, letter)).await,
            _ => Err(worker::misdirected()),
        }
    })
    .await
}
