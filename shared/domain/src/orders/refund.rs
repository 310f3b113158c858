//! Refunds as a shop reports them.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Act, Order, OrderAction, OrderStatus};
use crate::commissions::Step;
use crate::denial::Denial;
use crate::input::{Fields, Input, Problems, identifier, integer, list, object, text, unscaled_amount};
use crate::limits;
use crate::time::Timestamp;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct RefundedLine {
    /// The line item's position in the order, from 0.
    pub index: usize,
    /// How many of that line's units were returned.
    pub quantity: u64,
}

impl Input for RefundedLine {
    fn read(&mut self, f: &Fields) {
        f.required(
            "index",
            integer(0, limits::LINE_ITEMS).about("The line's position in the order's `line_items`, from 0."),
            &mut self.index,
        );
        self.quantity = 1;
        f.optional(
            "quantity",
            integer(1, 1_000_000_000).about("How many of that line's units are returned. By default 1."),
            &mut self.quantity,
        );
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RefundRequest {
    pub order_id: String,
    pub refund_id: String,
    pub amount: Option<Decimal>,
    pub tax: Option<Decimal>,
    pub shipping: Option<Decimal>,
    pub lines: Vec<RefundedLine>,
    pub reason: Option<String>,
}

impl Input for RefundRequest {
    fn read(&mut self, f: &Fields) {
        f.required(
            "order_id",
            identifier()
                .about("The shop's own id, as sent to `POST /v1/conversions`, and not Tributary's `id`."),
            &mut self.order_id,
        );
        f.required(
            "refund_id",
            identifier()
                .about("The shop's own id for this refund. Repeating it for the order changes nothing."),
            &mut self.refund_id,
        );
        f.nullable(
            "amount",
            unscaled_amount().about(
                "The money given back, tax and shipping included, in major units of the order's currency. \
                 Without it the refund is for the `line_items`, `tax` and `shipping` that it names, and if \
                 it names none, for all that is left of the order.",
            ),
            &mut self.amount,
        );
        f.nullable(
            "tax",
            unscaled_amount()
                .about("The part of the refund that is tax, in major units. It takes back no commission."),
            &mut self.tax,
        );
        f.nullable(
            "shipping",
            unscaled_amount().about(
                "The part of the refund that is shipping, in major units. It takes back no commission.",
            ),
            &mut self.shipping,
        );
        f.optional(
            "line_items",
            list(object(), 0, limits::LINE_ITEMS)
                .about("The units returned, which take back the commission that they earned."),
            &mut self.lines,
        );
        f.nullable(
            "reason",
            text(limits::NOTE_CHARS).about(
                "Why it was refunded. It is kept in the order's `history`, so put no personal data in it.",
            ),
            &mut self.reason,
        );
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Refund {
    pub refund_id: String,
    pub amount: Decimal,
    pub tax: Option<Decimal>,
    pub shipping: Option<Decimal>,
    pub lines: Vec<RefundedLine>,
    pub at: Timestamp,
    /// A provider's total, less what the shop has reported. A refund that the shop reports later is part of it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub overlaps: bool,
}

impl Refund {
    pub(super) fn extras(&self) -> Decimal {
        self.tax.unwrap_or_default() + self.shipping.unwrap_or_default()
    }

    pub(super) fn is_itemised(&self) -> bool {
        !self.lines.is_empty() || self.tax.is_some() || self.shipping.is_some()
    }
}

impl Order {
    pub fn refunded(&self) -> Decimal {
        self.refunds.iter().map(|refund| refund.amount).sum()
    }

    pub fn is_refunded_in_full(&self) -> bool {
        !self.refunds.is_empty() && self.refunded() >= self.sale.order_total
    }

    /// Applies a refund. A `refund_id` seen before changes nothing.
    pub fn refund(&mut self, request: &RefundRequest, act: Act) -> Result<(), Denial> {
        if self.refunds.iter().any(|refund| refund.refund_id == request.refund_id) {
            return Ok(());
        }
        let RefundRequest { refund_id, tax, shipping, lines, .. } = request.clone();
        let mut refund =
            Refund { refund_id, amount: Decimal::ZERO, tax, shipping, lines, at: act.at, overlaps: false };
        let mut refunds = self.refunds.clone();
        self.refunds.retain(|other| !other.overlaps);
        refund.amount = request.amount.unwrap_or_else(|| self.implied_amount(&refund));
        let checked = self.check(&refund);
        if checked.is_ok() {
            refunds.iter_mut().filter(|other| other.overlaps).for_each(|other| other.amount -= refund.amount);
            refunds.retain(|other| !other.overlaps || other.amount > Decimal::ZERO);
            refunds.push(refund);
        }
        self.refunds = refunds;
        checked?;
        self.settle_refunds(OrderAction::Refunded, act, request.reason.clone());
        Ok(())
    }

    /// Cancels a pending or approved order that is refunded in full, and says whether it did.
    pub fn close_if_refunded(&mut self) -> bool {
        let closes =
            self.is_refunded_in_full() && matches!(self.status, OrderStatus::Pending | OrderStatus::Approved);
        if closes {
            self.cancelled_from = Some(std::mem::replace(&mut self.status, OrderStatus::Cancelled));
        }
        closes
    }

    pub(super) fn settle_refunds(&mut self, action: OrderAction, act: Act, note: Option<String>) {
        self.commission = self.commission_after_refunds();
        if !self.is_refunded_in_full()
            && let Some(status) = self.cancelled_from.take()
        {
            self.status = status;
        }
        self.record(action, act, note);
        if self.close_if_refunded() {
            self.record(OrderAction::Cancelled, act, None);
        }
        self.explain_refunds();
    }

    pub(super) fn explain_refunds(&mut self) {
        if !self.price.amount.is_zero() {
            self.steps.push(self.refund_step());
        }
    }

    pub(super) fn refund_step(&self) -> Step {
        Step::Refunded {
            currency: self.sale.currency,
            refunded: self.refunded(),
            total: self.sale.order_total,
            before: self.price.amount,
            after: self.commission,
        }
    }

    /// The amount of a refund that gives none. Units are valued by the change in a rounded running
    /// total, so that three thirds come to the whole.
    pub fn implied_amount(&self, refund: &Refund) -> Decimal {
        if !refund.is_itemised() {
            return self.sale.order_total - self.refunded();
        }
        let (shares, digits) = (self.sale.shares(), self.sale.currency.digits());
        let before = self.units_of(&shares, self.refunded_lines());
        let after = &before + &self.units_of(&shares, refund.lines.iter());
        after.round(digits) - before.round(digits) + refund.extras()
    }

    fn check(&self, refund: &Refund) -> Result<(), Denial> {
        let (sale, currency) = (&self.sale, self.sale.currency);
        let mut problems = Problems::default();
        let given_back =
            |part: fn(&Refund) -> Option<Decimal>| self.refunds.iter().filter_map(part).sum::<Decimal>();
        for (name, amount, left) in [
            ("amount", Some(refund.amount), sale.order_total - self.refunded()),
            ("tax", refund.tax, sale.tax + sale.duties - given_back(|refund| refund.tax)),
            ("shipping", refund.shipping, sale.shipping - given_back(|refund| refund.shipping)),
        ] {
            if amount.is_some_and(|amount| !currency.holds(amount)) {
                problems.add(
                    name,
                    format!(
                        "The {name} must not have more than {} decimals in {currency}.",
                        currency.digits()
                    ),
                );
            } else if amount.is_some_and(|amount| amount > left) {
                problems.add(
                    name,
                    format!("The {name} is more than the {} left to refund.", currency.show(left)),
                );
            }
        }
        if self.is_refunded_in_full() {
            problems.add("amount", "The order has already been refunded in full.");
        } else if refund.amount < refund.extras() {
            problems.add("amount", "The amount must not be less than its tax and shipping.");
        } else if refund.amount.is_zero() && refund.lines.is_empty() && !sale.order_total.is_zero() {
            problems.add("amount", "The amount must be greater than 0.");
        }
        for (position, line) in refund.lines.iter().enumerate() {
            let Some(item) = sale.line_items.get(line.index) else {
                problems.add(
                    &format!("line_items.{position}.index"),
                    format!("The order has no line item {}.", line.index),
                );
                continue;
            };
            let earlier = self
                .refunded_lines()
                .chain(&refund.lines[..position])
                .filter(|other| other.index == line.index);
            let left = item.quantity.saturating_sub(earlier.map(|other| other.quantity).sum());
            if line.quantity > left {
                problems.add(
                    &format!("line_items.{position}.quantity"),
                    format!("Only {left} unit(s) are left to refund."),
                );
            }
        }
        // Without its lines or its amount, a refund is of all that is left.
        problems.is_binding = true;
        if self.refunds.len() >= limits::REFUNDS_PER_ORDER
            && refund.amount < sale.order_total - self.refunded()
        {
            problems.add(
                "refund_id",
                format!(
                    "An order can have at most {} refunds, and then one for all that is left.",
                    limits::REFUNDS_PER_ORDER
                ),
            );
        }
        problems.into_result()
    }
}
