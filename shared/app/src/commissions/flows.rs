//! A program's flows.

use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::commissions::{Config, Flow};
use tributary_domain::denial::Denial;
use tributary_domain::input::Edit;
use tributary_domain::limits;

use crate::commissions::programs;
use crate::{Cx, Result, boxed, random_text};

const NOT_FOUND: Denial = Denial::NotFound("Flow");

/// In the order in which they are tried.
#[boxed]
pub async fn list(cx: &Cx, program: &str) -> Result<Vec<Flow>> {
    cx.require(SettingsRead)?;
    programs::get(cx, program).await?;
    Ok(cx.config().await?.flows_of(program).into_iter().cloned().collect())
}

#[boxed]
pub async fn get(cx: &Cx, id: &str) -> Result<Flow> {
    Ok(cx.config().await?.flows.get(id).cloned().ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn create(cx: &Cx, flow: Flow) -> Result<Flow> {
    cx.require(SettingsWrite)?;
    let flow = Flow {
        id: format!("flw_{}", random_text(16)),
        sequence: cx.next_id().await?,
        created_at: cx.now(),
        ..flow
    };
    let id = cx.add_to_config(|config| place(config, flow.clone()).map(|flow| flow.id)).await?;
    // A condition can hold an email, so a repeated request's receipt keeps the id alone.
    if id == flow.id { Ok(flow) } else { get(&cx.refreshed().await?, &id).await }
}

#[boxed]
pub async fn update(cx: &Cx, id: &str, edit: &Edit<Flow>) -> Result<Flow> {
    cx.require(SettingsWrite)?;
    cx.edit_config(|config| {
        let flow = edit.apply(config.flows.remove(id).ok_or(NOT_FOUND)?)?;
        place(config, flow)
    })
    .await
}

#[boxed]
pub async fn delete(cx: &Cx, id: &str) -> Result<()> {
    cx.require(SettingsWrite)?;
    cx.edit_config(|config| config.flows.remove(id).map(drop).ok_or(NOT_FOUND)).await
}

fn place(config: &mut Config, flow: Flow) -> Result<Flow, Denial> {
    if !config.programs.contains_key(&flow.program_id) {
        return Err(Denial::invalid("program_id", "There is no program with this name."));
    }
    if config.flows_of(&flow.program_id).len() >= limits::FLOWS_PER_PROGRAM {
        return Err(Denial::invalid(
            "program_id",
            format!("A program can have at most {} flows.", limits::FLOWS_PER_PROGRAM),
        ));
    }
    config.flows.insert(flow.id.clone(), flow.clone());
    Ok(flow)
}
