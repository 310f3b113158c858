//! One payout run: its totals, its files, and marking it paid.

use serde_json::json;
use tributary_app::payouts::{self, Run, RunCompletionRequest, RunRequest};
use tributary_domain::affiliates::PayoutMethod;
use tributary_domain::names::Named;
use tributary_domain::payouts::{PayoutRun, PayoutStatus, Skip};
use tributary_domain::status::Progress;

use super::{ROOT, list, runs};
use crate::prelude::*;

const SHOWN_PAYOUTS: usize = 50;

pub fn route() -> PageRoute {
    PageRoute::new("/dashboard/payouts/runs/{id}", &[PayoutsRead], show)
        .on("run", &[PayoutsWrite], repeat_for_real)
        .on("complete", &[PayoutsWrite], complete)
}

async fn show(v: PageRequest) -> Result<Answer> {
    let run = payouts::get_run(&v, v.id()?).await?;
    let outcome = if run.status != Progress::Completed {
        Markup::default()
    } else if run.run.count() == 0 {
        panel(html! { p.empty { "Nobody is due a payout in " (run.run.currency) "." } })
    } else if run.run.dry_run {
        panel(html! {
            p { "This was a dry run, so no payout was made. A real one takes the balances as they are then." }
            div.actions { (v.button("run", "Run payouts").primary()) }
        })
    } else {
        settlement(&v, &run).await?
    };
    let content = html! { (figures(&run.run)) (outcome) (breakdown(&run.run)) };
    let lead = format!("Started {}", moment(run.created_at));
    Screen::new(&runs::title(&run)).lead(&lead).show(live(run.status, None, content))
}

fn figures(run: &PayoutRun) -> Markup {
    let (made, total) =
        if run.dry_run { ("Would be made", "Would be paid") } else { ("One per affiliate", "In all") };
    html! {
        div.stats {
            (stat("Total", &money(run.currency, run.total), html! { (total) }))
            (stat("Payouts", &number(run.count()), html! { (made) }))
            (stat("Skipped", &number(run.skipped.values().sum::<u64>()), html! { "Affiliates without one" }))
        }
    }
}

fn why(skip: Skip) -> &'static str {
    match skip {
        Skip::NoBalance => "Nothing is available",
        Skip::NotActive => "Not active",
        Skip::NoPayoutMethod => "No payout method",
        Skip::BelowMinimum => "Below the program's minimum",
        Skip::ExchangeRateMissing => "No exchange rate to check the minimum with",
    }
}

fn breakdown(run: &PayoutRun) -> Markup {
    let methods = html! {
        @for (method, count) in &run.by_method {
            tr { td { (sentence(method)) } td.num { (number(*count)) } }
        }
    };
    let skipped = html! {
        @for skip in Skip::ALL {
            @if let Some(count) = run.skipped.get(skip.name()) {
                tr { td.wrap { (why(*skip)) } td.num { (number(*count)) } }
            }
        }
    };
    html! {
        div.columns {
            (card("By method", table("Payouts by method", &["Method", ">Payouts"], methods, "No payouts.")))
            (card("Skipped", table("Skipped affiliates", &["Reason", ">Affiliates"], skipped, "Nobody.")))
        }
    }
}

/// Reads the run's own record of its payouts, since the list's index may not have them yet.
async fn settlement(v: &PageRequest, run: &Run) -> Result<Markup> {
    let mut selection = payouts::run_payouts(v, run, None).await?;
    let mut first = selection.next_chunk(v).await?.unwrap_or_default();
    let is_settled = first.len() as u64 == run.run.count()
        && first.iter().all(|payout| payout.status != PayoutStatus::Pending);
    first.truncate(SHOWN_PAYOUTS);
    let shown = payouts::with_names(v, first).await?;
    let all = v.offer(&format!("{ROOT}?run_id={}", run.id), "All its payouts");
    Ok(html! {
        @if is_settled {
            (panel(html! { p { "No payout of this run is pending any more." } }))
        } @else {
            (card("Download the files", files(v, &run.run)))
            @if v.may(PayoutsWrite) { (card("Once you have sent them", completion_form(v, &run.run))) }
        }
        (card_with("Payouts", all, list(v, &shown, "")))
    })
}

fn files(v: &PageRequest, run: &PayoutRun) -> Markup {
    let file = |query: String, label: String| v.offer(&format!("{}/export.csv?{query}", v.path), &label);
    let mut offers = Vec::new();
    for method in [PayoutMethod::Paypal, PayoutMethod::Wise] {
        let parts = if run.by_method.contains_key(method.name()) { run.parts(method) } else { 0 };
        for part in 1..=parts {
            let place = if parts > 1 { format!(", part {part} of {parts}") } else { String::new() };
            let label = format!("{} file{place}", sentence(method));
            offers.push(file(format!("format={method}&part={part}"), label));
        }
    }
    offers.push(file("format=csv".into(), "All methods as CSV".into()));
    html! {
        p.muted { "Each holds the payouts that are still pending. Give it to your provider only once." }
        div.actions { @for offer in &offers { (offer) } }
    }
}

fn completion_form(v: &PageRequest, run: &PayoutRun) -> Markup {
    let f = v.blank_form("complete");
    let methods = run.by_method.keys().map(|method| (method.clone(), sentence(method))).collect();
    let fields = html! {
        (f.select("method", "Method", methods).or_blank("All methods"))
        (f.text("reference", "Reference").hint("Optional, such as your provider's batch ID."))
        (f.text("except_ids", "Except these payouts").hint("By number, such as 12, 15. They stay pending."))
    };
    f.post("Mark paid", fields)
}

async fn repeat_for_real(v: PageRequest) -> Result<Answer> {
    let currency = payouts::get_run(&v, v.id()?).await?.run.currency;
    runs::launch(&v, RunRequest(PayoutRun { currency, ..PayoutRun::default() })).await
}

fn completion(v: &PageRequest) -> Result<RunCompletionRequest, Denial> {
    let numbers = v.posted.get("except_ids").split([',', ' ', '#']).filter(|part| !part.is_empty());
    let mut fields = v.posted.json();
    fields["except_ids"] = json!(numbers.collect::<Vec<_>>());
    v.read(&fields)?.parse()
}

async fn complete(v: PageRequest) -> Result<Answer> {
    let request = completion(&v)?;
    payouts::complete_run(&v, v.id()?, request).await?;
    v.back("The payouts are being marked paid. Reload in a moment to see them.")
}
