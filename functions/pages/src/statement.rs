//! Balances, ledger entries and a payout's statement, for the merchant and the affiliate alike.

use tributary_app::payouts::{self, Statement};
use tributary_domain::ledger::{Balance, Entry};
use tributary_domain::money::Currency;

use crate::area::Area;
use crate::payout_account;
use crate::prelude::*;

pub fn balances(v: &Visit, balances: &[(Currency, Balance)]) -> Markup {
    let nothing = [(v.business.currency, Balance::default())];
    let shown = if balances.is_empty() { &nothing[..] } else { balances };
    html! {
        @for (currency, balance) in shown {
            div.stats {
                (stat("Pending", &money(*currency, balance.pending), html! { "Waiting for approval" }))
                (stat("Available", &money(*currency, balance.available), html! { "For the next payout" }))
                (stat("In payout", &money(*currency, balance.in_payout), html! { "On its way" }))
                (stat("Paid", &money(*currency, balance.paid), html! { "In all" }))
            }
        }
    }
}

fn cause(v: &Visit, entry: &Entry) -> Markup {
    let is_merchant = v.area() == Area::Dashboard;
    let orders = if is_merchant { "/dashboard/orders" } else { "/portal/commissions" };
    html! {
        @if let Some(id) = entry.order_id { (v.link(&format!("{orders}/{id}"), &format!("Order #{id}"))) }
        @if let Some(id) = entry.payout_id {
            (v.link(&format!("{}/payouts/{id}", v.area().root()), &format!("Payout #{id}")))
        }
        // An adjustment's reason is the merchant's own note.
        @if is_merchant { (entry.reason.as_deref().unwrap_or_default()) }
    }
}

fn amounts(currency: Currency, balance: Balance, blank_zeros: bool) -> Markup {
    html! {
        @for (_, amount) in balance.parts() {
            td.num { @if !(blank_zeros && amount.is_zero()) { (money(currency, amount)) } }
        }
    }
}

fn total(label: &str, currency: Currency, balance: Balance) -> Markup {
    html! { tr.total { th scope="row" colspan="3" { (label) } (amounts(currency, balance, false)) } }
}

fn rows(v: &Visit, entries: &[Entry]) -> Markup {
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

pub fn ledger(v: &Visit, entries: &[Entry]) -> Markup {
    table("Ledger", COLUMNS, rows(v, entries), "Commissions, refunds and payouts will be recorded here.")
}

pub fn show(v: &Visit, statement: &Statement) -> Result<Markup> {
    let payout = &statement.payout.payout;
    let summary = facts(html! {
        (fact("Amount", money(payout.currency, payout.amount)))
        (fact("Made", moment(payout.created_at)))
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
