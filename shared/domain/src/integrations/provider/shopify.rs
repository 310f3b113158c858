//! Shopify's events. Every amount is taken in the shop's currency.

use rust_decimal::Decimal;

use super::bill::{Bill, Money};
use super::evidence::{Buyer, Clues, Codes};
use super::json::{Object, label};
use super::payment::Payment;
use super::shopify_refund::ShopRefund;
use super::{Provider, Reading};
use crate::commissions::{Extra, LineItem, Sale};
use crate::limits;
use crate::money::{Currency, parse_decimal};
use crate::tracking::{Device, Traffic, country_code};

pub(super) fn read(topic: &str, body: &[u8]) -> Result<Reading, String> {
    let mut payment = Payment::default();
    match topic {
        "orders/paid" => {
            let order = Object::parse(body)?;
            let id = numeric_id(&order, "id")?;
            payment.bill = Some(bill(&order, &id)?);
            payment.checkout = Some(id);
            payment.buyer = buyer(&order);
            payment.clues = clues(&order);
        }
        // The order may never have been paid, so its amounts are left to `orders/paid`.
        "orders/cancelled" => {
            payment.checkout = Some(numeric_id(&Object::parse(body)?, "id")?);
            payment.reversals.is_cancelled = true;
        }
        "refunds/create" => {
            let refund = Object::parse(body)?;
            payment.checkout = Some(numeric_id(&refund, "order_id")?);
            payment.reversals.shop_refunds.insert(numeric_id(&refund, "id")?, ShopRefund::read(&refund)?);
        }
        _ => return Ok(Reading::unused()),
    }
    Ok(Reading::of(payment))
}

/// A refund has no `test` of its own, but its transactions do.
pub(super) fn is_test(event: &Object) -> bool {
    let transactions = event.list("transactions").unwrap_or_default();
    event
        .flag("test")
        .unwrap_or_else(|| transactions.iter().any(|transaction| transaction.flag("test") == Some(true)))
}

pub(super) fn numeric_id(object: &Object, path: &str) -> Result<String, String> {
    let id = object.optional(path, "a numeric id", |text| text.parse::<u64>().ok())?;
    id.map(|id| id.to_string()).ok_or_else(|| object.missing(path))
}

pub(super) fn signed_amount(object: &Object, path: &str) -> Result<Decimal, String> {
    let is_bounded = |amount: &Decimal| amount.abs() < Decimal::from(limits::AMOUNT);
    let amount =
        object.optional(path, "an amount within the limit", |text| parse_decimal(text).filter(is_bounded))?;
    amount.ok_or_else(|| object.missing(path))
}

pub(super) fn amount(object: &Object, path: &str) -> Result<Decimal, String> {
    let amount = signed_amount(object, path)?;
    if amount < Decimal::ZERO { Err(object.complaint(path, "is negative")) } else { Ok(amount) }
}

/// Where an amount is found in the shop's currency: in its set, or else in the plain field.
pub(super) fn shop_path(object: &Object, name: &str) -> String {
    let set = format!("{name}_set");
    if object.has(&set) { format!("{set}.shop_money.amount") } else { name.into() }
}

pub(super) fn shop_amount(object: &Object, name: &str) -> Result<Decimal, String> {
    amount(object, &shop_path(object, name))
}

fn shop_sum(object: &Object, list: &str, name: &str) -> Result<Decimal, String> {
    object.list(list)?.iter().map(|item| shop_amount(item, name)).sum()
}

/// The total in the set of this name, or else the sum of that field of each of the object's duties.
pub(super) fn duties(object: &Object, total: &str, each: &str) -> Result<Decimal, String> {
    if object.has(&shop_path(object, total)) {
        return shop_amount(object, total);
    }
    object.list("duties").unwrap_or_default().iter().map(|duty| shop_amount(duty, each)).sum()
}

fn buyer(order: &Object) -> Buyer {
    let customer = order.object("customer");
    let email =
        order.text("email").or_else(|| order.text("contact_email")).or_else(|| customer.text("email"));
    let names: Vec<String> =
        customer.text("first_name").into_iter().chain(customer.text("last_name")).collect();
    let ip_address = order.text("browser_ip").or_else(|| order.text("client_details.browser_ip"));
    Buyer::new(customer.id("id"), email, label(&names.join(" ")), ip_address)
}

fn traffic(order: &Object) -> Traffic {
    let places = ["billing_address.country_code", "shipping_address.country_code"];
    let mut traffic = Traffic {
        country: places.iter().find_map(|path| country_code(&order.text(path)?)),
        device: order.text("client_details.user_agent").and_then(|agent| Device::of(&agent)),
        ..Traffic::default()
    };
    traffic.read_pages(order.text("landing_site").as_deref(), order.text("referring_site").as_deref());
    traffic
}

fn clues(order: &Object) -> Clues {
    let codes = order.list("discount_codes").unwrap_or_default();
    let discount_codes = Codes::of(codes.iter().filter_map(|code| code.label("code")));
    let mut clues = Clues {
        discount_codes,
        traffic: traffic(order),
        order_name: order.label("name"),
        ..Clues::default()
    };
    // "Buy it now" skips the cart and its attributes, so the tracker also marks each item.
    let lines = order.list("line_items").unwrap_or_default();
    let properties = lines.iter().flat_map(|line| line.list("properties").unwrap_or_default());
    for attribute in order.list("note_attributes").unwrap_or_default().into_iter().chain(properties) {
        if attribute.is("name", "tclid") || attribute.is("name", "_tclid") {
            clues.add_clicks(&attribute.text("value").unwrap_or_default());
        }
    }
    let landing_site = order.text("landing_site").unwrap_or_default();
    let address = landing_site.split('#').next().unwrap_or_default();
    if let Some((_, query)) = address.split_once('?') {
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            if name == "tclid" {
                clues.add_clicks(&value);
            }
        }
    }
    clues
}

