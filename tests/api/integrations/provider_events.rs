//! Bodies of Stripe's and Shopify's events. Each is a plain case; a test changes fields by indexing.

use serde_json::{Value, json};

/// Which side of Stripe's API version 2025-03-31 an object is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Acacia,
    Basil,
}

/// A live-mode event around `object`. `created` is in Unix seconds, and is a session's time of payment.
pub fn stripe_event(id: &str, kind: &str, created: i64, object: Value) -> Value {
    json!({"id": id, "object": "event", "type": kind, "created": created, "livemode": true, "data": {"object": object}})
}

/// A paid one-off checkout in USD, without tax or shipping, for `checkout.session.completed`.
pub fn stripe_session(id: &str, payment_intent: &str, cents: i64, click_id: Option<&str>) -> Value {
    json!({
        "id": id, "object": "checkout.session", "mode": "payment", "status": "complete", "payment_status": "paid",
        "payment_intent": payment_intent, "invoice": null, "subscription": null,
        "currency": "usd", "amount_subtotal": cents, "amount_total": cents, "shipping_cost": null,
        "total_details": {"amount_discount": 0, "amount_shipping": 0, "amount_tax": 0},
        "customer": "cus_Noor", "customer_details": {"email": "noor@example.com", "name": "Noor Haddad"},
        "client_reference_id": click_id, "metadata": {}, "discounts": [],
    })
}

/// The checkout that starts a subscription. It holds the click, and its invoice makes the order.
pub fn stripe_subscription_session(
    id: &str,
    subscription: &str,
    invoice: &str,
    cents: i64,
    click_id: Option<&str>,
) -> Value {
    let mut session = stripe_session(id, "", cents, click_id);
    session["mode"] = json!("subscription");
    session["payment_intent"] = Value::Null;
    session["subscription"] = json!(subscription);
    session["invoice"] = json!(invoice);
    session
}

/// The session with a promotion code that took `cents` off its total.
pub fn with_promotion(mut session: Value, promotion_id: &str, cents: i64) -> Value {
    session["amount_total"] = json!(session["amount_total"].as_i64().unwrap() - cents);
    session["total_details"]["amount_discount"] = json!(cents);
    session["discounts"] = json!([{"coupon": null, "promotion_code": promotion_id}]);
    session
}

/// A subscription's line for the 30 days from `period_start`. A trial's is for 0 cents.
pub fn stripe_line(shape: Shape, product: &str, cents: i64, period_start: i64) -> Value {
    let mut line = json!({
        "id": format!("il_{product}"), "object": "line_item", "amount": cents, "currency": "usd", "quantity": 1,
        "description": "Monthly plan", "discount_amounts": [], "metadata": {},
        "period": {"start": period_start, "end": period_start + 30 * 86_400},
    });
    match shape {
        Shape::Acacia => {
            line["type"] = json!("subscription");
            line["proration"] = json!(false);
            line["price"] = json!({"id": "price_monthly", "object": "price", "product": product});
            line["tax_amounts"] = json!([]);
        }
        Shape::Basil => {
            let details = json!({"subscription_item": "si_plan", "proration": false});
            line["parent"] =
                json!({"type": "subscription_item_details", "subscription_item_details": details});
            line["pricing"] = json!({"type": "price_details", "price_details": {"price": "price_monthly", "product": product}});
            line["taxes"] = json!([]);
        }
    }
    line
}

/// One half of a plan change: negative for the unused time, positive for the time that remains.
pub fn stripe_proration(shape: Shape, product: &str, cents: i64, changed_at: i64) -> Value {
    let mut line = stripe_line(shape, product, cents, changed_at);
    match shape {
        Shape::Acacia => {
            line["type"] = json!("invoiceitem");
            line["proration"] = json!(true);
        }
        Shape::Basil => line["parent"]["subscription_item_details"]["proration"] = json!(true),
    }
    line
}

