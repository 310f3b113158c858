//! What a program asks of applicants, and taking, rejecting and accepting on their side and ours.

use tributary_domain::accounts::Permission::{AffiliatesWrite, SettingsRead};
use tributary_domain::affiliates::{
    Affiliate, AffiliateStatus, Application, Occasion, Origin, Registration, RegistrationRequest,
    TermsAcceptance, TermsVersion,
};
use tributary_domain::commissions::Config;
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::text;
use tributary_domain::{inputs, limits};
use tributary_store::{At, Draft, keys};

use super::enrolment::{NOT_FOUND, add, rewrite};
use crate::{Caller, Cx, Result, boxed};

inputs! {
    pub struct RejectionRequest {
        reason: Option<String> = nullable(
            text(limits::NOTE_CHARS).about("Why, in words that the mail to the applicant quotes.")
        ),
    }
}

/// Anybody may read it, since the join page shows it.
#[boxed]
pub async fn of(cx: &Cx, program: &str) -> Result<Application> {
    Ok(cx.table().get(keys::application(cx.t, program)).await?.unwrap_or_default())
}

/// In the order of the programs.
#[boxed]
pub async fn of_each(cx: &Cx, programs: &[&str]) -> Result<Vec<Application>> {
    let places: Vec<_> = programs.iter().map(|name| keys::application(cx.t, name)).collect();
    let found = cx.table().read(places.iter().map(At::key).collect::<Vec<_>>()).await?;
    places.into_iter().map(|at| Ok(found.get(at)?.unwrap_or_default())).collect()
}

/// Adds it to the draft, and returns the version of its terms.
pub(crate) async fn save(
    cx: &Cx,
    draft: &mut Draft,
    config: &Config,
    program: &str,
    application: &Application,
) -> Result<Option<u32>> {
    let at = keys::application(cx.t, program);
    if draft.get(at.clone()).await?.unwrap_or_default() != *application {
        let names: Vec<&str> =
            config.programs.keys().map(String::as_str).filter(|name| *name != program).collect();
        let others = of_each(cx, &names).await?;
        let size = |it: &Application| serde_json::json!(it).to_string().len();
        if others.iter().chain([application]).map(size).sum::<usize>() > limits::APPLICATIONS_BYTES {
            return Err(Denial::LimitExceeded(Limit::Applications).into());
        }
        draft.put(at, application)?;
    }
    let Some(text) = &application.terms else { return Ok(None) };
    let latest = cx.table().walk(keys::terms_versions(cx.t, program)).descending(true).take(1).await?;
    let version = match latest.first().map(|entry| entry.item.value::<TermsVersion>()).transpose()? {
        Some(latest) if latest.text == *text => return Ok(Some(latest.version)),
        latest => latest.map_or(1, |it| it.version + 1),
    };
    if version > limits::TERMS_VERSIONS {
        return Err(Denial::LimitExceeded(Limit::TermsVersions).into());
    }
    let terms = TermsVersion { version, text: text.clone(), created_at: draft.now() };
    draft.put(keys::terms_version(cx.t, program, version), &terms)?;
    Ok(Some(version))
}

/// One text that the program's terms have had.
#[boxed]
pub async fn terms(cx: &Cx, program: &str, version: u32) -> Result<TermsVersion> {
    if !matches!(cx.caller(), Caller::Affiliate(_)) {
        cx.require(SettingsRead)?;
    }
    let terms = cx.table().get(keys::terms_version(cx.t, program, version)).await?;
    Ok(terms.ok_or(Denial::NotFound("Version of the terms"))?)
}

/// [`take`], with no answers.
#[boxed]
pub async fn register(cx: &Cx, registration: &Registration) -> Result<Affiliate> {
    take(cx, &RegistrationRequest { registration: registration.clone(), ..Default::default() }).await
}

/// An application that the merchant's own form has checked.
#[boxed]
pub async fn take(cx: &Cx, request: &RegistrationRequest) -> Result<Affiliate> {
    record(cx, request, &of(cx, &request.registration.0.profile.program_id).await?, true).await
}

/// `is_vouched_for` says that the address needs no proof before an automatic approval.
pub(super) async fn record(
    cx: &Cx,
    request: &RegistrationRequest,
    application: &Application,
    is_vouched_for: bool,
) -> Result<Affiliate> {
    cx.require(AffiliatesWrite)?;
    let (config, input) = (cx.rules().await?, &request.registration.0);
    if !config.general.settings.allow_self_registration {
        return Err(Denial::RegistrationDisabled.into());
    }
    let program_id = input.profile.program_id.clone();
    let version = config.terms_version_of(&program_id);
    if request.accept_terms && version.is_none() {
        cx.trace.warnings.ignore("accept_terms", "The program has no terms.");
    }
    let (status, greeting) = match (application.auto_approve, is_vouched_for) {
        (true, true) => (AffiliateStatus::Active, Some(Occasion::Approved)),
        (true, false) => (AffiliateStatus::Pending, Some(Occasion::ConfirmApplication)),
        (false, _) => (AffiliateStatus::Pending, None),
    };
    let accepted = version.filter(|_| request.accept_terms);
    let blank = Affiliate {
        status,
        origin: Origin::Registration,
        answers: application.labelled(&request.answers),
        terms_accepted: accepted.map(|version| TermsAcceptance { program_id, version, at: cx.now() }),
        is_unconfirmed: greeting == Some(Occasion::ConfirmApplication),
        ..Affiliate::default()
    };
    add(cx, &blank, input, greeting).await
}

#[boxed]
pub async fn reject(cx: &Cx, id: AffiliateId, request: &RejectionRequest) -> Result<Affiliate> {
    cx.require(AffiliatesWrite)?;
    rewrite(cx, id, |affiliate| Ok(affiliate.reject(request.reason.clone(), cx.now())?)).await
}

/// Refuses an acceptance of any text but the one in force.
pub fn check_version(shown: Option<u32>, in_force: Option<u32>) -> Result<(), Denial> {
    if in_force.is_none() || shown == in_force {
        return Ok(());
    }
    Err(Denial::invalid("accept_terms", "The terms have just changed. Read them again, and then accept."))
}

/// Only the affiliate themselves can.
#[boxed]
pub async fn accept_terms(cx: &Cx, version: u32) -> Result<Affiliate> {
    let Caller::Affiliate(id) = *cx.caller() else { return Err(NOT_FOUND.into()) };
    let config = cx.rules().await?;
    rewrite(cx, id, |affiliate| {
        let program_id = affiliate.profile.program_id.clone();
        let in_force = config.terms_version_of(&program_id);
        check_version(Some(version), in_force)?;
        if in_force.is_some() && affiliate.accepted_terms().is_none_or(|it| it.version != version) {
            affiliate.terms_accepted = Some(TermsAcceptance { program_id, version, at: cx.now() });
        }
        Ok(())
    })
    .await
}
