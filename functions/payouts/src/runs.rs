use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::payouts::{Run, RunCancellation, RunCompletionRequest, RunRequest};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::{Result, payouts};
use tributary_domain::accounts::Permission::{PayoutsRead, PayoutsWrite};
use tributary_domain::affiliates::PayoutMethod;
use tributary_domain::ids::{AffiliateId, JobId, PayoutId};
use tributary_domain::money::{Currency, DecimalText};
use tributary_domain::payouts::RunLine;
use tributary_domain::payouts::Skip;
use tributary_domain::status::Progress;
use tributary_domain::time::Timestamp;
use tributary_web::exports::PayoutFile;
use tributary_web::{Accepted, Body, Call, Csv, Data, Query, Route, exports};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/payout-runs", PayoutsRead, "List payout runs", list),
        Route::new("POST /v1/payout-runs", PayoutsWrite, "Make a payout for everyone who is due one", start)
            .explained(
                "In the background, each active affiliate who has a payout method and their program's \
                 `minPayout` gets a `pending` payout of all that they have available in one currency. Read \
                 the run until its `status` is `completed` or `failed`. No money moves: export the run, pay \
                 it, then complete it.",
            )
            .example(r#"{"currency": "USD", "dry_run": false}"#),
        Route::new("GET /v1/payout-runs/{id}", PayoutsRead, "Read a run's progress and totals", show),
        Route::new(
            "GET /v1/payout-runs/{id}/affiliates",
            PayoutsRead,
            "List who gets what, and who is skipped",
            lines,
        )
        .explained(
            "It leaves out affiliates with a balance of 0, and is kept for 30 days. A dry run has it too.",
        ),
        Route::new("GET /v1/payout-runs/{id}/export", PayoutsRead, "Download a run's file", export)
            .explained(
                "The file holds the payouts that are still pending, so uploading it twice pays twice. The \
                 header `X-Export-Parts` says how many parts there are. A dry or unfinished run has no \
                 file.",
            )
            .limited_as(RateGroup::Export),
        Route::new(
            "POST /v1/payout-runs/{id}/complete",
            PayoutsWrite,
            "Mark a run's pending payouts paid",
            complete,
        )
        .explained(
            "Works in the background. First fail the payouts that bounced, or name them in `except_ids`. \
             One that its provider's file left out stays pending.",
        )
        .example(r#"{"method": "paypal", "reference": "April payouts"}"#),
        Route::new(
            "POST /v1/payout-runs/{id}/cancel",
            PayoutsWrite,
            "Fail a run's pending payouts, which makes their money available again",
            cancel,
        )
        .explained(
            "Works in the background. A pending payout that has been in a downloaded file may have been \
             sent, so that is 409 `INVALID_STATUS` without `include_exported`. So is a run that is being \
             marked paid.",
        )
        .example(r#"{"include_exported": false}"#),
    ]
}

#[derive(Serialize, JsonSchema)]
struct RunView {
    /// Names the run in paths, and as `run_id` in its payouts.
    id: JobId,
    /// How far the making of payouts has come. `completed` does not mean that they are paid.
    status: Progress,
    /// If true, the run only counts, and makes no payout.
    dry_run: bool,
    /// The one currency whose balances the run pays.
    currency: Currency,
    /// Payouts made so far, or that a dry run would make.
    payout_count: u64,
    /// The sum of those payouts, in major units of `currency`.
    total_amount: DecimalText,
    /// How many payouts there are of each method.
    methods: BTreeMap<String, u64>,
    /// How many affiliates got no payout, by reason.
    skipped: BTreeMap<String, u64>,
    /// The first 100 of those skipped as `deleted` or `unreadable`.
    passed_over: Vec<PassedOver>,
    /// The first 100 payouts that their provider's file cannot hold.
    left_out_ids: Vec<PayoutId>,
    /// Why the run stopped short, or null. The payouts that it had made stand, unless it was cancelled.
    failure_reason: Option<String>,
    /// When the run was cancelled. Null if it was not.
    cancelled_at: Option<Timestamp>,
    /// When the run was asked for.
    created_at: Timestamp,
    /// When the run stopped making payouts. Null until then.
    completed_at: Option<Timestamp>,
}

#[derive(Serialize, JsonSchema)]
struct PassedOver {
    /// An affiliate who got no payout, and needs a person's attention.
    affiliate_id: AffiliateId,
    /// `deleted` while owed money, or with a record that is `unreadable`.
    reason: Skip,
}

impl From<Run> for RunView {
    fn from(Run { id, status, run, failure, created_at, completed_at }: Run) -> Self {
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
            passed_over: run
                .passed_over
                .into_iter()
                .map(|(affiliate_id, reason)| PassedOver { affiliate_id, reason })
                .collect(),
            left_out_ids: run.left_out,
            failure_reason: failure,
            cancelled_at: run.cancelled_at,
            created_at,
            completed_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
struct RunLineView {
    /// Whose balance it is.
    affiliate_id: AffiliateId,
    /// The payout, or for one who is skipped what they had available, in the run's currency.
    amount: DecimalText,
    /// How they are paid.
    method: PayoutMethod,
    /// Why they get no payout. Null if they get one.
    skipped: Option<Skip>,
}

async fn lines(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<RunLineView>>> {
    let run = payouts::get_run(&call, call.id()?).await?;
    let view = |RunLine { affiliate_id, amount, method, skipped }| RunLineView {
        affiliate_id,
        amount: run.run.currency.text(amount),
        method,
        skipped,
    };
    Ok(Data::new(payouts::run_lines(&call, run.id, &paging).await?.map(view)))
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

async fn export(call: Call, Query((file, mark)): Query<(PayoutFile, exports::Mark)>) -> Result<Csv> {
    Ok(exports::payout_file(&call, call.id()?, file).await?.marked(mark.bom))
}

async fn complete(call: Call, Body(request): Body<RunCompletionRequest>) -> Result<Accepted<RunView>> {
    Ok(Accepted::saying(
        "The run's payouts are being marked paid.",
        payouts::complete_run(&call, call.id()?, request).await?.into(),
    ))
}

async fn cancel(call: Call, Body(request): Body<RunCancellation>) -> Result<Accepted<RunView>> {
    let run = payouts::cancel_run(&call, call.id()?, &request).await?;
    Ok(Accepted::saying("The run's pending payouts are being cancelled.", run.into()))
}
