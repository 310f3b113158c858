use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::reports::backtests::{self, BacktestJob};
use tributary_app::runtime::throttle::RateGroup;
use tributary_domain::accounts::Permission::SettingsRead;
use tributary_domain::ids::{AffiliateId, JobId};
use tributary_domain::limits;
use tributary_domain::money::{Currency, DecimalText};
use tributary_domain::reports::{BacktestRequest, BacktestSums, HELD_FIXED};
use tributary_domain::status::Progress;
use tributary_domain::time::{Day, Timestamp};
use tributary_web::exports::{self, BacktestPart, Mark};
use tributary_web::{Accepted, Body, Call, Csv, Data, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("POST /v1/backtests", SettingsRead, "Price past orders again under changed rules", start)
            .explained(
                "It also needs `orders:read`, and changes nothing. The range can hold 250,000 pending and approved \
                 orders. A change that it cannot price, such as to a window or a milestone, gets a warning.",
            )
            .example(r#"{"from": "2026-01-01", "to": "2026-03-31", "changes": {"settings": {"commission_rate": 15}}}"#)
            .limited_as(RateGroup::Export),
        Route::new("GET /v1/backtests/{id}", SettingsRead, "Read a backtest's progress and results", show)
            .explained("It also needs `orders:read`. Results are kept for 30 days."),
        Route::new("GET /v1/backtests/{id}/export", SettingsRead, "Export a backtest's orders and deciding rules", export)
            .explained("It also needs `orders:read`. Until the backtest is completed, it answers 409 `INVALID_STATUS`.")
            .limited_as(RateGroup::Export),
    ]
}

#[derive(Serialize, JsonSchema)]
struct BacktestFigures {
    /// The ISO 4217 currency of these orders.
    currency: Currency,
    /// How many orders were priced.
    orders: u64,
    /// How many of them earn another amount under `proposed` than under `current`.
    changed_orders: u64,
    /// What they earned, after refunds, in major units.
    actual: DecimalText,
    /// What today's rules give them.
    current: DecimalText,
    /// What today's rules give them with the changes.
    proposed: DecimalText,
}

impl BacktestFigures {
    fn new(
        currency: Currency,
        BacktestSums { orders, changed_orders, actual, current, proposed, .. }: BacktestSums,
    ) -> Self {
        let [actual, current, proposed] = [actual, current, proposed].map(|sum| currency.text(sum));
        Self { currency, orders, changed_orders, actual, current, proposed }
    }
}

#[derive(Serialize, JsonSchema)]
struct BacktestAffiliate {
    /// Whose orders these are.
    affiliate_id: AffiliateId,
    #[serde(flatten)]
    figures: BacktestFigures,
}

#[derive(Serialize, JsonSchema)]
struct BacktestView {
    /// Names the backtest in paths.
    id: JobId,
    /// `totals` and `affiliates` are empty until it is `completed`.
    status: Progress,
    /// The first day of orders.
    #[schemars(with = "String", extend("format" = "date"))]
    from: Day,
    /// The last day of orders.
    #[schemars(with = "String", extend("format" = "date"))]
    to: Day,
    /// How many orders it has priced so far.
    processed_orders: u64,
    /// How many there are to price. An estimate until it is completed.
    total_orders: u64,
    /// One for each currency.
    totals: Vec<BacktestFigures>,
    /// One for each affiliate and currency, the largest difference first. At most 10,000.
    affiliates: Vec<BacktestAffiliate>,
    /// Whether `affiliates` was cut. The export has every order.
    affiliates_truncated: bool,
    /// Sentences that say what is not worked out again.
    held_fixed: [&'static str; HELD_FIXED.len()],
    /// Sentences about changes that it could not price, and orders that it had to count as 0.
    caveats: Vec<String>,
    /// Why it failed, or null.
    error: Option<String>,
    /// When it was asked for.
    created_at: Timestamp,
}

async fn view(call: &Call, job: BacktestJob) -> Result<BacktestView> {
    let (mut totals, mut affiliates) = (Vec::new(), Vec::new());
    if job.status == Progress::Completed {
        totals.extend(job.state.totals.iter().map(|(currency, sums)| BacktestFigures::new(*currency, *sums)));
        affiliates = backtests::by_affiliate(call, &job).await?;
    }
    let (processed_orders, total_orders) = job.progress();
    let of_one = |(affiliate_id, currency, sums)| BacktestAffiliate {
        affiliate_id,
        figures: BacktestFigures::new(currency, sums),
    };
    Ok(BacktestView {
        id: job.id,
        status: job.status,
        from: job.state.days.from,
        to: job.state.days.to,
        processed_orders,
        total_orders,
        totals,
        affiliates_truncated: affiliates.len() > limits::BACKTEST_AFFILIATES,
        affiliates: affiliates.into_iter().take(limits::BACKTEST_AFFILIATES).map(of_one).collect(),
        held_fixed: HELD_FIXED,
        caveats: job.caveats(&backtests::proposal(call, &job).await?.proposal),
        error: job.failure,
        created_at: job.created_at,
    })
}

async fn start(call: Call, Body(request): Body<BacktestRequest>) -> Result<Accepted<BacktestView>> {
    view(&call, backtests::request(&call, &request).await?).await.map(Accepted::new)
}

async fn show(call: Call, (): ()) -> Result<Data<BacktestView>> {
    view(&call, backtests::get(&call, call.id()?).await?).await.map(Data::new)
}

async fn export(call: Call, Query((part, mark)): Query<(BacktestPart, Mark)>) -> Result<Csv> {
    Ok(exports::backtest(&call, &backtests::get(&call, call.id()?).await?, &part).await?.marked(mark.bom))
}
