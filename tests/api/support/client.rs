//! Requests over real HTTP, and what came back.

use std::sync::Arc;

use http::{HeaderMap, Method};
use serde_json::Value;

#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    url: Arc<str>,
    headers: HeaderMap,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Client {
    pub fn new(url: &str) -> Self {
        let http = super::http_client::client();
        Self { http, url: url.into(), headers: HeaderMap::new() }
    }

    /// The same client, with one header set.
    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.insert(name, http::HeaderValue::from_bytes(value.as_bytes()).unwrap());
        client
    }

    pub fn bearing(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    /// `path` may also be a whole URL of this instance.
    pub async fn send(&self, method: &str, path: &str, body: impl Into<Vec<u8>>) -> Answer {
        let url = format!("{}{}", self.url, path.strip_prefix(&*self.url).unwrap_or(path));
        let request = self
            .http
            .request(Method::from_bytes(method.as_bytes()).unwrap(), url)
            .headers(self.headers.clone());
        let response = request.body(body.into()).send().await.unwrap();
        let (status, headers, text) =
            (response.status().as_u16(), response.headers().clone(), response.text().await.unwrap());
        Answer { status, headers, json: super::json::exact(&text), text }
    }

    pub async fn get(&self, path: &str) -> Answer {
        self.send("GET", path, "").await
    }

    pub async fn post(&self, path: &str, body: Value) -> Answer {
        self.send("POST", path, body.to_string()).await
    }

    pub async fn put(&self, path: &str, body: Value) -> Answer {
        self.send("PUT", path, body.to_string()).await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Answer {
        self.send("PATCH", path, body.to_string()).await
    }

    pub async fn delete(&self, path: &str) -> Answer {
        self.send("DELETE", path, "").await
    }

    /// The `data` of a `GET` that must succeed.
    pub async fn read(&self, path: &str) -> Value {
        self.get(path).await.data(200)
    }

    /// One field of each item of a list's page.
    pub async fn column(&self, path: &str, field: &str) -> Value {
        self.read(path).await["items"].as_array().unwrap().iter().map(|item| item[field].clone()).collect()
    }
}

impl Answer {
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{:.2000}", self.text);
        self
    }

    /// The envelope's `data`.
    #[track_caller]
    pub fn data(self, status: u16) -> Value {
        let mut answer = self.is(status);
        assert_eq!(answer.json["success"], true, "{:.2000}", answer.text);
        answer.json["data"].take()
    }

    /// Checks the error envelope, and returns its message.
    #[track_caller]
    pub fn refused(self, status: u16, code: &str) -> String {
        let answer = self.is(status);
        assert_eq!(
            (&answer.json["success"], answer.json["error"]["code"].as_str()),
            (&Value::Bool(false), Some(code)),
            "{}",
            answer.text
        );
        answer.json["error"]["message"].as_str().unwrap().into()
    }

    /// Checks that exactly these fields were refused.
    #[track_caller]
    pub fn invalid(self, fields: &[&str]) {
        self.clone().refused(422, "VALIDATION_ERROR");
        let mut expected = fields.to_vec();
        expected.sort_unstable();
        assert_eq!(
            self.json["error"]["details"].as_object().unwrap().keys().collect::<Vec<_>>(),
            expected,
            "{}",
            self.text
        );
    }

    /// Empty if it is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn csv(&self) -> Vec<Vec<String>> {
        let mut reader =
            csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(self.text.as_bytes());
        reader.records().map(|record| record.unwrap().iter().map(Into::into).collect()).collect()
    }
}
