//! Orders: finding them, deciding on them, and why each earned what it did.

mod bulk;
mod detail;
mod questions;
mod queue;
mod refund;
mod verdicts;

use tributary_app::orders::{OrderDetail, Verdict};
use tributary_domain::commissions::{Audience, Step, Suspicion};
use tributary_domain::orders::{Order, OrderStatus};

use super::affiliates;
use crate::prelude::*;

pub use self::queue::filter;

/// The orders that wait for a decision.
pub const QUEUE: &str = "/dashboard/orders?status=pending&attributed=true";
pub const FLAGGED: &str = "/dashboard/orders/flagged";
pub const QUESTIONS: &str = "/dashboard/orders/questions";

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new("/dashboard/orders", &[OrdersRead], queue::show).on(
            "judge",
            &[OrdersWrite],
            bulk::judge,
        ),
        PageRoute::new(FLAGGED, &[OrdersRead], queue::flagged).on("judge", &[OrdersWrite], bulk::judge),
        PageRoute::new(QUESTIONS, &[OrdersRead], questions::list),
        PageRoute::new("/dashboard/orders/{id}", &[OrdersRead], detail::show)
            .on("credit", &[OrdersWrite], questions::credit)
            .needing(Power::Attribute)
            .on("dismiss", &[OrdersWrite], questions::dismiss)
            .needing(Power::Attribute)
            .on("approve", &[OrdersWrite], |v| verdicts::judge(v, Verdict::Approve))
            .on("reject", &[OrdersWrite], |v| verdicts::judge(v, Verdict::Reject))
            .on("refuse", &[OrdersWrite], |v| verdicts::judge(v, Verdict::Reject))
            .on("void", &[OrdersWrite], verdicts::void)
            .on("reassign", &[OrdersWrite], verdicts::reassign)
            .needing(Power::Attribute)
            .on("refund", &[ConversionsWrite], refund::record),
    ]
}

fn link(v: &PageRequest, order: &Order) -> Markup {
    html! {
        (v.link(&format!("/dashboard/orders/{}", order.id), &order.sale.order_id))
        @if let Some(name) = &order.sale.name { small { (name) } }
    }
}

/// Why the order has its flags.
fn evidence(v: &PageRequest, order: &Order) -> Markup {
    html! {
        @for suspicion in &order.suspicions {
            div {
                strong { (sentence(suspicion.flag())) ". " } (suspicion.evidence())
                @if let Suspicion::Follows(first, _) = suspicion { " " (v.link(&format!("/dashboard/orders/{first}"), "See that order")) }
            }
        }
    }
}

/// Whether a person has something to decide. An order without an affiliate pays nobody either way.
fn needs_decision(order: &Order) -> bool {
    order.status == OrderStatus::Pending && order.affiliate_id.is_some()
}

/// The steps to its commission, with each affiliate by name.
pub async fn explanation(v: &PageRequest, detail: &OrderDetail) -> Result<Markup> {
    let named = detail.order.steps.iter().filter_map(Step::affiliate).collect();
    let known = tributary_app::affiliates::by_id(v, named).await?;
    let steps = detail.order.explained(Audience::Merchant, |id| Some(known.get(&id)?.profile.name.clone()));
    Ok(html! { ol { @for step in steps { li { (step) } } } })
}

fn owner(v: &PageRequest, detail: &OrderDetail) -> Markup {
    match &detail.affiliate {
        Some(affiliate) => affiliates::link(v, affiliate.id, &affiliate.profile.name),
        None => html! { span.muted { "No affiliate" } },
    }
}

fn status_badge(order: &Order) -> Markup {
    let is_idle = order.status == OrderStatus::Pending && !needs_decision(order);
    match order.status {
        _ if is_idle => badge("not_credited"),
        OrderStatus::Pending if order.is_flagged() => badge("flagged"),
        status => badge(status),
    }
}

/// The date, the status, the total and the commission.
fn outcome_cells(order: &Order) -> Markup {
    let currency = order.sale.currency;
    html! {
        td { (day(order.sale.converted_at)) }
        td { (status_badge(order)) }
        td.num { (money(currency, order.sale.order_total)) }
        td.num {
            @if order.status == OrderStatus::Rejected { s { (money(currency, order.commission)) } }
            @else { (money(currency, order.commission)) }
        }
    }
}

/// One affiliate's orders.
pub fn recent(v: &PageRequest, details: &[OrderDetail]) -> Markup {
    let rows = html! {
        @for detail in details { tr { td.wrap { (link(v, &detail.order)) } (outcome_cells(&detail.order)) } }
    };
    let columns = ["Order", "Date", "Status", ">Total", ">Commission"];
    table("Recent orders", &columns, rows, "Orders that they refer will appear here.")
}