/// A subscription's invoice in USD, for `invoice.paid`, with `tax` cents on top of its lines. In the
/// older shape it names `pi_{id}` and `ch_{id}`; in the newer, [`stripe_invoice_payment`] does that.
pub fn stripe_invoice(
    shape: Shape,
    id: &str,
    subscription: &str,
    lines: &[Value],
    tax: i64,
    paid_at: i64,
) -> Value {
    let net: i64 = lines.iter().map(|line| line["amount"].as_i64().unwrap()).sum();
    let mut invoice = json!({
        "id": id, "object": "invoice", "status": "paid", "currency": "usd", "created": paid_at,
        "subtotal": net, "total_excluding_tax": net, "total": net + tax, "amount_paid": (net + tax).max(0),
        "amount_shipping": 0, "shipping_cost": null, "total_discount_amounts": [], "discounts": [], "metadata": {},
        "customer": "cus_Noor", "customer_email": "noor@example.com", "customer_name": "Noor Haddad",
        "status_transitions": {"paid_at": paid_at},
        "lines": {"object": "list", "has_more": false, "data": lines},
    });
    match shape {
        Shape::Acacia => {
            invoice["subscription"] = json!(subscription);
            invoice["subscription_details"] = json!({"metadata": {}});
            invoice["payment_intent"] = json!(format!("pi_{id}"));
            invoice["charge"] = json!(format!("ch_{id}"));
        }
        Shape::Basil => {
            let details = json!({"subscription": subscription, "metadata": {}});
            invoice["parent"] = json!({"type": "subscription_details", "subscription_details": details});
        }
    }
    invoice
}

/// For `invoice_payment.paid`, which ties a payment intent to its invoice.
pub fn stripe_invoice_payment(invoice: &str, payment_intent: &str, cents: i64) -> Value {
    json!({
        "id": format!("inpay_{invoice}"), "object": "invoice_payment", "status": "paid", "invoice": invoice,
        "currency": "usd", "amount_paid": cents, "payment": {"type": "payment_intent", "payment_intent": payment_intent},
    })
}

/// For `charge.refunded`. `refunded` is the sum of all its refunds so far. The older shape also has `invoice`.
pub fn stripe_charge(id: &str, payment_intent: &str, cents: i64, refunded: i64) -> Value {
    json!({
        "id": id, "object": "charge", "payment_intent": payment_intent, "currency": "usd",
        "amount": cents, "amount_refunded": refunded, "refunded": refunded == cents,
    })
}

/// For `charge.dispute.*`, with a status such as `needs_response`, `won`, `lost` or `warning_closed`.
pub fn stripe_dispute(id: &str, charge: &str, payment_intent: &str, cents: i64, status: &str) -> Value {
    json!({
        "id": id, "object": "dispute", "charge": charge, "payment_intent": payment_intent,
        "currency": "usd", "amount": cents, "reason": "product_not_received", "status": status,
    })
}

fn dollars(cents: i64) -> String {
    format!("{}{}.{:02}", if cents < 0 { "-" } else { "" }, cents.abs() / 100, cents.abs() % 100)
}

/// An amount in a USD shop, whose customer also pays in USD.
pub fn shopify_money(cents: i64) -> Value {
    let money = json!({"amount": dollars(cents), "currency_code": "USD"});
    json!({"shop_money": money, "presentment_money": money})
}

/// Sets an amount in both of its forms: `name` and `name_set`.
fn with_amount(mut object: Value, name: &str, cents: i64) -> Value {
    object[name] = json!(dollars(cents));
    object[format!("{name}_set")] = shopify_money(cents);
    object
}

fn priced(line: Value, price: i64, discount: i64, tax: i64) -> Value {
    let mut line = with_amount(line, "price", price);
    let allocation = with_amount(json!({"discount_application_index": 0}), "amount", discount);
    let tax_line = with_amount(json!({"title": "Sales tax"}), "price", tax);
    line["discount_allocations"] = if discount == 0 { json!([]) } else { json!([allocation]) };
    line["tax_lines"] = if tax == 0 { json!([]) } else { json!([tax_line]) };
    line
}

/// A line item, in cents. `price` is for one unit; `discount` and `tax` are for the whole line.
pub fn shopify_item(id: u64, product_id: u64, quantity: u64, price: i64, discount: i64, tax: i64) -> Value {
    priced(
        json!({"id": id, "product_id": product_id, "name": "Enamel mug", "quantity": quantity}),
        price,
        discount,
        tax,
    )
}

