//! The three ways in: an API secret, a mailed link, and spending such a link.

use http::{Method, StatusCode};
use maud::html;
use tributary_app::accounts::members;
use tributary_app::accounts::sessions::{self, Session, User};
use tributary_app::affiliates::portal;
use tributary_app::{App, Cx, Error, Result};
use tributary_domain::denial::Denial;
use tributary_domain::input::{self, Form};
use tributary_web::{Request, Response};

use crate::area::Area;
use crate::brand::Brand;
use crate::cookies::{Jar, Notice};
use crate::ui::form::Forms;
use crate::ui::layout;
use crate::values::Values;
use crate::{cookies, headers, payout_account, session};

const DASHBOARD_SIGN_IN: &str = "/dashboard/sign-in";

tributary_domain::inputs! {
    struct Mailbox {
        email: String = required(input::email()),
    }
}

fn start(session: &Session, to: &str) -> Result<Response> {
    let area = Area::of(&session.user);
    let jar = Jar::new(&session.cx, area);
    let response =
        jar.with_session(headers::redirect(to), &session.cookie()?, sessions::LIFETIME.num_seconds());
    Ok(if area == Area::Portal { jar.with_business(response, &session.cx.business.slug) } else { response })
}

pub async fn to_dashboard(app: &App, request: &Request) -> Result<Response> {
    let (mut forms, mut status) = (Forms::at(DASHBOARD_SIGN_IN), StatusCode::OK);
    if request.method != Method::POST && !Values::parse(request.query.as_bytes()).get("sent").is_empty() {
        return Ok(mail_is_sent(&Brand::product(), "is on a team", DASHBOARD_SIGN_IN));
    } else if request.method == Method::POST {
        let posted = Values::posted(request)?;
        if posted.get("_form") == "email" {
            match mail_members_link(app, &posted, request).await {
                Ok(()) => return Ok(headers::redirect(&format!("{DASHBOARD_SIGN_IN}?sent=1"))),
                Err(error) => status = forms.refuse("email", posted, error)?,
            }
        } else {
            match sessions::sign_in(app, posted.get("secret"), request.trace.clone()).await {
                Ok(session) => return start(&session, "/dashboard"),
                Err(Error::Denied(_)) => {
                    let denial = Denial::invalid("secret", "This API secret is wrong or has been revoked.");
                    forms.refuse("sign-in", posted, denial.into())?;
                    status = StatusCode::UNAUTHORIZED;
                }
                Err(error) => return Err(error),
            }
        }
    }
    Ok(dashboard_forms(&forms, status))
}

async fn mail_members_link(app: &App, posted: &Values, request: &Request) -> Result<()> {
    let mailbox: Mailbox = Form::from_value(&posted.json(), Default::default())?.parse()?;
    members::request_link(app, &mailbox.email, &request.source_ip, request.trace.clone()).await
}

fn dashboard_forms(forms: &Forms, status: StatusCode) -> Response {
    let [by_mail, by_secret] = ["email", "sign-in"].map(|name| forms.view(name, Values::default()));
    let email = by_mail.email("email", "Email").own("email").required();
    let secret =
        by_secret.password("secret", "API secret").hint("It starts with ts_. You get that key's scopes.");
    let body = html! {
        @if !by_secret.is_shown_again() { (forms.alert()) }
        (by_mail.post("Email me a sign-in link", html! { (email) }))
        p.or { "or" }
        (by_secret.post("Sign in", html! { (secret.required()) }))
        p.muted { "An affiliate? " a href="/portal" { "Go to the portal" } "." }
        p.muted { "A developer? " a href="/docs" { "Read the API reference" } "." }
    };
    layout::alone(status, &Brand::product(), "Sign in to your dashboard", body)
}

/// The same for every address.
fn mail_is_sent(brand: &Brand, condition: &str, back: &str) -> Response {
    let body = html! {
        p { "If that address " (condition) ", a mail is on its way. Its sign-in link works once, for 15 minutes." }
        p { a href=(back) { "Use another address" } }
    };
    layout::alone(StatusCode::OK, brand, "Check your email", body)
}

/// For a visitor whose address names no business, or an unknown one.
fn ask_for_business(query: Values) -> Result<Response> {
    let (mut forms, mut status) = (Forms::at("/portal"), StatusCode::OK);
    if !query.get("business").is_empty() {
        let denial = Denial::invalid("business", "No business has this short name.");
        forms.refuse("business", query, denial.into())?;
        status = StatusCode::NOT_FOUND;
    }
    let f = forms.view("business", Values::default());
    let hint = "The short name at the end of the portal link that you were sent, such as acme.";
    let body = html! {
        form.fields method="get" action="/portal" {
            (f.text("business", "Business").hint(hint).required())
            div.submit { button.button.primary { "Continue" } }
        }
    };
    Ok(layout::alone(status, &Brand::product(), "Find your affiliate portal", body))
}

async fn mail_link(cx: &Cx, posted: &Values, request: &Request) -> Result<()> {
    let mailbox: Mailbox = Form::from_value(&posted.json(), cx.input_context())?.parse()?;
    portal::request_link(cx, &mailbox.email, &request.source_ip).await
}

