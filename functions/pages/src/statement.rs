//! Balances, ledger entries and a payout's statement, for the merchant and the affiliate alike.

use tributary_app::payouts::{self, Statement};
use tributary_domain::money::Currency;
use tributary_domain::payouts::{Balance, LedgerEntry};

use crate::area::Area;
use crate::payout_account;
use crate::prelude::*;

/// The business's own currency leads. Any other appears below it, where it holds something.
pub fn balances(v: &PageRequest, balances: &[(Currency, Balance)]) -> Markup {
    let own = balances.iter().find(|it| it.0 == v.business.currency).or(balances.first());
    let (currency, balance) = own.copied().unwrap_or((v.business.currency, Balance::default()));
    let note = |index: usize, meaning: &str| {
        html! {
            @for (other, held) in balances {
                @let amount = held.parts()[index].1;
                @if *other != currency && !amount.is_zero() { span.also { "and " (money(*other, amount)) } }
            }
            (meaning)
        }
    };
    html! {
        div.stats {
            (stat("Pending", &money(currency, balance.pending), note(0, "Waiting for approval")))
            (stat("Available", &money(currency, balance.available), note(1, "For the next payout")))
            (stat("In payout", &money(currency, balance.in_payout), note(2, "On its way")))
            (stat("Paid", &money(currency, balance.paid), note(3, "All time")))
        }
    }
}

fn cause(v: &PageRequest, entry: &LedgerEntry) -> Markup {
    let is_merchant = v.area() == Area::Dashboard;
    let orders = if is_merchant { "/dashboard/orders" } else { "/portal/commissions" };
    html! {
        @if let Some(id) = entry.order_id { (v.link(&format!("{orders}/{id}"), &format!("Order #{id}"))) }
        @if let Some(id) = entry.payout_id {
            (v.link(&format!("{}/payouts/{id}", v.area().root()), &format!("Payout #{id}")))
        }
        @if let Some(reason) = &entry.reason { div.muted { (reason) } }
    }
}

fn amounts(currency: Currency, balance: Balance, blank_zeros: bool) -> Markup {
    html! {
        @for (part, amount) in balance.parts() {
            // A phone has no room for the columns, and labels each amount instead.
            td.num data-part=(sentence(part)) {
                @if !(blank_zeros && amount.is_zero()) { (money(currency, amount)) }
            }
        }
    }
}

fn total(label: &str, currency: Currency, balance: Balance) -> Markup {
    html! { tr.total { th scope="row" colspan="3" { (label) } (amounts(currency, balance, false)) } }
}

fn rows(v: &PageRequest, entries: &[LedgerEntry]) -> Markup {
    html! {
        @for entry in entries {
            tr {
                td { (day(entry.created_at)) }
                td { (sentence(entry.kind)) }
                td.wrap { (cause(v, entry)) }
                (amounts(entry.currency, entry.changes, true))
            }
        }
    }
}

const COLUMNS: &[&str] = &["Date", "Entry", "For", ">Pending", ">Available", ">In payout", ">Paid"];

pub fn ledger(v: &PageRequest, entries: &[LedgerEntry]) -> Markup {
    table("Ledger", COLUMNS, rows(v, entries), "Commissions, refunds and payouts will be recorded here.")
}

pub fn show(v: &PageRequest, statement: &Statement) -> Result<Markup> {
    let payout = &statement.payout.payout;
    let summary = facts(html! {
        (fact("Amount", money(payout.currency, payout.amount)))
        (fact("Created", moment(payout.created_at)))
        (optional_fact("Paid", payout.paid_at.map(moment)))
        (optional_fact("Reference", payout.reference.as_ref()))
    });
    let recipient = match payouts::recipient(v, payout)? {
        Some(recipient) => html! {
            (facts(html! {
                (fact("Name", recipient.name))
                (optional_fact("Company", recipient.company_name))
            }))
            (payout_account::summary(payout.method, &recipient.details))
        },
        None => html! { p.muted { "The recipient's details have been erased." } },
    };
    let lines = html! {
        (total("Opening balance", payout.currency, statement.opening))
        (rows(v, &statement.entries))
        (total("Closing balance", payout.currency, payout.closing))
    };
    Ok(html! {
        div.halves { (card("Summary", summary)) (card("Recipient", recipient)) }
        (card("Statement", table("Statement", COLUMNS, lines, "")))
    })
}
