//! A backtest's page: what the change would have cost, who gains and who loses, and each order.

use tributary_app::accounts::activity::{self, ActivityFilter};
use tributary_app::reports::backtests::{self, BacktestJob, StoredProposal};
use tributary_app::reports::{self, Granularity};
use tributary_domain::Decimal;
use tributary_domain::activity::SubjectType;
use tributary_domain::ids::AffiliateId;
use tributary_domain::limits;
use tributary_domain::money::{Currency, with_decimals};
use tributary_domain::reports::{BacktestSums, Days, HELD_FIXED, Proposal};
use tributary_domain::status::Progress;
use tributary_domain::time::TimeDelta;

use super::findings::{Findings, Wanted};
use super::{address, days_text, signed};
use crate::dashboard::affiliates;
use crate::prelude::*;
use crate::question::GO_BACK;
use crate::ui::chart;
use crate::ui::form::SHOWN_AGAIN;

const RULES: [SubjectType; 6] = {
    use SubjectType::*;
    [Program, Flow, Group, Product, LinkRules, Settings]
};
const FEW_AFFILIATES: usize = 8;
const MANY_AFFILIATES: usize = 500;

/// `12.5%`, where there is something to compare with.
fn share(sums: &BacktestSums) -> Option<String> {
    let share = (sums.difference().abs() * Decimal::ONE_HUNDRED).checked_div(sums.current)?;
    Some(percent(with_decimals(share, 1)))
}

fn headline(job: &BacktestJob, proposal: &Proposal, own: Currency) -> String {
    let told = |(currency, sums): &(Currency, BacktestSums)| {
        let way = if sums.difference() > Decimal::ZERO { "more" } else { "less" };
        let share = share(sums).map(|share| format!(" ({share})")).unwrap_or_default();
        format!("{} {way}{share}", money(*currency, sums.difference().abs()))
    };
    let mut totals = job.state.totals.clone();
    totals.sort_by_key(|it| it.0 != own);
    let differences: Vec<String> =
        totals.iter().filter(|it| !it.1.difference().is_zero()).map(told).collect();
    match job.status {
        Progress::Failed => "The backtest failed".into(),
        Progress::Pending | Progress::Processing => "Pricing your orders again…".into(),
        Progress::Completed if proposal.is_unpriced() => {
            "Past orders cannot show what this would cost".into()
        }
        Progress::Completed if totals.is_empty() => "There are no orders in these days to price".into(),
        Progress::Completed if !differences.is_empty() => {
            format!("You would have paid {}", differences.join(", and "))
        }
        Progress::Completed if totals.iter().any(|it| it.1.changed_orders > 0) => {
            "You would have paid the same in all".into()
        }
        Progress::Completed => "No order would have earned anything different".into(),
    }
}

/// Sends the rule's own form again. Its key makes a second press a repeat, for as long as it is offered.
fn saving(v: &PageRequest, job: &BacktestJob, stored: &StoredProposal, is_outdated: bool) -> Markup {
    let is_fresh = v.now() < job.created_at + TimeDelta::hours(limits::IDEMPOTENCY_HOURS);
    let Some(form) = stored.form.as_ref().filter(|form| is_fresh && v.may_open(&form.address)) else {
        return Markup::default();
    };
    html! {
        form method="post" action=(form.address) {
            input type="hidden" name="_token" value=(v.forms.token);
            input type="hidden" name="_once" value={ "backtest-" (job.id) };
            @for (name, value) in Values::parse(form.fields.as_bytes()).iter() { input type="hidden" name=(name) value=(value); }
            div.actions {
                @if !is_outdated { button.button.primary { "Save this change" } }
                button.button name=(GO_BACK) value="1" formaction={ (form.address) "#" (SHOWN_AGAIN) } { "Keep editing" }
                span.muted { "A saved rule prices new orders only." }
            }
        }
    }
}

fn verdict(v: &PageRequest, job: &BacktestJob, stored: &StoredProposal, is_outdated: bool) -> Markup {
    let rows = html! {
        @for change in &stored.proposal.changes {
            tr { td.wrap { (change.rule) } td.wrap { (change.before) } td.wrap { strong { (change.after) } } }
        }
    };
    html! {
        section.card.verdict {
            h2 { (headline(job, &stored.proposal, v.business.currency)) }
            @if let Some(why) = &job.failure { p { (why) } }
            @if !stored.proposal.is_unpriced() {
                (table_of_rows("The change", &["Rule", "Today", "With the change"], rows, "Nothing that prices an order was changed."))
            }
            @if is_outdated { (caution("Rules have been saved since this ran, perhaps this very change. “Today” means the rules before that.")) }
            @for caveat in job.caveats(&stored.proposal) { (caution(caveat)) }
            (saving(v, job, stored, is_outdated))
        }
    }
}

