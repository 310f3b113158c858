//! Sends webhooks and mail.

mod mailer;
mod webhook_client;

use tributary_app::affiliates::mail;
use tributary_app::integrations::webhooks;
use tributary_app::runtime::worker::{self, SqsBatchResponse, SqsEvent};
use tributary_app::{App, Work, boxed};

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::each(&app, event, |cx, work| async move {
        match work {
            Work::Announce(event) => webhooks::fan_out(&cx, &event).await,
            Work::Deliver { webhook, delivery } => {
                webhooks::deliver(&cx, webhook, delivery, |post| webhook_client::send(cx.app.reach, post))
                    .await
            }
            Work::Mail(id) => mail::dispatch(&cx, &id, |letter| mailer::send(&cx.app.postage, letter)).await,
            _ => Err(worker::misdirected()),
        }
    })
    .await
}
