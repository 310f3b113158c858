//! Marking a run's payouts paid, and cancelling it.

use std::collections::HashMap;

use serde_json::json;
use tributary_app::Error;
use tributary_app::payouts::{self, Run, RunCancellation, RunCompletionRequest, Settlement, ledger};
use tributary_domain::Decimal;
use tributary_domain::denial::WrongStatus;
use tributary_domain::ids::AffiliateId;
use tributary_domain::payouts::{Payout, PayoutRun, PayoutStatus};

use super::{ROOT, run_files};
use crate::dashboard::affiliates;
use crate::payout_account;
use crate::prelude::*;

const SHOWN_PAYOUTS: usize = 200;

/// What each of these payouts' affiliates has had taken back since, beyond what they have.
async fn debts(v: &PageRequest, payouts: &[Payout]) -> Result<HashMap<AffiliateId, Decimal>> {
    let pending = || payouts.iter().filter(|it| it.status == PayoutStatus::Pending);
    let balances = ledger::balances_of(v, pending().map(|it| it.affiliate_id).collect()).await?;
    let debt = |payout: &Payout| {
        let own = balances.get(&payout.affiliate_id)?.iter().find(|it| it.0 == payout.currency)?;
        (own.1.available < Decimal::ZERO).then_some((payout.affiliate_id, -own.1.available))
    };
    Ok(pending().filter_map(debt).collect())
}

/// With a form, the payouts that can be marked paid together have a box.
async fn listed(v: &PageRequest, run: &Run, all: &[Payout], f: Option<&FormView>) -> Result<Markup> {
    let shown = &all[..all.len().min(SHOWN_PAYOUTS)];
    let (named, debts) = futures::try_join!(payouts::with_names(v, shown.to_vec()), debts(v, shown))?;
    let rows = html! {
        @for item in &named {
            @let payout = &item.payout;
            @let details = payouts::recipient(v, payout)?.unwrap_or_default().details;
            @let is_pending = payout.status == PayoutStatus::Pending;
            @let left_out = run_files::why_left_out(v, run, payout)?.filter(|_| is_pending);
            tr {
                @if let Some(f) = f {
                    td.tick {
                        @if is_pending && left_out.is_none() {
                            (tick(f, payout.id, &format!("Select the payout to {}", item.affiliate_name)))
                        }
                    }
                }
                td.wrap { (affiliates::link(v, payout.affiliate_id, &item.affiliate_name)) }
                td { (v.link(&format!("{ROOT}/{}", payout.id), &format!("Payout #{}", payout.id))) }
                td.wrap {
                    (payout_account::in_short(payout.method, &details))
                    @if let Some(why) = left_out {
                        div.error { "In no provider's file, since " (why) ". Open it to mark it paid or failed." }
                    }
                    @if let Some(debt) = debts.get(&payout.affiliate_id).filter(|_| is_pending) {
                        div.error {
                            "Money has been taken back since this was made. If you pay it, they owe you "
                            (money(payout.currency, *debt)) "."
                        }
                    }
                }
                td { (badge(payout_status(payout.status))) }
                td.num { (money(payout.currency, payout.amount)) }
            }
        }
    };
    let columns = ["+Select all", "Affiliate", "Payout", "Goes to", "Status", ">Amount"];
    Ok(html! {
        (table("Payouts", &columns[usize::from(f.is_none())..], rows, ""))
        @if all.len() > shown.len() {
            p.muted { "These are the first " (SHOWN_PAYOUTS) " of " (number(all.len())) "." }
        }
    })
}

pub async fn payouts_card(
    v: &PageRequest,
    run: &Run,
    settlement: &Settlement,
    is_open: bool,
) -> Result<Markup> {
    let all = v.offer(&format!("{ROOT}?run_id={}", run.id), "All its payouts");
    if !is_open || !v.may(PayoutsWrite) {
        return Ok(card_with("Payouts", all, listed(v, run, &settlement.payouts, None).await?));
    }
    let (f, is_long) = (v.blank_form("complete"), settlement.unpaid.pending > SHOWN_PAYOUTS as u64);
    let methods = run.run.by_method.keys().map(|method| (method.clone(), sentence(method))).collect();
    let form = f.bare(html! {
        (listed(v, run, &settlement.payouts, Some(&f)).await?)
        div.fields {
            (f.text("reference", "Reference").hint("Optional, such as your provider's batch ID."))
            @if is_long { (f.select("method", "With “Mark all paid”, only", methods).or_blank("Any method")) }
        }
        div.actions {
            button.button.primary { "Mark selected paid" }
            @if is_long { button.button name="_all" value="true" { "Mark all paid" } }
        }
    });
    Ok(card_with("Then tick those that you have sent", all, form))
}