fn figures(currency: Currency, sums: &BacktestSums) -> Markup {
    let drift = match sums.current - sums.actual {
        gap if gap.is_zero() => "The same as was earned".into(),
        gap => format!("{} against what was earned, as rules have changed since", signed(currency, gap)),
    };
    html! {
        div.stats {
            (stat("Actually earned", &money(currency, sums.actual), html! { "By the rules of the time, after refunds" }))
            (stat("By today's rules", &money(currency, sums.current), html! { (drift) }))
            (stat("With the change", &money(currency, sums.proposed), html! { (signed(currency, sums.difference())) " against today's rules" }))
            (stat("Orders that change", &number(sums.changed_orders), html! { "Of " (counted(sums.orders, "order")) " in " (currency) }))
        }
    }
}

fn over_time(found: &Findings, currency: Currency) -> Markup {
    let Some((from, to)) = found.by_day.keys().next().copied().zip(found.by_day.keys().last().copied())
    else {
        return Markup::default();
    };
    let (granularity, title) = match (to - from).num_days() {
        ..=31 => (Granularity::Daily, "Commission by day"),
        32..=210 => (Granularity::Weekly, "Commission by week"),
        _ => (Granularity::Monthly, "Commission by month"),
    };
    let pair = |(label, days): (String, Days)| {
        let sums = found.by_day.range(days.from..=days.to).map(|(_, sums)| sums);
        (label, [sums.clone().map(|it| it.current).sum(), sums.map(|it| it.proposed).sum()])
    };
    let pairs: Vec<_> = reports::buckets(Days { from, to }, granularity).into_iter().map(pair).collect();
    let names = ["By today's rules", "With the change"];
    let legend = html! { span.legend.first { (names[0]) } span.legend { (names[1]) } };
    card_with(
        &format!("{title}, in {currency}"),
        legend,
        chart::paired(title, names, &pairs, |it| money(currency, it)),
    )
}

/// Those who gain, or those who lose, each with a bar on one scale.
fn side(
    v: &PageRequest,
    all: &[&(AffiliateId, BacktestSums)],
    (currency, widest): (Currency, Decimal),
    link: &impl Fn(AffiliateId) -> Markup,
    shown: usize,
) -> Markup {
    let orders_of = |id: &AffiliateId| {
        format!(
            "{}#orders",
            filters(v).without(&["search", "affiliate_id"]).with("affiliate_id", id).at(&v.path)
        )
    };
    html! {
        ol.funnel {
            @for (id, sums) in all.iter().copied().take(shown) {
                li {
                    span {
                        (link(*id))
                        small.muted {
                            (money(currency, sums.current)) " becomes " (money(currency, sums.proposed)) " · "
                            a href=(orders_of(id)) { (counted(sums.changed_orders, "order")) }
                        }
                    }
                    strong { (signed(currency, sums.difference())) }
                    progress aria-hidden="true" value=(sums.difference().abs()) max=(widest) {}
                }
            }
        }
        @if all.len() > shown {
            p.muted {
                "And " (number(all.len() - shown)) " more. "
                @if shown == FEW_AFFILIATES { a href=(filters(v).with("all", 1).at(&v.path)) { "Show them" } } @else { "The CSV file has them all." }
            }
        }
    }
}

async fn gainers_and_losers(v: &PageRequest, found: &Findings, currency: Currency) -> Result<Markup> {
    let shown = if v.query.get("all").is_empty() { FEW_AFFILIATES } else { MANY_AFFILIATES };
    let affected = found.by_affiliate.iter().filter(|(_, sums)| !sums.difference().is_zero());
    let (gainers, losers): (Vec<&(AffiliateId, BacktestSums)>, Vec<_>) =
        affected.partition(|(_, sums)| sums.difference() > Decimal::ZERO);
    let named = gainers.iter().take(shown).chain(losers.iter().take(shown)).map(|it| it.0).collect();
    let link = affiliates::linker(v, named).await?;
    let widest = found.by_affiliate.first().map(|it| it.1.difference().abs()).unwrap_or_default();
    let half = |title: &str, all: &[&(AffiliateId, BacktestSums)], nobody: &str| {
        let sum = signed(currency, all.iter().map(|it| it.1.difference()).sum());
        let aside = html! { @if !all.is_empty() { span.muted { (counted(all.len() as u64, "affiliate")) ", " (sum) } } };
        let content = if all.is_empty() {
            html! { p.empty { (nobody) } }
        } else {
            side(v, all, (currency, widest), &link, shown)
        };
        card_with(title, aside, content)
    };
    Ok(html! {
        div.halves {
            div.gains { (half("Who gains", &gainers, "Nobody would have earned more.")) }
            div.losses { (half("Who loses", &losers, "Nobody would have earned less.")) }
        }
    })
}

