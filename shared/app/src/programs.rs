//! Programs, and how each is doing.

use tributary_domain::affiliate::AffiliateStatus;
use tributary_domain::denial::Denial;
use tributary_domain::input::Edit;
use tributary_domain::limits;
use tributary_domain::money::{Currency, DecimalNumber};
use tributary_domain::names::Named;
use tributary_domain::period::DayFilter;
use tributary_domain::program::{Program, ProgramStatus};
use tributary_domain::tally::{Counts, Metric, Scope};

use crate::reports::percentage;
use crate::totals::Currencies;
use crate::{Cx, Result, totals};

const NOT_FOUND: Denial = Denial::NotFound("Program");

/// Oldest first.
pub async fn list(cx: &Cx, status: Option<ProgramStatus>) -> Result<Vec<Program>> {
    let config = cx.config().await?;
    let mut programs: Vec<Program> = config
        .programs
        .values()
        .filter(|it| status.is_none_or(|status| it.status == status))
        .cloned()
        .collect();
    programs.sort_by_key(|program| program.created_at);
    Ok(programs)
}

pub async fn get(cx: &Cx, name: &str) -> Result<Program> {
    Ok(cx.config().await?.programs.get(name).cloned().ok_or(NOT_FOUND)?)
}

pub async fn create(cx: &Cx, program: Program) -> Result<Program> {
    let program = Program { created_at: cx.now(), ..program };
    cx.add_to_config(|config| {
        if config.programs.keys().any(|name| name.eq_ignore_ascii_case(&program.name)) {
            return Err(Denial::Duplicate(format!("A program named \"{}\" already exists.", program.name)));
        }
        if config.programs.len() >= limits::PROGRAMS {
            return Err(Denial::LimitExceeded(format!(
                "A business can have at most {} programs.",
                limits::PROGRAMS
            )));
        }
        config.programs.insert(program.name.clone(), program.clone());
        Ok(program.clone())
    })
    .await
}

pub async fn update(cx: &Cx, name: &str, edit: &Edit<Program>) -> Result<Program> {
    cx.edit_config(|config| {
        let program = config.programs.get_mut(name).ok_or(NOT_FOUND)?;
        *program = edit.apply(program.clone())?;
        Ok(program.clone())
    })
    .await
}

#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct ProgramStats {
    pub total_affiliates: u64,
    pub total_referrals: u64,
    pub total_conversions: u64,
    pub total_commission_paid: DecimalNumber,
    pub conversion_rate: DecimalNumber,
    #[serde(flatten)]
    pub currencies: Currencies,
}

/// The stats of each program, in their order.
pub async fn stats(
    cx: &Cx,
    programs: &[Program],
    days: DayFilter,
    currency: Currency,
) -> Result<Vec<ProgramStats>> {
    let scopes: Vec<Scope> = programs.iter().map(|program| Scope::Program(program.name.clone())).collect();
    let all_time = totals::each(cx, scopes.iter().cloned().chain([Scope::Business]).collect()).await?;
    let mut stats = Vec::new();
    for (scope, ever) in scopes.iter().zip(&all_time) {
        let counts: Counts =
            if days.is_open() { ever.clone() } else { totals::within(cx, scope, days).await? };
        stats.push(ProgramStats {
            total_affiliates: ever
                .count_all(AffiliateStatus::ALL.iter().map(|status| Metric::Affiliates(*status))),
            total_referrals: counts.count(Metric::Referrals),
            total_conversions: counts.count(Metric::Conversions),
            total_commission_paid: currency.number(counts.get(Metric::Paid(currency))),
            conversion_rate: percentage(counts.get(Metric::Buyers), counts.get(Metric::Referrals)),
            currencies: Currencies::new(cx, currency, &all_time[scopes.len()]),
        });
    }
    Ok(stats)
}
