//! Does locally what API Gateway and Lambda do to a request.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, header};
use tributary_app::{App, Error, Trace};
use tributary_domain::denial::Denial;
use tributary_domain::limits;
use tributary_web::{Request, Response, failure};

use super::functions;
use super::listener::{Listener, Running};
use super::template::Template;

/// A function sees each header once: repeats are joined.
fn joined(headers: &HeaderMap) -> HeaderMap {
    let join = |name: &header::HeaderName| {
        let values: Vec<&[u8]> = headers.get_all(name).iter().map(HeaderValue::as_bytes).collect();
        Some((
            name.clone(),
            HeaderValue::from_bytes(&values.join(if name == header::COOKIE { &b"; "[..] } else { b"," }))
                .ok()?,
        ))
    };
    headers.keys().filter_map(join).collect()
}

async fn forward(
    template: &Template,
    apps: &BTreeMap<String, App>,
    head: Parts,
    body: Option<Bytes>,
    peer: SocketAddr,
) -> Response {
    let Some(body) = body.filter(|body| body.len() <= limits::LAMBDA_PAYLOAD_BYTES) else {
        return failure(Denial::TooLarge { limit: limits::LAMBDA_PAYLOAD_BYTES }.into());
    };
    let request = Request {
        headers: if head.headers.len() == head.headers.keys_len() {
            head.headers
        } else {
            joined(&head.headers)
        },
        method: head.method,
        path: head.uri.path().into(),
        query: head.uri.query().unwrap_or_default().into(),
        body: body.into(),
        source_ip: peer.ip().to_string(),
        trace: Trace::fresh(),
    };
    let function = template.function_for(request.method.as_str(), &request.path);
    let Some(handled) = function
        .and_then(|function| functions::serve(&function.name, apps.get(&function.name)?.clone(), request))
    else {
        return failure(Denial::NotFound("Route").into());
    };
    // As on Lambda, a handler runs to its end even if the client hangs up, and a panic is a 500.
    tokio::spawn(handled).await.unwrap_or_else(|panic| failure(Error::fault(panic)))
}

pub fn serve(listener: Listener, template: &'static Template, apps: Arc<BTreeMap<String, App>>) -> Running {
    listener.serve(move |head, body, peer| {
        let apps = apps.clone();
        async move { forward(template, &apps, head, body, peer).await.map(Body::from) }
    })
}
