//! Where a mail's “Unsubscribe” leads. Opening it only shows a button, so that a mail scanner ends nothing.

use http::{Method, StatusCode};
use tributary_app::App;
use tributary_app::mailing::choices::{Subscription, Topic};
use tributary_web::{Request, Response};

use crate::brand::Brand;
use crate::prelude::*;
use crate::ui::form::Forms;
use crate::ui::layout;

pub const PATH: &str = "/portal/unsubscribe";

pub async fn serve(app: &App, request: &Request) -> Result<Response> {
    let query = Values::parse(request.query.as_bytes());
    let subscription = Subscription::named_by(app, query.get("token"), request.trace.clone()).await?;
    let (business, brand) = (&subscription.cx.business, Brand::of(&subscription.cx).await?);
    let mail = match subscription.topic {
        Topic::Broadcasts => "news and offers",
        Topic::DailyMail => "the daily mail of new commissions",
    };
    // RFC 8058 forbids a redirect in answer.
    let (title, body) = if request.method == Method::POST {
        subscription.end().await?;
        (
            "You are unsubscribed",
            html! {
                p { "You will no longer get " (mail) " from " (business.name) "." }
                p.muted {
                    "You can change this under Account in "
                    a href={ "/portal?business=" (business.slug) } { "your portal" } "."
                }
            },
        )
    } else {
        let f = Forms::at(&query.at(PATH)).view("unsubscribe", Values::default());
        (
            "Unsubscribe",
            html! {
                p { "Stop " (mail) " from " (business.name) "? Sign-in links and news of payouts still come." }
                (f.post("Unsubscribe", Markup::default()))
            },
        )
    };
    Ok(layout::alone(StatusCode::OK, &brand, title, body))
}
