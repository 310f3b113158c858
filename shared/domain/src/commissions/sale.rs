//! What the shop reports: amounts, items and the customer.

use std::collections::BTreeSet;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Config, Exchange, Product};
use crate::exact::Exact;
use crate::input::{Fields, Input, Metadata, amount, identifier, integer, text};
use crate::limits;
use crate::money::Currency;
use crate::time::Timestamp;
use crate::tracking::{Contact, Traffic};

named! {
    /// A line of a shop's order that is no sale of goods.
    pub enum Extra {
        Tip = "tip",
        GiftCard = "gift_card",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LineItem {
    pub product_id: Option<String>,
    pub name: Option<String>,
    pub quantity: u64,
    pub price: Decimal,
    pub total: Decimal,
    pub extra: Option<Extra>,
}

impl LineItem {
    /// A gift card's money earns when it is spent, unless its product has a commission.
    pub fn earns(&self, product: Option<&Product>) -> bool {
        product.is_none_or(|product| product.eligible)
            && match self.extra {
                None => true,
                Some(Extra::Tip) => false,
                Some(Extra::GiftCard) => product.is_some_and(|product| product.commission.is_some()),
            }
    }
}

impl Input for LineItem {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "product_id",
            identifier().about("The shop's own id for the product, which finds its rules in `/v1/products`."),
            &mut self.product_id,
        );
        f.nullable(
            "name",
            text(limits::NOTE_CHARS).about("What the shop calls the item, to show with the order."),
            &mut self.name,
        );
        self.quantity = 1;
        f.optional(
            "quantity",
            integer(1, 1_000_000_000).about("How many units were bought. By default 1."),
            &mut self.quantity,
        );
        f.required(
            "price",
            amount().about("The price of one unit, in major units of the order's currency."),
            &mut self.price,
        );
        self.total = self.price * Decimal::from(self.quantity);
        f.optional(
            "total",
            amount().about(
                "What the line came to after its own discounts, in major units. By default `price` times \
                 `quantity`.",
            ),
            &mut self.total,
        );
        check_derived(f, "total", self.total);
    }
}

fn check_derived(f: &Fields, name: &str, value: Decimal) {
    if value >= Decimal::from(limits::AMOUNT) {
        f.reject(name, "must come to less than 1000000000000");
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sale {
    /// The shop's own id.
    pub order_id: String,
    pub currency: Currency,
    pub exchange_rate: Option<Decimal>,
    pub subtotal: Decimal,
    pub discount_applied: Decimal,
    pub tax: Decimal,
    pub shipping: Decimal,
    pub order_total: Decimal,
    pub line_items: Vec<LineItem>,
    pub customer: Contact,
    pub ip_address: Option<String>,
    pub subscription_id: Option<String>,
    pub provider: String,
    pub paid: bool,
    pub metadata: Option<Metadata>,
    pub converted_at: Timestamp,
    pub period_start: Timestamp,
    /// Part of the total. Like tax, they earn nothing.
    #[serde(default, skip_serializing_if = "Decimal::is_zero")]
    pub duties: Decimal,
    /// What the customer's credit covered of an invoice. The other amounts are those of the cash paid.
    #[serde(default, skip_serializing_if = "Decimal::is_zero")]
    pub credit_applied: Decimal,
    /// A charge for a change of plan within a period.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_proration: bool,
    /// The shop made it for a subscription, and does not say which.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_recurring: bool,
    /// What the shop's staff and the customer call the order, such as `#1001`.
    #[serde(default)]
    pub name: Option<String>,
    /// What the shop knows of the visit. It serves an order that has no click.
    #[serde(default, skip_serializing_if = "Traffic::is_unknown")]
    pub traffic: Traffic,
}

impl Sale {
    pub fn base(&self) -> Decimal {
        self.subtotal - self.discount_applied
    }

    /// Each line's share of the base: by its total, or by its units if every total is 0.
    pub fn shares(&self) -> Vec<Exact> {
        let all_free = self.line_items.iter().all(|item| item.total.is_zero());
        let weight = |item: &LineItem| if all_free { item.quantity.into() } else { item.total };
        let per_weight =
            Exact::of(self.base()).over(&Exact::of(self.line_items.iter().map(weight).sum::<Decimal>()));
        self.line_items.iter().map(|item| &per_weight * &Exact::of(weight(item))).collect()
    }

    pub fn shares_a_product_with(&self, other: &Self) -> bool {
        let own: BTreeSet<_> = self.line_items.iter().filter_map(|item| item.product_id.as_ref()).collect();
        other.line_items.iter().any(|item| item.product_id.as_ref().is_some_and(|id| own.contains(id)))
    }

    pub fn exchange(&self, config: &Config) -> Exchange {
        Exchange::new(config, self.currency, self.exchange_rate)
    }

    pub(crate) fn read_amounts(&mut self, f: &Fields) {
        f.optional(
            "order_total",
            amount().about(
                "What the customer was charged, in major units of `currency` (19.99, not 1999). Send this \
                 or `subtotal`. By default `subtotal - discount_applied + tax + shipping`.",
            ),
            &mut self.order_total,
        );
        f.optional(
            "subtotal",
            amount().about(
                "The goods before discount, tax and shipping, in major units. Commission is earned on this \
                 less `discount_applied`. By default it follows from `order_total`.",
            ),
            &mut self.subtotal,
        );
        f.optional(
            "discount_applied",
            amount().about("What was taken off `subtotal`, in major units and not percent. By default 0."),
            &mut self.discount_applied,
        );
        f.optional(
            "tax",
            amount().about("The tax in `order_total`, in major units. It earns nothing. By default 0."),
            &mut self.tax,
        );
        f.optional(
            "shipping",
            amount().about(
                "The delivery charge in `order_total`, in major units. It earns nothing. By default 0.",
            ),
            &mut self.shipping,
        );
        if !f.has("order_total") && !f.has("subtotal") {
            f.reject("order_total", "field is required when subtotal is not present");
        }
        if !f.are_valid(&["order_total", "subtotal", "discount_applied", "tax", "shipping"]) {
            return;
        }
        if !f.has("subtotal") {
            self.subtotal = self.order_total + self.discount_applied - self.tax - self.shipping;
            check_derived(f, "subtotal", self.subtotal);
            if self.base() < Decimal::ZERO {
                f.reject("order_total", "must not be less than tax and shipping together");
            }
        } else if self.base() < Decimal::ZERO {
            f.reject("discount_applied", "must not be greater than the subtotal");
        } else if !f.has("order_total") {
            self.order_total = self.base() + self.tax + self.shipping;
            check_derived(f, "order_total", self.order_total);
        }
    }
}
