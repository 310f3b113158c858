//! How the program is doing, and what waits for a decision.

use tributary_app::reports::{self, CampaignClicks, Range, TopAffiliates};
use tributary_app::runtime::totals;
use tributary_domain::Decimal;
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::money::{Currency, with_decimals};
use tributary_domain::orders::{CommissionKind, OrderStatus};
use tributary_domain::reports::Outstanding;
use tributary_domain::tally::{Counts, Metric, Scope};

use super::{affiliates, first_steps, orders, recruiting, setbacks};
use crate::prelude::*;
use crate::ui::chart;

const RANKED: usize = 8;

pub fn routes() -> Vec<PageRoute> {
    vec![PageRoute::new("/dashboard", &[ReportsRead], show).on(
        "dismiss",
        &[SettingsWrite],
        setbacks::dismiss,
    )]
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (range, scope): (Range, Scope) = (chart::range(&v)?, Scope::Business);
    let (outstanding, series, top, campaigns) = futures::try_join!(
        reports::outstanding(&v),
        reports::chart(&v, &scope, range, chart::granularity(range)),
        reports::top_affiliates(&v, range, RANKED),
        reports::clicks_by_campaign(&v, range.days, RANKED),
    )?;
    let (alerts, now, ever, before) = futures::try_join!(
        setbacks::alerts(&v),
        totals::within(&v, &scope, range.days.into()),
        totals::all_time_but_clicks(&v, &scope),
        totals::within(&v, &scope, range.days.previous().into()),
    )?;
    let in_use: Vec<Currency> = ever.currencies().into_iter().collect();
    let export = v.offer(&filters(&v).at("/dashboard/report.csv"), "Export report");
    let approved = money(range.currency, now.commission(&[OrderStatus::Approved], range.currency));
    let aside = html! { span.muted { "Approved so far: " (approved) } };
    Screen::new("Overview").actions(html! { (waiting(&v, &ever, outstanding.as_ref())) (export) }).show(
        html! {
            (alerts)
            (chart::rezoned(&v))
            (first_steps::checklist(&v, &ever).await?)
            (chart::range_filter(&v, range, &in_use))
            div.stats {
                (earned(range.currency, &now, &before))
                (owed(&v, range.currency, outstanding.as_ref(), &ever))
                (traffic(&v, &now, &before))
            }
            (card_with("Commission", aside, chart::commission(&series, range.currency)))
            div.columns {
                (card("Top affiliates", top_affiliates(&v, range.currency, &top)))
                (card("Top campaigns", top_campaigns(&v, &campaigns)))
            }
        },
    )
}

fn waiting(v: &PageRequest, ever: &Counts, outstanding: Option<&Outstanding>) -> Markup {
    let applications = ever.count(Metric::Affiliates(AffiliateStatus::Pending));
    let mut queues = vec![(applications, counted(applications, "application"), recruiting::APPLICATIONS)];
    queues.push(match outstanding {
        Some(it) => (it.orders_to_review, counted(it.orders_to_review, "pending order"), orders::QUEUE),
        None => (ever.count(Metric::Orders(OrderStatus::Pending)), "Pending orders".into(), orders::QUEUE),
    });
    let [flagged, questions] = [Metric::Flagged, Metric::Questions].map(|metric| ever.count(metric));
    queues.push((flagged, counted(flagged, "flagged order"), orders::FLAGGED));
    queues.push((questions, counted(questions, "question"), orders::QUESTIONS));
    for (kind, noun, address) in [
        (CommissionKind::Lead, "lead reward", "/dashboard/commissions?kind=lead&status=pending"),
        (CommissionKind::Milestone, "milestone", "/dashboard/commissions?kind=milestone&status=pending"),
    ] {
        let pending = ever.count(Metric::Bonuses(kind, OrderStatus::Pending));
        queues.push((pending, counted(pending, noun), address));
    }
    queues.retain(|(count, _, address)| *count > 0 && v.may_open(address));
    let offers: Vec<Markup> = queues.iter().map(|(_, label, address)| v.offer(address, label)).collect();
    html! {
        @if !offers.is_empty() {
            div.actions.queues { span.muted { "To review" } @for offer in &offers { (offer) } }
        }
    }
}

/// A change from nothing has no size.
fn trend(change: Decimal, unit: &str, before: Decimal) -> Markup {
    html! {
        @if before.is_zero() {
            "None in the prior period"
        } @else if change.is_zero() {
            "Same as the prior period"
        } @else {
            @if change.is_sign_positive() {
                span.badge.good { "+" (number(change)) (unit) }
            } @else {
                span.badge.bad { "−" (number(change.abs())) (unit) }
            }
            " vs prior period"
        }
    }
}

