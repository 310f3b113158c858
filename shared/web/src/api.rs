//! Takes an API request through routing, authentication, its scope and its rate limit to its handler.

use http::{HeaderValue, Method, StatusCode};
use tributary_app::accounts::auth::{self, Authenticated};
use tributary_app::affiliates::partner;
use tributary_app::runtime::throttle::Allowance;
use tributary_app::{App, Error, Result, boxed};
use tributary_domain::denial::{Denial, Forbidden};
use tributary_domain::input::Form;
use tributary_domain::limits;

use crate::failure::failure_saying;
use crate::route::RouteHandler;
use crate::{
    Access, Call, OpenCall, Request, Response, Route, failure, observe, pattern, respond, vetting, warnings,
};

#[boxed]
pub async fn serve(routes: &[Route], app: App, request: Request) -> Response {
    observe(request, |request| async move {
        let (mut headers, told) = (Vec::new(), request.trace.warnings.clone());
        let mut response = dispatch(routes, app, request, &mut headers).await.unwrap_or_else(failure);
        warnings::attach(&mut response, told.take());
        for (name, value) in headers {
            response.headers_mut().extend(
                HeaderValue::try_from(value).map(|value| (http::HeaderName::from_static(name), value)),
            );
        }
        response
    })
    .await
}

/// `headers` are sent whether the request succeeds or not.
async fn dispatch(
    routes: &[Route],
    app: App,
    request: Request,
    headers: &mut Vec<(&'static str, String)>,
) -> Result<Response> {
    let (fitting, path) = pattern::best(routes.iter().map(|route| (route.path, route.path)), &request.path)
        .ok_or(Denial::NotFound("Route"))?;
    let method = if request.method == Method::HEAD { &Method::GET } else { &request.method };
    let on_path = || routes.iter().filter(|route| route.path == fitting);
    if on_path().any(|route| route.is_for_browsers) {
        headers.push(("access-control-allow-origin", "*".into()));
        if method == Method::OPTIONS {
            return Ok(preflight());
        }
    }
    let Some(route) = on_path().find(|route| route.method == method) else {
        headers.push(("allow", on_path().map(|route| route.method.as_str()).collect::<Vec<_>>().join(", ")));
        return Err(Denial::MethodNotAllowed.into());
    };
    request.check_size(route.body_limit)?;
    let (access, handler) = match &route.handler {
        RouteHandler::Open(handler) => {
            let call = |request| handler(OpenCall { app: app.clone(), request, path: path.clone() });
            return vetting::handle(route, &request, call).await;
        }
        RouteHandler::Guarded(access, handler) => (access, handler),
    };
    let bearer = request
        .header("authorization")
        .and_then(|value| value.split_once(' '))
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    let (bearer, trace) = (bearer.map(|(_, bearer)| bearer.trim()), request.trace.clone());
    let mut caller = if route.is_for_partners {
        partner::authenticate(&app, bearer.unwrap_or_default(), route.group, trace).await?
    } else {
        let missing = Denial::Unauthorized("Send an access token or an API secret as Authorization: Bearer.");
        auth::authenticate(&app, bearer.ok_or(missing)?, route.group, trace).await?
    };
    if let Some(Allowance { limit, used, resets_in }) = caller.allowance {
        headers.push(("x-ratelimit-limit", limit.to_string()));
        headers.push(("x-ratelimit-remaining", limit.saturating_sub(used).to_string()));
        headers.push(("x-ratelimit-reset", (app.now().seconds() + resets_in).to_string()));
    }
    authorize(&caller, access, &request)?;
    if let Some(key) = request.header("idempotency-key").filter(|_| request.method == Method::POST) {
        if key.len() > limits::TEXT_CHARS {
            return Err(Denial::BadRequest(format!(
                "The Idempotency-Key must not be longer than {} bytes.",
                limits::TEXT_CHARS
            ))
            .into());
        }
        let form = Form::from_json(&request.body, caller.cx.input_context()).map(|form| form.canonical());
        let body = form.as_ref().map_or(&request.body[..], |canonical| canonical.as_bytes());
        caller.cx.once_per(key, &request.path, &[request.query.as_bytes(), b"\n", body].concat());
    }
    let call = |request| handler(Call { caller: caller.clone(), request, path: path.clone() });
    match (vetting::handle(route, &request, call).await, route.wording) {
        (Err(error @ Error::Denied(Denial::Invalid(_))), Some(words)) => {
            Ok(failure_saying(error, words.invalid))
        }
        (Err(error @ Error::Fault(_)), Some(words)) => Ok(failure_saying(error, words.fault)),
        (outcome, _) => outcome,
    }
}

/// Any origin may ask, since the credential is a header that no browser adds by itself.
fn preflight() -> Response {
    let headers = [
        ("access-control-allow-methods", "GET"),
        ("access-control-allow-headers", "authorization, content-type, orgid, prefer"),
        ("access-control-max-age", "7200"),
    ];
    respond(StatusCode::NO_CONTENT, &headers, "")
}

fn authorize(caller: &Authenticated, Access(scopes): &Access, request: &Request) -> Result<(), Denial> {
    let business = &caller.cx.business;
    if request
        .header("orgid")
        .is_some_and(|org| !org.eq_ignore_ascii_case(&business.slug) && org != business.id.to_string())
    {
        return Err(Denial::Forbidden(Forbidden::OtherBusiness));
    }
    if let Some(scope) = scopes.iter().find(|scope| caller.cx.may(**scope)).or(scopes.first()) {
        caller.require(*scope)?;
    }
    caller.allowance.map_or(Ok(()), Allowance::check)
}
