//! Affiliates whose click lost an order, and their requests to look at it.

use tributary_app::orders::{self, losses};
use tributary_domain::commissions::LostOrder;
use tributary_domain::orders::Order;

use crate::dashboard::affiliates;
use crate::prelude::*;

async fn names(v: &PageRequest, lost: &[LostOrder]) -> Result<Vec<Markup>> {
    let name = affiliates::linker(v, lost.iter().map(|it| it.loss.affiliate_id).collect()).await?;
    Ok(lost.iter().map(|it| name(it.loss.affiliate_id)).collect())
}

pub async fn list(v: PageRequest) -> Result<Answer> {
    let page = losses::questions(&v, &v.asked()?).await?;
    let ids: Vec<_> = page.items.iter().map(|it| it.order_id).collect();
    let (names, orders) = futures::try_join!(names(&v, &page.items), orders::get_all(&v, &ids))?;
    let rows = html! {
        @for (lost, name) in page.items.iter().zip(names) {
            @if let Some(detail) = orders.iter().find(|it| it.order.id == lost.order_id) {
                tr {
                    td.wrap { (super::link(&v, &detail.order)) }
                    td.wrap { (name) small { (or_dash(lost.asked_at.map(day))) } }
                    td.wrap.broad { (lost.loss.reason.sentence()) }
                    td.wrap { (super::owner(&v, detail)) }
                    td.num { (money(detail.order.sale.currency, detail.order.commission)) }
                }
            }
        }
    };
    let lead = "Affiliates can ask you to look at an order that their click lost. Open it to reassign it, or to leave it as it is.";
    Screen::new("Questions").lead(lead).show(panel(html! {
        (table("Questions", &["Order", "Who asks", "Why it lost", "Credited to", ">Commission"], rows, "No affiliate is waiting for an answer."))
        (pager(&v, &page.meta))
    }))
}

/// A card, if anybody lost the order.
pub async fn of_order(v: &PageRequest, order: &Order) -> Result<Markup> {
    let lost = losses::of_order(v, order).await?;
    let rows = html! {
        @for (lost, name) in lost.iter().zip(names(v, &lost).await?) {
            tr {
                td.wrap { (name) small { "Clicked " (moment(lost.loss.click.at)) } }
                td.wrap {
                    (lost.loss.reason.sentence())
                    @if let Some(at) = lost.answered_at { small { "They asked, and it was left as it is on " (day(at)) "." } }
                    @else if let Some(at) = lost.asked_at {
                        div { strong { "They asked you to look on " (day(at)) "." } }
                        @if order.is_open_to_reassignment() { (v.button("credit", "Credit them").about(lost.loss.affiliate_id)) }
                    }
                }
            }
        }
    };
    let answer = html! { @if lost.iter().any(|it| it.open_since().is_some()) { (v.button("dismiss", "Leave it as it is")) } };
    Ok(html! {
        @if !lost.is_empty() { (card_with("Clicks that lost", answer, table("Clicks that lost", &["Affiliate", "Why"], rows, ""))) }
    })
}

pub async fn credit(mut v: PageRequest) -> Result<Answer> {
    v.posted = v.posted.clone().with("affiliate_id", v.subject::<u64>()?);
    super::verdicts::reassign(v).await
}

pub async fn dismiss(v: PageRequest) -> Result<Answer> {
    losses::dismiss(&v, v.id()?).await?;
    v.back("The question is closed. The portal now says that you have looked.")
}
