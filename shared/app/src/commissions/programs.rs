//! Listing, creating and changing programs.

use tributary_domain::accounts::Permission::SettingsWrite;
use tributary_domain::commissions::{Config, Program, ProgramInput, ProgramStatus};
use tributary_domain::denial::{Denial, Duplicate, Limit};
use tributary_domain::input::Edit;
use tributary_domain::limits;
use tributary_store::{Draft, keys};

use crate::affiliates::applications;
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Program");

/// Oldest first.
#[boxed]
pub async fn list(cx: &Cx, status: Option<ProgramStatus>) -> Result<Vec<Program>> {
    let config = cx.rules().await?;
    let mut programs: Vec<Program> = config
        .programs
        .values()
        .filter(|it| status.is_none_or(|status| it.status == status))
        .cloned()
        .collect();
    programs.sort_by_key(|program| program.created_at);
    Ok(programs)
}

#[boxed]
pub async fn get(cx: &Cx, name: &str) -> Result<Program> {
    Ok(cx.rules().await?.programs.get(name).cloned().ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn create(cx: &Cx, program: Program) -> Result<Program> {
    create_with_application(cx, ProgramInput { program, ..ProgramInput::default() }).await
}

#[boxed]
pub async fn create_with_application(cx: &Cx, mut input: ProgramInput) -> Result<Program> {
    cx.require(SettingsWrite)?;
    input.program.created_at = cx.now();
    cx.create(|| async {
        let ((draft, config), name) = (cx.open_config().await?, &input.program.name);
        if config.programs.keys().any(|other| other.eq_ignore_ascii_case(name)) {
            return Err(Denial::Duplicate(Duplicate::ProgramName(name.clone())).into());
        }
        if config.programs.len() >= limits::PROGRAMS {
            return Err(Denial::LimitExceeded(Limit::Programs).into());
        }
        write(cx, draft, &config, input.clone()).await
    })
    .await
}

#[boxed]
pub async fn update(cx: &Cx, name: &str, edit: &Edit<Program>) -> Result<Program> {
    cx.require(SettingsWrite)?;
    cx.edit_config(|config| {
        let program = config.programs.get_mut(name).ok_or(NOT_FOUND)?;
        let old = program.clone();
        *program = edit.apply(old.clone())?;
        warn_of_uncounted_orders(cx, Some(&old), program);
        Ok(program.clone())
    })
    .await
}

#[boxed]
pub async fn update_with_application(cx: &Cx, name: &str, edit: &Edit<ProgramInput>) -> Result<Program> {
    cx.require(SettingsWrite)?;
    cx.transact(|| async {
        let (mut draft, config) = cx.open_config().await?;
        let program = config.programs.get(name).ok_or(NOT_FOUND)?.clone();
        let application = draft.get(keys::application(cx.t, name)).await?.unwrap_or_default();
        write(cx, draft, &config, edit.apply(ProgramInput { program, application })?).await
    })
    .await
}

async fn write(cx: &Cx, mut draft: Draft, before: &Config, input: ProgramInput) -> Result<(Draft, Program)> {
    let terms_version =
        applications::save(cx, &mut draft, before, &input.program.name, &input.application).await?;
    let (program, mut after) = (Program { terms_version, ..input.program }, before.clone());
    warn_of_uncounted_orders(cx, before.programs.get(&program.name), &program);
    after.programs.insert(program.name.clone(), program.clone());
    cx.write_config(&mut draft, before, &after).await?;
    Ok((draft, program))
}

fn warn_of_uncounted_orders(cx: &Cx, old: Option<&Program>, new: &Program) {
    if !cx.business.is_upgraded
        && !new.milestones.is_empty()
        && old.is_none_or(|old| old.milestones != new.milestones)
    {
        let message = "Orders from release 1 count toward milestones only once “tributary upgrade” has run.";
        cx.trace.warnings.warn("milestones", message);
    }
    if !cx.business.is_upgraded
        && new.lead_reward.is_some()
        && old.is_none_or(|old| old.lead_reward.is_none())
    {
        let message = "Until “tributary upgrade” has run, a customer from release 1 who had no affiliate counts as new.";
        cx.trace.warnings.warn("leadReward", message);
    }
}
