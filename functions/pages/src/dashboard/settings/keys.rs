//! API keys.

use tributary_app::accounts::api_keys;
use tributary_domain::accounts::{ApiKey, Permission};
use tributary_domain::input::{choice, list};
use tributary_domain::inputs;
use tributary_domain::names::Named;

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
            .on("revoke", &[SettingsWrite], revoke),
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
            td { code { (key.id) } @if is_own { div.muted { "You signed in with this key" } } }
            td.wrap {
                @if key.scopes.len() == Permission::ALL.len() {
                    "Every scope"
                } @else {
                    (scope_names(&key.scopes).join(", "))
                }
            }
            td { (day(key.created_at)) }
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
        (f.ticks("scopes", "Scopes", &scope_names(v.scopes())))
        p.muted.wide {
            "Give a key no more than it needs: a shop that reports orders needs conversions:write alone. "
            "You can give only the scopes that you have."
        }
    };
    let body = html! {
        (panel(table("API keys", &["Key", "Scopes", "Created", "Status", "~Actions"], rows, "No keys.")))
        (f.folded("New API key", "Create key", entries))
    };
    Screen::new("API keys")
        .lead("A key's secret calls the API and signs in to this dashboard, within the key's scopes.")
        .show(body)
}

async fn create(v: PageRequest) -> Result<Answer> {
    let scopes = v.parse::<NewKey>()?.scopes;
    let made = api_keys::create(&v, scopes).await?;
    let notice = format!("Key {} created. Copy its secret now: it is not shown again.", made.api_key);
    v.reveal(&notice, made.api_secret)
}

async fn revoke(v: PageRequest) -> Result<Answer> {
    api_keys::revoke(&v, v.posted.get("_subject")).await?;
    v.back("Key revoked.")
}
