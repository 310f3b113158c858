//! An affiliate's whole ledger, and adjustments to it.

use tributary_app::payouts::ledger;
use tributary_app::runtime::paging::Paging;
use tributary_domain::Decimal;
use tributary_domain::ids::AffiliateId;
use tributary_domain::money::Currency;
use tributary_domain::payouts::{Adjustment, Balance};

use super::{address, name};
use crate::prelude::*;
use crate::statement;
use crate::typing::Kind;

pub fn route() -> PageRoute {
    PageRoute::new("/dashboard/affiliates/{id}/ledger", &[PayoutsRead], show).on(
        "adjust",
        &[PayoutsWrite],
        adjust,
    )
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (id, paging): (AffiliateId, Paging) = (v.id()?, v.asked()?);
    let (owner, balances, page) =
        futures::try_join!(name(&v, id), ledger::balances(&v, id), ledger::entries(&v, id, &paging))?;
    let actions = html! {
        (v.offer(&address(id), "Back to the affiliate"))
        (v.offer(&format!("/dashboard/payouts?affiliate_id={id}"), "Their payouts"))
        (payout_offer(&v, id, &balances))
    };
    let screen = Screen::new(&format!("Ledger of {owner}"));
    screen.lead("Every change to what they are owed, newest first.").actions(actions).show(html! {
        (statement::balances(&v, &balances))
        (adjustment_form(&v))
        (panel(html! { (statement::ledger(&v, &page.items).await?) (pager(&v, &page.meta)) }))
    })
}

/// Only while there is something to pay.
pub fn payout_offer(v: &PageRequest, id: AffiliateId, balances: &[(Currency, Balance)]) -> Markup {
    let due = balances.iter().find(|(_, balance)| balance.available > Decimal::ZERO);
    html! {
        @if let Some((currency, _)) = due {
            (v.offer(&format!("/dashboard/payouts/new?affiliate_id={id}&currency={currency}"), "Pay out"))
        }
    }
}

pub fn adjustment_form(v: &PageRequest) -> Markup {
    let f = v.form("adjust", Values::default().with("currency", v.business.currency));
    let fields = html! {
        // Not a number field, whose keypad on a phone has no minus sign.
        (f.text("amount", "Amount").holding(Kind::Number).hint("With a minus sign, it takes money away.").required())
        (f.text("currency", "Currency"))
        (f.text("reason", "Reason").hint("It stays in the ledger, so leave out personal data.").required())
    };
    f.folded("Add a bonus or a correction", "Preview adjustment", fields)
}

pub async fn adjust(v: PageRequest) -> Result<Answer> {
    let adjustment: Adjustment = v.parse()?;
    let (id, currency) = (v.id()?, adjustment.currency);
    let (owner, balances) = futures::try_join!(name(&v, id), ledger::balances(&v, id))?;
    let available = balances.iter().find(|it| it.0 == currency).map(|it| it.1.available).unwrap_or_default();
    let change = if adjustment.amount < Decimal::ZERO { "Taken away" } else { "Added" };
    let body = facts(html! {
        (fact("Available now", money(currency, available)))
        (fact(change, html! { strong { (money(currency, adjustment.amount.abs())) } }))
        (fact("Available afterwards", money(currency, available + adjustment.amount)))
        (fact("Reason", &adjustment.reason))
    });
    if let Some(page) =
        v.ask(Question::new(&format!("Adjust the balance of {owner}?"), "Adjust balance", body))
    {
        return page;
    }
    let entry = ledger::adjust(&v, id, &adjustment).await?;
    v.back(&format!("The balance is adjusted by {}.", money(entry.currency, entry.changes.available)))
}
