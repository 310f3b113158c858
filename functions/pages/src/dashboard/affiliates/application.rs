//! An affiliate's application on their page: what they answered and accepted, and rejecting it.

use tributary_app::affiliates::applications::{self, RejectionRequest};
use tributary_app::affiliates::{self, portal};
use tributary_domain::affiliates::{Affiliate, AffiliateStatus};
use tributary_domain::commissions::Config;

use crate::brand::Brand;
use crate::dashboard::recruiting::applications::{answers, rejection_question};
use crate::prelude::*;

pub fn terms_route() -> PageRoute {
    PageRoute::new("/dashboard/programs/{name}/terms/{id}", &[SettingsRead], terms)
}

async fn terms(v: PageRequest) -> Result<Answer> {
    let version = u32::try_from(v.id::<u64>()?).unwrap_or_default();
    let terms = applications::terms(&v, v.variables.get("name"), version).await?;
    Screen::new(&format!("Version {version} of the terms"))
        .lead(&format!("Saved {}.", moment(terms.created_at)))
        .with_inset(Brand::of(&v).await?)
        .show(panel(written(&terms.text, None)))
}

pub fn card_for(v: &PageRequest, config: &Config, affiliate: &Affiliate) -> Markup {
    let program = &affiliate.profile.program_id;
    let in_force = config.terms_version_of(program);
    let content = html! {
        @if !affiliate.answers.is_empty() { (answers(affiliate)) }
        @if let Some(it) = affiliate.accepted_terms() {
            @let address = format!("/dashboard/programs/{}/terms/{}", escaped(program), it.version);
            p {
                "Accepted " (v.link(&address, &format!("version {} of the terms", it.version))) " on " (moment(it.at)) "."
                @if in_force.is_some_and(|version| version != it.version) { " They have not accepted the current one." }
            }
        } @else if in_force.is_some() {
            p.muted { "They have not accepted the terms. Their portal asks them to." }
        }
        @if affiliate.is_unconfirmed { p.muted { "They have not opened the link that confirms their email." } }
        @if let Some(rejection) = &affiliate.rejection {
            p.prose { "Rejected on " (day(rejection.at)) ". " @if let Some(reason) = &rejection.reason { q { (reason) } } }
        }
    };
    html! {
        @if !content.0.is_empty() { (card("Application", content)) }
        @if affiliate.status == AffiliateStatus::Pending { div.actions { (v.button("reject", "Reject the application")) } }
    }
}

pub async fn reject(v: PageRequest) -> Result<Answer> {
    let (applicant, request) = (affiliates::get(&v, v.id()?).await?, v.parse::<RejectionRequest>()?);
    if let Some(page) = v.ask(rejection_question(std::slice::from_ref(&applicant))) {
        return page;
    }
    applications::reject(&v, applicant.id, &request).await?;
    v.back(&format!("The application of {} is rejected.", applicant.profile.name))
}

pub async fn invite(v: PageRequest) -> Result<Answer> {
    portal::send_invitations(&v, &[v.id()?]).await?;
    v.back("The invitation is on its way. Its link works once, for 7 days.")
}
