//! The embedded SQS engine, and the part that Lambda plays in reading from it.

use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::response::Response;
use http::HeaderMap;
use rustack_sqs_core::config::SqsConfig;
use rustack_sqs_core::handler::RustackSqsHandler;
use rustack_sqs_core::provider::RustackSqs;
use rustack_sqs_http::dispatch::SqsHandler;
use rustack_sqs_http::response::error_to_response;
use rustack_sqs_http::router::resolve_operation;
use serde_json::{Value, json};
use tributary_app::runtime::worker::SqsMessage;

use super::listener::{Listener, Running};
use super::template::QueueSettings;
use crate::Result;

const ENTRIES_PER_CALL: usize = 10;

#[derive(Clone)]
pub struct Engine(Arc<RustackSqsHandler>);

impl Engine {
    pub fn new(port: u16) -> Self {
        let config = SqsConfig { host: "127.0.0.1".into(), port, ..SqsConfig::default() };
        Self(Arc::new(RustackSqsHandler::new(Arc::new(RustackSqs::new(config)))))
    }

    async fn respond(&self, action: &str, body: Bytes) -> Response {
        let target: HeaderMap = format!("AmazonSQS.{action}")
            .parse()
            .into_iter()
            .map(|target| (http::HeaderName::from_static("x-amz-target"), target))
            .collect();
        let outcome = async { self.0.handle_operation(resolve_operation(&target)?, body).await }.await;
        outcome.unwrap_or_else(|error| error_to_response(&error, "local")).map(Body::new)
    }

    async fn call(&self, action: &str, input: Value) -> Result<Value> {
        let (head, body) = self.respond(action, input.to_string().into()).await.into_parts();
        let output = serde_json::from_slice(&axum::body::to_bytes(body, usize::MAX).await?)?;
        if head.status.is_success() {
            Ok(output)
        } else {
            Err(format!("the local queue refused {action}: {output}").into())
        }
    }

    pub fn serve(&self, listener: Listener) -> Running {
        let engine = self.clone();
        listener.serve_engine(move |action, body| {
            let engine = engine.clone();
            async move { engine.respond(&action, without_groups(body)).await }
        })
    }

    pub async fn create(&self, settings: &QueueSettings) -> Result<LocalQueue> {
        let mut attributes = json!({"VisibilityTimeout": settings.visibility_seconds.to_string()});
        if let Some((dead_letters, deliveries)) = &settings.redrive {
            let arn = format!("arn:aws:sqs:us-east-1:000000000000:{dead_letters}");
            attributes["RedrivePolicy"] =
                json!({"deadLetterTargetArn": arn, "maxReceiveCount": deliveries}).to_string().into();
        }
        let created = self
            .call("CreateQueue", json!({"QueueName": settings.logical_id, "Attributes": attributes}))
            .await?;
        Ok(LocalQueue { engine: self.clone(), url: created["QueueUrl"].as_str().unwrap_or_default().into() })
    }
}

/// SQS takes a message group on a standard queue, for fairness, and this engine refuses one.
fn without_groups(body: Bytes) -> Bytes {
    let Ok(mut input) = serde_json::from_slice::<Value>(&body) else { return body };
    let strip = |message: &mut Value| {
        drop(message.as_object_mut().and_then(|fields| fields.remove("MessageGroupId")))
    };
    strip(&mut input);
    input.get_mut("Entries").and_then(Value::as_array_mut).into_iter().flatten().for_each(strip);
    input.to_string().into()
}

#[derive(Clone)]
pub struct LocalQueue {
    engine: Engine,
    pub url: String,
}

impl LocalQueue {
    pub async fn send(&self, body: &str) -> Result<()> {
        self.engine.call("SendMessage", json!({"QueueUrl": self.url, "MessageBody": body})).await.map(drop)
    }

    /// Up to `limit` messages, waiting up to `wait_seconds` for the first.
    pub async fn receive(&self, limit: usize, mut wait_seconds: u32) -> Result<Vec<SqsMessage>> {
        let mut messages = Vec::new();
        while messages.len() < limit {
            let wanted = (limit - messages.len()).min(ENTRIES_PER_CALL);
            let names = ["ApproximateReceiveCount"];
            let input = json!({"QueueUrl": self.url, "MaxNumberOfMessages": wanted, "WaitTimeSeconds": wait_seconds, "AttributeNames": names});
            let output = self.engine.call("ReceiveMessage", input).await?;
            let received = output["Messages"].as_array().map_or(&[][..], Vec::as_slice);
            for message in received {
                let text = |name: &str| message[name].as_str().map(str::to_owned);
                let mut record = SqsMessage::default();
                (record.message_id, record.receipt_handle, record.body) =
                    (text("MessageId"), text("ReceiptHandle"), text("Body"));
                record.attributes = serde_json::from_value(message["Attributes"].clone()).unwrap_or_default();
                messages.push(record);
            }
            if received.len() < wanted {
                break;
            }
            wait_seconds = 0;
        }
        Ok(messages)
    }

    pub async fn delete(&self, messages: &[SqsMessage]) -> Result<()> {
        for chunk in messages.chunks(ENTRIES_PER_CALL) {
            let entries: Vec<_> = chunk
                .iter()
                .enumerate()
                .map(|(id, it)| json!({"Id": id.to_string(), "ReceiptHandle": it.receipt_handle}))
                .collect();
            self.engine.call("DeleteMessageBatch", json!({"QueueUrl": self.url, "Entries": entries})).await?;
        }
        Ok(())
    }

    /// Makes a received message visible again after this long.
    pub async fn release(&self, message: &SqsMessage, seconds: u32) -> Result<()> {
        let input = json!({"QueueUrl": self.url, "ReceiptHandle": message.receipt_handle, "VisibilityTimeout": seconds});
        self.engine.call("ChangeMessageVisibility", input).await.map(drop)
    }

    /// Messages that are waiting or being worked on.
    pub async fn depth(&self) -> Result<u64> {
        let names = ["ApproximateNumberOfMessages", "ApproximateNumberOfMessagesNotVisible"];
        let output = self
            .engine
            .call("GetQueueAttributes", json!({"QueueUrl": self.url, "AttributeNames": names}))
            .await?;
        Ok(names.iter().filter_map(|name| output["Attributes"][name].as_str()?.parse::<u64>().ok()).sum())
    }
}
