//! A refusal or a fault, in words for a person.

use http::StatusCode;
use maud::html;
use tributary_app::Error;
use tributary_domain::denial::{Denial, Forbidden, Limit};
use tributary_domain::limits;
use tributary_web::{Request, Response, status_of};

use crate::area::Area;
use crate::brand::Brand;
use crate::route::Screen;
use crate::ui::layout;

/// The API's sentence, except where that speaks of headers and bytes.
pub fn explain(denial: &Denial) -> String {
    match denial {
        Denial::IdempotencyConflict => {
            "This form was already sent once, with other values. Send it again to do it a second time.".into()
        }
        Denial::TooLarge { limit } => {
            format!("What you sent is over the limit of {} MB. Send it in smaller parts.", limit / 1_000_000)
        }
        Denial::TooManyRequests { retry_after } => {
            let minutes = retry_after / 60 + 1;
            let plural = if minutes == 1 { "" } else { "s" };
            format!("That was too many tries. Try again in {minutes} minute{plural}.")
        }
        Denial::RegistrationDisabled => "This program is not taking applications at the moment.".into(),
        Denial::Forbidden(Forbidden::LacksScope(scope)) => {
            format!("This needs a key with the {scope} scope.")
        }
        Denial::LimitExceeded(Limit::BatchLinks { wanted }) => format!(
            "This would make {wanted} links, and the limit is {}. \
             Send fewer links, or choose fewer affiliates.",
            limits::BATCH_ITEMS
        ),
        other => other.to_string(),
    }
}

/// A fault's cause goes to the log, not to the visitor.
fn screen(request: &Request, error: &Error) -> (StatusCode, Screen) {
    let status = status_of(error).0;
    let title = match status.as_u16() {
        401 => "Sign in again",
        403 => "Not allowed",
        404 => "Not found",
        413 => "Too large",
        500.. => "Something went wrong",
        _ => "That did not work",
    };
    let told = if let Error::Denied(denial) = error {
        html! { p { (explain(denial)) } }
    } else {
        tracing::error!(%error, "a page failed");
        html! {
            p { "The fault is on our side. Try again in a moment." }
            p.muted { "If it lasts, report this request id: " code { (request.trace.request_id) } }
        }
    };
    let home = Area::holding(&request.path).map(Area::root);
    let body = html! {
        (told)
        @if let Some(home) = home { p { a.button href=(home) { "Back to the start" } } }
    };
    (status, Screen { body, ..Screen::new(title) })
}

/// For a page that keeps its sidebar.
pub fn in_frame(request: &Request, error: &Error) -> (StatusCode, Screen) {
    let (status, mut screen) = screen(request, error);
    screen.body = html! { div.card.setback { (screen.body) } };
    (status, screen)
}

/// For a visitor without a session.
pub fn page(request: &Request, error: &Error) -> Response {
    let (status, screen) = screen(request, error);
    layout::alone(status, &Brand::product(), &screen.title, screen.body)
}
