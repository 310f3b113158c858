//! A program's flows.

use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::commissions::{Flow, Part};
use tributary_domain::denial::Denial;
use tributary_domain::input::Edit;
use tributary_domain::limits;
use tributary_store::{Draft, keys};

use crate::commissions::programs;
use crate::{Cx, Result, boxed, random_text};

const NOT_FOUND: Denial = Denial::NotFound("Flow");

/// In the order in which they are tried.
#[boxed]
pub async fn list(cx: &Cx, program: &str) -> Result<Vec<Flow>> {
    cx.require(SettingsRead)?;
    programs::get(cx, program).await?;
    Ok(cx.rules_of(program).await?.flows_of(program).into_iter().cloned().collect())
}

/// Whether any program has one.
#[boxed]
pub async fn exist(cx: &Cx) -> Result<bool> {
    Ok(!cx.table().walk(keys::flows(cx.t)).take(1).await?.is_empty())
}

#[boxed]
pub async fn get(cx: &Cx, id: &str) -> Result<Flow> {
    load(cx, &mut cx.draft(), id).await
}

async fn load(cx: &Cx, draft: &mut Draft, id: &str) -> Result<Flow> {
    // The id is the tail of a key, which has a limit of its own.
    let stored = if id.len() <= limits::TEXT_CHARS { draft.get(keys::flow(cx.t, id)).await? } else { None };
    match stored {
        Some(Part::Flow(flow)) => Ok(flow),
        _ => Err(NOT_FOUND.into()),
    }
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
    // A condition can hold an email, so a repeated request's receipt keeps the id alone.
    let id = cx
        .create(|| async {
            let mut draft = begin(cx).await?;
            draft.load(vec![keys::flow(cx.t, &flow.id).key()]).await?;
            save(cx, &mut draft, None, Some(&flow)).await?;
            Ok((draft, flow.id.clone()))
        })
        .await?;
    if id == flow.id { Ok(flow) } else { get(cx, &id).await }
}

#[boxed]
pub async fn update(cx: &Cx, id: &str, edit: &Edit<Flow>) -> Result<Flow> {
    cx.require(SettingsWrite)?;
    cx.transact(|| async {
        let mut draft = begin(cx).await?;
        let old = load(cx, &mut draft, id).await?;
        let flow = edit.apply(old.clone())?;
        save(cx, &mut draft, Some(&old), Some(&flow)).await?;
        Ok((draft, flow))
    })
    .await
}

#[boxed]
pub async fn delete(cx: &Cx, id: &str) -> Result<()> {
    cx.require(SettingsWrite)?;
    cx.transact(|| async {
        let mut draft = begin(cx).await?;
        let old = load(cx, &mut draft, id).await?;
        save(cx, &mut draft, Some(&old), None).await?;
        Ok((draft, ()))
    })
    .await
}

async fn begin(cx: &Cx) -> Result<Draft> {
    let mut draft = cx.draft();
    draft.load(vec![keys::business(cx.business.id).key()]).await?;
    Ok(draft)
}

async fn save(cx: &Cx, draft: &mut Draft, old: Option<&Flow>, new: Option<&Flow>) -> Result<()> {
    if old == new {
        return Ok(());
    }
    if let Some(new) = new.filter(|new| old.is_none_or(|old| old.conditions != new.conditions)) {
        cx.rules().await?.check_groups_in(new, "")?;
    }
    if let Some(old) = old {
        set_listed(cx, draft, old, false).await?;
        draft.delete(keys::flow(cx.t, &old.id)).await?;
    }
    if let Some(new) = new {
        set_listed(cx, draft, new, true).await?;
        draft.put(keys::flow(cx.t, &new.id), &Part::Flow(new.clone()))?;
    }
    cx.renew_config_version(draft)
}

/// Puts the flow on its program's list, or takes it off.
async fn set_listed(cx: &Cx, draft: &mut Draft, flow: &Flow, is_listed: bool) -> Result<()> {
    let at = keys::program(cx.t, &flow.program_id);
    let stored = if flow.program_id.len() <= limits::PROGRAM_NAME_CHARS * 4 {
        draft.get(at.clone()).await?
    } else {
        None
    };
    let Some(Part::Program(mut program)) = stored else {
        return Err(Denial::invalid("program_id", "There is no program with this name.").binding().into());
    };
    let mut ids = match program.flow_ids.take() {
        Some(ids) => ids,
        None => cx.read_flows(&program).await?.into_iter().map(|flow| flow.id).collect(),
    };
    ids.retain(|id| *id != flow.id);
    ids.extend(is_listed.then(|| flow.id.clone()));
    if ids.len() > limits::FLOWS_PER_PROGRAM {
        let message = format!("A program can have at most {} flows.", limits::FLOWS_PER_PROGRAM);
        return Err(Denial::invalid("program_id", message).binding().into());
    }
    program.flow_ids = Some(ids);
    draft.put(at, &Part::Program(program))
}
