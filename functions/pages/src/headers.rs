//! What holds for every request and response: the origin check, security headers and compression.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use http::{HeaderValue, StatusCode};
use tributary_app::App;
use tributary_domain::denial::{Denial, Forbidden};
use tributary_web::{Request, Response, respond};

/// Smaller bodies fit one packet as they are.
const COMPRESS_FROM: usize = 1024;

const DEFAULT_HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", "default-src 'none'; frame-ancestors 'none'"),
    ("cache-control", "no-store"),
    // A one-time link's address must not reach the host of a logo.
    ("referrer-policy", "same-origin"),
    ("x-frame-options", "DENY"),
    ("vary", "accept-encoding"),
];

/// Refuses a form that another site made a browser send. Browsers always say where a `POST` came
/// from, so a request that does not is no forgery.
pub fn check_origin(app: &App, request: &Request) -> Result<(), Denial> {
    let is_own = match (request.header("sec-fetch-site"), request.header("origin")) {
        (Some(site), _) => matches!(site, "same-origin" | "none"),
        (None, Some(origin)) => {
            origin == request.trace.origin
                || app.url.as_deref() == Some(origin)
                || origin.split_once("://").is_some_and(|(_, host)| request.header("host") == Some(host))
        }
        (None, None) => true,
    };
    if is_own { Ok(()) } else { Err(Denial::Forbidden(Forbidden::FormFromOtherSite)) }
}

pub fn redirect(to: &str) -> Response {
    respond(StatusCode::SEE_OTHER, &[("location", to)], "")
}

fn accepts_gzip(request: &Request) -> bool {
    request.header("accept-encoding").unwrap_or_default().split(',').any(|offer| {
        let (coding, weight) = offer.split_once(';').unwrap_or((offer, "1"));
        coding.trim().eq_ignore_ascii_case("gzip") && weight.bytes().any(|byte| matches!(byte, b'1'..=b'9'))
    })
}

fn gzip(plain: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(4));
    encoder.write_all(plain)?;
    encoder.finish()
}

pub fn finish(request: &Request, mut response: Response) -> Response {
    for (name, value) in DEFAULT_HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    if response.body().len() >= COMPRESS_FROM
        && accepts_gzip(request)
        && let Ok(packed) = gzip(response.body())
    {
        *response.body_mut() = packed;
        response.headers_mut().insert("content-encoding", HeaderValue::from_static("gzip"));
    }
    response
}
