//! What changes an affiliate's place in the program: their status, their own commission, their
//! recruiter and their way into the portal.

use super::{application, ending};
use crate::api_token;
use crate::dashboard::backtests;
use crate::dashboard::choices::Picker;
use crate::dashboard::rules::schedule;
use crate::prelude::*;
use crate::ui::form::refile;
use tributary_app::affiliates;
use tributary_app::affiliates::portal;
use tributary_app::recruiting::starter;
use tributary_domain::affiliates::{Affiliate, AffiliateStatus, ScheduledTerms, StatusAction};
use tributary_domain::names::Named;

pub fn with_forms(mut route: PageRoute) -> PageRoute {
    let scopes = &[AffiliatesWrite];
    for (action, outcome) in [
        (StatusAction::Approve, "approved"),
        (StatusAction::Suspend, "suspended"),
        (StatusAction::Reactivate, "active again"),
    ] {
        route = route.on(action.name(), scopes, move |v| act(v, action, outcome));
    }
    route
        .on("override", scopes, set_override)
        .on("recruiter", scopes, set_recruiter)
        .on("portal", scopes, invite)
        .needing(Power::ActAsAffiliate)
        .on("token", scopes, |v| async move { api_token::make(&v, v.id()?).await })
        .needing(Power::ActAsAffiliate)
        .on("revoke", scopes, |v| async move { api_token::revoke(&v, v.id()?).await })
        .on("invite", scopes, application::invite)
        .on("reject", scopes, application::reject)
        .on("terminate", scopes, ending::terminate)
        .on("delete", scopes, ending::delete)
}

pub fn buttons(v: &PageRequest, affiliate: &Affiliate) -> Markup {
    let allows = |action: StatusAction| action.allowed_from(affiliate.status);
    html! {
        @if affiliate.status != AffiliateStatus::Terminated { (v.button("portal", "Get a portal link")) }
        @if portal::check_invitable(affiliate).is_ok() { (v.button("invite", "Mail an invitation")) }
        @if allows(StatusAction::Suspend) { (v.button("suspend", "Suspend")) }
        @if allows(StatusAction::Reactivate) { (v.button("reactivate", "Reactivate").primary()) }
        @if allows(StatusAction::Approve) { (v.button("approve", "Approve").primary()) }
    }
}

pub fn override_form(v: &PageRequest, affiliate: &Affiliate) -> Markup {
    let terms = affiliate.profile.commission_override;
    let initial = Values::default()
        .maybe("type", terms.map(|terms| terms.kind))
        .maybe("value", terms.map(|terms| terms.value.normalize()));
    let f = v
        .edit_form("override", schedule::fill(initial, "schedule", &affiliate.profile.schedule))
        .with_button(backtests::button(v));
    let flat = format!("A flat amount in {}", v.business.currency);
    let kinds = pairs(&[("percentage", "A percentage"), ("flat", flat.as_str())]);
    let fields = html! {
        (f.select("type", "Commission", kinds)
            .or_blank("Follow the other rules")
            .hint("Link rules and flows still come first."))
        (f.number("value", "Value").rate_if("type").when("type", "percentage flat"))
        (schedule::fields(&f, "schedule", ("type", "percentage flat"), v.business.currency))
    };
    f.folded("Set their own commission", "Save commission", fields)
}

/// Offered once any program pays recruiters.
pub async fn recruiter_form(v: &PageRequest, affiliate: &Affiliate) -> Result<Markup> {
    let recruiter = affiliate.profile.recruited_by;
    if recruiter.is_none() && v.rules().await?.programs.values().all(|it| it.recruiter_share.is_none()) {
        return Ok(Markup::default());
    }
    let (picker, f) = (
        Picker::load(v, None, recruiter).await?,
        v.form("recruiter", Values::default().maybe("affiliate_id", recruiter)),
    );
    Ok(f.folded(
        "Set who recruited them",
        "Save recruiter",
        html! {
            p.hint.wide { "The recruiter earns this affiliate's program's share of their later sales." }
            (picker.field(&f, "Nobody"))
        },
    ))
}

async fn set_recruiter(v: PageRequest) -> Result<Answer> {
    let edit = v.read(&serde_json::json!({"recruited_by": v.posted.get("affiliate_id")}))?.into_edit();
    let outcome = affiliates::update(&v, v.id()?, &edit).await;
    outcome.map_err(|error| refile(error, |problem| ("affiliate_id".into(), problem.cause.clone())))?;
    v.back("Recruiter saved. It applies to new orders.")
}

pub fn token_card(v: &PageRequest, affiliate: &Affiliate) -> Markup {
    html! {
        @if affiliate.status != AffiliateStatus::Terminated {
            (card("Partner API", html! {
                p.muted { "A token lets their own software read what their portal shows. They can make one there too." }
                (api_token::controls(v, affiliate))
            }))
        }
    }
}

async fn act(v: PageRequest, action: StatusAction, outcome: &str) -> Result<Answer> {
    let affiliate = starter::catch_up(&v, affiliates::act(&v, v.id()?, action).await?).await;
    v.back(&format!("{} is {outcome}.", affiliate.profile.name))
}

async fn set_override(v: PageRequest) -> Result<Answer> {
    let terms_in = |values: &Values| match values.get("type") {
        "" => Ok(None),
        _ => v.read(&values.json())?.parse::<ScheduledTerms>().map(Some),
    };
    let terms = terms_in(&v.posted)?;
    if backtests::is_wanted(&v) {
        let affiliate = affiliates::get(&v, v.id()?).await?;
        return backtests::try_out(&v, |it| it.change_own_terms(&affiliate, terms, v.business.currency))
            .await;
    } else if terms_in(&v.shown()?).is_ok_and(|shown| shown == terms) {
        return v.back("Nothing was changed.");
    }
    affiliates::set_own_terms(&v, v.id()?, terms.as_ref()).await?;
    v.back("Commission saved. It applies to new orders.")
}

async fn invite(v: PageRequest) -> Result<Answer> {
    let address = portal::invite(&v, v.id()?).await?;
    v.reveal("This link signs in to the affiliate's portal. It works once, within 15 minutes.", address)
}
