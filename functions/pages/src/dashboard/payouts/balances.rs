//! Who is owed what, and who owes.

use tributary_app::payouts::ledger;
use tributary_app::runtime::paging::Paging;
use tributary_app::runtime::totals::InCurrency;
use tributary_domain::Decimal;

use crate::dashboard::{affiliates, choices};
use crate::prelude::*;

pub fn route() -> PageRoute {
    PageRoute::new("/dashboard/payouts/balances", &[PayoutsRead], show)
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (InCurrency(currency), paging): (InCurrency, Paging) = v.asked()?;
    let (page, currencies) =
        futures::try_join!(ledger::unsettled(&v, currency, &paging), choices::currencies(&v))?;
    let known = tributary_app::affiliates::by_id(&v, page.items.iter().map(|it| it.0).collect()).await?;
    let rows = html! {
        @for (id, balance) in &page.items {
            @if let Some(affiliate) = known.get(id) {
                tr {
                    td.wrap { (v.link(&format!("{}/ledger", affiliates::address(*id)), &affiliate.profile.name)) }
                    td { @if affiliate.is_deleted() { (badge("deleted")) } @else { (badge(affiliate.status)) } }
                    td { (sentence(affiliate.payout_method)) }
                    td.num {
                        (money(currency, balance.available))
                        @if balance.available < Decimal::ZERO { small { "They owe you" } }
                    }
                    td.num { (money(currency, balance.in_payout)) }
                }
            }
        }
    };
    let choice = |(code, _): &(String, String)| {
        (code.clone(), format!("{}?currency={code}", v.path), code == currency.code())
    };
    let columns = ["Affiliate", "Status", "Payout method", ">Available", ">In payout"];
    Screen::new("Balances")
        .lead("Everyone with approved money that is not paid yet. A debt comes off what that affiliate earns next.")
        .actions(html! {
            @if currencies.len() > 1 { (switch(currencies.iter().map(choice))) }
            @if v.may(PayoutsWrite) { (v.offer(&format!("{}?currency={currency}", super::RUNS), "Pay in a run")) }
        })
        .show(panel(html! {
            (table("Balances", &columns, rows, &format!("Nobody is owed anything in {currency}.")))
            (pager(&v, &page.meta))
        }))
}
