//! A merchant's server on loopback, which keeps the webhooks that it is sent.

use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::routing::any;
use http::request::Parts;
use http::{HeaderMap, StatusCode};
use tokio::net::TcpListener;
use tokio::sync::{Notify, RwLock};
use tokio::task::JoinHandle;

use crate::support::*;

pub struct Received {
    /// The method, the path and the query.
    pub line: String,
    pub headers: HeaderMap,
    pub body: String,
    pub json: Value,
}

#[derive(Default)]
struct Inbox {
    requests: Mutex<Vec<Received>>,
    arrived: Notify,
    status: AtomicU16,
    gate: RwLock<()>,
}

pub struct Receiver {
    url: String,
    inbox: Arc<Inbox>,
    server: JoinHandle<()>,
}

impl Drop for Receiver {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn answer(
    inbox: Arc<Inbox>,
    Parts { method, uri, headers, .. }: Parts,
    body: String,
) -> (StatusCode, [(&'static str, &'static str); 1]) {
    let json = if body.is_empty() { Value::Null } else { json::exact(&body) };
    inbox.requests.lock().unwrap().push(Received { line: format!("{method} {uri}"), headers, body, json });
    inbox.arrived.notify_one();
    drop(inbox.gate.read().await);
    (StatusCode::from_u16(inbox.status.load(Ordering::SeqCst)).unwrap(), [("location", "/moved")])
}

impl Receiver {
    /// Answers every path with this status, and with a `Location` of its own.
    pub async fn answering(status: u16) -> Self {
        let inbox = Arc::new(Inbox { status: AtomicU16::new(status), ..Inbox::default() });
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        let shared = inbox.clone();
        let handler = move |head: Parts, body: String| answer(shared.clone(), head, body);
        let router: Router = Router::new().route("/{*path}", any(handler));
        let server = tokio::spawn(async move { axum::serve(listener, router).await.unwrap() });
        Self { url, inbox, server }
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn answer_with(&self, status: u16) {
        self.inbox.status.store(status, Ordering::SeqCst);
    }

    /// Takes requests, and answers none until the result is dropped.
    pub async fn hold(&self) -> tokio::sync::RwLockWriteGuard<'_, ()> {
        self.inbox.gate.write().await
    }

    /// The requests since the last call.
    pub fn take(&self) -> Vec<Received> {
        std::mem::take(&mut *self.inbox.requests.lock().unwrap())
    }

    /// Waits until there is a request to take.
    pub async fn next(&self) -> Vec<Received> {
        loop {
            let requests = self.take();
            if !requests.is_empty() {
                return requests;
            }
            self.inbox.arrived.notified().await;
        }
    }

    /// Creates a webhook for these events, or for all if there are none.
    pub async fn subscribe(&self, shop: &Shop, events: &[&str]) -> Value {
        let mut webhook = json!({"url": self.url});
        if !events.is_empty() {
            webhook["events"] = json!(events);
        }
        shop.post("/v1/webhooks", webhook).await.data(201)
    }
}

/// The webhook's log, newest first.
pub async fn deliveries(shop: &Shop, webhook: &Value) -> Value {
    shop.read(&format!("/v1/webhooks/{}/deliveries", webhook["id"])).await["items"].clone()
}
