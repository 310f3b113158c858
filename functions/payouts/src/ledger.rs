use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::payouts::ledger;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::views::{BalanceView, EntryView};
use tributary_domain::accounts::Permission::{PayoutsRead, PayoutsWrite};
use tributary_domain::money::Currency;
use tributary_domain::payouts::Adjustment;
use tributary_web::{Body, Call, Created, Data, Items, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "GET /v1/affiliates/{id}/balance",
            PayoutsRead,
            "Read an affiliate's balance in each currency",
            balances,
        ),
        Route::new(
            "GET /v1/affiliates/{id}/ledger",
            PayoutsRead,
            "List an affiliate's ledger, newest first",
            entries,
        ),
        Route::new(
            "POST /v1/affiliates/{id}/adjustments",
            PayoutsWrite,
            "Add a bonus, a correction or an opening balance",
            adjust,
        )
        .explained(
            "Changes what is `available` at once, and is never edited: undo it with the opposite amount. \
             Send an `Idempotency-Key`, so that a repeat makes no second one.",
        )
        .example(r#"{"amount": "50.00", "reason": "Launch bonus"}"#),
    ]
}

#[derive(Serialize, JsonSchema)]
struct CurrencyBalance {
    /// The ISO 4217 currency of this row's amounts.
    currency: Currency,
    #[serde(flatten)]
    balance: BalanceView,
}

async fn balances(call: Call, (): ()) -> Result<Data<Items<CurrencyBalance>>> {
    let view =
        |(currency, balance)| CurrencyBalance { currency, balance: BalanceView::new(balance, currency) };
    Ok(Data::new(Items { items: ledger::balances(&call, call.id()?).await?.into_iter().map(view).collect() }))
}

async fn entries(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<EntryView>>> {
    Ok(Data::new(ledger::entries(&call, call.id()?, &paging).await?.map(Into::into)))
}

async fn adjust(call: Call, Body(adjustment): Body<Adjustment>) -> Result<Created<EntryView>> {
    Ok(Created::new(ledger::adjust(&call, call.id()?, &adjustment).await?.into()))
}
