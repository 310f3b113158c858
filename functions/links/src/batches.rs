use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::tracking::batches;
use tributary_app::views::{BatchView, ResultsWanted};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::denial::Denial;
use tributary_domain::ids::BatchId;
use tributary_domain::status::Progress;
use tributary_domain::tracking::{Batch, BatchScope, LinksForAll};
use tributary_web::{Accepted, Body, Call, Data, Query, Route, Wording};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "POST /v1/links/bulk-all-affiliates",
            AffiliatesWrite,
            "Create the same links for every active affiliate",
            start,
        )
        .explained(
            "The links are made in the background: poll `status_url` until `status` is `completed` or \
             `failed`. One that cannot be made is listed as an error, and the rest are made. A batch holds \
             at most 50 templates and 50,000 links.",
        )
        .example(r#"{"links": [{"destination_url": "https://shop.example/sale", "campaign": "spring"}]}"#)
        .worded(Wording {
            invalid: "The given data was invalid.",
            fault: "Failed to queue bulk link creation.",
        }),
        Route::new("GET /v1/link-batches", AffiliatesRead, "List batches, without their results", list),
        Route::new("GET /v1/link-batches/{id}", AffiliatesRead, "Read a batch's progress and results", show),
        Route::new(
            "GET /v1/affiliates/{id}/link-batches/{batch_id}",
            AffiliatesRead,
            "Read one affiliate's batch",
            show_own,
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
pub struct Queued {
    /// Names the batch in paths.
    batch_id: BatchId,
    /// Whether the batch is for one affiliate or for all.
    scope: BatchScope,
    /// How far the batch has come. It is over at `completed` or `failed`.
    status: Progress,
    /// How many affiliates the batch covers.
    total_affiliates: u64,
    /// Links to make: the affiliates times the entries of `links`.
    total_items: u64,
    /// The path to poll for progress and results.
    status_url: String,
}

impl From<Batch> for Queued {
    fn from(Batch { id, scope, status, affiliate_id, affiliates, templates, .. }: Batch) -> Self {
        let owner = affiliate_id.map(|affiliate| format!("/affiliates/{affiliate}")).unwrap_or_default();
        let status_url = format!("/v1{owner}/link-batches/{id}");
        Self {
            batch_id: id,
            scope,
            status,
            total_affiliates: affiliates,
            total_items: affiliates * templates,
            status_url,
        }
    }
}

async fn start(call: Call, Body(request): Body<LinksForAll>) -> Result<Accepted<Queued>> {
    Ok(Accepted::saying(
        "Bulk creation queued for all affiliates.",
        batches::start_for_all(&call, &request).await?.into(),
    ))
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<BatchView>>> {
    Ok(Data::new(batches::list(&call, &paging).await?.map(|state| BatchView::summary(&state))))
}

async fn show(call: Call, Query(wanted): Query<ResultsWanted>) -> Result<Data<BatchView>> {
    BatchView::load(&call, batches::get(&call, call.id()?).await?, wanted).await.map(Data::new)
}

async fn show_own(call: Call, (): ()) -> Result<Data<BatchView>> {
    let state = batches::get(&call, call.id_named("batch_id")?).await?;
    if state.batch.affiliate_id != Some(call.id()?) {
        return Err(Denial::NotFound("Batch").into());
    }
    BatchView::load(&call, state, ResultsWanted::default()).await.map(Data::new)
}
