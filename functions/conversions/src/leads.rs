use tributary_app::Result;
use tributary_app::commissions::stored_leads::{self, LeadChange, LeadFilter};
use tributary_app::runtime::paging::Paging;
use tributary_app::views::{LeadView, Upgraded};
use tributary_domain::accounts::Permission::{ConversionsWrite, OrdersRead, OrdersWrite};
use tributary_web::{Call, Data, Patch, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/leads", OrdersRead, "List leads", list),
        Route::new("PATCH /v1/leads/{id}", OrdersWrite, "Correct a lead", update)
            .explained("It governs the customer's later orders. Those that are recorded stay as they are.")
            .example(r#"{"affiliate_id": 1, "subscribed_at": "2025-11-03"}"#),
        Route::new("POST /v1/leads/{id}/qualify", ConversionsWrite, "Mark a lead as qualified", qualify)
            .explained(
                "Under a `leadReward` with `qualifiedOnly`, this earns the reward. A repeat changes nothing.",
            ),
    ]
}

async fn list(
    call: Call,
    Query((filter, paging)): Query<(LeadFilter, Paging)>,
) -> Result<Data<Upgraded<LeadView>>> {
    let page = stored_leads::list(&call, &filter, &paging).await?;
    Ok(Data::new(Upgraded::new(&call, page.map(|(lead, customer)| LeadView::new(Some(&lead), customer)))))
}

async fn update(call: Call, Patch(edit): Patch<LeadChange>) -> Result<Data<LeadView>> {
    let (lead, customer) = stored_leads::update(&call, call.id()?, &edit).await?;
    Ok(Data::new(LeadView::new(Some(&lead), customer).within(&call.sight(OrdersRead))))
}

async fn qualify(call: Call, (): ()) -> Result<Data<LeadView>> {
    let (lead, customer) = stored_leads::qualify(&call, call.id()?).await?;
    Ok(Data::new(LeadView::new(Some(&lead), customer).within(&call.sight(OrdersRead))))
}
