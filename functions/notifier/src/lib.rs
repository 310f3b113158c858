//! Sends webhooks, postbacks and mail.

mod mailer;
mod smtp;
mod webhook_client;

use tributary_app::integrations::{postbacks, webhooks};
use tributary_app::mailing::{self, turns};
use tributary_app::runtime::worker::{self, SqsBatchResponse, SqsEvent};
use tributary_app::{App, Work, boxed, briefing};
use tributary_domain::time::TimeDelta;

use crate::mailer::Mailer;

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
            Work::Postback { affiliate, delivery } => {
                postbacks::deliver(&cx, affiliate, delivery, |url| webhook_client::get(cx.app.reach, url))
                    .await
            }
            Work::Mail(id) => mailing::dispatch(&cx, &id, |letter| mailer.send(letter)).await,
            Work::DailyMail(affiliate) => mailing::queue_daily(&cx, affiliate).await,
            Work::Briefing(member) => briefing::queue(&cx, member).await,
            Work::Broadcast(id) => {
                let sleep = |time: TimeDelta| tokio::time::sleep(time.to_std().unwrap_or_default());
                turns::run(&cx, id, |letter| mailer.send(letter), sleep).await
            }
            _ => Err(worker::misdirected()),
        };
        mailer.close().await;
        outcome
    })
    .await
}
