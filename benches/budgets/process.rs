//! A function's own binary behind a bare Lambda runtime API, to time its start and read its memory.

use std::collections::BTreeMap;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Instant;

use axum::routing::{get, post};
use serde_json::Value;
use tokio::sync::{Mutex, mpsc};
use tributary::dev::Options;

use crate::host;
use crate::rig::{Rig, median, verdict};

pub struct Process {
    name: &'static str,
    child: Child,
    started: Instant,
    events: mpsc::UnboundedSender<String>,
    responses: mpsc::UnboundedReceiver<String>,
}

impl Process {
    pub async fn start(name: &'static str, environment: &BTreeMap<String, String>) -> Self {
        let ((events, waiting), (answer, responses)) =
            (mpsc::unbounded_channel::<String>(), mpsc::unbounded_channel());
        let waiting = Arc::new(Mutex::new(waiting));
        let headers =
            [("lambda-runtime-aws-request-id", "1"), ("lambda-runtime-deadline-ms", "99999999999999")];
        let next =
            get(move || async move { (headers, waiting.lock().await.recv().await.unwrap_or_default()) });
        let respond = post(move |body: String| async move { drop(answer.send(body)) });
        let router = axum::Router::new().route("/2018-06-01/runtime/invocation/next", next).fallback(respond);
        let api = host::listen(router.layer(axum::extract::DefaultBodyLimit::disable())).await;
        let mut command = Command::new(host::binary(name));
        command
            .env_clear()
            .envs(environment)
            .env("AWS_LAMBDA_RUNTIME_API", api)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Self { name, started: Instant::now(), child: command.spawn().unwrap(), events, responses }
    }

    pub async fn invoke(&mut self, event: &Value) -> Value {
        self.events.send(event.to_string()).unwrap();
        let response: Value = serde_json::from_str(&self.responses.recv().await.unwrap()).unwrap();
        let has_failed = response["errorType"].is_string()
            || response["statusCode"].as_u64() >= Some(400)
            || response["batchItemFailures"][0].is_object();
        assert!(!has_failed, "{}: {response}", self.name);
        response
    }

    /// Gives it one batch from its queue, and returns false if there was none.
    pub async fn feed(&mut self, rig: &Rig) -> bool {
        let (function, queue) =
            rig.instance.workers().find(|(function, _)| function.name == self.name).unwrap();
        let messages = queue.receive(function.batch_size, 0).await.unwrap();
        self.invoke(&host::sqs_event(&messages)).await;
        queue.delete(&messages).await.unwrap();
        !messages.is_empty()
    }

    pub fn peak_megabytes(&self) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0
    }

    /// Prints its peak beside its memory in the template.
    pub fn report(self, rig: &Rig, work: &str) {
        let function =
            rig.instance.template.functions.iter().find(|function| function.name == self.name).unwrap();
        let (peak, limit) = (self.peak_megabytes(), function.properties["MemorySize"].as_f64().unwrap());
        println!(
            "  Memory of {}, {work}: {peak:.0} MB (at most {limit}: {})",
            self.name,
            verdict(peak < limit)
        );
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// A function's peak over some requests, each a method, a target and a body.
pub async fn weigh(rig: &Rig, name: &'static str, work: &str, requests: &[(&str, &str, &str)]) {
    let mut process = Process::start(name, &host::environment(&rig.instance).await).await;
    for (method, target, body) in requests {
        process.invoke(&host::http_event(method, target, &rig.secret, body)).await;
    }
    process.report(rig, work);
}

/// A worker's peak over up to this many batches.
pub async fn weigh_worker(rig: &Rig, name: &'static str, work: &str, batches: usize) {
    let mut process = Process::start(name, &host::environment(&rig.instance).await).await;
    assert!(process.feed(rig).await, "{name} has no work");
    for _ in 1..batches {
        process.feed(rig).await;
    }
    process.report(rig, work);
}

pub async fn cold_start() {
    const STARTS: usize = 101;
    let rig = Rig::start(Options::in_memory()).await;
    rig.enrol(1).await;
    let (environment, event) =
        (host::environment(&rig.instance).await, host::http_event("GET", "/r/link0", "", ""));
    let (mut times, mut peaks) = ([Vec::new(), Vec::new()], [0.0; 2]);
    for _ in 0..STARTS {
        for (index, name) in ["floor", "redirect"].into_iter().enumerate() {
            let mut process = Process::start(name, &environment).await;
            assert_eq!(process.invoke(&event).await["statusCode"], 302);
            times[index].push(process.started.elapsed());
            peaks[index] = process.peak_megabytes().max(peaks[index]);
        }
    }
    let [floor, own] = times.map(|times| median(times) * 1000.0);
    println!(
        "Cold start of redirect: {own:.1} ms, floor {floor:.1} ms: {:.2}× (at most 1.2×: {})",
        own / floor,
        verdict(own / floor <= 1.2)
    );
    println!(
        "  Resident: {:.0} MB, floor {:.0} MB (under 32: {})",
        peaks[1],
        peaks[0],
        verdict(peaks[1] < 32.0)
    );
}
