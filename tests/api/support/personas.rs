//! A shop, its affiliates and their links, so that a test reads as a story.

use std::ops::Deref;
use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::{Value, json};
use tributary_app::Cx;
use tributary_app::accounts::api_keys;
use tributary_app::accounts::api_keys::Credentials;
use tributary_app::reports::audit;
use tributary_domain::accounts::Permission;
use tributary_domain::names::Named;
use tributary_store::{Draft, Tenant};

use super::{Client, TestApp, TimeDelta};

pub const BROWSER: &str = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";

fn serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

fn over(mut defaults: Value, fields: Value) -> Value {
    defaults.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    defaults
}

/// A business, and a client with all its scopes.
#[derive(Clone)]
pub struct Shop {
    pub app: TestApp,
    pub cx: Cx,
    pub credentials: Credentials,
    client: Client,
}

impl Deref for Shop {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Shop {
    /// For records that no request would write.
    pub fn draft(&self) -> Draft {
        let (table, tenant) = (self.cx.app.table.clone(), Tenant::of(&self.cx.business));
        Draft::new(table, tenant, self.app.now(), TimeDelta::zero(), String::new())
    }

    pub(super) fn new(app: &TestApp, cx: Cx, credentials: Credentials) -> Self {
        Self { app: app.clone(), client: app.visitor().bearing(&credentials.api_secret), cx, credentials }
    }

    /// The same business through another key.
    pub async fn key(&self, scopes: &[&str]) -> Self {
        let scopes = scopes.iter().map(|scope| Permission::from_name(scope).unwrap()).collect();
        Self::new(&self.app, self.cx.clone(), api_keys::create(&self.cx, scopes).await.unwrap())
    }

    /// Their email is the name in lowercase, with dots for spaces, at example.com.
    pub async fn affiliate(&self, name: &str) -> Affiliate {
        self.affiliate_with(name, json!({})).await
    }

    pub async fn affiliate_with(&self, name: &str, fields: Value) -> Affiliate {
        let defaults =
            json!({"name": name, "email": format!("{}@example.com", name.to_lowercase().replace(' ', "."))});
        let json = self.post("/v1/affiliates", over(defaults, fields)).await.data(201);
        Affiliate {
            shop: self.clone(),
            id: json["id"].as_u64().unwrap(),
            code: json["referral_code"].as_str().unwrap().into(),
            json,
        }
    }

    /// An active program with no automatic approval, unless `fields` say otherwise.
    pub async fn program(&self, name: &str, fields: Value) -> Value {
        let defaults = json!({"name": name, "status": "active", "payout": {"autoCredit": false}});
        self.post("/affiliate/programs", over(defaults, fields)).await.is(201).json
    }

    /// Reports an order, under a fresh `order_id` unless it has one, and returns it as stored.
    pub async fn order(&self, fields: Value) -> Value {
        self.post("/v1/conversions", over(json!({"order_id": format!("order-{}", serial())}), fields))
            .await
            .data(201)
    }

    /// The order as it stands now.
    pub async fn reread(&self, order: &Value) -> Value {
        self.read(&format!("/v1/orders/{}", order["id"])).await
    }

    pub async fn approve(&self, order: &Value) {
        self.post(&format!("/v1/orders/{}/approve", order["id"]), json!({})).await.is(200);
    }

    /// Under a fresh `refund_id` unless it has one.
    pub async fn refund(&self, order: &Value, fields: Value) -> super::Answer {
        self.post(
            "/v1/conversions/refund",
            over(json!({"order_id": order["order_id"], "refund_id": format!("refund-{}", serial())}), fields),
        )
        .await
    }

    /// Settles, then checks that every derived value agrees with the records.
    pub async fn audit(&self) {
        self.app.settle().await;
        assert_eq!(audit::run(&self.cx, false, |_| {}).await.unwrap().differences, []);
    }
}

#[derive(Clone)]
pub struct Affiliate {
    shop: Shop,
    pub id: u64,
    /// The referral code.
    pub code: String,
    pub json: Value,
}

impl Affiliate {
    /// `/v1/affiliates/{id}` and then `rest`.
    pub fn path(&self, rest: &str) -> String {
        format!("/v1/affiliates/{}{rest}", self.id)
    }

    /// To `https://shop.example/`.
    pub async fn link(&self) -> Link {
        self.link_with(json!({})).await
    }

    pub async fn link_with(&self, fields: Value) -> Link {
        let json = self
            .shop
            .post(&self.path("/links"), over(json!({"destination_url": "https://shop.example/"}), fields))
            .await
            .data(201);
        Link {
            shop: self.shop.clone(),
            id: json["id"].as_u64().unwrap(),
            slug: json["slug"].as_str().unwrap().into(),
            json,
        }
    }

    /// An order of this total that carries their referral code.
    pub async fn sale(&self, total: &str) -> Value {
        self.sale_with(json!({"order_total": total})).await
    }

    pub async fn sale_with(&self, fields: Value) -> Value {
        self.shop.order(over(json!({"referral_code": self.code}), fields)).await
    }

    /// Pending, available, in payout and paid, in USD.
    pub async fn balance(&self) -> [String; 4] {
        let balances = self.shop.read(&self.path("/balance")).await;
        let usd = balances["items"].as_array().unwrap().iter().find(|balance| balance["currency"] == "USD");
        ["pending", "available", "in_payout", "paid"]
            .map(|part| usd.map_or("0.00", |balance| balance[part].as_str().unwrap()).into())
    }
}

#[derive(Clone)]
pub struct Link {
    shop: Shop,
    pub id: u64,
    pub slug: String,
    pub json: Value,
}

impl Link {
    /// `/v1/links/{id}` and then `rest`.
    pub fn path(&self, rest: &str) -> String {
        format!("/v1/links/{}{rest}", self.id)
    }

    /// Follows the link as a new visitor, and returns the click id.
    pub async fn click(&self) -> String {
        self.click_from("", "").await
    }

    /// The query starts with its `?`. Either may be empty.
    pub async fn click_from(&self, referrer: &str, query: &str) -> String {
        let mut visitor = self.shop.with("user-agent", &format!("{BROWSER} Visitor/{}", serial()));
        if !referrer.is_empty() {
            visitor = visitor.with("referer", referrer);
        }
        let answer = visitor.get(&format!("/r/{}{query}", self.slug)).await.is(302);
        answer.header("location").split("tclid=").nth(1).unwrap().split(['#', '&']).next().unwrap().into()
    }

    /// Settles first.
    pub async fn click_count(&self) -> u64 {
        self.shop.app.settle().await;
        self.shop.read(&self.path("")).await["click_count"].as_u64().unwrap()
    }
}
