use tributary_app::Result;
use tributary_app::orders::losses;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::views::QuestionView;
use tributary_domain::accounts::Permission::{OrdersRead, OrdersWrite};
use tributary_web::{Call, Data, NoContent, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "GET /v1/orders/questions",
            OrdersRead,
            "List affiliates' open questions about orders",
            list,
        )
        .explained(
            "An affiliate asks in the portal, about an order that their click lost. The oldest comes first.",
        ),
        Route::new(
            "POST /v1/orders/{id}/questions/dismiss",
            OrdersWrite,
            "Answer that an order stays as it is",
            dismiss,
        )
        .explained("Reassigning the order to the affiliate who asked closes their question too."),
    ]
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<QuestionView>>> {
    Ok(Data::new(losses::questions(&call, &paging).await?.map(Into::into)))
}

async fn dismiss(call: Call, (): ()) -> Result<NoContent> {
    losses::dismiss(&call, call.id()?).await.map(|()| NoContent)
}
