//! What to share, the balance, and earnings and clicks over time.

use tributary_app::orders::commissions::OwnCommissions;
use tributary_app::payouts::ledger;

use tributary_app::runtime::paging::Paging;
use tributary_app::runtime::totals;
use tributary_app::{orders, reports};
use tributary_domain::money::Currency;
use tributary_domain::tally::{Counts, Metric, Scope};

use super::{account, commissions, kit, obstacle, status_notice, terms};
use crate::prelude::*;
use crate::ui::chart;
use crate::{milestones, statement};

const LATEST: u64 = 5;

fn figures(counts: &Counts, currency: Currency) -> Markup {
    html! {
        div.stats {
            (stat("Earned", &money(currency, counts.earned_in_all(currency)), html! {
                (also(currency, counts.currencies().into_iter().map(|other| (other, counts.earned_in_all(other)))))
                (with_bonuses(currency, counts.get(Metric::BonusesEarned(currency))))
                "Pending and approved"
            }))
            (stat("Orders", &number(counts.count(Metric::Conversions)), html! { "Credited to you" }))
            (stat("Clicks", &number(counts.count(Metric::Clicks)), html! { "On your links" }))
        }
    }
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let (me, range) = (v.affiliate()?, chart::range(&v)?);
    let scope = Scope::Affiliate(me.id);
    let own = OwnCommissions::default().of(me.id);
    let few = Paging { per_page: LATEST, ..Paging::default() };
    let obstacle = obstacle(&v).await?;
    let (start, balances, counts, series, latest, progress) = futures::try_join!(
        kit::cards(&v, obstacle),
        ledger::balances(&v, me.id),
        totals::within(&v, &scope, range.days.into()),
        reports::chart(&v, &scope, range, chart::granularity(range)),
        orders::commissions::list(&v, &own, &few),
        milestones::card_for(&v, me)
    )?;
    let in_use: Vec<Currency> = balances.iter().map(|balance| balance.0).collect();
    let all = html! { a.button.small href="/portal/commissions" { "See all" } };
    Screen::new("Overview").show(html! {
        (status_notice(obstacle))
        (terms::reminder(&v).await?)
        (start.sharing)
        (account::reminder(me))
        (statement::balances(&v, &balances))
        (progress)
        (start.offer)
        h2 { "Performance" }
        (chart::rezoned(&v))
        (chart::range_filter(&v, range, &in_use))
        (figures(&counts, range.currency))
        div.columns {
            (card("Earnings from sales", chart::commission(&series, range.currency)))
            (card("Clicks", chart::clicks(&series)))
        }
        (card_with("Latest commissions", all, commissions::listed(&latest.items, commissions::NONE_YET)))
    })
}
