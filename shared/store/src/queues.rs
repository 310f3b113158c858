//! Sending to SQS.

use std::collections::BTreeMap;

use aws_sdk_sqs::types::SendMessageBatchRequestEntry;
use futures::future::BoxFuture;
use futures::{FutureExt, StreamExt, TryStreamExt};

use crate::{Error, Message, Result, back_off};

const BATCH_ENTRIES: usize = 10;
const BATCH_ATTEMPTS: u32 = 4;
const PARALLEL_SENDS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Queue {
    Clicks,
    Changes,
    Jobs,
    Batches,
    Links,
    Notices,
}

impl Queue {
    pub const ALL: [Self; 6] =
        [Self::Clicks, Self::Changes, Self::Jobs, Self::Batches, Self::Links, Self::Notices];

    /// The environment variable that holds its URL.
    pub fn variable(self) -> &'static str {
        match self {
            Self::Clicks => "TRIBUTARY_CLICKS_QUEUE",
            Self::Changes => "TRIBUTARY_CHANGES_QUEUE",
            Self::Jobs => "TRIBUTARY_JOBS_QUEUE",
            Self::Batches => "TRIBUTARY_BATCHES_QUEUE",
            Self::Links => "TRIBUTARY_LINKS_QUEUE",
            Self::Notices => "TRIBUTARY_NOTICES_QUEUE",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Queues {
    client: aws_sdk_sqs::Client,
    urls: BTreeMap<Queue, String>,
}

impl Queues {
    pub fn new(client: aws_sdk_sqs::Client, url_of: impl Fn(Queue) -> Option<String>) -> Self {
        Self {
            client,
            urls: Queue::ALL.into_iter().filter_map(|queue| Some((queue, url_of(queue)?))).collect(),
        }
    }

    /// An operator's command knows no queues, and leaves its follow-up work to the scheduler.
    pub fn are_known(&self) -> bool {
        !self.urls.is_empty()
    }

    pub fn send(&self, messages: Vec<Message>) -> BoxFuture<'_, Result<()>> {
        self.send_all(messages).boxed()
    }

    async fn send_all(&self, messages: Vec<Message>) -> Result<()> {
        let mut by_queue = BTreeMap::<Queue, Vec<Message>>::new();
        for message in messages {
            by_queue.entry(message.work.queue()).or_default().push(message);
        }
        let mut sends = Vec::new();
        for (queue, messages) in &by_queue {
            sends.extend(messages.chunks(BATCH_ENTRIES).map(|batch| self.send_batch(*queue, batch)));
        }
        futures::stream::iter(sends).buffer_unordered(PARALLEL_SENDS).try_collect().await
    }

    async fn send_batch(&self, queue: Queue, messages: &[Message]) -> Result<()> {
        let url =
            self.urls.get(&queue).ok_or_else(|| Error::Fault(format!("{} is not set", queue.variable())))?;
        let body = |message: &Message| {
            serde_json::to_string(message).map(|json| escape(&json)).map_err(Error::fault)
        };
        if let [message] = messages {
            self.client
                .send_message()
                .queue_url(url)
                .message_body(body(message)?)
                .set_message_group_id(message.group())
                .send()
                .await?;
            return Ok(());
        }
        let mut entries = Vec::new();
        for (index, message) in messages.iter().enumerate() {
            let entry =
                SendMessageBatchRequestEntry::builder().id(index.to_string()).message_body(body(message)?);
            entries.push(entry.set_message_group_id(message.group()).build().map_err(Error::fault)?);
        }
        for attempt in 0..BATCH_ATTEMPTS {
            let sent = self
                .client
                .send_message_batch()
                .queue_url(url)
                .set_entries(Some(entries.clone()))
                .send()
                .await?;
            entries.retain(|entry| sent.failed.iter().any(|failure| failure.id == entry.id));
            if entries.is_empty() {
                return Ok(());
            }
            back_off(attempt).await;
        }
        Err(Error::Unavailable(format!("SQS refused {} message(s)", entries.len())))
    }
}

/// SQS refuses two characters that JSON leaves bare.
fn escape(json: &str) -> String {
    json.replace('\u{fffe}', "\\ufffe").replace('\u{ffff}', "\\uffff")
}
