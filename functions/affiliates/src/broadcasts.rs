use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::mailing::broadcasts::{self, DryRun, TestRecipient};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::views::BroadcastView;
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::recruiting::BroadcastMessage;
use tributary_web::{Accepted, Access, Body, Call, Data, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/broadcasts", AffiliatesRead, "List broadcasts", list),
        Route::new("POST /v1/broadcasts", AffiliatesWrite, "Mail your active affiliates", start)
            .explained(
                "In the background, each active affiliate who has not opted out gets one mail. At most 10 are \
                 sent in a second, and a business may start 50 broadcasts in a day.",
            )
            .example(r#"{"subject": "Our spring sale", "body": "Hello {name}, **20% off** from Monday: {link}"}"#),
        Route::new("POST /v1/broadcasts/test", AffiliatesWrite, "Send a broadcast's test to one address", test)
            .explained("Placeholders get sample values. A business may send 20 tests in an hour.")
            .example(r#"{"to": "me@example.com", "subject": "Our spring sale", "body": "Hello {name}"}"#),
        Route::new(
            "GET /v1/broadcasts/{id}",
            Access(vec![AffiliatesRead, AffiliatesWrite]),
            "Read a broadcast's progress",
            show,
        ),
        Route::new("POST /v1/broadcasts/{id}/cancel", AffiliatesWrite, "Stop a broadcast", cancel)
            .explained("Up to 10 mails that are being handed over still go out."),
    ]
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<BroadcastView>>> {
    Ok(Data::new(broadcasts::list(&call, &paging).await?.map(Into::into)))
}

async fn start(
    call: Call,
    Body((message, mode)): Body<(BroadcastMessage, DryRun)>,
) -> Result<Accepted<BroadcastView>> {
    let broadcast = broadcasts::start(&call, message, mode.dry_run).await?;
    Ok(Accepted::saying(
        if mode.dry_run { "Nothing is sent." } else { "Broadcast queued." },
        broadcast.into(),
    ))
}

#[derive(Serialize, JsonSchema)]
struct TestMail {
    /// Where the test goes.
    to: String,
}

async fn test(
    call: Call,
    Body((message, TestRecipient { to })): Body<(BroadcastMessage, TestRecipient)>,
) -> Result<Accepted<TestMail>> {
    broadcasts::send_test(&call, &message, &to).await?;
    Ok(Accepted::saying("Test queued.", TestMail { to }))
}

async fn show(call: Call, (): ()) -> Result<Data<BroadcastView>> {
    Ok(Data::new(broadcasts::get(&call, call.id()?).await?.into()))
}

async fn cancel(call: Call, (): ()) -> Result<Data<BroadcastView>> {
    Ok(Data::new(broadcasts::cancel(&call, call.id()?).await?.into()))
}
