//! Money that went back to the customer, and what that does to the order.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::evidence::keep_greater;
use super::payment::{Bill, Money};
use super::shopify_refund::ShopRefund;
use crate::orders::{Act, Order, RefundRequest};
use crate::time::Timestamp;

/// The ids under which an order keeps Stripe's running total, and the rest of a Shopify order.
const STRIPE_TOTAL: &str = "stripe";
const SHOPIFY_REST: &str = "shopify:rest";

/// In the order in which a dispute passes through them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Stage {
    Warning,
    Open,
    Closed,
}

/// The greater of two is the newer. The stage is compared first, because events often share a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Dispute {
    pub stage: Stage,
    pub stated_at: Timestamp,
    pub is_won: bool,
    pub disputed: Money,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Reversals {
    /// The highest sum refunded of each Stripe charge.
    pub refunded: BTreeMap<String, Money>,
    pub disputes: BTreeMap<String, Dispute>,
    pub shop_refunds: BTreeMap<String, ShopRefund>,
    pub is_cancelled: bool,
}

fn merge_by_id<T: Ord + Clone>(kept: &mut BTreeMap<String, T>, others: BTreeMap<String, T>) {
    for (id, other) in others {
        let entry = kept.entry(id).or_insert_with(|| other.clone());
        keep_greater(entry, other);
    }
}

impl Reversals {
    pub fn merge(&mut self, other: Self) {
        merge_by_id(&mut self.refunded, other.refunded);
        merge_by_id(&mut self.disputes, other.disputes);
        merge_by_id(&mut self.shop_refunds, other.shop_refunds);
        self.is_cancelled |= other.is_cancelled;
    }

    pub fn apply(&self, bill: Option<&Bill>, order: &mut Order, act: Act) -> Result<(), String> {
        if self.is_cancelled {
            // Whichever refunds came before it or are still to come, nothing is left.
            return reverse_rest(order, act, "The order was cancelled in Shopify.");
        }
        self.apply_stripe(order, act)?;
        match bill {
            Some(bill) => self.apply_shopify(bill, order, act),
            None => Ok(()),
        }
    }

    fn apply_stripe(&self, order: &mut Order, act: Act) -> Result<(), String> {
        if self.refunded.is_empty() && self.disputes.is_empty() {
            return Ok(());
        }
        let held =
            self.disputes.values().filter(|dispute| dispute.stage != Stage::Warning && !dispute.is_won);
        let currency = order.sale.currency;
        let mut total = Decimal::ZERO;
        for money in self.refunded.values().copied().chain(held.map(|dispute| dispute.disputed)) {
            if money.currency != currency {
                return Err(format!(
                    "A refund or dispute is in {}, but its order is in {currency}.",
                    money.currency
                ));
            }
            total += money.amount;
        }
        let note = format!("Refunds and disputes in Stripe come to {}.", currency.show(total));
        order.set_reversal(STRIPE_TOTAL, total, act, &note);
        Ok(())
    }

    fn apply_shopify(&self, bill: &Bill, order: &mut Order, act: Act) -> Result<(), String> {
        // One refund that cannot be applied must not hold up those that happen to sort after it.
        let mut outcome = Ok(());
        for (id, refund) in &self.shop_refunds {
            if let Err(why) = refund.apply(id, bill, order, act) {
                outcome = Err(format!("Refund {id} cannot be applied. {why}"));
            }
        }
        // Converted one by one, refunds of all that the customer paid can fall a cent short.
        if let Some(presented) = bill.presented.filter(|presented| !presented.amount.is_zero()) {
            let paid_back: Decimal =
                self.shop_refunds.values().map(|refund| refund.paid_back_in(presented.currency, bill)).sum();
            if paid_back >= presented.amount {
                return reverse_rest(order, act, "The customer was refunded in full in Shopify.");
            }
        }
        outcome
    }
}

fn reverse_rest(order: &mut Order, act: Act, note: &str) -> Result<(), String> {
    if order.is_refunded_in_full() {
        return Ok(());
    }
    let total = order.sale.order_total;
    if total.is_zero() {
        // A reversal of nothing is no reversal, but a refund of nothing cancels a free order.
        let request = RefundRequest {
            refund_id: SHOPIFY_REST.into(),
            reason: Some(note.into()),
            ..RefundRequest::default()
        };
        return order.refund(&request, act).map_err(|denial| denial.to_string());
    }
    order.set_reversal(SHOPIFY_REST, total, act, note);
    Ok(())
}
