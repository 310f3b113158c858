//! The shop's team. The manager sets the rules, and finance pays.

use serde_json::json;
use tributary_app::Cx;
use tributary_app::accounts::members;
use tributary_domain::accounts::Role;
use tributary_domain::activity::Actor;

use super::Stage;
use crate::Result;

pub async fn assemble(stage: &Stage) -> Result<()> {
    for (name, role) in [
        ("Olivia Hart", "owner"),
        ("Marco Reyes", "manager"),
        ("Farah Nasser", "finance"),
        ("Sam Okafor", "support"),
    ] {
        let email = format!("{role}@shop.example");
        if !members::all(&stage.cx).await?.iter().any(|it| it.is_at(&email)) {
            members::add(&stage.cx, stage.read(json!({"name": name, "email": email, "role": role}))?).await?;
        }
    }
    Ok(())
}

/// The business, with what is done put down to the newest member in this role.
pub async fn acting(cx: &Cx, role: Role) -> Result<Cx> {
    let member = members::all(cx)
        .await?
        .into_iter()
        .rfind(|it| it.role == role)
        .ok_or("the demo has lost its team")?;
    Ok(cx.clone().acting_as(&Actor::Member(member.id).to_string()))
}