fn growth(now: Decimal, before: Decimal) -> Markup {
    let change = ((now - before) * Decimal::ONE_HUNDRED).checked_div(before);
    trend(with_decimals(change.unwrap_or_default(), 1), "%", before)
}

/// It includes what is pending. Recent orders are still held, so the approved part alone would always seem to
/// be falling.
fn earned(currency: Currency, now: &Counts, before: &Counts) -> Markup {
    let note = html! {
        (also(currency, now.currencies().into_iter().map(|other| (other, now.earned_in_all(other)))))
        (with_bonuses(currency, now.get(Metric::BonusesEarned(currency))))
        (growth(now.earned_in_all(currency), before.earned_in_all(currency)))
    };
    stat("Commission earned", &money(currency, now.earned_in_all(currency)), note)
}

fn owed(v: &PageRequest, currency: Currency, outstanding: Option<&Outstanding>, ever: &Counts) -> Markup {
    let Some(Outstanding { money: all, as_of, .. }) = outstanding else {
        let net = money(currency, ever.get(Metric::Owed(currency)));
        return stat("Owed, less debts", &net, html! { "Unpaid, from any date" });
    };
    let debts = sums(all.iter().map(|(currency, it)| (*currency, it.debts)).filter(|it| !it.1.is_zero()));
    let note = html! {
        (also(currency, all.iter().map(|(other, it)| (*other, it.owed))))
        @if !debts.is_empty() { div { "Apart from that, affiliates owe you " (debts) "." } }
        @if (v.now() - *as_of).num_minutes() > 0 { div { "As of " (moment(*as_of)) } }
        (v.link(&format!("/dashboard/payouts/balances?currency={currency}"), "Unpaid, from any date"))
    };
    stat(
        "Owed to affiliates",
        &money(currency, all.get(&currency).map(|it| it.owed).unwrap_or_default()),
        note,
    )
}

fn traffic(v: &PageRequest, now: &Counts, before: &Counts) -> Markup {
    let (clicks, rate) = (now.get(Metric::Clicks), reports::conversion_rate(v, now));
    let note = html! {
        @if rate.is_some() {
            @let customers = format!("{} from these clicks", counted(now.count(Metric::CustomersByClick), "customer"));
            div { (v.link(&filters(v).at("/dashboard/analytics"), &customers)) }
        } @else if clicks > Decimal::ZERO {
            "Not known until " code { "tributary upgrade" } " has run"
        } @else {
            "No clicks in this period"
        }
        @if let Some((rate, earlier)) = rate.zip(reports::conversion_rate(v, before)) {
            (trend(rate - earlier, " pts", Decimal::ONE))
        }
    };
    html! {
        (stat("Clicks", &number(now.count(Metric::Clicks)), growth(clicks, before.get(Metric::Clicks))))
        (stat("Conversion rate", &or_dash(rate.map(percent)), note))
    }
}

fn top_affiliates(v: &PageRequest, currency: Currency, top: &TopAffiliates) -> Markup {
    let rows = html! {
        @for place in &top.items {
            tr {
                td.wrap { (affiliates::link(v, place.affiliate_id, &place.name)) }
                td.num { (number(place.clicks)) }
                td.num { (number(place.conversions)) }
                td.num { (money(currency, place.earned.0)) }
            }
        }
    };
    let columns = ["Affiliate", ">Clicks", ">All orders", &format!(">Earned in {currency}")];
    html! {
        (table("Top affiliates", &columns, rows, "No affiliate had a click or an order in this period."))
        // A large program's ranking is kept for a while.
        @if (v.now() - top.as_of).num_minutes() > 0 { p.muted { "As of " (moment(top.as_of)) } }
    }
}

fn top_campaigns(v: &PageRequest, campaigns: &[CampaignClicks]) -> Markup {
    let rows = html! {
        @for row in campaigns {
            tr {
                td.wrap {
                    @if let Some(name) = &row.campaign {
                        (v.link(&Values::default().with("campaign", name).at("/dashboard/links"), name))
                    } @else {
                        span.muted { "No campaign" }
                    }
                }
                td.num { (number(row.clicks)) }
            }
        }
    };
    table("Top campaigns", &["Campaign", ">Clicks"], rows, "Give links a campaign to compare them here.")
}
