//! What each order earned, and why.
//!
//! The shop's own order id stays out, since it can open the customer's receipt. So do the history's
//! actors and notes, which are the merchant's.

use tributary_app::orders::{self, OrderDetail, OrderFilter};
use tributary_app::runtime::paging::Paging;
use tributary_domain::commissions::Audience;
use tributary_domain::input::choice;
use tributary_domain::orders::{Order, OrderStatus};
use tributary_domain::tracking::masked;

use crate::prelude::*;
use crate::statement::referral;
use crate::traffic::traffic_facts;

pub const NONE_YET: &str = "Commissions appear here when your links and coupons bring orders.";

tributary_domain::inputs! {
    struct Wanted {
        status: Option<OrderStatus> = nullable(choice()),
    }
}

fn customer(order: &Order) -> Option<String> {
    order.sale.customer.email.as_deref().map(masked)
}

/// A rejected order keeps its amount, though it is never paid.
fn earned(order: &Order) -> Markup {
    let amount = money(order.sale.currency, order.commission);
    html! { @if order.status == OrderStatus::Rejected { s { (amount) } } @else { (amount) } }
}

fn row(order: &Order) -> Markup {
    let currency = order.sale.currency;
    html! {
        tr {
            td {
                a href={ "/portal/commissions/" (order.id) } { (referral(order.id)) }
                small { (day(order.sale.converted_at)) }
            }
            td.num { (earned(order)) }
            td { (badge(order.status)) }
            td { (or_dash(customer(order))) }
            td.num {
                (money(currency, order.sale.order_total))
                @if !order.refunds.is_empty() { small { (money(currency, order.refunded())) " refunded" } }
            }
        }
    }
}

pub fn listed(details: &[OrderDetail], empty: &str) -> Markup {
    let rows = html! { @for detail in details { (row(&detail.order)) } };
    table("Commissions", &["Referral", ">Commission", "Status", "Customer", ">Order total"], rows, empty)
}

pub async fn list(v: PageRequest) -> Result<Answer> {
    let (wanted, paging) = v.asked::<(Wanted, Paging)>()?;
    let affiliate_id = Some(v.affiliate()?.id);
    let own = OrderFilter { affiliate_id, status: wanted.status, ..OrderFilter::default() };
    let page = orders::list(&v, &own, &paging).await?;
    let f = v.filter();
    Screen::new("Commissions").lead("Open an order to see how its commission was worked out.").show(html! {
        (f.search(html! { (f.select("status", "Status", named::<OrderStatus>()).or_blank("All")) }))
        (panel(listed(&page.items, nothing(&v, NONE_YET))))
        (pager(&v, &page.meta))
    })
}

fn outlook(order: &Order) -> String {
    match (order.status, order.approve_at) {
        (OrderStatus::Pending, Some(at)) => format!("It is due to be approved on {}.", day(at)),
        (OrderStatus::Pending, None) => "It joins your available balance once it is approved.".into(),
        (OrderStatus::Approved, _) => "It has been added to your balance.".into(),
        (OrderStatus::Rejected, _) => "This order was rejected, so it earns nothing.".into(),
        (OrderStatus::Cancelled, _) => "This order was refunded in full, so it earns nothing.".into(),
    }
}

fn summary(order: &Order) -> Markup {
    let (sale, currency) = (&order.sale, order.sale.currency);
    let before_refunds = (!order.refunds.is_empty()).then(|| money(currency, order.price.amount));
    facts(html! {
        (fact("Commission", earned(order)))
        (optional_fact("Before refunds", before_refunds))
        (fact("Amount that earns", money(currency, order.price.base)))
        (fact("Order total", money(currency, sale.order_total)))
        (optional_fact("Credited by", credited_by(order)))
        (optional_fact("Customer", customer(order)))
        (fact("Ordered", moment(sale.converted_at)))
        (traffic_facts(order.traffic()))
    })
}

fn refunds(order: &Order) -> Markup {
    let rows = html! {
        @for refund in &order.refunds {
            tr { td { (moment(refund.at)) } td.num { (money(order.sale.currency, refund.amount)) } }
        }
    };
    table("Refunds", &["Date", ">Given back"], rows, "")
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let order = orders::get(&v, v.id()?).await?.order;
    let steps = order.explained(Audience::Affiliate, |_| Some("you".into()));
    let reasons = html! { ol { @for step in steps { li { (step) } } } };
    let history = facts(html! {
        @for entry in &order.history { (fact(&sentence(entry.action), moment(entry.at))) }
    });
    let screen = Screen::new(&referral(order.id)).status(badge(order.status));
    screen.lead(&outlook(&order)).show(html! {
        div.columns {
            div.stack { (card("Summary", summary(&order))) (card("History", history)) }
            div.stack {
                (card("Why this amount", reasons))
                @if !order.refunds.is_empty() { (card("Refunds", refunds(&order))) }
            }
        }
    })
}
