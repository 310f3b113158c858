//! Terminating or deleting an affiliate, after a look at what they are still owed.

use tributary_app::affiliates;
use tributary_app::payouts::ledger;
use tributary_domain::Decimal;
use tributary_domain::affiliates::{Affiliate, StatusAction};

use super::{ROOT, address, erasure};
use crate::prelude::*;

pub fn card_for(v: &PageRequest, affiliate: &Affiliate) -> Markup {
    if !v.may(AffiliatesWrite) {
        return Markup::default();
    }
    let content = html! {
        p.muted { "None of these can be undone. Orders, amounts and the ledger are always kept." }
        div.actions {
            @if StatusAction::Terminate.allowed_from(affiliate.status) { (v.button("terminate", "Terminate").grave()) }
            @if !affiliate.profile.email.is_empty() {
                a.button.danger href={ (erasure::FORM) "?affiliate_id=" (affiliate.id) } { "Erase personal data" }
            }
            (v.button("delete", "Delete affiliate").grave())
        }
    };
    card("End the partnership", content)
}

/// What the affiliate is still owed, and `then` what becomes of it. Nothing if they are owed nothing.
pub async fn still_owed(v: &PageRequest, affiliate: &Affiliate, then: &str) -> Result<Markup> {
    if !v.may(PayoutsRead) {
        return Ok(caution(
            "Your key cannot read balances. Ask a colleague whether they are still owed money.",
        ));
    }
    let balances = ledger::balances(v, affiliate.id).await?;
    let part = |(index, words): (usize, &str)| {
        let held =
            sums(balances.iter().map(|it| (it.0, it.1.parts()[index].1)).filter(|it| it.1 > Decimal::ZERO));
        (!held.is_empty()).then(|| format!("{held} {words}"))
    };
    let parts = [(2, "in a payout that is not marked paid"), (1, "available"), (0, "waiting for approval")];
    let owed: Vec<String> = parts.into_iter().filter_map(part).collect();
    Ok(html! {
        @if !owed.is_empty() {
            (caution(html! {
                strong { (affiliate.profile.name) " is still owed money: " (owed.join(", ")) ". " } (then) " "
                (v.link(&format!("{}/ledger", address(affiliate.id)), "See their ledger"))
            }))
        }
    })
}

async fn question(v: &PageRequest, verb: &str, consequence: &str) -> Result<Question> {
    let affiliate = affiliates::get(v, v.id()?).await?;
    let owed = still_owed(v, &affiliate, "No run will pay it, so pay it from their ledger.").await?;
    let title = format!("{verb} {}?", affiliate.profile.name);
    Ok(Question::new(&title, &format!("{verb} affiliate"), html! { p { (consequence) } (owed) }).grave())
}

pub async fn terminate(v: PageRequest) -> Result<Answer> {
    let consequence = "Their links and coupons earn nothing more, and they cannot sign in or be reactivated.";
    if let Some(page) = v.ask(question(&v, "Terminate", consequence).await?) {
        return page;
    }
    let affiliate = affiliates::act(&v, v.id()?, StatusAction::Terminate).await?;
    v.back(&format!("{} is terminated.", affiliate.profile.name))
}

pub async fn delete(v: PageRequest) -> Result<Answer> {
    let consequence =
        "Their links stop working, and they leave your lists. Their orders and ledger are kept.";
    if let Some(page) = v.ask(question(&v, "Delete", consequence).await?) {
        return page;
    }
    affiliates::delete(&v, v.id()?).await?;
    done(ROOT, "The affiliate is deleted.")
}