/// The pending payouts, unless a job is still changing which those are.
async fn open_payouts(v: &PageRequest, run: &Run) -> Result<Vec<Payout>> {
    let Settlement { mut payouts, is_under_way, .. } = payouts::settlement(v, run).await?;
    if is_under_way {
        return Err(
            Denial::BadRequest("This run is still being updated. Wait until that is done.".into()).into()
        );
    }
    payouts.retain(|payout| payout.status == PayoutStatus::Pending);
    Ok(payouts)
}

fn total(run: &Run, payouts: &[Payout]) -> String {
    money(run.run.currency, payouts.iter().map(|payout| payout.amount).sum())
}

pub async fn complete(v: PageRequest) -> Result<Answer> {
    let (ticked, reference) = (v.posted.all("ids[]"), v.posted.get("reference"));
    let fields = match v.posted.get("_all") {
        "" if ticked.is_empty() => {
            return Err(Denial::invalid("ids", "Tick the payouts that you have sent.").into());
        }
        "" => json!({"only_ids": ticked, "reference": reference}),
        _ => json!({"method": v.posted.get("method"), "reference": reference}),
    };
    let request: RunCompletionRequest = v.read(&fields)?.parse()?;
    let run = payouts::get_run(&v, v.id()?).await?;
    let (mut covered, mut staying) = (Vec::new(), 0);
    for payout in open_payouts(&v, &run).await? {
        if request.0.covers(&payout) && run_files::why_left_out(&v, &run, &payout)?.is_none() {
            covered.push(payout);
        } else {
            staying += 1;
        }
    }
    if covered.is_empty() {
        return Err(Denial::invalid("ids", "None of these payouts is pending any more.").into());
    }

    let body = html! {
        p {
            "This records that you have sent " strong { (total(&run, &covered)) } ". Each affiliate is told by "
            "mail, and it cannot be undone."
            @if staying > 0 { " The run keeps " (counted(staying, "other payout")) " pending." }
        }
        @if !reference.is_empty() { (facts(fact("Reference", reference))) }
        (listed(&v, &run, &covered, None).await?)
    };
    let action = format!("Mark {} paid", counted(covered.len() as u64, "payout"));
    let ids: Vec<_> = covered.iter().map(|payout| payout.id).collect();
    if let Some(page) = v.ask(Question::new(&format!("{action}?"), &action, body).on_terms(ids)) {
        return page;
    }
    payouts::complete_run(&v, run.id, request).await?;
    v.back("")
}

pub fn cancellation_form(v: &PageRequest, run: &PayoutRun) -> Markup {
    let f = v.blank_form("cancel");
    let fields = html! {
        p.hint.wide { "Its pending payouts are marked failed, and their money is available for the next run." }
        @if run.downloaded.as_ref().is_none_or(|files| !files.is_empty()) {
            (f.check("include_exported", "No provider has been sent the payouts that are pending")
                .hint("A file has been downloaded. If it was sent, cancelling would pay these affiliates twice."))
        }
    };
    f.folded("Cancel this run", "Cancel run", fields)
}

pub async fn cancel(v: PageRequest) -> Result<Answer> {
    let (cancellation, run): (RunCancellation, _) = (v.parse()?, payouts::get_run(&v, v.id()?).await?);
    let pending = open_payouts(&v, &run).await?;
    let body = html! {
        p {
            "This marks " (counted(pending.len() as u64, "payout")) " failed, and makes "
            strong { (total(&run, &pending)) } " available for the next run. What is paid stays paid."
        }
        (listed(&v, &run, &pending, None).await?)
    };
    let question = Question::new(&format!("Cancel run #{}?", run.id), "Cancel the run", body);
    if let Some(page) = v.ask(question.grave().on_terms(pending.len())) {
        return page;
    }
    match payouts::cancel_run(&v, run.id, &cancellation).await {
        Err(Error::Denied(Denial::InvalidStatus(WrongStatus::RunExported))) => {
            let message = "A file of this run has been downloaded. Confirm that it was not sent.";
            Err(Denial::invalid("include_exported", message).into())
        }
        outcome => outcome.and_then(|_| v.back("The run is cancelled.")),
    }
}
