//! Balances, ledger entries and a payout's statement, for the merchant and the affiliate alike.

use std::collections::{BTreeSet, HashMap};

use tributary_app::orders::{self, commissions};
use tributary_app::payouts::{self, Statement};
use tributary_domain::Decimal;
use tributary_domain::ids::{BonusId, CommissionId, OrderId};
use tributary_domain::money::Currency;
use tributary_domain::payouts::{Balance, EntryKind, LedgerEntry, Payout, PayoutStatus};

use crate::area::Area;
use crate::payout_account;
use crate::prelude::*;

/// Each takes a read. A longer statement calls the rest what the portal calls them.
const NAMED_ORDERS: usize = 2_000;

fn debt_notice(v: &PageRequest, debts: &[(Currency, Decimal)]) -> Markup {
    let whose = if v.area() == Area::Dashboard {
        "they earn next"
    } else {
        "you earn next. You need not pay it back"
    };
    html! {
        @if !debts.is_empty() {
            (caution(format!(
                "The balance is below zero by {}: a refund, a void or a correction took back money that had \
                 gone into a payout, or was never there. It comes off what {whose}.",
                sums(debts.iter().copied()),
            )))
        }
    }
}

pub fn debts(balances: &[(Currency, Balance)]) -> Vec<(Currency, Decimal)> {
    balances.iter().filter(|it| it.1.available < Decimal::ZERO).map(|it| (it.0, -it.1.available)).collect()
}

/// The business's own currency leads. Any other appears below it, where it holds something.
pub fn balances(v: &PageRequest, balances: &[(Currency, Balance)]) -> Markup {
    let own = balances.iter().find(|it| it.0 == v.business.currency).or(balances.first());
    let (currency, balance) = own.copied().unwrap_or((v.business.currency, Balance::default()));
    let note = |index: usize, meaning: &str| {
        html! {
            (also(currency, balances.iter().map(|(other, held)| (*other, held.parts()[index].1))))
            (meaning)
        }
    };
    let next =
        if balance.available < Decimal::ZERO { "Comes off later earnings" } else { "For the next payout" };
    html! {
        div.stats {
            (stat("Pending", &money(currency, balance.pending), note(0, "Waiting for approval")))
            (stat("Available", &money(currency, balance.available), note(1, next)))
            (stat("In payout", &money(currency, balance.in_payout), note(2, "On its way")))
            (stat("Paid", &money(currency, balance.paid), note(3, "All time")))
        }
        (debt_notice(v, &debts(balances)))
    }
}

/// What the portal calls an order. The shop's own id stays out of it, since that can open a receipt.
pub fn referral(id: OrderId) -> String {
    format!("Referral #{id}")
}

fn cause(
    v: &PageRequest,
    entry: &LedgerEntry,
    shop_ids: &HashMap<OrderId, String>,
    titles: &HashMap<BonusId, String>,
) -> Markup {
    let orders = if v.area() == Area::Dashboard { "/dashboard/orders" } else { "/portal/commissions" };
    html! {
        @if let Some(id) = entry.order_id {
            @let name = shop_ids.get(&id).map_or(referral(id), |own| format!("Order {own}"));
            (v.link(&format!("{orders}/{id}"), &name))
        }
        @if let Some(id) = entry.bonus_id {
            @let address = format!("{}/commissions/{}", v.area().root(), CommissionId::Bonus(id));
            (v.link(&address, titles.get(&id).map_or("A lead, milestone or recruit", String::as_str)))
        }
        @if let Some(id) = entry.payout_id {
            (v.link(&format!("{}/payouts/{id}", v.area().root()), &format!("Payout #{id}")))
        }
        @if let Some(reason) = &entry.reason { div.muted { (reason) } }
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

fn named_of<T: Ord>(ids: impl Iterator<Item = T>) -> Vec<T> {
    ids.collect::<BTreeSet<_>>().into_iter().take(NAMED_ORDERS).collect()
}

async fn rows(v: &PageRequest, entries: &[LedgerEntry]) -> Result<Markup> {
    let ids = named_of(entries.iter().filter_map(|entry| entry.order_id));
    let bonuses =
        commissions::bonuses(v, named_of(entries.iter().filter_map(|entry| entry.bonus_id))).await?;
    let titles = bonuses.iter().filter_map(|it| Some((it.bonus_id()?, it.title()))).collect();
    let shop_ids = if v.may(OrdersRead) { orders::shop_ids(v, ids).await? } else { HashMap::new() };
    Ok(html! {
        @for entry in entries {
            tr {
                td { (day(entry.created_at)) }
                td { @if entry.kind == EntryKind::PayoutCompleted { "Paid" } @else { (sentence(entry.kind)) } }
                td.wrap { (cause(v, entry, &shop_ids, &titles)) }
                (amounts(entry.currency, entry.changes, true))
            }
        }
    })
}

const COLUMNS: &[&str] = &["Date", "Entry", "For", ">Pending", ">Available", ">In payout", ">Paid"];

pub async fn ledger(v: &PageRequest, entries: &[LedgerEntry]) -> Result<Markup> {
    Ok(table(
        "Ledger",
        COLUMNS,
        rows(v, entries).await?,
        "Commissions, refunds and payouts will be recorded here.",
    ))
}

/// How the payout ended, and what that moved. The entry itself comes later, so the next statement has it.
fn ending(payout: &Payout) -> Option<(String, Balance)> {
    let made = Payout { status: PayoutStatus::Pending, ..payout.clone() }.contribution();
    let told = match payout.status {
        PayoutStatus::Pending => return None,
        PayoutStatus::Completed => format!("This payout was paid on {}", or_dash(payout.paid_at.map(day))),
        PayoutStatus::Failed => "This payout failed".into(),
    };
    Some((told, payout.contribution() - made))
}

pub async fn show(v: &PageRequest, statement: &Statement) -> Result<Markup> {
    let (payout, currency) = (&statement.payout.payout, statement.payout.payout.currency);
    let summary = facts(html! {
        (fact("Amount", money(currency, payout.amount)))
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
    let ending = ending(payout);
    let closing = payout.closing + ending.as_ref().map(|it| it.1).unwrap_or_default();
    let lines = html! {
        (total("Opening balance", currency, statement.opening))
        (rows(v, &statement.entries).await?)
        @if let Some((told, changes)) = &ending {
            tr { th scope="row" colspan="3" { (told) } (amounts(currency, *changes, true)) }
        }
        (total("Closing balance", currency, closing))
    };
    Ok(html! {
        div.halves { (card("Summary", summary)) (card("Recipient", recipient)) }
        (debt_notice(v, &debts(&[(currency, closing)])))
        (card("Statement", html! {
            (table("Statement", COLUMNS, lines, ""))
            @if statement.entries.iter().any(|it| matches!(it.kind, EntryKind::PayoutCompleted | EntryKind::PayoutFailed)) {
                p.muted { "It opens as things stood when the previous payout was made, so it also lists how that ended." }
            }
        }))
    })
}