/// A shipping line, in cents.
pub fn shopify_shipping(price: i64, discount: i64, tax: i64) -> Value {
    priced(json!({"id": 7001, "title": "Tracked parcel"}), price, discount, tax)
}

/// An order for `orders/paid` or `orders/cancelled`, with its totals worked out from its lines. `at` is
/// RFC 3339. It has no evidence: see [`with_cart_click`], or set `landing_site` or `discount_codes`.
pub fn shopify_order(id: u64, at: &str, items: &[Value], shipping: &[Value], taxes_included: bool) -> Value {
    let cents =
        |amount: &Value| amount.as_str().map_or(0, |text| text.replace('.', "").parse::<i64>().unwrap());
    let discount = |line: &Value| cents(&line["discount_allocations"][0]["amount"]);
    let net = |line: &Value| cents(&line["price"]) * line["quantity"].as_i64().unwrap_or(1) - discount(line);
    let tax: i64 = items.iter().chain(shipping).map(|line| cents(&line["tax_lines"][0]["price"])).sum();
    let sold: i64 = items.iter().chain(shipping).map(net).sum();
    let order = json!({
        "id": id, "test": false, "financial_status": "paid", "created_at": at, "processed_at": at, "updated_at": at,
        "currency": "USD", "presentment_currency": "USD", "taxes_included": taxes_included,
        "email": "ines@example.com", "browser_ip": "203.0.113.40",
        "customer": {"id": 8801, "first_name": "Ines", "last_name": "Duarte"},
        "landing_site": "/", "note_attributes": [], "discount_codes": [],
        "line_items": items, "shipping_lines": shipping,
    });
    let order = with_amount(order, "subtotal_price", items.iter().map(net).sum());
    let order = with_amount(order, "total_discounts", items.iter().chain(shipping).map(discount).sum());
    let order = with_amount(order, "total_tax", tax);
    with_amount(order, "total_price", if taxes_included { sold } else { sold + tax })
}

/// The order with the cart attribute that the tracker writes: click ids, separated by commas.
pub fn with_cart_click(mut order: Value, click_ids: &str) -> Value {
    order["note_attributes"] = json!([{"name": "tclid", "value": click_ids}]);
    order
}

/// The order as paid in another currency. Only its total is restated.
pub fn presented_in(mut order: Value, currency: &str, total: &str) -> Value {
    order["presentment_currency"] = json!(currency);
    order["total_price_set"]["presentment_money"] = json!({"amount": total, "currency_code": currency});
    order
}

/// Returned units, in cents. `subtotal` is after discounts, and holds the tax if the order's prices do.
pub fn shopify_returned(line_item_id: u64, quantity: u64, subtotal: i64, tax: i64) -> Value {
    let line = json!({"line_item_id": line_item_id, "quantity": quantity, "restock_type": "return"});
    with_amount(with_amount(line, "subtotal", subtotal), "total_tax", tax)
}

/// For `refunds/create`: `paid` went back in the customer's `currency`. Without lines it is an amount alone.
pub fn shopify_refund(id: u64, order_id: u64, lines: &[Value], paid: &str, currency: &str) -> Value {
    json!({
        "id": id, "order_id": order_id, "refund_line_items": lines, "refund_shipping_lines": [], "order_adjustments": [],
        "transactions": [{"kind": "refund", "status": "success", "test": false, "amount": paid, "currency": currency}],
    })
}

/// The refund with shipping, in cents without tax, as stated since API version 2024-10.
pub fn with_refunded_shipping(mut refund: Value, cents: i64) -> Value {
    refund["refund_shipping_lines"] =
        json!([{"shipping_line_id": 7001, "subtotal_amount_set": shopify_money(cents)}]);
    refund
}

/// The refund with shipping and its tax, in cents, as stated before API version 2024-10.
pub fn with_shipping_adjustment(mut refund: Value, cents: i64, tax: i64) -> Value {
    let adjustment = with_amount(json!({"kind": "shipping_refund"}), "amount", -cents);
    refund["order_adjustments"] = json!([with_amount(adjustment, "tax_amount", -tax)]);
    refund
}
