use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::payouts::{Run, RunCompletionRequest, RunRequest};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::{Result, payouts};
use tributary_domain::accounts::Permission::{PayoutsRead, PayoutsWrite};
use tributary_domain::ids::JobId;
use tributary_domain::money::{Currency, DecimalText};
use tributary_domain::status::Progress;
use tributary_domain::time::Timestamp;
use tributary_web::exports::PayoutFile;
use tributary_web::{Accepted, Body, Call, Csv, Data, Query, Route, exports};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/payout-runs", PayoutsRead, "List payout runs", list),
        Route::new("POST /v1/payout-runs", PayoutsWrite, "Make a payout for everyone who is due one", start),
        Route::new("GET /v1/payout-runs/{id}", PayoutsRead, "Read a run's progress and totals", show),
        Route::new("GET /v1/payout-runs/{id}/export", PayoutsRead, "Download a run's file", export)
            .limited_as(RateGroup::Export),
        Route::new(
            "POST /v1/payout-runs/{id}/complete",
            PayoutsWrite,
            "Mark a run's pending payouts paid",
            complete,
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
struct RunView {
    id: JobId,
    status: Progress,
    dry_run: bool,
    currency: Currency,
    payout_count: u64,
    total_amount: DecimalText,
    /// Payouts by method.
    methods: BTreeMap<String, u64>,
    /// Affiliates without a payout, by reason.
    skipped: BTreeMap<String, u64>,
    created_at: Timestamp,
    completed_at: Option<Timestamp>,
}

impl From<Run> for RunView {
    fn from(Run { id, status, run, created_at, completed_at }: Run) -> Self {
        let (dry_run, currency, payout_count, total_amount) =
            (run.dry_run, run.currency, run.count(), run.currency.text(run.total));
        Self {
            id,
            status,
            dry_run,
            currency,
            payout_count,
            total_amount,
            methods: run.by_method,
            skipped: run.skipped,
            created_at,
            completed_at,
        }
    }
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<RunView>>> {
    Ok(Data::new(payouts::list_runs(&call, &paging).await?.map(Into::into)))
}

async fn start(call: Call, Body(request): Body<RunRequest>) -> Result<Accepted<RunView>> {
    Ok(Accepted::saying("Payout run queued.", payouts::start_run(&call, request).await?.into()))
}

async fn show(call: Call, (): ()) -> Result<Data<RunView>> {
    Ok(Data::new(payouts::get_run(&call, call.id()?).await?.into()))
}

async fn export(call: Call, Query(file): Query<PayoutFile>) -> Result<Csv> {
    exports::payout_file(&call, call.id()?, file).await
}

async fn complete(call: Call, Body(request): Body<RunCompletionRequest>) -> Result<Accepted<RunView>> {
    Ok(Accepted::saying(
        "The run's payouts are being marked paid.",
        payouts::complete_run(&call, call.id()?, request).await?.into(),
    ))
}
