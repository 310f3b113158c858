//! Public sign-up.

use http::{Method, StatusCode};
use serde_json::json;
use tributary_app::accounts::businesses;
use tributary_app::affiliates::{applications, portal, recruiters};
use tributary_app::commissions::programs;
use tributary_app::{App, Cx, Error};
use tributary_domain::affiliates::{DEFAULT_PROGRAM, RegistrationRequest};
use tributary_domain::commissions::{Program, ProgramStatus};
use tributary_domain::input::{Form, Problems, is_code};
use tributary_domain::limits;
use tributary_web::{Request, Response};

use crate::brand::Brand;
use crate::landing::{self, Landing};
use crate::prelude::*;
use crate::ui::form::Forms;
use crate::ui::layout;
use crate::{failure, headers};

/// Only these fields are taken. A code or a payout account would let a stranger probe for taken
/// codes, or choose where another person's money goes.
async fn apply(
    cx: &Cx,
    landing: &Landing,
    posted: &Values,
    recruiter: &str,
    request: &Request,
) -> Result<()> {
    let answer = |id: &str| {
        Some((id.to_owned(), json!(posted.get(&format!("answers.{id}")).trim()))).filter(|it| it.1 != "")
    };
    let answers = landing.application.questions.iter().filter_map(|question| answer(&question.id));
    let accept_terms = posted.get("accept_terms") == "true";
    let fields = json!({
        "name": posted.get("name").trim(),
        "email": posted.get("email"),
        "company_name": posted.get("company_name").trim(),
        "program_id": landing.program.name,
        "recruited_by": recruiters::of_link(cx, recruiter, posted.get("email")).await?,
        "answers": answers.collect::<serde_json::Map<_, _>>(),
        "accept_terms": accept_terms,
    });
    let sent = Form::from_value(&fields, cx.input_context())?.parse::<RegistrationRequest>();
    let sent = sent.map_err(|denial| with_unanswered(denial, landing, &fields))?;
    if accept_terms {
        applications::check_version(posted.get("_terms").parse().ok(), landing.program.terms_version)?;
    }
    portal::apply(cx, &sent, &request.source_ip).await
}

/// So that an applicant learns of all that is wrong at once.
fn with_unanswered(denial: Denial, landing: &Landing, fields: &serde_json::Value) -> Error {
    let Denial::Invalid(found) = &denial else { return denial.into() };
    let answers = serde_json::from_value(fields["answers"].clone()).unwrap_or_default();
    let sent =
        RegistrationRequest { answers, accept_terms: fields["accept_terms"] == true, ..Default::default() };
    let mut problems: Problems = found.clone();
    landing.application.check(&sent, &mut problems);
    Denial::Invalid(problems).into()
}

async fn business(app: &App, request: &Request, slug: &str) -> Result<Cx> {
    let trace = request.trace.clone();
    if slug.is_empty()
        && let Some(only) = businesses::only_one_open(app).await?
    {
        return app.open(only, trace).await;
    }
    if !is_code(slug) || slug.len() > 100 {
        return Err(Denial::NotFound("Business").into());
    }
    app.open_by_slug(slug, trace).await
}

async fn program(cx: &Cx, name: &str) -> Result<Program> {
    let name = if name.is_empty() { DEFAULT_PROGRAM } else { name };
    let program = programs::get(cx, name).await?;
    if program.status != ProgramStatus::Active {
        return Err(Denial::NotFound("Program").into());
    }
    Ok(program)
}

pub async fn serve(app: &App, request: &Request) -> Result<Response> {
    let query = Values::parse(request.query.as_bytes());
    let cx = business(app, request, &query.get("business").trim().to_lowercase()).await?;
    let sign_in = html! {
        p.muted { "Already an affiliate? " a href={ "/portal?business=" (cx.business.slug) } { "Sign in" } "." }
    };
    if !cx.rules().await?.general.settings.allow_self_registration {
        let body = html! { p { (failure::explain(&Denial::RegistrationDisabled)) } (sign_in) };
        return Ok(layout::alone(StatusCode::FORBIDDEN, &Brand::of(&cx).await?, "Sign-up is closed", body));
    }
    let program = program(&cx, query.get("program")).await?;
    let (address, application) =
        (landing::address(&cx, &program.name), applications::of(&cx, &program.name).await?);
    if request.method != Method::POST && !query.get("sent").is_empty() {
        let (title, next) = if application.auto_approve {
            ("Check your email", "Open the link that we have sent you, and you are in. It works for 7 days.")
        } else {
            ("Thanks for applying", "We will email you when your application is approved.")
        };
        return Ok(layout::alone(
            StatusCode::OK,
            &Brand::of(&cx).await?,
            title,
            html! { p { (next) } (sign_in) },
        ));
    }
    let landing = Landing::of(&cx, program, application).await?;
    let recruiter = Some(query.get("recruiter").trim())
        .filter(|code| code.len() <= limits::TEXT_CHARS)
        .unwrap_or_default();
    let (mut forms, mut status) =
        (Forms::at(&landing::with_recruiter(address.clone(), recruiter)), StatusCode::OK);
    if request.method == Method::POST {
        let posted = Values::posted(request)?;
        let outcome = apply(&cx, &landing, &posted, recruiter, request).await;
        match outcome {
            Ok(()) => return Ok(headers::redirect(&format!("{address}&sent=1"))),
            Err(error) => status = forms.refuse("join", posted, error)?,
        }
    }
    let f = forms.view("join", Values::default());
    let (form, title) = (f.post("Apply to join", landing.fields(&f)), landing.title().to_owned());
    let page = landing.page(html! { h1 { (title) } }, html! { (forms.alert()) (form) (sign_in) });
    let summary = landing.summary();
    let brand = if landing.application.body.is_some() || landing.application.terms.is_some() {
        landing.brand.with_images()
    } else {
        landing.brand
    };
    Ok(layout::document_with(
        status,
        &brand,
        &title,
        summary,
        &html! { main id="main" tabindex="-1" { (page) } },
    ))
}
