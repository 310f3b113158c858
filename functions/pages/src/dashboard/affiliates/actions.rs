//! What changes an affiliate's place in the program: their status, their own commission and
//! their way into the portal.

use super::{application, ending};
use crate::api_token;
use crate::prelude::*;
use tributary_app::affiliates;
use tributary_app::affiliates::portal;
use tributary_app::recruiting::starter;
use tributary_domain::affiliates::{Affiliate, AffiliateStatus, StatusAction, Terms};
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
        .on("portal", scopes, invite)
        .on("token", scopes, |v| async move { api_token::make(&v, v.id()?).await })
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
    let f = v.edit_form("override", initial);
    let flat = format!("A flat amount in {}", v.business.currency);
    let kinds = pairs(&[("percentage", "A percentage"), ("flat", flat.as_str())]);
    let fields = html! {
        (f.select("type", "Commission", kinds)
            .or_blank("Follow the other rules")
            .hint("Link rules and flows still come first."))
        (f.number("value", "Value").rate_if("type").when("type", "percentage flat"))
    };
    f.folded("Set their own commission", "Save commission", fields)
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
    let shown = v.shown()?;
    if ["type", "value"].iter().all(|name| shown.get(name) == v.posted.get(name)) {
        return v.back("Nothing was changed.");
    }
    let terms = if v.posted.get("type").is_empty() { None } else { Some(v.parse::<Terms>()?) };
    affiliates::set_override(&v, v.id()?, terms).await?;
    v.back("Commission saved. It applies to new orders.")
}

async fn invite(v: PageRequest) -> Result<Answer> {
    let address = portal::invite(&v, v.id()?).await?;
    v.reveal("This link signs in to the affiliate's portal. It works once, within 15 minutes.", address)
}
