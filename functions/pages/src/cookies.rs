//! Session cookies, and the notice that crosses a redirect.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use cookie::time::Duration;
use cookie::{Cookie, SameSite};
use http::HeaderValue;
use http::header::{COOKIE, SET_COOKIE};
use tributary_app::Cx;
use tributary_web::{Request, Response};
use url::{Host, Url};

use crate::area::Area;

const NOTICE: &str = "tributary_notice";
const NOTICE_BYTES: usize = 2_000;
const NOTICE_SECONDS: i64 = 60;
pub const BUSINESS: &str = "tributary_business";
const BUSINESS_SECONDS: i64 = 365 * 24 * 3600;

pub fn read<'a>(request: &'a Request, name: &str) -> Option<&'a str> {
    let lines = request.headers.get_all(COOKIE).iter();
    // Another application's cookie on this domain need not be ASCII.
    let all = lines.filter_map(|line| std::str::from_utf8(line.as_bytes()).ok());
    all.flat_map(Cookie::split_parse).flatten().find(|cookie| cookie.name() == name)?.value_raw()
}

fn is_plain_loopback(address: &str) -> bool {
    let Ok(url) = Url::parse(address) else { return false };
    let is_loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    is_loopback && url.scheme() == "http"
}

/// Sets the cookies of one area.
pub struct Jar {
    area: Area,
    is_secure: bool,
}

impl Jar {
    pub fn new(cx: &Cx, area: Area) -> Self {
        Self { area, is_secure: !is_plain_loopback(&cx.url("")) }
    }

    fn set(&self, mut response: Response, name: &str, value: &str, seconds: i64) -> Response {
        let cookie = Cookie::build((name, value))
            .path(self.area.root())
            .max_age(Duration::seconds(seconds))
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(self.is_secure);
        if let Ok(line) = HeaderValue::from_str(&cookie.to_string()) {
            response.headers_mut().append(SET_COOKIE, line);
        }
        response
    }

    pub fn with_session(&self, response: Response, value: &str, seconds: i64) -> Response {
        self.set(response, self.area.cookie(), value, seconds)
    }

    /// Outlasts the session, so that an affiliate who comes back meets their own business's sign-in.
    pub fn with_business(&self, response: Response, slug: &str) -> Response {
        self.set(response, BUSINESS, slug, BUSINESS_SECONDS)
    }

    pub fn with_notice(&self, response: Response, notice: &Notice) -> Response {
        let value = URL_SAFE_NO_PAD.encode(serde_json::to_vec(notice).unwrap_or_default());
        self.set(response, NOTICE, &value, NOTICE_SECONDS)
    }

    pub fn without_notice(&self, response: Response) -> Response {
        self.set(response, NOTICE, "", 0)
    }
}

/// A confirmation, shown once. It travels in a cookie, so that no link can put words on a page and
/// no secret reaches an address or a log.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct Notice {
    pub text: String,
    /// Empty, or a value to copy.
    pub secret: String,
    pub warnings: Vec<String>,
}

impl Notice {
    pub fn saying(text: &str) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// With as many of the warnings as a cookie has room for.
    pub fn warning(mut self, all: Vec<String>) -> Self {
        let (count, mut bytes) = (all.len(), self.text.len());
        let fitting = all.into_iter().take_while(|warning| {
            bytes += warning.len() + 10;
            bytes < NOTICE_BYTES
        });
        self.warnings = fitting.collect();
        let untold = count - self.warnings.len();
        self.warnings.extend((untold > 0).then(|| format!("And {untold} more.")));
        self
    }

    pub fn of(request: &Request) -> Option<Self> {
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(read(request, NOTICE)?).ok()?).ok()
    }
}
