//! Recording a refund by hand.

use serde_json::{Value, json};
use tributary_app::orders;
use tributary_domain::commissions::LineItem;
use tributary_domain::orders::{Order, RefundRequest};

use crate::prelude::*;
use crate::ui::form::refile;

fn units_field(index: usize) -> String {
    format!("units_{index}")
}

fn units_left(order: &Order, index: usize, item: &LineItem) -> u64 {
    let lines = order.refunds.iter().flat_map(|refund| &refund.lines);
    item.quantity.saturating_sub(lines.filter(|line| line.index == index).map(|line| line.quantity).sum())
}

pub fn item_name(index: usize, item: &LineItem) -> String {
    item.name.clone().or_else(|| item.product_id.clone()).unwrap_or_else(|| format!("Item {}", index + 1))
}

pub fn form(v: &PageRequest, order: &Order) -> Markup {
    if order.is_refunded_in_full() {
        return Markup::default();
    }
    let (f, sale) = (v.blank_form("refund"), &order.sale);
    let left = money(sale.currency, sale.order_total - order.refunded());
    let fields = html! {
        p.hint.wide {
            "This takes back commission and moves no money. Without an amount, the refund is for the parts "
            "that you name, or else for all of the " (left) " that is left."
        }
        (f.number("amount", &format!("Amount in {}", sale.currency)))
        @if !sale.tax.is_zero() { (f.number("tax", "Tax refunded")) }
        @if !sale.shipping.is_zero() { (f.number("shipping", "Shipping refunded")) }
        @for (index, item) in sale.line_items.iter().enumerate() {
            @let units = units_left(order, index, item);
            @if units > 0 {
                (f.number(&units_field(index), &format!("Units of {}", item_name(index, item)))
                    .hint(&format!("Up to {}.", number(units))))
            }
        }
        (f.text("refund_id", "Refund ID").hint("Optional. A refund with the same ID counts only once."))
        (f.area("reason", "Reason"))
    };
    f.folded("Record a refund", "Record refund", fields)
}

/// The line items that were given a number of units, by their place in the order.
fn named_lines(v: &PageRequest, order: &Order) -> Vec<usize> {
    let is_named = |index: &usize| !matches!(v.posted.get(&units_field(*index)).trim(), "" | "0");
    (0..order.sale.line_items.len()).filter(is_named).collect()
}

fn request(v: &PageRequest, order: &Order, lines: &[usize]) -> Result<RefundRequest> {
    let line = |index: &usize| json!({"index": index, "quantity": v.posted.get(&units_field(*index))});
    let mut fields = v.posted.json();
    fields["order_id"] = json!(order.sale.order_id);
    fields["line_items"] = Value::Array(lines.iter().map(line).collect());
    if v.posted.get("refund_id").trim().is_empty() {
        // The form's own key, so that a double click makes one refund.
        fields["refund_id"] = json!(format!("manual-{}", v.posted.get("_once")));
    }
    Ok(v.read(&fields)?.parse::<RefundRequest>()?)
}

/// The field that a problem such as `line_items.0.quantity` belongs beside.
fn place(lines: &[usize], field: &str) -> Option<String> {
    let position: usize = field.strip_prefix("line_items.")?.split('.').next()?.parse().ok()?;
    lines.get(position).copied().map(units_field)
}

async fn apply(v: &PageRequest, order: &Order, lines: &[usize]) -> Result<Order> {
    let request = request(v, order, lines)?;
    Ok(orders::refund(v, &request).await?.order)
}

pub async fn record(v: PageRequest) -> Result<Answer> {
    let before = orders::get(&v, v.id()?).await?.order;
    let lines = named_lines(&v, &before);
    let after = apply(&v, &before, &lines).await.map_err(|error| {
        refile(error, |problem| {
            (place(&lines, problem.field).unwrap_or_else(|| problem.field.into()), problem.sentence())
        })
    })?;
    let is_repeat = after.refunds.len() == before.refunds.len();
    let said = if is_repeat { "This refund was already recorded." } else { "The refund is recorded." };
    v.back(&format!("{said} The commission is now {}.", money(after.sale.currency, after.commission)))
}
