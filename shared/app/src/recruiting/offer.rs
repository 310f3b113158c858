//! Gathers the rules that an offer is written from.

use tributary_domain::affiliates::{Affiliate, AffiliateStatus};
use tributary_domain::commissions::{ProgramStatus, RuleStatus};
use tributary_domain::denial::Denial;
use tributary_domain::recruiting::{LinkDeal, Offer};
use tributary_domain::tally::{Metric, Scope};
use tributary_store::keys;
use tributary_store::records::LinkRow;

use crate::runtime::totals;
use crate::{Cx, Result, affiliates, boxed};

/// The rules of an affiliate's further links are not spelled out.
const LINKS_LOOKED_AT: usize = 50;

/// What the affiliate earns, or without one, a newcomer. `None` if the affiliate would earn nothing even once
/// approved, or if the offer rests on fallback rates which the deployment cannot read.
#[boxed]
pub async fn offer(cx: &Cx, program: &str, affiliate: Option<&Affiliate>) -> Result<Option<Offer>> {
    let (config, counts) =
        futures::try_join!(cx.rules_of(program), totals::all_time_but_clicks(cx, &Scope::Business))?;
    let program = config.programs.get(program).ok_or(Denial::NotFound("Program"))?;
    let mut offer = Offer::of(&config, &cx.app.platform, program, affiliate);
    offer.has_product_rules = counts.count(Metric::Products) > 0;
    if let Some(affiliate) = affiliate {
        cx.require_sight_of(Some(affiliate.id), affiliates::NOT_FOUND)?;
        let may_earn = matches!(affiliate.status, AffiliateStatus::Active | AffiliateStatus::Pending);
        if !may_earn || program.status != ProgramStatus::Active {
            return Ok(None);
        }
        add_link_deals(cx, &mut offer, affiliate).await?;
    }
    Ok(Some(offer).filter(|it| !it.uses_platform || cx.app.caches().platform_fault.get().is_none()))
}

async fn add_link_deals(cx: &Cx, offer: &mut Offer, affiliate: &Affiliate) -> Result<()> {
    let entries = cx.table().walk(keys::links_of(cx.t, affiliate.id)).take(LINKS_LOOKED_AT + 1).await?;
    offer.has_unlisted_rules |= entries.len() > LINKS_LOOKED_AT;
    let mut rows =
        entries.iter().take(LINKS_LOOKED_AT).map(|it| it.row()).collect::<Result<Vec<LinkRow>>>()?;
    rows.retain(|row| row.active);
    let ruled = cx.table().get_all(rows.iter().map(|row| keys::link_rules(cx.t, row.id)).collect()).await?;
    let counts = totals::each(cx, ruled.iter().map(|it| Scope::RuleUses(it.link_id)).collect()).await?;
    for (link, counts) in ruled.into_iter().zip(counts) {
        let slug = rows.iter().find(|row| row.id == link.link_id).map(|row| &row.slug);
        let mut counted = link.rules.into_iter().map(|rule| (counts.count(Metric::RuleUses(rule.id)), rule));
        let in_force = counted.find(|(uses, rule)| rule.status(*uses, cx.now()) == RuleStatus::Active);
        let deal = |((uses, rule), slug): (_, &String)| LinkDeal { slug: slug.clone(), rule, uses };
        offer.link_deals.extend(in_force.zip(slug).map(deal));
    }
    Ok(())
}
