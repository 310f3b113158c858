//! Sends webhooks and mail.

mod mailer;
mod smtp;
mod webhook_client;

use tributary_app::integrations::webhooks;
use tributary_app::mailing::{self, turns};
use tributary_app::runtime::worker::{self, SqsBatchResponse, SqsEvent};
use tributary_app::{App, Cx, Result, Work, boxed};
use tributary_domain::ids::BroadcastId;
use tributary_domain::time::TimeDelta;

use crate::mailer::Mailer;

/// No mail of a broadcast is started later than this, so that the last ends within the function's timeout.
const BROADCAST_BUDGET: TimeDelta = TimeDelta::seconds(40);

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::each(&app, event, |cx, work| async move {
        let mailer = Mailer::new(&cx.app.postage);
        let outcome = match work {
            Work::Announce(event) => webhooks::fan_out(&cx, &event).await,
            Work::Deliver { webhook, delivery } => {
                webhooks::deliver(&cx, webhook, delivery, |post| webhook_client::send(cx.app.reach, post))
                    .await
            }
            Work::Mail(id) => mailing::dispatch(&cx, &id, |letter| mailer.send(letter)).await,
            Work::DailyMail(affiliate) => mailing::queue_daily(&cx, affiliate).await,
            Work::Broadcast(id) => broadcast(&cx, id, &mailer).await,
            _ => Err(worker::misdirected()),
        };
        mailer.close().await;
        outcome
    })
    .await
}

/// Takes turns for as long as it may linger. The scheduler then starts the next worker.
async fn broadcast(cx: &Cx, id: BroadcastId, mailer: &Mailer<'_>) -> Result<()> {
    let start = cx.now();
    while let Some(next) = turns::take(cx, id, start + BROADCAST_BUDGET, |letter| mailer.send(letter)).await?
        && next <= start + cx.app.pace.linger
    {
        tokio::time::sleep((next - cx.now()).to_std().unwrap_or_default()).await;
    }
    Ok(())
}
