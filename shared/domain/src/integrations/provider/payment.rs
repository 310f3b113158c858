//! All that is known of one payment, and how two accounts of it become one.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::bill::{Bill, units};
use super::evidence::{Buyer, Clues, keep_greater};
use super::reversal::{Reversals, Share};
use super::shopify_reversal::Statements;
use crate::commissions::{Sale, Step};
use crate::orders::{Act, Conversion, Order, OrderStatus};

/// What belongs to one invoice, where a payment covers several.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Part {
    checkout: Option<String>,
    bill: Option<Bill>,
    revisions: Vec<Bill>,
    clues: Clues,
}

impl Part {
    fn merge(&mut self, other: Self) {
        keep_greater(&mut self.checkout, other.checkout);
        self.clues.merge(other.clues);
        let mut bills = std::mem::take(&mut self.revisions);
        bills.extend(self.bill.take().into_iter().chain(other.bill).chain(other.revisions));
        bills.sort_by_cached_key(|bill| std::cmp::Reverse(bill.rank()));
        for bill in bills {
            match self.revisions.last().or(self.bill.as_ref()) {
                None => self.bill = Some(bill),
                Some(last) if bill.adds_to(last) => self.revisions.push(bill),
                Some(_) => {}
            }
        }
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
    /// Later statements of a Shopify order, each with more items than the one before.
    pub(super) revisions: Vec<Bill>,
    pub(super) buyer: Buyer,
    pub(super) is_erased: bool,
    pub(super) clues: Clues,
    pub(super) reversals: Reversals,
    /// By id, the invoices that it pays besides `invoice`.
    pub(super) other_invoices: BTreeMap<String, Part>,
    /// By id, what Stripe says that it put toward an invoice.
    pub(super) allotted: BTreeMap<String, Decimal>,
}

impl Payment {
    /// The invoice's id, else the checkout session's or the Shopify order's.
    pub fn order_id(&self) -> Option<&str> {
        self.invoice.as_deref().or(self.checkout.as_deref())
    }

    /// Every id by which events may name this payment, starting with the order id if that is known.
    pub fn names(&self) -> Vec<String> {
        let others = self.other_invoices.iter().flat_map(|(id, part)| part.checkout.iter().chain([id]));
        let mut names: Vec<String> = Vec::new();
        for name in self.invoice.iter().chain(&self.checkout).chain(self.money_names()).chain(others) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }

    fn money_names(&self) -> impl Iterator<Item = &String> {
        self.intents.iter().chain(&self.charges)
    }

    /// Whether a shop that reports this `order_id` means a PaymentIntent or a charge.
    pub fn is_named_like(order_id: &str) -> bool {
        ["pi_", "ch_", "py_"].iter().any(|prefix| order_id.starts_with(prefix))
    }

    /// The `order_id`s under which the shop itself may have reported it, once there is a refund to apply.
    pub fn reported_names(&self) -> Vec<String> {
        self.money_names().filter(|_| self.reversals != Reversals::default()).cloned().collect()
    }

    fn take_part(&mut self) -> (Option<String>, Part) {
        let (revisions, clues) = (std::mem::take(&mut self.revisions), std::mem::take(&mut self.clues));
        (
            self.invoice.take(),
            Part { checkout: self.checkout.take(), bill: self.bill.take(), revisions, clues },
        )
    }

    fn set_part(&mut self, invoice: Option<String>, Part { checkout, bill, revisions, clues }: Part) {
        (self.invoice, self.checkout, self.bill, self.revisions, self.clues) =
            (invoice, checkout, bill, revisions, clues);
    }

    /// Commutative, associative and idempotent: each field keeps a union, or the best by a total order.
    pub fn merge(&mut self, mut other: Payment) {
        let (own, mut unnamed) = ([self.take_part(), other.take_part()], Part::default());
        for (invoice, part) in other.other_invoices.into_iter().map(|(id, part)| (Some(id), part)).chain(own)
        {
            match invoice {
                Some(id) => self.other_invoices.entry(id).or_default().merge(part),
                None => unnamed.merge(part),
            }
        }
        let (invoice, part) = self.other_invoices.pop_last().unzip();
        unnamed.merge(part.unwrap_or_default());
        self.set_part(invoice, unnamed);
        for (id, amount) in other.allotted {
            keep_greater(self.allotted.entry(id).or_default(), amount);
        }
        self.intents.extend(other.intents);
        self.charges.extend(other.charges);
        self.buyer.merge(other.buyer);
        self.reversals.merge(other.reversals);
        if self.is_erased || other.is_erased {
            self.erase();
        }
    }

    /// The payment as each of its orders sees it. Mostly there is one.
    pub fn for_each_order(&self) -> Vec<Self> {
        let seen_from = |id: &String| {
            let mut payment = self.clone();
            let ((own, part), other) = (payment.take_part(), payment.other_invoices.remove(id));
            payment.other_invoices.extend(own.map(|own| (own, part)));
            payment.set_part(Some(id.clone()), other.unwrap_or_default());
            payment
        };
        self.other_invoices.keys().map(seen_from).chain([self.clone()]).collect()
    }

