use std::sync::LazyLock;

use http::{HeaderValue, Method, StatusCode};
use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::runtime::throttle::MINUTE;
use tributary_app::tracking::clicks::{self, ClickReport};
use tributary_app::{App, Result};
use tributary_domain::input::{Fields, Input, trimmed};
use tributary_domain::limits;
use tributary_web::{Body, Made, OpenCall, Request, Response, Route, respond};

const CALLS_PER_ADDRESS_A_MINUTE: u64 = 60;
const BODY_BYTES: usize = 32 * 1024;

pub static ROUTES: LazyLock<Vec<Route>> = LazyLock::new(|| {
    vec![
        Route::open("POST /t/click", "Turn a referral code into a click, for the tracker", track)
            .explained(
                "The script at `/t.js` calls this from the visitor's browser, without a credential and at \
                 most 60 times a minute from one address. A server uses `POST /v1/clicks` instead.",
            )
            .example(
                r#"{
                    "business": "my-shop",
                    "referral_code": "JANE",
                    "landing_page": "https://shop.example/?via=JANE"
                }"#,
            )
            .taking_up_to(BODY_BYTES),
    ]
});

pub fn script() -> Response {
    let headers = [
        ("content-type", "text/javascript; charset=utf-8"),
        ("cache-control", "public, max-age=3600"),
        ("access-control-allow-origin", "*"),
    ];
    respond(StatusCode::OK, &headers, include_str!("../assets/t.js"))
}

/// Any site may call it: it takes no credential, and can never report an order.
pub async fn click(app: App, request: Request) -> Response {
    let mut response = if request.method == Method::OPTIONS {
        respond(
            StatusCode::NO_CONTENT,
            &[("access-control-allow-methods", "POST"), ("access-control-allow-headers", "content-type")],
            "",
        )
    } else {
        tributary_web::serve(&ROUTES, app, request).await
    };
    response.headers_mut().insert("access-control-allow-origin", HeaderValue::from_static("*"));
    response
}

/// A code to make a click from, or a click id whose cookie's age is wanted.
#[derive(Default)]
struct TrackerClick {
    business: String,
    click_id: Option<String>,
    report: ClickReport,
}

impl Input for TrackerClick {
    fn read(&mut self, f: &Fields) {
        let business = trimmed(limits::TEXT_CHARS).about("The business's `slug`, as `GET /v1/me` gives it.");
        f.required("business", business, &mut self.business);
        let click_id = trimmed(limits::TEXT_CHARS)
            .about("A click that the visitor already has. With it, no new click is recorded.");
        f.nullable("click_id", click_id, &mut self.click_id);
        let code = trimmed(limits::TEXT_CHARS)
            .about("An affiliate's referral code or tracking id. Required without `click_id`.");
        f.nullable("referral_code", code, &mut self.report.referral_code);
        if !f.has("click_id") && !f.has("referral_code") {
            f.reject_missing("referral_code");
        }
        self.report.read_pages(f);
    }
}

#[derive(Serialize, JsonSchema)]
struct Tracked {
    /// The new click's id, or the one that was sent.
    click_id: String,
    /// Days for which to keep the click: the `trackingCookieAge` of its affiliate's program.
    cookie_days: u32,
}

async fn track(
    OpenCall { app, request, .. }: OpenCall,
    Body(arrival): Body<TrackerClick>,
) -> Result<Made<Tracked>> {
    let cx = app.open_by_slug(&arrival.business, request.trace.clone()).await?;
    cx.throttle("tracker", &request.source_ip, CALLS_PER_ADDRESS_A_MINUTE, MINUTE).await?;
    let (is_new, user_agent) = (arrival.click_id.is_none(), request.header("user-agent").map(Into::into));
    let click_id = match arrival.click_id {
        Some(click_id) => click_id,
        None => {
            clicks::report(
                &cx,
                &ClickReport { ip_address: Some(request.source_ip), user_agent, ..arrival.report },
            )
            .await?
        }
    };
    Ok(Made::of(is_new, Tracked { cookie_days: clicks::cookie_days(&cx, &click_id).await?, click_id }))
}