async fn orders(v: &PageRequest, job: &BacktestJob, found: &Findings, wanted: &Wanted) -> Result<Markup> {
    let link = affiliates::linker(
        v,
        found.orders.iter().map(|row| row.affiliate_id).chain(wanted.affiliate_id).collect(),
    )
    .await?;
    let rows = html! {
        @for row in &found.orders {
            tr {
                td.wrap { (v.link(&format!("{}/orders/{}", address(job), row.id), &row.order_id)) small { (day(row.converted_at)) } }
                td.wrap { (link(row.affiliate_id)) }
                @for it in [&row.current, &row.proposed] { td.num { (money(row.currency, it.amount)) small.rule { (it.rule) } } }
                td.num { strong { (signed(row.currency, row.difference())) } }
            }
        }
    };
    let (f, columns) =
        (v.filter(), ["Order", "Affiliate", ">By today's rules", ">With the change", ">Difference"]);
    let aside = html! {
        @if let Some(id) = wanted.affiliate_id {
            span.muted { "Of " (link(id)) }
            a.button.small href={ (filters(v).without(&["affiliate_id"]).at(&v.path)) "#orders" } { "Show everyone's" }
        }
    };
    let content = html! {
        p.muted { "The largest difference first. Open an order to see both explanations side by side." }
        (f.search(html! { (f.hidden("currency")) (f.hidden("affiliate_id")) (f.text("search", "Order ID")) }))
        (table("Orders", &columns, rows, "No such order was priced."))
        (pager(v, &found.meta))
    };
    Ok(html! { div id="orders" { (card_with("Orders", aside, content)) } })
}

fn downloads(v: &PageRequest, job: &BacktestJob, files: usize) -> Markup {
    let label = |part| if files == 1 { "Download CSV".into() } else { format!("CSV {part} of {files}") };
    html! { @for part in 1..=files { (v.offer(&format!("{}/export.csv?part={part}", address(job)), &label(part))) } }
}

async fn findings(v: &PageRequest, job: &BacktestJob) -> Result<Markup> {
    let (wanted, totals): (Wanted, _) = (v.asked()?, &job.state.totals);
    let rank = |(it, sums): &&(Currency, BacktestSums)| {
        (Some(*it) != wanted.currency, sums.changed_orders == 0, *it != v.business.currency)
    };
    let shown = totals.iter().min_by_key(rank);
    let Some(&(currency, sums)) = shown.filter(|_| job.status == Progress::Completed) else {
        return Ok(Markup::default());
    };
    let found = Findings::of(v, job, currency, &wanted).await?;
    let (sides, orders) =
        futures::try_join!(gainers_and_losers(v, &found, currency), orders(v, job, &found, &wanted))?;
    let choice = |(it, _): &(Currency, BacktestSums)| {
        (it.to_string(), Values::default().with("currency", it).at(&v.path), *it == currency)
    };
    Ok(html! {
        div.heading {
            div { @if totals.len() > 1 { (switch(totals.iter().map(choice))) } }
            div.actions { (downloads(v, job, found.files)) }
        }
        (figures(currency, &sums))
        (over_time(&found, currency))
        (sides)
        (orders)
    })
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let job = backtests::get(&v, v.id()?).await?;
    let rules = ActivityFilter { types: RULES.into(), ..ActivityFilter::default() };
    let (stored, is_outdated) =
        futures::try_join!(backtests::proposal(&v, &job), activity::any_since(&v, &rules, job.created_at))?;
    let findings = if stored.proposal.is_unpriced() { Markup::default() } else { findings(&v, &job).await? };
    let f = v.form("days", Values::default().with("from", job.state.days.from).with("to", job.state.days.to));
    let progress = (!job.status.is_over()).then(|| job.progress());
    let lead =
        format!("Your orders of {}, priced again. A backtest changes nothing.", days_text(job.state.days));
    Screen::new("What would this have cost?").lead(&lead).show(html! {
        (live(job.status, progress, html! { (verdict(&v, &job, &stored, is_outdated)) (findings) }))
        (card("What it holds fixed", html! { ul { @for sentence in HELD_FIXED { li { (sentence) } } } }))
        (f.folded("Try other days", "Run again", html! { (f.date("from", "From")) (f.date("to", "To")) }))
    })
}

pub async fn run_again(v: PageRequest) -> Result<Answer> {
    let stored = backtests::proposal(&v, &backtests::get(&v, v.id()?).await?).await?;
    super::start(&v, v.parse()?, &stored.proposal, stored.form.as_ref()).await
}
