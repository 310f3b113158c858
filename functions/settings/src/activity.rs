use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::accounts::activity::{self, ActivityFilter, Names};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_domain::accounts::Permission::SettingsRead;
use tributary_domain::activity::{ActivityEntry, Actor, FieldChange, SubjectType};
use tributary_domain::ids::ActivityId;
use tributary_domain::named;
use tributary_domain::time::Timestamp;
use tributary_web::{Call, Data, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![Route::new("GET /v1/activity", SettingsRead, "List who changed what", list).explained(
        "Newest first, and only about subjects that the key may read. An entry is written with its change, and \
         nothing but an erasure alters it.",
    )]
}

named! {
    enum ActorType {
        Member = "member",
        Key = "key",
        Affiliate = "affiliate",
        System = "system",
    }
}

#[derive(Serialize, JsonSchema)]
struct ActorView {
    /// `system` is the command line, or Tributary itself. A job acts as whoever started it.
    r#type: ActorType,
    /// The member's, key's or affiliate's id. Null for the system.
    id: Option<String>,
    /// What they are called now. Null for a key without a name.
    name: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct SubjectView {
    /// What kind of thing was changed.
    r#type: SubjectType,
    /// Its id, a program's name, or for `settings` one of `general`, `branding`, `exchange_rates` and
    /// `commission_tiers`.
    id: String,
    /// What it is called, or a payout's amount. Null if there is nothing to call it.
    name: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct ActivityView {
    /// Identifies the entry.
    id: ActivityId,
    /// When the change was made.
    at: Timestamp,
    /// Who made it.
    actor: ActorView,
    /// The subject's type, a dot, and what was done: `affiliate.updated`, `payout_run.cancelled`.
    action: String,
    /// What was changed.
    subject: SubjectView,
    /// Each field that changed. Of an erased affiliate's personal fields, both values are null.
    changes: Vec<FieldChange>,
}

fn view(entry: ActivityEntry, names: &Names) -> ActivityView {
    let (r#type, id) = match &entry.actor {
        Actor::Member(id) => (ActorType::Member, Some(id.to_string())),
        Actor::Key(id) => (ActorType::Key, Some(id.clone())),
        Actor::Affiliate(id) => (ActorType::Affiliate, Some(id.to_string())),
        Actor::System(_) => (ActorType::System, None),
    };
    let (name, what) = (names.of_subject(&entry).map(Into::into), entry.what);
    ActivityView {
        id: entry.id,
        at: entry.at,
        actor: ActorView { r#type, id, name: names.get(&entry.actor).map(Into::into) },
        action: format!("{}.{}", what.subject.kind, what.deed),
        subject: SubjectView { r#type: what.subject.kind, id: what.subject.id, name },
        changes: what.changes,
    }
}

async fn list(
    call: Call,
    Query((filter, paging)): Query<(ActivityFilter, Paging)>,
) -> Result<Data<Page<ActivityView>>> {
    let page = activity::list(&call, &filter, &paging).await?;
    let names = Names::in_entries(&call, &page.items).await?;
    Ok(Data::new(page.map(|entry| view(entry, &names))))
}
