//! The affiliate's token for the partner API, and their postbacks.

use tributary_app::affiliates::partner;
use tributary_app::integrations::postbacks;
use tributary_domain::affiliates::PostbackUrl;
use tributary_domain::ids::CommissionId;
use tributary_domain::integrations::Delivery;

use crate::api_token;
use crate::prelude::*;
use crate::statement::referral;
use crate::ui::attempts;

pub fn route() -> PageRoute {
    PageRoute::new("/portal/api", &[], show)
        .on("token", &[], |v| async move { api_token::make(&v, v.affiliate()?.id).await })
        .on("revoke", &[], |v| async move { api_token::revoke(&v, v.affiliate()?.id).await })
        .on("postback", &[], set_postback)
}

fn row(delivery: &Delivery) -> Markup {
    html! {
        tr {
            td { (moment(delivery.created_at)) }
            td {
                @if let Some(it) = &delivery.postback {
                    @match it.commission_id {
                        CommissionId::Sale(order) => (referral(order)),
                        id => a href={ "/portal/commissions/" (id) } { "Commission " (id) },
                    }
                    small { (sentence(it.status)) ", " (money(it.currency, it.amount)) }
                    small { @if it.subs[0].is_empty() { "No sub ID" } @else { "Sub ID: " (it.subs[0]) } }
                }
            }
            td { @if delivery.due_at.is_some() && delivery.failures > 0 { (badge("retrying")) } @else { (badge(delivery.status)) } }
            td.wrap { (attempts::told(delivery)) }
        }
    }
}

async fn show(v: PageRequest) -> Result<Answer> {
    let me = v.affiliate()?;
    let log = postbacks::log(&v, me.id, &v.asked()?).await?;
    let token = html! {
        p.muted {
            "With a token, your own software reads your links, commissions, payouts and analytics. The "
            a href="/docs" { "API reference" } " has the routes under " code { "/v1/partner" } "."
        }
        (copyable_block(&format!("curl {} \\\n  -H \"Authorization: Bearer TOKEN\"", v.url("/v1/partner/me"))))
        (api_token::controls(&v, me))
    };
    let f = v.form("postback", Values::default().maybe("url", me.postback_url.as_ref().map(|url| &url.0)));
    let postback = html! {
        p.muted {
            "This address is fetched whenever one of your commissions is made or changes, with these filled in:"
            @for name in PostbackUrl::PLACEHOLDERS { " " code { "{" (name) "}" } }
        }
        p.muted { "The sub IDs come from your links, as in " code { "?sub_id=newsletter&sub2=may" } "." }
        (f.post("Save address", html! {
            div.wide { (f.text("url", "Postback address").hint("Such as https://tracker.example/p?click={sub_id}&payout={amount}. Blank sends none.")) }
        }))
    };
    let rows = html! { @for delivery in &log.items { (row(delivery)) } };
    let columns = ["When", "Commission", "Status", "Last answer"];
    Screen::new("API and postbacks").lead("For affiliates who run a tracker of their own.").show(html! {
        div.columns { (card("API token", token)) (card("Postback", postback)) }
        (card("Postbacks of the last 30 days", table("Postbacks", &columns, rows, "None has been sent yet.")))
        (pager(&v, &log.meta))
    })
}

async fn set_postback(v: PageRequest) -> Result<Answer> {
    let url = if v.posted.get("url").trim().is_empty() { None } else { Some(v.parse::<PostbackUrl>()?) };
    partner::set_postback(&v, v.affiliate()?.id, url.as_ref()).await?;
    v.back(if url.is_some() {
        "Saved. Your next commission will be sent there."
    } else {
        "No more postbacks will be sent."
    })
}
