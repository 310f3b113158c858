use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::affiliates::groups;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::views::ScheduledTermsView;
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{Group, ScheduledTerms};
use tributary_domain::ids::GroupId;
use tributary_domain::time::Timestamp;
use tributary_web::{Body, Call, Created, Data, NoContent, Patch, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/program/groups", AffiliatesRead, "List groups", list),
        Route::new("POST /v1/program/groups", AffiliatesWrite, "Create a group", create)
            .example(r#"{"name": "Top sellers", "commission": {"type": "percentage", "value": 20}}"#),
        Route::new("GET /v1/program/groups/{id}", AffiliatesRead, "Read a group", show),
        Route::new("PATCH /v1/program/groups/{id}", AffiliatesWrite, "Change a group", update)
            .example(r#"{"commission": {"type": "flat", "value": "25.00"}}"#),
        Route::new(
            "DELETE /v1/program/groups/{id}",
            AffiliatesWrite,
            "Delete a group, leaving its members in none",
            delete,
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
struct GroupView {
    /// Names the group in paths, and as an affiliate's `group_id`.
    id: GroupId,
    /// A label, which the explanations of orders quote.
    name: String,
    /// Free text, or null. Also null to a key without `affiliates:read` that did not send it.
    description: Option<String>,
    /// What members earn in place of their program's commission. Null if the group sets none.
    commission: Option<ScheduledTermsView>,
    /// When the group was made.
    created_at: Timestamp,
}

fn view(cx: &Cx, Group { id, name, description, commission, schedule, created_at }: Group) -> GroupView {
    GroupView {
        id,
        name,
        description,
        commission: ScheduledTerms::join(commission, &schedule)
            .map(|terms| ScheduledTermsView::new(terms, cx.business.currency)),
        created_at,
    }
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<GroupView>>> {
    Ok(Data::new(groups::list(&call, &paging).await?.map(|group| view(&call, group))))
}

async fn create(call: Call, Body(group): Body<Group>) -> Result<Created<GroupView>> {
    Ok(Created::new(view(&call, groups::create(&call, group).await?)))
}

async fn show(call: Call, (): ()) -> Result<Data<GroupView>> {
    Ok(Data::new(view(&call, groups::get(&call, call.id()?).await?)))
}

async fn update(call: Call, Patch(edit): Patch<Group>) -> Result<Data<GroupView>> {
    let mut group = view(&call, groups::update(&call, call.id()?, &edit).await?);
    call.sight(AffiliatesRead).limit(&["/description"], &mut group.description);
    Ok(Data::new(group))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    groups::delete(&call, call.id()?).await.map(|()| NoContent)
}