pub async fn by_email(app: &App, request: &Request) -> Result<Response> {
    let query = Values::parse(request.query.as_bytes());
    let slug = match query.get("business").trim() {
        "" => cookies::read(request, cookies::BUSINESS).unwrap_or_default().to_lowercase(),
        named => named.to_lowercase(),
    };
    if !input::is_code(&slug) || slug.len() > 100 {
        return ask_for_business(query);
    }
    let cx = match app.open_by_slug(&slug, request.trace.clone()).await {
        Err(Error::Denied(_)) => return ask_for_business(query),
        found => found?,
    };
    email_form(&cx, request, None).await
}

/// `refusal` says why a link did not let the visitor in.
async fn email_form(cx: &Cx, request: &Request, refusal: Option<Denial>) -> Result<Response> {
    let (query, slug) = (Values::parse(request.query.as_bytes()), &cx.business.slug);
    let (brand, address) = (Brand::of(cx).await?, format!("/portal/sign-in?business={slug}"));
    let (mut forms, mut status) = (Forms::at(&address), StatusCode::OK);
    if let Some(denial) = refusal {
        status = forms.refuse("link", Values::default(), denial.into())?;
    } else if request.method == Method::POST {
        let posted = Values::posted(request)?;
        let outcome = mail_link(cx, &posted, request).await;
        match outcome {
            Ok(()) => return Ok(headers::redirect(&format!("{address}&sent=1"))),
            Err(error) => status = forms.refuse("sign-in", posted, error)?,
        }
    } else if !query.get("sent").is_empty() {
        return Ok(mail_is_sent(&brand, "belongs to an affiliate", &address));
    }
    let is_open = cx.rules().await?.general.settings.allow_self_registration;
    let f = forms.view("sign-in", Values::default());
    let form =
        f.post("Email me a sign-in link", html! { (f.email("email", "Email").own("email").required()) });
    let body = html! {
        (forms.alert())
        (form)
        @if is_open {
            p.muted {
                "Not an affiliate yet? " a href={ "/affiliate/join?business=" (slug) } { "Apply to join" } "."
            }
        }
    };
    Ok(layout::alone(status, &brand, "Sign in to your affiliate portal", body))
}

/// Opening the link only shows a button, so that a mail scanner cannot spend it.
pub async fn by_link(app: &App, request: &Request) -> Result<Response> {
    let query = Values::parse(request.query.as_bytes());
    let link = match sessions::inspect_link(app, query.get("token"), request.trace.clone()).await {
        Err(Error::Denied(denial)) => {
            // People keep a mail, and tap its button again.
            let area = Area::holding(&request.path).unwrap_or(Area::Dashboard);
            let session = session::resume(app, request, area).await?;
            if session.is_some_and(|it| sessions::is_way_into(&it, query.get("token"))) {
                return Ok(headers::redirect(area.root()));
            } else if area == Area::Dashboard {
                let mut forms = Forms::at(DASHBOARD_SIGN_IN);
                let status = forms.refuse("link", Values::default(), denial.into())?;
                return Ok(dashboard_forms(&forms, status));
            }
            return match sessions::issuer_of_link(app, query.get("token"), request.trace.clone()).await? {
                Some(cx) => email_form(&cx, request, Some(denial)).await,
                None => Err(denial.into()),
            };
        }
        link => link?,
    };
    let (area, account) = (Area::of(&link.user), link.account_to_confirm()?);
    if request.method == Method::POST {
        let session = portal::spend_link(app, query.get("token"), request.trace.clone()).await?;
        if account.is_none() {
            return start(&session, area.root());
        }
        let notice = Notice::saying("Your new payout details are confirmed.");
        return Ok(Jar::new(&session.cx, area).with_notice(start(&session, "/portal/account")?, &notice));
    }
    let brand = match area {
        Area::Dashboard => Brand::product(),
        Area::Portal => Brand::of(&link.cx).await?,
    };
    let f = Forms::at(&query.at(&format!("{}/enter", area.root()))).view("enter", Values::default());
    let approves = match &link.user {
        User::Affiliate(affiliate) => link.would_approve(affiliate).await?,
        User::Merchant(_) => false,
    };
    let (title, body) = match account {
        Some(account) => (
            "Confirm your payout details",
            html! {
                p { "Future payouts will go to this account. If you did not ask for this, close the page." }
                (payout_account::summary(account.method, &account.details))
                (f.post("Confirm payout details", Default::default()))
            },
        ),
        None if approves => (
            "Confirm your application",
            html! {
                p { "This makes you an affiliate of " strong { (link.cx.business.name) } ", and signs you in." }
                (f.post("Confirm and sign in", Default::default()))
            },
        ),
        None => (
            "Sign in",
            html! {
                p { "This link signs you in to " strong { (link.cx.business.name) }
                    @if let Some(member) = &link.member { " as " (member.called()) } ". It works once." }
                (f.post("Sign in", Default::default()))
            },
        ),
    };
    Ok(layout::alone(StatusCode::OK, &brand, title, body))
}
