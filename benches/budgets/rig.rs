//! An instance with one business, and the means to load and time it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures::StreamExt;
use serde_json::{Value, json};
use tributary::dev::{Instance, Options};
use tributary_app::Cx;
use tributary_app::accounts::businesses;
use tributary_domain::input::{Context, Form};

/// How many requests are in flight at once.
const CONNECTIONS: usize = 32;
pub const BROWSER: &str = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";

#[derive(Clone)]
pub struct Rig {
    pub instance: Arc<Instance>,
    pub cx: Cx,
    pub secret: String,
    pub http: reqwest::Client,
}

impl Rig {
    pub async fn start(options: Options) -> Self {
        let instance = Instance::start(options).await.unwrap();
        let fields = json!({"name": "Shop", "rate_limit_factor": 1_000_000});
        let (cx, credentials) = businesses::create(
            &instance.app,
            Form::from_value(&fields, Context::default()).unwrap().parse().unwrap(),
        )
        .await
        .unwrap();
        let http = crate::http_client::client();
        let rig = Self { instance, cx, secret: credentials.api_secret, http };
        rig.call("PUT", "/v1/settings", json!({"commission_rate": 10})).await;
        rig
    }

    pub async fn send(&self, method: &str, url: &str, body: String) -> String {
        let response = self
            .http
            .request(method.parse().unwrap(), url)
            .bearer_auth(&self.secret)
            .body(body)
            .send()
            .await
            .unwrap();
        let (status, text) = (response.status(), response.text().await.unwrap());
        assert!(status.is_success(), "{method} {url}: {text}");
        text
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.instance.addresses.url)
    }

    /// The answer's `data`.
    pub async fn call(&self, method: &str, path: &str, body: Value) -> Value {
        serde_json::from_str::<Value>(&self.send(method, &self.url(path), body.to_string()).await).unwrap()["data"].take()
    }

    /// Affiliates with the codes `CODE0`, `CODE1` and so on, each with a link `link0`, `link1` in a campaign of its own.
    pub async fn enrol(&self, count: usize) {
        for n in 0..count {
            let fields = json!({"name": format!("Partner {n}"), "email": format!("partner{n}@example.com"), "referral_code": format!("CODE{n}")});
            let path =
                format!("/v1/affiliates/{}/links", self.call("POST", "/v1/affiliates", fields).await["id"]);
            self.call("POST", &path, json!({"destination_url": "https://shop.example/tents", "slug": format!("link{n}"), "campaign": format!("Campaign {n}")})).await;
        }
        self.instance.settle().await.unwrap();
    }

    /// Follows a link as the visitor with this number, and returns where it leads.
    pub async fn visit(&self, url: String, visitor: usize) -> String {
        let request = self
            .http
            .get(url)
            .header("user-agent", format!("{BROWSER} {visitor}"))
            .header("referer", "https://blog.example/best-tents");
        let response = request.send().await.unwrap();
        assert_eq!(response.status(), 302);
        response.headers()["location"].to_str().unwrap().into()
    }

    /// One click id for each of the first links.
    pub async fn click_ids(&self, links: usize) -> Vec<String> {
        let mut ids = Vec::new();
        for n in 0..links {
            ids.push(
                self.visit(self.url(&format!("/r/link{n}")), usize::MAX)
                    .await
                    .rsplit('=')
                    .next()
                    .unwrap()
                    .into(),
            );
        }
        ids
    }

    /// Runs a task for each number, several at once, and returns how long that took.
    pub async fn load<F: Future<Output = ()> + Send + 'static>(
        &self,
        numbers: std::ops::Range<usize>,
        task: impl Fn(Self, usize) -> F,
    ) -> Duration {
        let started = Instant::now();
        let tasks = futures::stream::iter(numbers).map(|number| tokio::spawn(task(self.clone(), number)));
        tasks.buffer_unordered(CONNECTIONS).for_each(|outcome| async { outcome.unwrap() }).await;
        started.elapsed()
    }
}

pub fn median(mut times: Vec<Duration>) -> f64 {
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

pub fn verdict(holds: bool) -> &'static str {
    if holds { "holds" } else { "MISSED" }
}
