//! Where the affiliate is paid. A session alone cannot change that: it takes their mailbox too.

use tributary_app::affiliates;
use tributary_app::affiliates::portal;
use tributary_domain::affiliates::{Affiliate, PayoutAccount, PayoutMethod};

use crate::payout_account;
use crate::prelude::*;

/// A payout run passes over an affiliate without a method.
pub fn reminder(me: &Affiliate) -> Markup {
    html! {
        @if me.is_active() && me.payout_method == PayoutMethod::None {
            p.notice.warn { "To be paid, " a href="/portal/account" { "say where to send the money" } "." }
        }
    }
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let me = v.affiliate()?;
    let account = affiliates::payout_account(&v, me)?;
    let f = v.form("account", payout_account::values(Values::default(), &account));
    let current = html! {
        @if account.method == PayoutMethod::None {
            p.muted { "You have not chosen a payout method yet." }
        } @else {
            (payout_account::summary(account.method, &account.details))
        }
    };
    let editor = html! {
        p.muted { "We email " strong { (me.profile.email) } " a link that confirms the change." }
        (f.post("Email me a confirmation link", payout_account::fields(&f)))
    };
    Screen::new("Payout details").lead("A payout that is already on its way keeps its details.").show(html! {
        div.columns {
            div.stack {
                (card("Current details", current))
                @if let Some(waiting) = portal::waiting_account(&v, me)? {
                    (card_with("Waiting for you to confirm", html! { (v.button("withdraw", "Withdraw")) }, html! {
                        (caution("Open the link in our latest mail. Links in earlier mails no longer work."))
                        (payout_account::summary(waiting.method, &waiting.details))
                    }))
                }
            }
            (card("Change them", editor))
        }
    })
}

pub async fn change(v: PageRequest) -> Result<Answer> {
    let (me, account) = (v.affiliate()?, v.parse::<PayoutAccount>()?);
    if account == affiliates::payout_account(&v, me)? {
        portal::withdraw_payout_change(&v, me.id).await?;
        return v.back("These are already your payout details, and no change is waiting any more.");
    }
    portal::request_payout_change(&v, me.id, &account).await?;
    v.back("Check your email. Your details stay as they are until you confirm the change.")
}

pub async fn withdraw(v: PageRequest) -> Result<Answer> {
    portal::withdraw_payout_change(&v, v.affiliate()?.id).await?;
    v.back("The change is withdrawn, and its link no longer works.")
}
