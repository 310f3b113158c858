use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::affiliates::applications::{self, RejectionRequest};
use tributary_app::affiliates::portal;
use tributary_app::recruiting::starter::{self, StarterRun};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::views::AffiliateView;
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{DEFAULT_PROGRAM, RegistrationRequest};
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::identifier;
use tributary_domain::inputs;
use tributary_web::{Accepted, Access, Body, Call, Created, Data, Route};

use crate::affiliates::view;

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("POST /v1/affiliates/register", AffiliatesWrite, "Register a pending affiliate", register)
            .explained(
                "For a sign-up form of your own. The affiliate earns nothing until approved, which is at once if \
                 the program has `autoApprove`. While `allow_self_registration` is off, this is 403 \
                 `REGISTRATION_DISABLED`.",
            )
            .example(r#"{"name": "Sam Lee", "email": "sam@example.com", "answers": {"site": "https://sam.example"}}"#)
            .limited_as(RateGroup::Register),
        Route::new("POST /v1/affiliates/{id}/reject", AffiliatesWrite, "Reject a pending application", reject)
            .explained("The applicant becomes `terminated` and gets a mail. Their email can apply again.")
            .example(r#"{"reason": "We only work with sites about coffee."}"#),
        Route::new("POST /v1/affiliates/{id}/invite", AffiliatesWrite, "Mail a way into the portal", invite)
            .explained("The mail has their offer and their link. Its way in works once, for 7 days."),
        Route::new("POST /v1/starter-links", AffiliatesWrite, "Give starter links to those with none", give_links)
            .explained(
                "In the background, gives the program's `starter` to each of its active affiliates who has no \
                 link and has never had a starter link.",
            )
            .example(r#"{"program_id": "default"}"#),
        Route::new(
            "GET /v1/starter-links/{id}",
            Access(vec![AffiliatesRead, AffiliatesWrite]),
            "Read how many starter links have been given",
            show_links,
        ),
    ]
}

async fn register(call: Call, Body(request): Body<RegistrationRequest>) -> Result<Created<AffiliateView>> {
    let affiliate = starter::catch_up(&call, applications::take(&call, &request).await?).await;
    Ok(Created::new(view(&call, affiliate, &[]).await?))
}

async fn reject(call: Call, Body(request): Body<RejectionRequest>) -> Result<Data<AffiliateView>> {
    let affiliate = applications::reject(&call, call.id()?, &request).await?;
    view(&call, affiliate, &[]).await.map(Data::new)
}

#[derive(Serialize, JsonSchema)]
struct Invitation {
    /// Whom the mail goes to.
    affiliate_id: AffiliateId,
}

async fn invite(call: Call, (): ()) -> Result<Accepted<Invitation>> {
    let affiliate_id = call.id()?;
    portal::send_invitations(&call, &[affiliate_id]).await?;
    Ok(Accepted::saying("Invitation queued.", Invitation { affiliate_id }))
}

inputs! {
    struct OfProgram {
        program_id: Option<String> = nullable(identifier().about("The program's name. By default `default`.")),
    }
}

async fn give_links(call: Call, Body(of): Body<OfProgram>) -> Result<Accepted<StarterRun>> {
    let run = starter::start_for_all(&call, of.program_id.as_deref().unwrap_or(DEFAULT_PROGRAM)).await?;
    Ok(Accepted::saying("Starter links queued.", run))
}

async fn show_links(call: Call, (): ()) -> Result<Data<StarterRun>> {
    starter::run(&call, call.id()?).await.map(Data::new)
}
