//! How each program is doing.

use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::commissions::Program;
use tributary_domain::money::{Currency, DecimalNumber};
use tributary_domain::names::Named;
use tributary_domain::reports::DayFilter;
use tributary_domain::tally::{Counts, Metric, Scope};

use crate::reports::percentage;
use crate::runtime::totals::{self, Currencies};
use crate::{Cx, Result, boxed};

#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct ProgramStats {
    /// The program's affiliates in any status, whatever the dates.
    pub total_affiliates: u64,
    /// Referred customers, each counted on the day of their first lead or conversion.
    pub total_referrals: u64,
    /// Pending and approved orders credited to the program's affiliates, in every currency.
    pub total_conversions: u64,
    /// The sum of completed payouts, in major units of `currency`.
    pub total_commission_paid: DecimalNumber,
    /// The percentage of those referrals that bought, to one decimal.
    pub conversion_rate: DecimalNumber,
    #[serde(flatten)]
    pub currencies: Currencies,
}

/// The stats of each program, in their order.
#[boxed]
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
