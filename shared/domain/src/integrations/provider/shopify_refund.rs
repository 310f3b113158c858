//! One Shopify refund. It may come before its order, so it is kept as stated and valued later.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::json::Object;
use super::payment::Bill;
use super::shopify::{amount, numeric_id, shop_amount, shop_path, signed_amount};
use crate::exact::Exact;
use crate::money::Currency;
use crate::orders::{Act, Order, Refund, RefundRequest, RefundedLine};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
struct Returned {
    quantity: u64,
    /// Holds the tax if the order's prices do.
    subtotal: Decimal,
    tax: Decimal,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct ShopRefund {
    /// What its transactions gave back, in `paid_in`. All other amounts are in the shop's currency.
    paid: Decimal,
    /// `None` if the transactions name no currency, which makes it the one that the customer paid in.
    paid_in: Option<Currency>,
    /// By the id of the order's line item.
    lines: BTreeMap<String, Returned>,
    /// Without its tax.
    shipping: Decimal,
}

/// `amount × part ÷ whole`, in the order's currency.
fn scaled(amount: Decimal, part: Decimal, whole: Decimal, bill: &Bill) -> Decimal {
    (&Exact::of(amount) * &Exact::of(part.min(whole)).over(&Exact::of(whole)))
        .round(bill.sale.currency.digits())
}

impl ShopRefund {
    pub fn read(event: &Object) -> Result<Self, String> {
        let mut refund = Self::default();
        for line in event.list("refund_line_items")? {
            let returned = refund.lines.entry(numeric_id(&line, "line_item_id")?).or_default();
            returned.quantity += line.quantity("quantity")?.ok_or_else(|| line.missing("quantity"))?;
            returned.subtotal += shop_amount(&line, "subtotal")?;
            returned.tax += shop_amount(&line, "total_tax")?;
        }
        refund.lines.retain(|_, returned| returned.quantity > 0);

        for line in event.list("refund_shipping_lines")? {
            refund.shipping += shop_amount(&line, "subtotal_amount")?;
        }
        // Before API version 2024-10, refunded shipping was an adjustment with a negative amount.
        if refund.shipping.is_zero() {
            for adjustment in
                event.list("order_adjustments")?.iter().filter(|it| it.is("kind", "shipping_refund"))
            {
                refund.shipping += signed_amount(adjustment, &shop_path(adjustment, "amount"))?.abs();
            }
        }

        for transaction in event.list("transactions")? {
            // A pending one counts, because its success raises no second event.
            if !transaction.is("kind", "refund")
                || transaction.is("status", "failure")
                || transaction.is("status", "error")
            {
                continue;
            }
            let currency = transaction.currency("currency")?;
            if refund.paid_in.zip(currency).is_some_and(|(first, this)| first != this) {
                return Err(transaction.complaint("currency", "differs from that of an earlier transaction"));
            }
            refund.paid_in = refund.paid_in.or(currency);
            refund.paid += amount(&transaction, "amount")?;
        }
        Ok(refund)
    }

    fn currency(&self, bill: &Bill) -> Currency {
        self.paid_in.or(bill.presented.map(|presented| presented.currency)).unwrap_or(bill.sale.currency)
    }

    /// False if it names an item that was added after the payment, which the order does not hold.
    fn is_within(&self, bill: &Bill) -> bool {
        self.lines.keys().all(|id| bill.line_ids.contains(id))
    }

    pub fn paid_back_in(&self, currency: Currency, bill: &Bill) -> Decimal {
        if self.currency(bill) == currency && self.is_within(bill) { self.paid } else { Decimal::ZERO }
    }

    /// What the items and shipping that it names were sold for, with their tax.
    fn named_value(&self, bill: &Bill) -> Decimal {
        let shipping = self.shipping.min(bill.sale.shipping);
        let mut value = shipping + scaled(bill.shipping_tax, shipping, bill.sale.shipping, bill);
        for (_, returned) in self.lines.iter().filter(|(id, _)| bill.line_ids.contains(id)) {
            value += if bill.taxes_included { returned.subtotal } else { returned.subtotal + returned.tax };
        }
        value
    }

    /// The money given back, in the shop's currency. It depends on no other refund.
    fn value(&self, bill: &Bill) -> Result<Decimal, String> {
        let currency = self.currency(bill);
        if self.paid.is_zero() || !self.is_within(bill) {
            return Ok(self.named_value(bill));
        }
        if currency == bill.sale.currency {
            return Ok(self.paid);
        }
        if !self.lines.is_empty() || !self.shipping.is_zero() {
            return Ok(self.named_value(bill));
        }
        match bill.presented.filter(|presented| presented.currency == currency) {
            Some(presented) => Ok(scaled(bill.sale.order_total, self.paid, presented.amount, bill)),
            None => Err(format!(
                "Its transactions are in {currency}, and the order has no total in that currency."
            )),
        }
    }

    /// The units that it names, as far as the order still has them.
    fn units(&self, bill: &Bill, order: &Order) -> Vec<RefundedLine> {
        let mut lines = Vec::new();
        for (index, (id, item)) in bill.line_ids.iter().zip(&order.sale.line_items).enumerate() {
            let Some(returned) = self.lines.get(id) else { continue };
            let earlier =
                order.refunds.iter().flat_map(|refund| &refund.lines).filter(|line| line.index == index);
            let gone: u64 = earlier.map(|line| line.quantity).sum();
            let quantity = returned.quantity.min(item.quantity.saturating_sub(gone));
            if quantity > 0 {
                lines.push(RefundedLine { index, quantity });
            }
        }
        lines
    }

    /// Shopify has already given the money back, so what exceeds the order is cut and not refused.
    pub fn apply(&self, id: &str, bill: &Bill, order: &mut Order, act: Act) -> Result<(), String> {
        let refund_id = format!("shopify:{id}");
        if order.is_refunded_in_full() || order.refunds.iter().any(|refund| refund.refund_id == refund_id) {
            return Ok(());
        }
        let sale = &order.sale;
        let amount = sale.currency.fix(self.value(bill)?).min(sale.order_total - order.refunded());
        let lines = self.units(bill, order);
        if lines.is_empty() && (amount.is_zero() || (!self.lines.is_empty() && self.shipping.is_zero())) {
            return Ok(());
        }
        // Beside units, tax and shipping would not change the commission, so they are named only without.
        let (mut tax, mut shipping) = (None, None);
        if lines.is_empty() && !self.shipping.is_zero() {
            let given_back =
                |part: fn(&Refund) -> Option<Decimal>| order.refunds.iter().filter_map(part).sum::<Decimal>();
            let shipping_left = sale.shipping - given_back(|refund| refund.shipping);
            let tax_left = sale.tax - given_back(|refund| refund.tax);
            let net = sale.currency.fix(self.shipping).min(shipping_left).min(amount);
            shipping = Some(net);
            tax = Some((amount - net).min(bill.shipping_tax).min(tax_left));
        }
        let request = RefundRequest {
            order_id: sale.order_id.clone(),
            refund_id,
            amount: Some(amount),
            tax,
            shipping,
            lines,
            // The merchant's own note may name the customer, and a history holds no personal data.
            reason: Some(format!("Refund {id} in Shopify.")),
        };
        order.refund(&request, act).map_err(|denial| denial.to_string())
    }
}
