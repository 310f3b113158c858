//! Where is my referral? The customers whom the affiliate brought, and the orders that their clicks lost.

use tributary_app::orders::customers::{self, CustomerFilter};
use tributary_app::orders::losses;
use tributary_app::runtime::paging::Paging;
use tributary_domain::address::masked_email;
use tributary_domain::commissions::LostOrder;
use tributary_domain::input::choice;
use tributary_domain::tracking::{CustomerProfile, CustomerStatus};

use crate::analytics::incomplete;
use crate::prelude::*;

tributary_domain::inputs! {
    struct Wanted {
        status: Option<CustomerStatus> = nullable(choice()),
    }
}

/// A customer's sums stay out, since they cover orders that others referred.
fn row(profile: &CustomerProfile) -> Markup {
    let traffic = &profile.traffic;
    html! {
        tr {
            td.wrap { (profile.contact.email.as_deref().map_or_else(|| format!("Customer #{}", profile.id), masked_email)) }
            td { (badge(profile.status)) }
            td { (day(profile.since)) }
            td.wrap { (or_dash(traffic.campaign.as_ref())) }
            td.wrap { (or_dash(traffic.sub_id.as_ref())) }
            td.wrap { (or_dash(traffic.referrer.as_ref())) }
        }
    }
}

pub async fn list(v: PageRequest) -> Result<Answer> {
    let (Wanted { status }, paging) = v.asked::<(Wanted, Paging)>()?;
    let own = CustomerFilter { affiliate_id: Some(v.affiliate()?.id), status, search: None };
    let (page, f) = (customers::list(&v, &own, &paging).await?, v.filter());
    let rows = html! { @for profile in &page.items { (row(profile)) } };
    let columns = ["Customer", "Status", "Since", "Campaign", "Sub ID", "Referrer"];
    Screen::new("Referrals").lead("The people you brought. A lead has signed up, and not bought yet.").show(html! {
        (incomplete(&v))
        (f.search(html! { (f.select("status", "Status", named::<CustomerStatus>()).or_blank("All")) }))
        (panel(table("Referrals", &columns, rows, nothing(&v, "Those who sign up or buy through you appear here."))))
        (pager(&v, &page.meta))
    })
}

fn lost_row(v: &PageRequest, lost: &LostOrder) -> Markup {
    html! {
        tr {
            td { span.whole { (day(lost.converted_at)) } }
            td.wrap { (lost.loss.reason.sentence()) }
            td.wrap {
                @if let Some(at) = lost.answered_at {
                    (v.business.name) " looked on " (day(at)) ", and it stays as it is."
                } @else if let Some(at) = lost.asked_at {
                    "You asked on " (day(at)) "."
                } @else {
                    (v.button("ask", "Ask them to look").about(lost.order_id))
                }
            }
        }
    }
}

pub async fn lost(v: PageRequest) -> Result<Answer> {
    let page = losses::of_affiliate(&v, v.affiliate()?.id, &v.asked()?).await?;
    let rows = html! { @for lost in &page.items { (lost_row(&v, lost)) } };
    let lead = format!(
        "Orders that came with a click of yours, and were not credited to you. If one looks wrong, ask {} to look.",
        v.business.name
    );
    Screen::new("Lost orders").lead(&lead).show(html! {
        (panel(table("Lost orders", &["Date", "Reason", "Review"], rows, "None of your clicks has lost an order.")))
        (pager(&v, &page.meta))
    })
}

pub async fn ask(v: PageRequest) -> Result<Answer> {
    losses::ask(&v, v.affiliate()?.id, v.subject()?).await?;
    v.back(&format!(
        "{} has your request. If they credit you, the order moves to your commissions.",
        v.business.name
    ))
}
