//! Takes a request through its session, its form token and its scopes to a page or a form's handler.

use http::{Method, StatusCode};
use maud::html;
use tributary_app::accounts::sessions::{self, Session};
use tributary_app::runtime::projector;
use tributary_app::{App, Error, Result};
use tributary_domain::denial::{Denial, Forbidden};
use tributary_web::pattern::Variables;
use tributary_web::{Request, Response, status_of};

use crate::area::Area;
use crate::brand::Brand;
use crate::cookies::{Jar, Notice};
use crate::question::{self, Question};
use crate::request::PageRequest;
use crate::route::{Action, Answer, PageRoute, Screen, done};
use crate::ui::form::{FILTER, Forms, Refused};
use crate::ui::format::ZONE;
use crate::ui::layout;
use crate::values::Values;
use crate::{cookies, dashboard, failure, headers, multipart, sign_in};

pub async fn resume(app: &App, request: &Request, area: Area) -> Result<Option<Session>> {
    let Some(cookie) = cookies::read(request, area.cookie()) else { return Ok(None) };
    match sessions::resume(app, cookie, request.trace.clone()).await {
        Ok(session) => Ok((Area::of(&session.user) == area).then_some(session)),
        Err(Error::Denied(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

pub async fn serve(app: &App, request: &Request, area: Area, path: &str) -> Result<Response> {
    let query = Values::parse(request.query.as_bytes());
    let session = resume(app, request, area).await?;
    // One person can be an affiliate of several businesses, and each one's mail names its own.
    let named = query.get("business");
    let session = session.filter(|it| named.is_empty() || it.cx.business.slug.eq_ignore_ascii_case(named));
    let Some(session) = session else {
        return match area {
            _ if path != area.root() || request.method == Method::POST => Ok(headers::redirect(area.root())),
            Area::Dashboard => sign_in::to_dashboard(app, request).await,
            Area::Portal => sign_in::by_email(app, request).await,
        };
    };
    let jar = Jar::new(&session.cx, area);
    if request.method == Method::POST && path.strip_prefix(area.root()) == Some("/sign-out") {
        check_token(&session, &Values::posted(request)?)?;
        session.end().await?;
        let business = (area == Area::Portal).then_some(session.cx.business.slug.as_str());
        let sign_in = Values::default().maybe("business", business).at(area.root());
        return Ok(jar.with_session(headers::redirect(&sign_in), "", 0));
    }
    let mut v = PageRequest {
        cx: session.cx.clone(),
        user: session.user.clone(),
        member: session.member.clone(),
        path: path.into(),
        variables: Variables::default(),
        forms: Forms { token: session.form_token(), ..Forms::at(&query.at(path)) },
        query,
        posted: Values::default(),
        file: Vec::new(),
    };
    let (status, screen) = match ZONE.scope(v.business.timezone, answer(request, &session, &mut v)).await {
        Ok(Answer::File(response)) => return Ok(response),
        Ok(Answer::Done(to, notice)) => {
            // A form also sends the fields that it hides, so what was ignored is no news.
            let warnings = v.trace.warnings.take().into_iter().filter(|warning| !warning.is_ignored);
            let notice = notice.warning(warnings.map(|warning| warning.message).collect());
            return Ok(jar.with_notice(headers::redirect(&to), &notice));
        }
        Ok(Answer::Screen(screen)) => {
            let denial =
                v.forms.refused.as_ref().and_then(|refused| refused.denial.clone()).map(Error::Denied);
            (denial.map_or(StatusCode::OK, |error| status_of(&error).0), screen)
        }
        Err(error) => failure::in_frame(request, &error),
    };
    let brand = match area {
        Area::Dashboard => Brand::plain(&v.business.name),
        Area::Portal => Brand::for_affiliate(&v, &v.affiliate()?.profile.program_id).await?,
    };
    let brand = match (&screen.inset, area) {
        (Some(inset), Area::Dashboard) => brand.around(inset),
        (Some(_), Area::Portal) => brand.with_images(),
        (None, _) => brand,
    };
    let notice = Notice::of(request);
    let response = layout::framed(status, &brand, &v, notice.as_ref(), screen);
    Ok(if notice.is_some() { jar.without_notice(response) } else { response })
}

fn check_token(session: &Session, posted: &Values) -> Result<(), Denial> {
    if session.accepts(posted.get("_token")) {
        return Ok(());
    }
    Err(Denial::Forbidden(Forbidden::FormFromEarlierSession))
}

/// A refusal would do here, but its way back leads to this same page.
fn without_pages() -> Result<Answer> {
    Screen::new("This key is for the API").show(html! {
        div.card {
            p { "It can read nothing that the dashboard shows. Sign in with a key that has a read scope." }
            p { a.button href="/docs" { "Open the API reference" } }
        }
    })
}

async fn answer(request: &Request, session: &Session, v: &mut PageRequest) -> Result<Answer> {
    let (route, variables) = v.route(&v.path).ok_or(Denial::NotFound("Page"))?;
    if let Err(denial) = route.needs.check(v) {
        // A key that cannot read the overview starts at the first page that it can.
        let mut tabs = v.area().sections().iter().flat_map(|section| section.tabs);
        return match tabs.find(|tab| v.may_open(tab.1)) {
            Some(tab) if v.path == v.area().root() => done(tab.1, ""),
            None if v.path == v.area().root() => without_pages(),
            _ => Err(denial.into()),
        };
    }
    let mut barred = Vec::new();
    for action in &route.actions {
        if action.needs.check(v).is_err() {
            barred.push(action.form);
        }
    }
    (v.variables, v.forms.barred) = (variables, barred);
    if request.method == Method::POST { act(request, session, route, v).await } else { show(route, v).await }
}

/// A filter that is refused is shown with its errors, and without any data that it might be taken to cover.
async fn show(route: &PageRoute, v: &mut PageRequest) -> Result<Answer> {
    let denial = match (route.page)(v.clone()).await {
        Err(Error::Denied(denial @ (Denial::Invalid(_) | Denial::LimitExceeded(_)))) => denial,
        outcome => return outcome,
    };
    if v.path.ends_with(".csv") {
        return Err(denial.into());
    }
    let values = std::mem::take(&mut v.query);
    v.forms.refused = Some(Refused::new(FILTER, values, Some(denial)));
    let Answer::Screen(Screen { title, .. }) = (route.page)(v.clone()).await? else {
        return Err(Denial::NotFound("Page").into());
    };
    Screen::new(&title).actions(v.offer(&v.path, "Clear the filters")).show(v.forms.refused_filter())
}

async fn act(request: &Request, session: &Session, route: &PageRoute, v: &mut PageRequest) -> Result<Answer> {
    let (posted, file) = match route.upload_limit {
        Some(limit) => multipart::read(request, limit).await?,
        None => (Values::posted(request)?, Vec::new()),
    };
    check_token(session, &posted)?;
    let action = route.actions.iter().find(|action| action.form == posted.get("_form"));
    let action = action.ok_or(Denial::MethodNotAllowed)?;
    action.needs.check(v)?;
    if !posted.get(question::GO_BACK).is_empty() {
        v.forms.refused = Some(Refused::new(action.form, posted, None));
        return (route.page)(v.clone()).await;
    }
    let mut acting = PageRequest { posted: posted.clone(), file, ..v.clone() };
    let key = posted.get("_once");
    if key.is_empty() || key.len() > 64 {
        let message = "This form is incomplete. Reload the page and try again.";
        return Err(Denial::BadRequest(message.into()).into());
    }
    // Not the body itself: an upload's boundary differs each time it is sent.
    let sent = [posted.encode().as_bytes(), acting.file.as_slice()].concat();
    acting.cx.once_per(key, &v.path, &sent);
    acting.cx.watch_totals();
    let cx = acting.cx.clone();
    let outcome = perform(action, acting).await;
    projector::catch_up(&cx).await;
    let denial = match outcome {
        // To a person, a name that is taken is one more field to correct.
        Err(Error::Denied(Denial::Duplicate(taken))) if let Some(field) = taken.field() => {
            Denial::invalid(field, taken.to_string())
        }
        Err(Error::Denied(denial)) => denial,
        outcome => return outcome,
    };
    v.forms.refused = Some(Refused::new(action.form, posted, Some(denial)));
    (route.page)(v.clone()).await
}

async fn perform(action: &Action, mut v: PageRequest) -> Result<Answer> {
    let short = v.posted.get(question::SHORT_QUESTION);
    if !short.is_empty()
        && let Some(page) =
            v.ask(Question::new("Are you sure?", "Yes, go ahead", html! { p { (short) } }).grave())
    {
        return page;
    }
    dashboard::choices::find_affiliate(&mut v).await?;
    (action.handler)(v).await
}
