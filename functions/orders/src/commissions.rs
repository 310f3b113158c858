use tributary_app::Result;
use tributary_app::orders::Verdict;
use tributary_app::orders::commissions::{self, CommissionFilter, NOT_FOUND};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::views::CommissionView;
use tributary_domain::accounts::Permission::{OrdersRead, OrdersWrite};
use tributary_domain::ids::CommissionId;
use tributary_web::{Body, Call, Data, Query, Route};

use crate::verdicts::{OrderApproval, OrderRejection};

pub fn routes() -> Vec<Route> {
    let verdict = "For a sale this is its order's verdict. A recruiter's share follows its order, and answers 409 \
                   `INVALID_STATUS`, as a commission that is not pending does.";
    vec![
        Route::new("GET /v1/commissions", OrdersRead, "List commissions of every kind", list)
            .explained("Newest first, by `earned_at`. Every order that has an affiliate is a `sale`."),
        Route::new("GET /v1/commissions/{commission}", OrdersRead, "Read a commission", show),
        Route::new("POST /v1/commissions/{commission}/approve", OrdersWrite, "Approve a commission", approve)
            .explained(verdict)
            .example(r#"{"notes": "Checked with sales"}"#),
        Route::new("POST /v1/commissions/{commission}/reject", OrdersWrite, "Reject a commission", reject)
            .explained(verdict)
            .example(r#"{"reason": "A duplicate sign-up"}"#),
    ]
}

fn id(call: &Call) -> Result<CommissionId> {
    Ok(CommissionId::parse(call.path.get("commission")).ok_or(NOT_FOUND)?)
}

async fn list(
    call: Call,
    Query((filter, paging)): Query<(CommissionFilter, Paging)>,
) -> Result<Data<Page<CommissionView>>> {
    Ok(Data::new(commissions::list(&call, &filter, &paging).await?.map(Into::into)))
}

async fn show(call: Call, (): ()) -> Result<Data<CommissionView>> {
    Ok(Data::new(commissions::get(&call, id(&call)?).await?.into()))
}

async fn approve(call: Call, Body(sent): Body<OrderApproval>) -> Result<Data<CommissionView>> {
    let judged = commissions::judge(&call, id(&call)?, Verdict::Approve, sent.notes.as_deref()).await?;
    Ok(Data::saying("Commission approved.", judged.into()))
}

async fn reject(call: Call, Body(sent): Body<OrderRejection>) -> Result<Data<CommissionView>> {
    let judged = commissions::judge(&call, id(&call)?, Verdict::Reject, sent.reason.as_deref()).await?;
    Ok(Data::saying("Commission rejected.", judged.into()))
}
