//! What each order, lead, milestone and recruit earned, and why.
//!
//! The shop's own order id stays out, since it can open the customer's receipt. So do the history's
//! actors and notes, which are the merchant's.

use tributary_app::orders::commissions::{self, NOT_FOUND, OwnCommissions};
use tributary_app::runtime::paging::Paging;
use tributary_domain::address::masked_email;
use tributary_domain::commissions::Audience;
use tributary_domain::ids::CommissionId;
use tributary_domain::orders::{Commission, CommissionDetail, Order, OrderStatus};

use crate::prelude::*;
use crate::statement::referral;
use crate::traffic::traffic_facts;

pub const NONE_YET: &str = "Commissions appear here when your links and coupons bring orders.";

fn customer(order: &Order) -> Option<String> {
    order.sale.customer.email.as_deref().map(masked_email)
}

fn title(it: &Commission) -> String {
    if let CommissionId::Sale(order) = it.id { referral(order) } else { it.title() }
}

fn row(CommissionDetail { commission: it, order }: &CommissionDetail) -> Markup {
    html! {
        tr {
            td.wrap {
                a href={ "/portal/commissions/" (it.id) } { (title(it)) }
                small { (day(it.earned_at)) }
            }
            td.num { (commission_amount(it)) }
            td { (badge(it.status)) }
            td { (or_dash(order.as_deref().and_then(customer))) }
            td.num {
                (or_dash(order.as_ref().map(|order| money(it.currency, order.sale.order_total))))
                @if let Some(order) = order.as_ref().filter(|order| !order.refunds.is_empty()) {
                    small { (money(it.currency, order.refunded())) " refunded" }
                }
            }
        }
    }
}

pub fn listed(details: &[CommissionDetail], empty: &str) -> Markup {
    let rows = html! { @for detail in details { (row(detail)) } };
    table("Commissions", &["For", ">Commission", "Status", "Customer", ">Order total"], rows, empty)
}

pub async fn list(v: PageRequest) -> Result<Answer> {
    let (own, paging) = v.asked::<(OwnCommissions, Paging)>()?;
    let page = commissions::list(&v, &own.of(v.affiliate()?.id), &paging).await?;
    let f = v.filter();
    Screen::new("Commissions").lead("Open one to see how it was worked out.").show(html! {
        (f.search(html! {
            (f.select("kind", "Kind", commission_kinds()).or_blank("All"))
            (f.select("status", "Status", named::<OrderStatus>()).or_blank("All"))
        }))
        (panel(listed(&page.items, nothing(&v, NONE_YET))))
        (pager(&v, &page.meta))
    })
}

fn outlook(it: &Commission, is_sale: bool) -> String {
    match (it.status, it.approve_at) {
        (OrderStatus::Pending, Some(at)) => format!("It is due to be approved on {}.", day(at)),
        (OrderStatus::Pending, None) => "It joins your available balance once it is approved.".into(),
        (OrderStatus::Approved, _) => "It has been added to your balance.".into(),
        (OrderStatus::Rejected, _) if is_sale => "This order was rejected, so it earns nothing.".into(),
        (OrderStatus::Cancelled, _) if is_sale => {
            "This order was refunded in full, so it earns nothing.".into()
        }
        (status, _) => format!("It was {status}, so it is not paid."),
    }
}

fn summary(it: &Commission, order: Option<&Order>) -> Markup {
    let Some(order) = order else {
        return facts(html! {
            (fact("Commission", commission_amount(it)))
            (fact("Earned", moment(it.earned_at)))
            (traffic_facts(&it.traffic))
        });
    };
    let (sale, currency) = (&order.sale, order.sale.currency);
    let before_refunds = (!order.refunds.is_empty()).then(|| money(currency, order.price.amount));
    facts(html! {
        (fact("Commission", commission_amount(it)))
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
    let detail =
        commissions::get(&v, CommissionId::parse(v.variables.get("commission")).ok_or(NOT_FOUND)?).await?;
    let (it, order) = (&detail.commission, detail.order.as_deref());
    let steps = detail.explained(Audience::Affiliate, |_| Some("you".into()));
    let reasons = html! { ol { @for step in steps { li { (step) } } } };
    let entries = order.map_or(&it.history, |order| &order.history);
    let history =
        facts(html! { @for entry in entries { (fact(&sentence(entry.action), moment(entry.at))) } });
    Screen::new(&title(it)).status(badge(it.status)).lead(&outlook(it, order.is_some())).show(html! {
        div.columns {
            div.stack { (card("Summary", summary(it, order))) @if !entries.is_empty() { (card("History", history)) } }
            div.stack {
                (card("Why this amount", reasons))
                @if let Some(order) = order.filter(|order| !order.refunds.is_empty()) { (card("Refunds", refunds(order))) }
            }
        }
    })
}
