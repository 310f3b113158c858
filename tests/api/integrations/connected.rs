//! A shop with both providers connected, and the requests that they would send it.

use std::sync::atomic::{AtomicU64, Ordering};

use base64::Engine;
use ring::hmac;

use super::provider_events::stripe_event;
use crate::support::*;

pub const SECRET: &str = "whsec_shared with the provider";
pub const COMPLETED: &str = "checkout.session.completed";

fn mac(secret: &str, text: &str) -> hmac::Tag {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes()), text.as_bytes())
}

/// One `v1` of a `Stripe-Signature` header.
pub fn stripe_mac(secret: &str, time: i64, body: &str) -> String {
    let tag = mac(secret, &format!("{time}.{body}"));
    tag.as_ref().iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat()
}

pub fn shopify_mac(secret: &str, body: &str) -> String {
    base64::engine::general_purpose::STANDARD.encode(mac(secret, body))
}

/// Every order of the numbers below `count`.
pub fn permutations(count: usize) -> Vec<Vec<usize>> {
    let mut all: Vec<Vec<usize>> = vec![Vec::new()];
    for next in 0..count {
        let insertions = |order: &Vec<usize>| {
            (0..=next).map(|at| [&order[..at], &[next][..], &order[at..]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(insertions).collect();
    }
    all
}

pub struct Connected {
    pub app: TestApp,
    pub shop: Shop,
    pub jane: Affiliate,
    /// A click on Jane's link, a minute old.
    pub click: String,
}

impl Connected {
    pub async fn start() -> Self {
        let app = TestApp::start().await;
        let shop = app.shop().await;
        for path in ["/v1/integrations/stripe", "/v1/integrations/shopify"] {
            shop.put(path, json!({"signing_secret": SECRET})).await.is(200);
        }
        let jane = shop.affiliate("Jane").await;
        let click = jane.link().await.click().await;
        app.wait(TimeDelta::minutes(1)).await;
        Self { app, shop, jane, click }
    }

    /// In Unix seconds.
    pub fn now(&self) -> i64 {
        self.app.now().seconds()
    }

    /// A Stripe event of this moment, under a fresh id.
    pub fn event(&self, kind: &str, object: Value) -> Value {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        stripe_event(&format!("evt_{}", NEXT.fetch_add(1, Ordering::Relaxed)), kind, self.now(), object)
    }

    pub async fn post_to_stripe_hook(&self, signature: &str, body: &str) -> Answer {
        self.app.visitor().with("stripe-signature", signature).send("POST", "/hooks/stripe/shop", body).await
    }

    /// Signs and posts the event, and runs no worker.
    pub async fn deliver(&self, event: &Value) {
        let (time, body) = (self.now(), event.to_string());
        self.post_to_stripe_hook(&format!("t={time},v1={}", stripe_mac(SECRET, time, &body)), &body)
            .await
            .is(200);
    }

    /// Delivers a Stripe event, then settles.
    pub async fn stripe(&self, kind: &str, object: Value) {
        self.deliver(&self.event(kind, object)).await;
        self.app.settle().await;
    }

    pub async fn post_to_shopify_hook(&self, topic: &str, signature: &str, body: &str) -> Answer {
        let shopify =
            self.app.visitor().with("x-shopify-topic", topic).with("x-shopify-hmac-sha256", signature);
        shopify.send("POST", "/hooks/shopify/shop", body).await
    }

    /// Delivers a Shopify event, then settles.
    pub async fn shopify(&self, topic: &str, body: &Value) {
        let body = body.to_string();
        self.post_to_shopify_hook(topic, &shopify_mac(SECRET, &body), &body).await.is(200);
        self.app.settle().await;
    }

    /// A provider's events, newest first.
    pub async fn events(&self, provider: &str) -> Value {
        self.shop.read(&format!("/v1/integrations/{provider}/events")).await["items"].clone()
    }

    pub async fn orders(&self) -> Vec<Value> {
        self.shop.read("/v1/orders?per_page=100").await["items"].as_array().unwrap().clone()
    }

    /// The one order with this `order_id`, in full.
    pub async fn order(&self, order_id: &str) -> Value {
        let mut orders = self.orders().await;
        orders.retain(|order| order["order_id"] == order_id);
        assert_eq!(orders.len(), 1, "orders for {order_id}");
        self.shop.reread(&orders[0]).await
    }
}