    /// The latest statement, short of an exchange: what that adds are replacements, which earn nothing.
    fn bill_in_force(&self) -> Option<&Bill> {
        let earning = self.revisions.iter().take_while(|bill| !self.reversals.follows_exchange(bill));
        earning.last().or(self.bill.as_ref())
    }

    fn statements(&self, order: &Order) -> Option<Statements<'_>> {
        let first = self.bill.as_ref()?;
        let priced =
            self.revisions.iter().find(|bill| units(&bill.sale) == units(&order.sale)).unwrap_or(first);
        let latest = self.bill_in_force().filter(|bill| bill.adds_to(priced)).unwrap_or(priced);
        Some(Statements { first, priced, latest })
    }

    /// The sale and its evidence, once it is known to be paid.
    pub fn conversion(&self) -> Option<Conversion> {
        let bill =
            self.bill_in_force().filter(|bill| self.order_id() == Some(bill.sale.order_id.as_str()))?;
        let Buyer { contact: customer, ip_address } = self.buyer.clone();
        let (name, traffic) = (self.clues.order_name.clone(), self.clues.traffic.clone());
        let sale = Sale { customer, ip_address, paid: true, name, traffic, ..bill.sale.clone() };
        Some(Conversion { sale, claims: self.clues.claims(), says_paid: true })
    }

    /// Gives a pending order the items that the shop now states, and says whether it must be priced again.
    pub fn revise(&self, order: &mut Order) -> bool {
        let is_pending = order.cancelled_from.unwrap_or(order.status) == OrderStatus::Pending;
        // An exchange of unknown time cannot tell which items came before it.
        let is_settled = self.reversals.first_exchange() == Some(None);
        let is_open = is_pending && !is_settled && !self.revisions.is_empty();
        let Some(bill) =
            self.bill_in_force().filter(|bill| is_open && units(&bill.sale) != units(&order.sale))
        else {
            return false;
        };
        let Sale { customer, ip_address, paid, converted_at, period_start, name, traffic, .. } =
            order.sale.clone();
        order.sale = Sale {
            customer,
            ip_address,
            paid,
            converted_at,
            period_start,
            name,
            traffic,
            ..bill.sale.clone()
        };
        (order.status, order.cancelled_from) = (OrderStatus::Pending, None);
        order.price.base = order.sale.base();
        order.steps.push(Step::Revised { currency: order.sale.currency, total: order.sale.order_total });
        true
    }

    /// The ids of Stripe's promotion codes, in the order of their use.
    pub fn promotion_ids(&self) -> Vec<String> {
        self.clues.promotion_ids.in_order()
    }

    /// The ids of an invoice's discounts, in the order of their use.
    pub fn discount_ids(&self) -> Vec<String> {
        self.clues.discount_ids.in_order()
    }

    /// Shopify's discount codes, in the order of their use.
    pub fn discount_codes(&self) -> Vec<String> {
        self.clues.discount_codes.in_order()
    }

    /// Where the order's money lies within all that the payment collected.
    fn share_of(&self, order: &Order) -> Share {
        let collected = |id: Option<&String>, bill: Option<&Bill>| match bill {
            Some(bill) => bill.collected.unwrap_or(bill.sale.order_total),
            None => id.and_then(|id| self.allotted.get(id)).copied().unwrap_or_default(),
        };
        let mut share = Share {
            before: Decimal::ZERO,
            own: order.sale.order_total,
            whole: collected(self.invoice.as_ref(), self.bill.as_ref()),
        };
        // Of an invoice in storage format 1, only its one charge tells how much was cash.
        if self.bill.as_ref().is_some_and(|bill| bill.is_invoice && bill.collected.is_none())
            && self.intents.len() <= 1
            && self.other_invoices.is_empty()
        {
            share.whole = self.reversals.only_charge().unwrap_or(share.whole);
        }
        for (id, part) in &self.other_invoices {
            let amount = collected(Some(id), part.bill.as_ref());
            share.whole += amount;
            share.before += if Some(id) < self.invoice.as_ref() { amount } else { Decimal::ZERO };
        }
        share
    }

    /// Brings the order's refunds up to what is known. Doing so again changes nothing.
    pub fn reverse(&self, order: &mut Order, act: Act) -> Result<(), String> {
        if self.money_names().any(|name| *name == order.sale.order_id) {
            return self.reversals.apply_to_reported(order, act);
        }
        self.reversals.apply_stripe(self.share_of(order), order, act)?;
        self.statements(order).map_or(Ok(()), |bills| self.reversals.apply_shopify(bills, order, act))
    }

    /// Drops the customer's id, email, name and IP address. No later merge brings them back.
    pub fn erase(&mut self) {
        self.buyer = Buyer::default();
        self.is_erased = true;
    }
}