fn currency(order: &Object) -> Result<Currency, String> {
    match order.currency("total_price_set.shop_money.currency_code")? {
        Some(currency) => Ok(currency),
        None => order.currency("currency")?.ok_or_else(|| order.missing("currency")),
    }
}

fn presented(order: &Object) -> Result<Option<Money>, String> {
    let money = order.object("total_price_set.presentment_money");
    let Some(currency) = money.currency("currency_code")? else { return Ok(None) };
    Ok(Some(Money { amount: amount(&money, "amount")?, currency }))
}

/// The order's own `subtotal_price` and `total_discounts` are no use: the first is after discounts and
/// may hold tax, and the second counts discounts on shipping. So the lines are added up.
fn bill(order: &Object, id: &str) -> Result<Bill, String> {
    let currency = currency(order)?;
    let at = match order.iso_time("processed_at")? {
        Some(at) => at,
        None => order.iso_time("created_at")?.ok_or_else(|| order.missing("created_at"))?,
    };
    let sale = Sale {
        order_id: id.into(),
        currency,
        order_total: currency.fix(shop_amount(order, "total_price")?),
        tax: currency.fix(shop_amount(order, "total_tax")?),
        provider: Provider::Shopify.to_string(),
        converted_at: at,
        period_start: at,
        is_recurring: order.text("source_name").is_some_and(|name| name.starts_with("subscription_contract")),
        ..Sale::default()
    };
    let mut bill = Bill {
        sale,
        stated_at: order.iso_time("updated_at")?.unwrap_or(at),
        taxes_included: order
            .flag("taxes_included")
            .ok_or_else(|| order.complaint("taxes_included", "is missing or is not true or false"))?,
        presented: presented(order)?,
        has_return: !order.list("returns").unwrap_or_default().is_empty(),
        ..Bill::default()
    };
    if let Ok(current) = shop_amount(order, "current_total_price") {
        bill.removed = (bill.sale.order_total - current).max(Decimal::ZERO);
    }
    let lines = order.list("line_items")?;
    if lines.is_empty() || lines.len() > limits::LINE_ITEMS {
        return Err(
            order.complaint("line_items", &format!("must have from 1 to {} items", limits::LINE_ITEMS))
        );
    }
    let tips = order.text("total_tip_received").and_then(|text| parse_decimal(&text)).unwrap_or_default();
    for line in &lines {
        add_item(&mut bill, line, tips)?;
    }
    for line in &order.list("shipping_lines")? {
        add_shipping(&mut bill, line)?;
    }
    // A discount that the shop allocated to no line shows only in the total.
    bill.sale.discount_applied += (bill.sale.base() - bill.sale.order_total).max(Decimal::ZERO);
    bill.within_limits()
}

/// What is left of a discounted price without the tax that it includes.
fn untaxed(bill: &Bill, price: Decimal, tax: Decimal) -> Decimal {
    let price = if bill.taxes_included { price - tax } else { price };
    bill.sale.currency.fix(price.max(Decimal::ZERO))
}

/// `tips` is the order's total of them. A line without a product may also be one whose product was deleted.
fn extra(line: &Object, price: Decimal, tips: Decimal) -> Option<Extra> {
    let could_be_tip = !line.has("product_id") && !tips.is_zero();
    if line.mentions("tip_payment_method") || could_be_tip && (price == tips || line.is("name", "Tip")) {
        return Some(Extra::Tip);
    }
    (line.flag("gift_card") == Some(true)).then_some(Extra::GiftCard)
}

fn add_item(bill: &mut Bill, line: &Object, tips: Decimal) -> Result<(), String> {
    let quantity = line.quantity("quantity")?.ok_or_else(|| line.missing("quantity"))?;
    if quantity == 0 {
        return Ok(());
    }
    let currency = bill.sale.currency;
    let price = shop_amount(line, "price")?;
    let discount = shop_sum(line, "discount_allocations", "amount")?;
    let total =
        untaxed(bill, price * Decimal::from(quantity) - discount, shop_sum(line, "tax_lines", "price")?);
    bill.sale.discount_applied += currency.fix(discount);
    bill.sale.subtotal += total + currency.fix(discount);
    bill.sale.line_items.push(LineItem {
        product_id: line.id("product_id"),
        name: line.label("name").or_else(|| line.label("title")),
        quantity,
        price: currency.fix(price),
        total,
        extra: extra(line, price, tips),
    });
    bill.sale.duties += currency.fix(duties(line, "total_duties", "price")?);
    bill.line_ids.push(numeric_id(line, "id")?);
    Ok(())
}

fn add_shipping(bill: &mut Bill, line: &Object) -> Result<(), String> {
    let discount = shop_sum(line, "discount_allocations", "amount")?;
    // Not every API version takes an order's discounts off `discounted_price`, so allocations come first.
    let price = if discount.is_zero() && line.has(&shop_path(line, "discounted_price")) {
        shop_amount(line, "discounted_price")?
    } else {
        shop_amount(line, "price")? - discount
    };
    let tax = shop_sum(line, "tax_lines", "price")?;
    let shipping = untaxed(bill, price, tax);
    bill.sale.shipping += shipping;
    bill.shipping_tax += bill.sale.currency.fix(tax);
    Ok(())
}
