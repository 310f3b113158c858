use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::accounts::members;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::accounts::{Member, Role};
use tributary_domain::ids::MemberId;
use tributary_domain::time::Timestamp;
use tributary_web::{Body, Call, Created, Data, NoContent, Patch, Query, Route};

const EVERY_SCOPE: &str = "The key needs every scope.";

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/members", SettingsRead, "List the team", list).explained(EVERY_SCOPE),
        Route::new("POST /v1/members", SettingsWrite, "Add a member, and mail them an invitation", create)
            .explained("The key needs every scope. The invitation's link works once, for 7 days.")
            .example(r#"{"email": "maria@shop.example", "name": "Maria", "role": "finance"}"#),
        Route::new("GET /v1/members/{id}", SettingsRead, "Read a member", show).explained(EVERY_SCOPE),
        Route::new("PATCH /v1/members/{id}", SettingsWrite, "Change a member", update)
            .explained("The key needs every scope. Giving the last owner another role is a 409.")
            .example(r#"{"role": "manager"}"#),
        Route::new("DELETE /v1/members/{id}", SettingsWrite, "Remove a member", remove)
            .explained("The key needs every scope. Their sessions and links end at once. Removing the last owner is a 409."),
        Route::new("POST /v1/members/{id}/sign-in-link", SettingsWrite, "Make a one-time link into the dashboard", link)
            .explained("The key needs every scope. Whoever opens the link is signed in as the member, so give it to them alone."),
    ]
}

#[derive(Serialize, JsonSchema)]
struct MemberView {
    /// Names the member in paths, and as `member:ID` in histories.
    id: MemberId,
    /// Where their sign-in links go.
    email: String,
    /// What histories call them, or null.
    name: Option<String>,
    /// What they may do in the dashboard.
    role: Role,
    /// Whether they get a mail each morning that something waits for the team.
    receives_daily_mail: bool,
    /// When they were added.
    created_at: Timestamp,
}

impl From<Member> for MemberView {
    fn from(Member { id, email, role, own, created_at, .. }: Member) -> Self {
        Self { id, email, name: own.name, role, receives_daily_mail: own.wants_daily_mail, created_at }
    }
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<MemberView>>> {
    Ok(Data::new(members::list(&call, &paging).await?.map(Into::into)))
}

async fn create(call: Call, Body(member): Body<Member>) -> Result<Created<MemberView>> {
    Ok(Created::new(members::invite(&call, member).await?.into()))
}

async fn show(call: Call, (): ()) -> Result<Data<MemberView>> {
    Ok(Data::new(members::get(&call, call.id()?).await?.into()))
}

async fn update(call: Call, Patch(edit): Patch<Member>) -> Result<Data<MemberView>> {
    Ok(Data::new(members::update(&call, call.id()?, &edit).await?.into()))
}

async fn remove(call: Call, (): ()) -> Result<NoContent> {
    members::remove(&call, call.id()?).await.map(|()| NoContent)
}

#[derive(Serialize, JsonSchema)]
struct SignInLink {
    /// It works once, for 15 minutes.
    url: String,
}

async fn link(call: Call, (): ()) -> Result<Data<SignInLink>> {
    Ok(Data::new(SignInLink { url: members::sign_in_link(&call, call.id()?).await? }))
}
