//! API keys.

use tributary_app::accounts::api_keys;
use tributary_domain::accounts::{ApiKey, KeyName, Permission};
use tributary_domain::activity::{ActivitySubject, SubjectType};
use tributary_domain::input::{choice, list};
use tributary_domain::inputs;
use tributary_domain::names::Named;

use crate::dashboard::activity;
use crate::prelude::*;

inputs! {
    struct NewKey {
        scopes: Vec<Permission> = optional(list(choice(), 0, Permission::ALL.len())),
    }
}

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new("/dashboard/settings/keys", &[SettingsRead], page)
            .on("key", &[SettingsWrite], create)
            .needing(Power::ManageConnections)
            .on("rename", &[SettingsWrite], rename)
            .needing(Power::ManageConnections)
            .on("revoke", &[SettingsWrite], revoke)
            .needing(Power::ManageConnections),
    ]
}

fn scope_names(scopes: &[Permission]) -> Vec<&'static str> {
    scopes.iter().map(|scope| scope.name()).collect()
}

fn row(v: &PageRequest, key: &ApiKey) -> Markup {
    let is_own = key.id == v.actor;
    let question = if is_own {
        "Revoke the key that you signed in with? You will be signed out, and need another key to return."
    } else {
        "Revoke this key? Whatever uses it stops working at once."
    };
    html! {
        tr {
            td.wrap { @if let Some(name) = &key.name { div { (name) } } code { (key.id) } @if is_own { div.muted { "You signed in with this key" } } }
            td.wrap {
                @if key.scopes.len() == Permission::ALL.len() {
                    "Every scope"
                } @else {
                    (scope_names(&key.scopes).join(", "))
                }
            }
            td { (day(key.created_at)) small { (v.link(&activity::about(&ActivitySubject::new(SubjectType::Key, &key.id)), "By whom")) } }
            td { (badge(if key.revoked_at.is_some() { "revoked" } else { "active" })) }
            td {
                @if api_keys::may_revoke(v, key) {
                    (v.button("revoke", "Revoke").about(&key.id).confirming(question))
                }
            }
        }
    }
}

async fn page(v: PageRequest) -> Result<Answer> {
    let mut all = api_keys::list(&v).await?;
    all.sort_by_key(|key| key.revoked_at.is_some());
    let rows = html! { @for key in &all { (row(&v, key)) } };
    let f = v.blank_form("key");
    let entries = html! {
        (f.text("name", "Name").hint("What uses it, such as “Shop”. The activity log shows it."))
        (f.ticks("scopes", "Scopes", &scope_names(v.scopes())))
        p.muted.wide {
            "Give a key no more than it needs: a shop that reports orders needs conversions:write alone. "
            "You can give only the scopes that you have."
        }
    };
    let renamable = all.iter().filter(|key| api_keys::may_revoke(&v, key));
    let label = |key: &ApiKey| {
        key.name.as_ref().map_or_else(|| key.id.clone(), |name| format!("{name} ({})", key.id))
    };
    let (renaming, choices) =
        (v.blank_form("rename"), renamable.map(|key| (key.id.clone(), label(key))).collect());
    let naming = html! { (renaming.select("_subject", "Key", choices)) (renaming.text("name", "New name")) };
    let body = html! {
        (panel(table("API keys", &["Key", "Scopes", "Created", "Status", "~Actions"], rows, "No keys.")))
        (f.folded("New API key", "Create key", entries))
        (renaming.folded("Rename a key", "Save name", naming))
    };
    Screen::new("API keys")
        .lead("A key's secret calls the API and signs in to this dashboard, within the key's scopes.")
        .show(body)
}

async fn create(v: PageRequest) -> Result<Answer> {
    let (NewKey { scopes }, name): (_, KeyName) = v.parse()?;
    let made = api_keys::create_named(&v, scopes, name).await?;
    let notice = format!("Key {} created. Copy its secret now: it is not shown again.", made.api_key);
    v.reveal(&notice, made.api_secret)
}

async fn rename(v: PageRequest) -> Result<Answer> {
    api_keys::rename(&v, v.posted.get("_subject"), &v.parse()?).await?;
    v.back("Name saved.")
}

async fn revoke(v: PageRequest) -> Result<Answer> {
    api_keys::revoke(&v, v.posted.get("_subject")).await?;
    v.back("Key revoked.")
}
