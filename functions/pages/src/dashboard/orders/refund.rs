//! Recording a refund by hand.

use serde_json::{Value, json};
use tributary_app::orders::{self, OrderDetail};
use tributary_app::payouts::ledger;
use tributary_domain::Decimal;
use tributary_domain::commissions::LineItem;
use tributary_domain::orders::{Act, Order, RefundRequest};

use crate::prelude::*;
use crate::ui::form::refile;

/// Whether the refund is of an amount, of units or of all. Only what goes with that may be filled in.
const WAY: &str = "refunded";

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
    let open: Vec<_> =
        sale.line_items.iter().enumerate().filter(|(index, it)| units_left(order, *index, it) > 0).collect();
    let rest = format!("All that is left: {left}");
    let mut ways = pairs(&[("amount", "An amount"), ("units", "Some of the items"), ("all", &rest)]);
    ways.retain(|(way, _)| way != "units" || !open.is_empty());
    let fields = html! {
        p.hint.wide { "This takes back commission, and sends the customer no money. You will see how much first." }
        (f.select(WAY, "What was refunded", ways).or_blank("Choose"))
        (f.number("amount", &format!("Amount ({})", sale.currency))
            .hint("All that the customer got back.")
            .when(WAY, "amount"))
        @for (index, item) in open {
            (f.number(&units_field(index), &format!("Units of {}", item_name(index, item)))
                .hint(&format!("Up to {}.", number(units_left(order, index, item))))
                .when(WAY, "units"))
        }
        @if !(sale.tax + sale.duties).is_zero() { (f.number("tax", "Tax refunded").when(WAY, "amount units")) }
        @if !sale.shipping.is_zero() { (f.number("shipping", "Shipping refunded").when(WAY, "amount units")) }
        (f.text("refund_id", "Refund ID").hint("Optional. A refund with the same ID counts only once."))
        (f.area("reason", "Reason"))
    };
    f.folded("Record a refund", "Preview refund", fields)
}

/// The line items that were given a number of units, by their place in the order.
fn named_lines(v: &PageRequest, order: &Order) -> Vec<usize> {
    let is_named = |index: &usize| !matches!(v.posted.get(&units_field(*index)).trim(), "" | "0");
    (0..order.sale.line_items.len()).filter(is_named).collect()
}

fn request(v: &PageRequest, order: &Order, lines: &[usize]) -> Result<RefundRequest> {
    let line = |index: &usize| json!({"index": index, "quantity": v.posted.get(&units_field(*index))});
    let is_filled = |name| !v.posted.get(name).trim().is_empty();
    let problem = match (v.posted.get(WAY), is_filled("amount"), lines.first()) {
        ("amount", true, None) | ("units", false, Some(_)) => None,
        ("all", false, None) if !is_filled("tax") && !is_filled("shipping") => None,
        ("amount", false, _) => Some(("amount", "Enter the amount that the customer got back.")),
        ("units", _, None) => Some((WAY, "Enter the units of at least one item.")),
        ("amount" | "units", ..) => Some((WAY, "Enter units or an amount, and leave the other blank.")),
        ("all", ..) => Some((WAY, "To refund all that is left, leave the amounts and units blank.")),
        _ => Some((WAY, "Choose what was refunded.")),
    };
    if let Some((field, message)) = problem {
        return Err(Denial::invalid(field, message).into());
    }
    let mut fields = v.posted.json();
    fields["order_id"] = json!(order.sale.order_id);
    fields["line_items"] = Value::Array(lines.iter().map(line).collect());
    if v.posted.get("refund_id").trim().is_empty() {
        // A double click makes one refund, and the same form with other values another.
        let sent = v.keyring().digest("refund form", format!("{} {fields}", v.posted.get("_once"))).0;
        fields["refund_id"] = json!(format!("manual-{sent:.20}"));
    }
    Ok(v.read(&fields)?.parse::<RefundRequest>()?)
}

/// The field that a problem such as `line_items.0.quantity` belongs beside.
fn place(lines: &[usize], field: &str) -> Option<String> {
    let position: usize = field.strip_prefix("line_items.")?.split('.').next()?.parse().ok()?;
    lines.get(position).copied().map(units_field)
}

/// Whose commission changes and by how much, and what that does to money that has gone into a payout.
pub async fn taking_back(v: &PageRequest, before: &OrderDetail, after: &Order) -> Result<Markup> {
    let Some(affiliate) = &before.affiliate else {
        return Ok(html! { p { "The order has no affiliate, so no commission changes." } });
    };
    let (currency, name) = (after.sale.currency, &affiliate.profile.name);
    let (old, new) = (before.order.contribution(affiliate.id), after.contribution(affiliate.id));
    let [was, stays] = [old, new].map(|it| it.pending + it.available);
    let balances = if v.may(PayoutsRead) { ledger::balances(v, affiliate.id).await? } else { Vec::new() };
    let left = balances.iter().find(|it| it.0 == currency).map(|it| it.1 - old + new);
    Ok(html! {
        (facts(html! {
            (fact("Commission now", money(currency, was)))
            (fact(&format!("Taken back from {name}"), html! { strong { (money(currency, was - stays)) } }))
            (fact("Commission afterwards", money(currency, stays)))
        }))
        @if let Some(left) = left.filter(|it| it.available < Decimal::ZERO && new.available < old.available) {
            (caution(html! {
                "This has gone into a payout already. " (name) " will owe you " (money(currency, -left.available))
                ", which comes off what they earn next."
                @if left.in_payout > Decimal::ZERO {
                    " A payout that is pending keeps its amount, so mark it failed if you have not sent it yet."
                }
            }))
        }
    })
}

pub async fn record(v: PageRequest) -> Result<Answer> {
    let before = orders::get(&v, v.id()?).await?;
    let (lines, mut after) = (named_lines(&v, &before.order), before.order.clone());
    let placed = |error| {
        refile(error, |problem| {
            (place(&lines, problem.field).unwrap_or(problem.field.into()), problem.cause.clone())
        })
    };
    let request = request(&v, &before.order, &lines).map_err(placed)?;
    after.refund(&request, Act { actor: &v.actor, at: v.now() }).map_err(|denial| placed(denial.into()))?;
    if after == before.order {
        v.warn("A refund with this ID was already recorded, so nothing has changed.");
        return v.back("");
    }

    let (sale, currency) = (&after.sale, after.sale.currency);
    let amount = after.refunds.last().map(|refund| refund.amount).unwrap_or_default();
    let body = html! {
        (facts(html! {
            (fact("The customer got back", html! {
                strong { (money(currency, amount)) } " of " (money(currency, sale.order_total))
            }))
            @for line in &request.lines {
                (fact("Units", format!("{} × {}", line.quantity, item_name(line.index, &sale.line_items[line.index]))))
            }
        }))
        (taking_back(&v, &before, &after).await?)
        @if after.is_refunded_in_full() { (caution("The order is then refunded in full.")) }
        p.muted { "A refund cannot be undone." }
    };
    let question =
        Question::new(&format!("Record a refund of order {}?", sale.order_id), "Record refund", body);
    if let Some(page) = v.ask(question.grave().on_terms((amount, before.order.commission, after.commission)))
    {
        return page;
    }
    let stored = orders::refund(&v, &request).await.map_err(placed)?.order;
    v.back(&format!("The refund is recorded. The commission is now {}.", money(currency, stored.commission)))
}
