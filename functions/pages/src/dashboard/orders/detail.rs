//! One order: what it earned, why, and what has happened to it since.

use tributary_app::orders::{self, OrderDetail, customers};
use tributary_domain::Decimal;
use tributary_domain::ids::CommissionId;
use tributary_domain::ids::CustomerId;
use tributary_domain::orders::{Order, OrderStatus};
use tributary_domain::tracking::{DiscountKind, Reward};

use super::{evidence, needs_decision, owner, questions, refund, status_badge, verdicts};
use crate::dashboard::activity;
use crate::dashboard::commissions;
use crate::prelude::*;
use crate::traffic::traffic_facts;

pub async fn show(v: PageRequest) -> Result<Answer> {
    let detail = orders::get(&v, v.id()?).await?;
    let order = &detail.order;
    let reassignment = verdicts::reassignment_form(&v, order).await?;
    let (steps, renewed) = futures::try_join!(
        super::explanation(&v, &detail),
        orders::shop_ids(&v, order.renews.into_iter().collect())
    )?;
    let (losers, customer) = futures::try_join!(questions::of_order(&v, order), customers::id_of(&v, order))?;
    let actions = html! { @if needs_decision(order) {
        @if order.is_flagged() { (v.button("refuse", "Reject")) }
        (v.button("approve", "Approve").primary())
    }
    };
    let screen = Screen::new(&format!("Order {}", order.sale.order_id)).status(status_badge(order));
    screen.lead(&moment(order.sale.converted_at)).actions(actions).show(html! {
        @if order.is_flagged() { div.notice.warn { (evidence(&v, order)) } }
        (figures(order))
        div.columns.aside {
            div.stack {
                (card("How the commission was worked out", explanation(order, steps)))
                (losers)
                (card("What was bought", receipt(order)))
                @if !order.refunds.is_empty() { (card("Refunds", refunds(order))) }
                (refund::form(&v, order))
                (card("History", history(&v, order).await?))
            }
            div.stack {
                (card("Referral", referral(&v, &detail, renewed.values().next())))
                (verdicts::rejection_form(&v, order))
                (verdicts::voiding_form(&v, order))
                (reassignment)
                (card("Sale", particulars(&v, order, customer)))
            }
        }
    })
}

fn figures(order: &Order) -> Markup {
    let (sale, price) = (&order.sale, &order.price);
    let amount = |value: Decimal| money(sale.currency, value);
    let payment = html! {
        @if !order.refunds.is_empty() {
            (amount(order.refunded())) " refunded"
        } @else if sale.paid {
            "Paid by the customer"
        } @else {
            "Not paid yet"
        }
    };
    let commission_note = html! {
        @if order.status == OrderStatus::Rejected {
            "Not owed, as the order is rejected"
        } @else if order.commission != price.amount {
            (amount(price.amount)) " before refunds"
        } @else if let Some(time) = order.approve_at {
            "To be approved on " (day(time))
        } @else if order.affiliate_id.is_none() { "No affiliate is credited" }
        @else {
            (sentence(order.status))
        }
    };
    let rule = html! {
        @if let Some(source) = price.source { "Rule: " (sentence(source)) } @else { "No rule applied" }
    };
    html! {
        div.stats {
            (stat("Order total", &amount(sale.order_total), payment))
            (stat("Base", &amount(price.base), html! { "What can earn commission" }))
            (stat("Rate", &percent(price.rate), rule))
            (stat("Commission", &amount(order.commission), commission_note))
        }
    }
}

fn explanation(order: &Order, steps: Markup) -> Markup {
    html! {
        @if let Some(refusal) = order.refusal {
            p { strong { "No commission: " } (refusal.reason()) "." }
        }
        @if order.steps.is_empty() {
            p.muted { "No rule has been applied to this order." }
        } @else {
            (steps)
        }
    }
}

fn receipt(order: &Order) -> Markup {
    let sale = &order.sale;
    let parts = [
        ("Discount", -sale.discount_applied),
        ("Tax", sale.tax),
        ("Duties", sale.duties),
        ("Shipping", sale.shipping),
    ];
    let sum = |label: &str, amount: Decimal| {
        html! { th scope="row" colspan="3" { (label) } td.num { (money(sale.currency, amount)) } }
    };
    let rows = html! {
        @for (index, item) in sale.line_items.iter().enumerate() {
            tr {
                td.wrap { (refund::item_name(index, item)) }
                td.num { (number(item.quantity)) }
                td.num { (money(sale.currency, item.price)) }
                td.num { (money(sale.currency, item.total)) }
            }
        }
        tr { (sum("Subtotal", sale.subtotal)) }
        @for (label, amount) in parts { @if !amount.is_zero() { tr { (sum(label, amount)) } } }
        tr.total { (sum("Total", sale.order_total)) }
    };
    table("What was bought", &["Item", ">Units", ">Price", ">Amount"], rows, "")
}

