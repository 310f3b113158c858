//! Listening on loopback.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr};

use axum::body::{Body, Bytes};
use axum::extract::{ConnectInfo, Request};
use axum::response::{IntoResponse, Response};
use axum::serve::ListenerExt;
use http::StatusCode;
use http::request::Parts;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;

use crate::Result;

/// More than any service here takes, so that each can give its own refusal.
const READ_BYTES: usize = 32 * 1024 * 1024;

pub struct Listener {
    socket: TcpListener,
    pub port: u16,
}

/// A task that ends when this is dropped.
pub struct Running(pub JoinHandle<()>);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Listener {
    pub async fn bind(port: u16) -> Result<Self> {
        let socket =
            TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await.map_err(|error| match error.kind() {
                ErrorKind::AddrInUse => {
                    format!("port {port} is already in use. Stop what uses it, or pass another --port.")
                }
                _ => format!("cannot listen on port {port}: {error}"),
            })?;
        Ok(Self { port: socket.local_addr()?.port(), socket })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// The body is `None` if it was too large or broke off.
    pub fn serve<F>(
        self,
        handle: impl Fn(Parts, Option<Bytes>, SocketAddr) -> F + Clone + Send + Sync + 'static,
    ) -> Running
    where
        F: Future<Output = Response> + Send + 'static,
    {
        let router = axum::Router::new().fallback(
            move |ConnectInfo(peer): ConnectInfo<SocketAddr>, request: Request<Body>| async move {
                let (head, body) = request.into_parts();
                handle(head, axum::body::to_bytes(body, READ_BYTES).await.ok(), peer).await
            },
        );
        let socket = self.socket.tap_io(|stream| drop(stream.set_nodelay(true)));
        Running(tokio::spawn(async move {
            if let Err(error) =
                axum::serve(socket, router.into_make_service_with_connect_info::<SocketAddr>()).await
            {
                tracing::error!(%error, "a listener stopped");
            }
        }))
    }

    /// For an engine, which checks no credentials. A web page open in the developer's browser could
    /// reach it, directly or by rebinding a name, so anything that a browser sends is refused.
    pub fn serve_engine<F>(
        self,
        handle: impl Fn(String, Bytes) -> F + Clone + Send + Sync + 'static,
    ) -> Running
    where
        F: Future<Output = Response> + Send + 'static,
    {
        // The last is how the containers of `sam local` name this machine.
        let hosts =
            ["127.0.0.1", "localhost", "host.docker.internal"].map(|host| format!("{host}:{}", self.port));
        self.serve(move |head, body, _| {
            let header = |name| head.headers.get(name).and_then(|value| value.to_str().ok());
            let is_own = header("host").is_some_and(|host| hosts.iter().any(|own| own == host))
                && !head.headers.contains_key("origin");
            let action = header("x-amz-target")
                .and_then(|target| target.split_once('.'))
                .map(|(_, action)| action.to_owned());
            let handled = action.zip(body).filter(|_| is_own).map(|(action, body)| handle(action, body));
            async {
                match handled {
                    Some(handled) => handled.await,
                    None => (StatusCode::FORBIDDEN, "Only an AWS SDK on this machine may call this engine.")
                        .into_response(),
                }
            }
        })
    }
}
