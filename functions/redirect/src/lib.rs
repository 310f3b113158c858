//! The public side: redirects, and the tracker with its endpoint.

mod tracker;

use http::{Method, StatusCode};
use tributary_app::tracking::clicks::{self, Visitor};
use tributary_app::{App, boxed};
use tributary_domain::denial::Denial;
use tributary_web::{Request, Response, failure, observe, respond};

pub use self::tracker::ROUTES;

#[boxed]
pub async fn handle(app: App, request: Request) -> Response {
    if request.path == "/t/click" {
        return tracker::click(app, request).await;
    }
    observe(request, |request| async move {
        match request.path.strip_prefix("/r/") {
            _ if !matches!(request.method, Method::GET | Method::HEAD) => {
                failure(Denial::MethodNotAllowed.into())
            }
            Some(slug) => redirect(&app, slug, &request).await,
            None => tracker::script(),
        }
    })
    .await
}

/// Browsers announce a prefetch or a preview in one of these.
fn is_speculative(request: &Request) -> bool {
    let purposes =
        ["sec-purpose", "purpose", "x-purpose", "x-moz"].into_iter().filter_map(|name| request.header(name));
    purposes
        .map(str::to_ascii_lowercase)
        .any(|purpose| ["prefetch", "prerender", "preview"].iter().any(|word| purpose.contains(word)))
}

async fn redirect(app: &App, slug: &str, request: &Request) -> Response {
    let visitor = Visitor {
        address: &request.source_ip,
        user_agent: request.header("user-agent").unwrap_or_default(),
        referrer: request.header("referer"),
        query: &request.query,
        counts: request.method == Method::GET && !is_speculative(request),
    };
    match clicks::follow(app, slug, visitor, &request.trace).await {
        Ok(Some(location)) => {
            respond(StatusCode::FOUND, &[("location", &location), ("cache-control", "no-store")], "")
        }
        Ok(None) => page(
            StatusCode::NOT_FOUND,
            "Link not found",
            "This link does not exist, or is no longer in use. Look for the shop by its name instead.",
        ),
        Err(error) => {
            tracing::error!(%error, "a link could not be read");
            let mut response =
                page(StatusCode::SERVICE_UNAVAILABLE, "Try again", "This link cannot be opened just now.");
            response.headers_mut().insert("retry-after", 1.into());
            response
        }
    }
}

/// In the page itself, so that a dead link costs one request.
const STYLE: &str = "body{margin:0;padding:18vh 16px;background:#f8f9fb;color:#1a1f2e;font:16px/1.5 system-ui,sans-serif}\
    main{max-width:400px;margin:auto;padding:32px;border:1px solid #e3e6ec;border-radius:12px;background:#fff;\
    text-align:center}h1{margin:0 0 8px;font-size:1.25rem}p{margin:0;color:#5b6375}";

fn page(status: StatusCode, title: &str, text: &str) -> Response {
    let headers = [
        ("content-type", "text/html; charset=utf-8"),
        ("cache-control", "no-store"),
        ("content-security-policy", "default-src 'none'; style-src 'unsafe-inline'"),
    ];
    let head = format!(
        r#"<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>{title}</title>"#
    );
    respond(
        status,
        &headers,
        format!("{head}<style>{STYLE}</style><main><h1>{title}</h1><p>{text}</p></main></html>"),
    )
}