fn refunds(order: &Order) -> Markup {
    let rows = html! {
        @for given in &order.refunds {
            tr {
                td { (moment(given.at)) }
                td.wrap { code { (given.refund_id) } }
                td.num { (money(order.sale.currency, given.amount)) }
            }
        }
    };
    table("Refunds", &["When", "Refund ID", ">Amount"], rows, "")
}

async fn history(v: &PageRequest, order: &Order) -> Result<Markup> {
    let name = activity::namer(v, order.history.iter().map(|it| it.actor.as_str()).collect()).await?;
    let rows = html! {
        @for entry in order.history.iter().rev() {
            tr {
                td { (moment(entry.at)) small { "By " (name(&entry.actor)) } }
                td.wrap {
                    (sentence(entry.action))
                    @if let Some(note) = &entry.note { div.muted { (note) } }
                }
                td { (badge(entry.status)) }
            }
        }
    };
    Ok(table("History", &["When", "What", "Status after"], rows, "Nothing has happened yet."))
}

fn referral(v: &PageRequest, detail: &OrderDetail, renewed: Option<&String>) -> Markup {
    let order = &detail.order;
    let link = order.link_id.map(|id| v.link(&format!("/dashboard/links/{id}"), &format!("Link #{id}")));
    let program =
        order.program_id.as_ref().map(|name| v.link(&format!("/dashboard/programs/{}", escaped(name)), name));
    let renewed = order
        .renews
        .zip(renewed)
        .map(|(id, own)| v.link(&format!("/dashboard/orders/{id}"), &format!("Order {own}")));
    facts(html! {
        (fact("Affiliate", owner(v, detail)))
        (optional_fact("Attributed by", credited_by(order)))
        (optional_fact("Program", program))
        (optional_fact("Renews", renewed))
        @if let Some((share, id)) = order.share.and_then(|share| Some((share, share.bonus?))) {
            @let amount = money(order.sale.currency, share.of(order.commission, order.sale.currency));
            (fact("Recruiter's share", v.link(&commissions::address(CommissionId::Bonus(id)), &amount)))
        }
        (optional_fact("Coupon", order.coupon_code.as_ref()))
        (optional_fact("Link", link))
        @if let Some(visit) = &order.click {
            (fact("Clicked", moment(visit.click.at)))
            (optional_fact("Came from", visit.referrer.as_ref()))
            (optional_fact("Landed on", visit.landing_page.as_ref()))
        }
        (traffic_facts(order.traffic()))
    })
}

fn reward_text(v: &PageRequest, reward: &Reward) -> String {
    let value = match reward.value_kind {
        DiscountKind::Percentage => percent(reward.value),
        DiscountKind::Fixed => money(v.business.currency, reward.value),
    };
    let code = reward.coupon_code.as_ref().map(|code| format!(" ({code})")).unwrap_or_default();
    format!("{} of {value}{code}", sentence(reward.kind))
}

fn particulars(v: &PageRequest, order: &Order, customer: Option<CustomerId>) -> Markup {
    let sale = &order.sale;
    facts(html! {
        (optional_fact("Order name", sale.name.as_ref()))
        (optional_fact("Timeline", customer.map(|id| v.link(&format!("/dashboard/customers/{id}"), "Open the customer"))))
        (optional_fact("Customer", sale.customer.name.as_ref()))
        (optional_fact("Email", sale.customer.email.as_ref()))
        (optional_fact("Customer ID", sale.customer.id.as_ref()))
        (optional_fact("IP address", sale.ip_address.as_ref()))
        (optional_fact("Subscription", sale.subscription_id.as_ref()))
        (optional_fact("Customer's reward", order.reward.as_ref().map(|reward| reward_text(v, reward))))
        (optional_fact("Exchange rate", sale.exchange_rate.map(number)))
        (fact("Reported by", sentence(&sale.provider)))
        (fact("In the affiliate's portal", crate::statement::referral(order.id)))
        (fact("Received", moment(order.created_at)))
        (optional_fact("Metadata", sale.metadata.as_ref().map(|data| html! { code { (data.json()) } })))
    })
}
