//! Between API Gateway's events and a function's handler.

use std::pin::Pin;
use std::process::ExitCode;

use lambda_http::request::RequestContext;
use lambda_http::{Body, RequestExt, service_fn};
use tributary_app::{App, Trace};

use crate::{Request, Response};

type BoxFuture<T> = Pin<Box<dyn Future<Output = T> + Send>>;

impl From<lambda_http::Request> for Request {
    fn from(event: lambda_http::Request) -> Self {
        let (mut trace, mut source_ip) = (Trace::fresh(), String::new());
        if let Some(RequestContext::ApiGatewayV2(context)) = event.request_context_ref() {
            trace.request_id = context.request_id.clone().unwrap_or(trace.request_id);
            trace.origin = format!("https://{}", context.domain_name.as_deref().unwrap_or_default());
            source_ip = context.http.source_ip.clone().unwrap_or_default();
        }
        // API Gateway has decoded the path, so parsing it again would cut it at a `?` or a `#`.
        let path = event.raw_http_path().into();
        let (head, body) = event.into_parts();
        let query = head.uri.query().unwrap_or_default().into();
        Self {
            method: head.method,
            path,
            query,
            headers: head.headers,
            body: body.to_vec(),
            source_ip,
            trace,
        }
    }
}

/// Text is sent as it is, since base64 would cost a third of the payload limit.
pub fn to_event(response: Response) -> lambda_http::Response<Body> {
    response.map(|body| match String::from_utf8(body) {
        Ok(text) if text.is_empty() => Body::Empty,
        Ok(text) => Body::Text(text),
        Err(binary) => Body::Binary(binary.into_bytes()),
    })
}

/// The `main` of an HTTP function.
pub fn serve<F: Future<Output = Response> + Send + 'static>(handle: fn(App, Request) -> F) -> ExitCode {
    run(&|app, request| Box::pin(handle(app, request)))
}

/// Not generic, so that Lambda's client is compiled here once and not in each function.
fn run(handle: &(dyn Fn(App, Request) -> BoxFuture<Response> + Sync)) -> ExitCode {
    tributary_app::runtime::lambda::start(|app| {
        lambda_http::run(service_fn(move |event: lambda_http::Request| {
            let handled = handle(app.clone(), event.into());
            async { Ok::<_, std::convert::Infallible>(Outgoing(to_event(handled.await))) }
        }))
    })
}

/// Keeps the body's own kind, where lambda_http would choose by the content type.
struct Outgoing(lambda_http::Response<Body>);

impl lambda_http::IntoResponse for Outgoing {
    fn into_response(self) -> BoxFuture<lambda_http::Response<Body>> {
        Box::pin(std::future::ready(self.0))
    }
}
