//! How far an affiliate is from their next milestones, for the merchant and the affiliate alike.

use tributary_app::orders::milestones;
use tributary_domain::Decimal;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::MilestoneMetric;
use tributary_domain::orders::MilestoneProgress;

use crate::prelude::*;

pub async fn card_for(v: &PageRequest, affiliate: &Affiliate) -> Result<Markup> {
    let (all, currency) = (milestones::progress(v, affiliate).await?, v.business.currency);
    let item = |MilestoneProgress { next, value }: &MilestoneProgress| {
        let told = |amount: Decimal| match next.metric {
            MilestoneMetric::Customers => counted(amount.try_into().unwrap_or(0), "customer"),
            MilestoneMetric::Revenue => format!("{} in sales", money(currency, amount)),
        };
        let goal = format!("{} at {}", money(currency, next.bonus), told(next.threshold));
        html! {
            li {
                span { (goal) small.muted { (told(*value)) " so far, and " (told(next.threshold - value)) " to go" } }
                progress aria-label=(goal) value=(value) max=(next.threshold) {}
            }
        }
    };
    Ok(html! {
        @if !all.is_empty() {
            (card(if all.len() == 1 { "Next milestone" } else { "Next milestones" }, html! {
                ol.funnel { @for progress in &all { (item(progress)) } }
                p.hint { "An order counts once it is approved." }
            }))
        }
    })
}
