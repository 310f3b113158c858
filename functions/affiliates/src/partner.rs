//! The partner API, and the tokens that open it.

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::affiliates::partner::{self, caller};
use tributary_app::integrations::postbacks;
use tributary_app::orders::commissions::{self, OwnCommissions};
use tributary_app::orders::milestones;
use tributary_app::payouts::{PayoutFilter, ledger};
use tributary_app::reports::breakdown::Breakdown;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::tracking::links::{self, LinkFilter};
use tributary_app::{Result, affiliates, payouts};
use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::affiliates::PostbackUrl;
use tributary_domain::input::{trimmed, web_address};
use tributary_domain::{inputs, limits};
use tributary_web::exports::{self, BreakdownWanted};
use tributary_web::{Body, Call, Created, Csv, Data, Either, NoContent, Query, Route};

use crate::partner_views::{Partner, PartnerCommission, PartnerLink, PartnerPayout, PostbackSettings};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("POST /v1/affiliates/{id}/api-token", AffiliatesWrite, "Make an affiliate's token for the partner API", make_token)
            .explained(
                "It is shown once, and replaces any earlier one. It opens only `/v1/partner`, and ends when the \
                 affiliate is terminated, deleted or erased, or their email changes.",
            ),
        Route::new("DELETE /v1/affiliates/{id}/api-token", AffiliatesWrite, "End an affiliate's token", revoke_token),
        Route::partner("GET /v1/partner/me", "Read the token's own affiliate and balances", me),
        Route::partner("GET /v1/partner/links", "List one's own links", list_links),
        Route::partner("POST /v1/partner/links", "Make a link for oneself", make_link)
            .explained("The destination must be on a host that the business allows. At most 60 are made in an hour.")
            .example(r#"{"destination_url": "https://shop.example/tea", "campaign": "newsletter"}"#),
        Route::partner("GET /v1/partner/commissions", "List one's own commissions", commissions),
        Route::partner("GET /v1/partner/payouts", "List one's own payouts", list_payouts),
        Route::partner("GET /v1/partner/breakdown", "One's own clicks, orders and money by one dimension", breakdown)
            .explained("As `GET /v1/reports/breakdown`. A coupon that is not one's own counts as none.")
            .limited_as(RateGroup::Export),
        Route::partner("GET /v1/partner/postback", "Read the postback address and its log", show_postback),
        Route::partner("PUT /v1/partner/postback", "Set the postback address", set_postback)
            .explained(
                "It gets a `GET` whenever a commission is made or changes. Any answer but 2xx is retried for three \
                 days. Values are percent-encoded.",
            )
            .example(r#"{"url": "https://tracker.example/postback?click={sub_id}&payout={amount}&status={status}"}"#),
        Route::partner("DELETE /v1/partner/postback", "End postbacks", end_postback),
    ]
}

#[derive(Serialize, JsonSchema)]
struct PartnerCredential {
    /// Send it as `Authorization: Bearer` to `/v1/partner`.
    token: String,
}

async fn make_token(call: Call, (): ()) -> Result<Created<PartnerCredential>> {
    Ok(Created::new(PartnerCredential { token: partner::make_token(&call, call.id()?).await? }))
}

async fn revoke_token(call: Call, (): ()) -> Result<NoContent> {
    partner::revoke_token(&call, call.id()?).await.map(|()| NoContent)
}

async fn me(call: Call, (): ()) -> Result<Data<Partner>> {
    let id = caller(&call)?;
    let (affiliate, balances) = futures::try_join!(affiliates::get(&call, id), ledger::balances(&call, id))?;
    let progress = milestones::progress(&call, &affiliate).await?;
    Ok(Data::new(Partner::new(&call, affiliate, balances, progress)))
}

async fn list_links(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<PartnerLink>>> {
    let own = LinkFilter { affiliate_id: Some(caller(&call)?), ..LinkFilter::default() };
    Ok(Data::new(links::list(&call, &own, &paging).await?.map(|link| PartnerLink::new(&call, link))))
}

inputs! {
    struct OwnLink {
        destination_url: String = required(web_address().about("The page that the link leads to.")),
        campaign: Option<String> = nullable(trimmed(limits::TEXT_CHARS).about("A name to tell links apart.")),
    }
}

async fn make_link(call: Call, _: Body<OwnLink>) -> Result<Created<PartnerLink>> {
    let link = links::own::create(&call, call.request.body_form(call.input_context())?).await?;
    Ok(Created::new(PartnerLink::new(&call, link)))
}

async fn commissions(
    call: Call,
    Query((own, paging)): Query<(OwnCommissions, Paging)>,
) -> Result<Data<Page<PartnerCommission>>> {
    Ok(Data::new(commissions::list(&call, &own.of(caller(&call)?), &paging).await?.map(Into::into)))
}

async fn list_payouts(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<PartnerPayout>>> {
    let own = PayoutFilter { affiliate_id: Some(caller(&call)?), ..PayoutFilter::default() };
    Ok(Data::new(payouts::list(&call, &own, &paging).await?.map(|named| named.payout.into())))
}

async fn breakdown(
    call: Call,
    Query(wanted): Query<BreakdownWanted>,
) -> Result<Either<Data<Breakdown>, Csv>> {
    exports::breakdown(&call, &wanted).await
}

async fn show_postback(call: Call, Query(paging): Query<Paging>) -> Result<Data<PostbackSettings>> {
    let id = caller(&call)?;
    let (affiliate, log) =
        futures::try_join!(affiliates::get(&call, id), postbacks::log(&call, id, &paging))?;
    Ok(Data::new(PostbackSettings::new(affiliate.postback_url, log)))
}

async fn set_postback(call: Call, Body(url): Body<PostbackUrl>) -> Result<Data<PostbackSettings>> {
    partner::set_postback(&call, caller(&call)?, Some(&url)).await?;
    show_postback(call, Query(Paging::default())).await
}

async fn end_postback(call: Call, (): ()) -> Result<NoContent> {
    partner::set_postback(&call, caller(&call)?, None).await.map(|()| NoContent)
}
