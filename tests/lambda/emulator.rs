//! One function under the emulator.

use std::collections::BTreeMap;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub struct Emulator {
    process: Child,
    address: String,
}

impl Emulator {
    pub async fn start(name: &str, environment: &BTreeMap<String, String>) -> Self {
        let program = std::env::var("TRIBUTARY_EMULATOR").expect("TRIBUTARY_EMULATOR names aws-lambda-rie");
        let sockets = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [address, runtime_api] = sockets.map(|socket| socket.local_addr().unwrap().to_string());
        // Without both addresses the emulator listens on every interface.
        let process = Command::new(program)
            .args(["--runtime-interface-emulator-address", &address, "--runtime-api-address", &runtime_api])
            .arg(crate::host::binary(name))
            .env_clear()
            .envs(environment)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        let (emulator, started) = (Self { process: process.unwrap(), address }, Instant::now());
        while tokio::net::TcpStream::connect(&emulator.address).await.is_err() {
            assert!(started.elapsed() < Duration::from_secs(60), "the emulator of {name} did not start");
            tokio::task::yield_now().await;
        }
        emulator
    }

    pub async fn invoke(&self, event: &Value) -> Value {
        let url = format!("http://{}/2015-03-31/functions/function/invocations", self.address);
        let response = crate::http_client::client().post(url).body(event.to_string()).send().await.unwrap();
        let response: Value = serde_json::from_str(&response.text().await.unwrap()).unwrap();
        assert!(response.get("errorType").is_none(), "{response}");
        response
    }
}

impl Drop for Emulator {
    /// Asked to stop, it stops the function too. Killed, it would leave that running.
    fn drop(&mut self) {
        Command::new("sh").args(["-c", &format!("kill {}", self.process.id())]).status().ok();
        self.process.wait().ok();
    }
}
