use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::affiliates::erasure::{ErasureRequest, ErasureState};
use tributary_app::affiliates::{AffiliateFilter, AffiliateStats, erasure, portal};
use tributary_app::recruiting::starter;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::views::{AffiliateView, Expansion};
use tributary_app::{Result, affiliates};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{Affiliate, AffiliateInput, StatusAction};
use tributary_domain::ids::JobId;
use tributary_domain::input::{choice, comma_separated};
use tributary_domain::inputs;
use tributary_domain::status::Progress;
use tributary_web::exports::{Mark, Width};
use tributary_web::{
    Accepted, Access, Body, Call, Created, Csv, Data, NoContent, Patch, Query, Route, exports,
};

pub fn routes() -> Vec<Route> {
    let action =
        |line, summary, action| Route::new(line, AffiliatesWrite, summary, move |call, ()| act(call, action));
    vec![
        Route::new("GET /v1/affiliates", AffiliatesRead, "List affiliates", list),
        Route::new("POST /v1/affiliates", AffiliatesWrite, "Create an active affiliate", create)
            .explained(
                "An affiliate is one person's enrolment in one program. An email that is already in that \
                 program is 409 `AFFILIATE_EXISTS`.",
            )
            .example(
                r#"{
                    "name": "Jane Doe",
                    "email": "jane@example.com",
                    "referral_code": "JANE",
                    "payout_method": "paypal",
                    "payout_details": {"email": "jane@example.com"}
                }"#,
            ),
        Route::new("GET /v1/affiliates/stats", AffiliatesRead, "Count affiliates by status", stats),
        Route::new("GET /v1/affiliates/export", AffiliatesRead, "Export affiliates", export)
            .limited_as(RateGroup::Export),
        Route::new("GET /v1/affiliates/{id}", AffiliatesRead, "Read an affiliate", show),
        Route::new("PATCH /v1/affiliates/{id}", AffiliatesWrite, "Change the fields that are sent", update)
            .example(r#"{"company_name": "Doe Media", "country_code": "US"}"#),
        Route::new("PUT /v1/affiliates/{id}", AffiliatesWrite, "The same as PATCH", update)
            .example(r#"{"company_name": "Doe Media", "country_code": "US"}"#),
        Route::new(
            "DELETE /v1/affiliates/{id}",
            AffiliatesWrite,
            "Delete an affiliate, keeping its orders and ledger",
            delete,
        ),
        action("POST /v1/affiliates/{id}/approve", "Approve a pending affiliate", StatusAction::Approve),
        action("POST /v1/affiliates/{id}/suspend", "Suspend an affiliate", StatusAction::Suspend),
        action(
            "POST /v1/affiliates/{id}/reactivate",
            "Reactivate a suspended affiliate",
            StatusAction::Reactivate,
        ),
        action(
            "POST /v1/affiliates/{id}/terminate",
            "Terminate an affiliate for good",
            StatusAction::Terminate,
        ),
        Route::new(
            "POST /v1/affiliates/{id}/portal-link",
            AffiliatesWrite,
            "Make a one-time link into the portal",
            portal_link,
        )
        .explained(
            "Whoever opens the link can see and do all that the affiliate can, so give it to them alone.",
        ),
        Route::new("POST /v1/erasures", AffiliatesWrite, "Erase a person's data", erase)
            .explained(
                "In the background and for good, removes the name, email, phone, addresses and payout \
                 details held under this email, as an affiliate and as a customer. Amounts stay, and so do \
                 notes on orders. Pay an affiliate first, since a payout without a recipient is left out of \
                 providers' files.",
            )
            .example(r#"{"email": "jane@example.com", "close_account": true}"#),
        Route::new(
            "GET /v1/erasures/{id}",
            Access(vec![AffiliatesRead, AffiliatesWrite]),
            "Read an erasure's progress, and what it has found",
            show_erasure,
        ),
    ]
}

inputs! {
    struct Expand {
        expand: Vec<Expansion> = optional(comma_separated(choice()).about(
            "What to add to each affiliate, separated by commas: `payoutMethod`, `promoCodes`, \
             `commissionOverrides` or `invoiceDetails`. It needs `affiliates:read`."
        )),
    }
}

/// The affiliate, as far as the caller may see them.
pub async fn view(call: &Call, affiliate: Affiliate, wanted: &[Expansion]) -> Result<AffiliateView> {
    Ok(AffiliateView::expanded(call, affiliate, wanted).await?.within(&call.sight(AffiliatesRead)))
}

async fn list(
    call: Call,
    Query((filter, paging, wanted)): Query<(AffiliateFilter, Paging, Expand)>,
) -> Result<Data<Page<AffiliateView>>> {
    let (page, mut items) = (affiliates::list(&call, &filter, &paging).await?, Vec::new());
    for affiliate in page.items {
        items.push(view(&call, affiliate, &wanted.expand).await?);
    }
    Ok(Data::new(Page { items, meta: page.meta }))
}

async fn create(
    call: Call,
    (Body(input), Query(wanted)): (Body<AffiliateInput>, Query<Expand>),
) -> Result<Created<AffiliateView>> {
    let affiliate = starter::catch_up(&call, affiliates::create(&call, &input).await?).await;
    Ok(Created::new(view(&call, affiliate, &wanted.expand).await?))
}

async fn stats(call: Call, (): ()) -> Result<Data<AffiliateStats>> {
    affiliates::stats(&call).await.map(Data::new)
}

async fn export(
    call: Call,
    Query((filter, width, mark)): Query<(AffiliateFilter, Width, Mark)>,
) -> Result<Csv> {
    Ok(exports::affiliates_with(&call, &filter, width.columns).await?.marked(mark.bom))
}

async fn show(call: Call, Query(wanted): Query<Expand>) -> Result<Data<AffiliateView>> {
    let affiliate = affiliates::get(&call, call.id()?).await?;
    view(&call, affiliate, &wanted.expand).await.map(Data::new)
}

async fn update(
    call: Call,
    (Patch(edit), Query(wanted)): (Patch<AffiliateInput>, Query<Expand>),
) -> Result<Data<AffiliateView>> {
    let affiliate = affiliates::update(&call, call.id()?, &edit).await?;
    view(&call, affiliate, &wanted.expand).await.map(Data::new)
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    affiliates::delete(&call, call.id()?).await.map(|()| NoContent)
}

async fn act(call: Call, action: StatusAction) -> Result<Data<AffiliateView>> {
    let affiliate = starter::catch_up(&call, affiliates::act(&call, call.id()?, action).await?).await;
    view(&call, affiliate, &[]).await.map(Data::new)
}

#[derive(Serialize, JsonSchema)]
struct PortalLink {
    /// Signs the affiliate in to the portal. It works once, within 15 minutes.
    url: String,
}

async fn portal_link(call: Call, (): ()) -> Result<Data<PortalLink>> {
    Ok(Data::new(PortalLink { url: portal::invite(&call, call.id()?).await? }))
}

#[derive(Serialize, JsonSchema)]
struct Erasure {
    /// Names the erasure in `GET /v1/erasures/{id}`.
    id: JobId,
    /// How far the erasure has come. It is over at `completed` or `failed`.
    status: Progress,
}

async fn erase(call: Call, Body(request): Body<ErasureRequest>) -> Result<Accepted<Erasure>> {
    let ErasureState { id, status, .. } =
        erasure::get(&call, erasure::request(&call, &request).await?).await?;
    Ok(Accepted::saying("Erasure queued.", Erasure { id, status }))
}

async fn show_erasure(call: Call, (): ()) -> Result<Data<ErasureState>> {
    erasure::get(&call, call.id()?).await.map(Data::new)
}
