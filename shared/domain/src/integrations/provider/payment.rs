//! All that is known of one payment, and how two accounts of it become one.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::evidence::{Buyer, Clues, keep_greater};
use super::reversal::Reversals;
use crate::commissions::Sale;
use crate::limits;
use crate::money::Currency;
use crate::orders::{Act, Conversion, Order};
use crate::time::Timestamp;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Money {
    pub amount: Decimal,
    pub currency: Currency,
}

/// A paid sale as one event stated it, without the buyer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Bill {
    pub sale: Sale,
    pub is_invoice: bool,
    pub stated_at: Timestamp,
    /// Shopify's id for each of the sale's line items.
    pub line_ids: Vec<String>,
    pub taxes_included: bool,
    pub shipping_tax: Decimal,
    /// The total in the customer's currency.
    pub presented: Option<Money>,
}

impl Bill {
    /// Each amount was checked as it was read, but their sums and products were not.
    pub fn within_limits(self) -> Result<Self, String> {
        let sale = &self.sale;
        let mut amounts =
            vec![sale.subtotal, sale.discount_applied, sale.tax, sale.shipping, sale.order_total];
        amounts.extend(sale.line_items.iter().map(|item| item.total));
        if amounts.iter().any(|amount| *amount >= Decimal::from(limits::AMOUNT)) {
            return Err(format!("The order's amounts must come to less than {}.", limits::AMOUNT));
        }
        Ok(self)
    }

    /// An invoice outranks a session, and then the first statement stands. The text only breaks ties.
    fn rank(&self) -> (bool, Reverse<Timestamp>, String) {
        (self.is_invoice, Reverse(self.stated_at), serde_json::to_string(self).unwrap_or_default())
    }
}

/// All that is known of one payment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Payment {
    pub(super) invoice: Option<String>,
    /// A Stripe checkout session or a Shopify order.
    pub(super) checkout: Option<String>,
    pub(super) intents: BTreeSet<String>,
    pub(super) charges: BTreeSet<String>,
    pub(super) bill: Option<Bill>,
    pub(super) buyer: Buyer,
    pub(super) is_erased: bool,
    pub(super) clues: Clues,
    pub(super) reversals: Reversals,
}

impl Payment {
    /// The invoice's id, else the checkout session's or the Shopify order's.
    pub fn order_id(&self) -> Option<&str> {
        self.invoice.as_deref().or(self.checkout.as_deref())
    }

    /// Every id by which events may name this payment, starting with the order id if that is known.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for name in self.invoice.iter().chain(&self.checkout).chain(&self.intents).chain(&self.charges) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }

    /// Commutative, associative and idempotent: each field keeps a union, or the best by a total order.
    pub fn merge(&mut self, other: Payment) {
        keep_greater(&mut self.invoice, other.invoice);
        keep_greater(&mut self.checkout, other.checkout);
        self.intents.extend(other.intents);
        self.charges.extend(other.charges);
        self.bill = self.bill.take().into_iter().chain(other.bill).max_by_key(Bill::rank);
        self.buyer.merge(other.buyer);
        self.clues.merge(other.clues);
        self.reversals.merge(other.reversals);
        if self.is_erased || other.is_erased {
            self.erase();
        }
    }

    /// The sale and its evidence, once it is known to be paid.
    pub fn conversion(&self) -> Option<Conversion> {
        let bill = self.bill.as_ref().filter(|bill| self.order_id() == Some(bill.sale.order_id.as_str()))?;
        let Buyer { contact: customer, ip_address } = self.buyer.clone();
        let sale = Sale { customer, ip_address, paid: true, ..bill.sale.clone() };
        Some(Conversion { sale, claims: self.clues.claims(), says_paid: true })
    }

    /// The ids of Stripe's promotion codes, in the order of their use.
    pub fn promotion_ids(&self) -> Vec<String> {
        self.clues.promotion_ids.in_order()
    }

    /// Shopify's discount codes, in the order of their use.
    pub fn discount_codes(&self) -> Vec<String> {
        self.clues.discount_codes.in_order()
    }

    /// Brings the order's refunds up to what is known. Doing so again changes nothing.
    pub fn reverse(&self, order: &mut Order, act: Act) -> Result<(), String> {
        self.reversals.apply(self.bill.as_ref(), order, act)
    }

    /// Drops the customer's id, email, name and IP address. No later merge brings them back.
    pub fn erase(&mut self) {
        self.buyer = Buyer::default();
        self.is_erased = true;
    }
}
