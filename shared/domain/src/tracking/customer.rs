//! Referred customers: who they are, their lead, and what they were given.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Click, CustomerProfile, DiscountKind, Provenance};
use crate::address::{email_in_ascii, email_spellings};
use crate::facts::Measures;
use crate::ids::{AffiliateId, BonusId, Digest, LeadId, OrderId};
use crate::input::{Fields, Input, email, identifier, is_no_id, text};
use crate::limits;
use crate::tally::{Metric, Scope, Tally};
use crate::time::{Day, Timestamp};

/// A customer as the shop names them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Contact {
    /// The shop's own id for the customer, or null.
    pub id: Option<String>,
    /// The customer's email as the shop sent it, or null.
    pub email: Option<String>,
    /// The customer's name as the shop sent it, or null.
    pub name: Option<String>,
}

impl Input for Contact {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "id",
            identifier().about("The shop's own id for the customer. `0`, as for a guest, is no id."),
            &mut self.id,
        );
        self.id.take_if(|id| is_no_id(id));
        f.nullable(
            "email",
            email().about("Recognises the customer across leads and orders, and names their wallet."),
            &mut self.email,
        );
        f.nullable(
            "name",
            text(limits::TEXT_CHARS).about("The customer's name, only to show. Nothing is matched by it."),
            &mut self.name,
        );
    }
}

impl Contact {
    /// Reads a `customer` that must have an id or an email.
    pub fn read_identified(&mut self, f: &Fields) {
        f.required(
            "customer",
            crate::input::object()
                .about("Who was referred. Give the `id` or `email` that their orders will come with."),
            self,
        );
        if self.id.is_none() && self.email.is_none() && f.are_valid(&["customer"]) {
            f.reject("customer", "must have an id or an email");
        }
    }
}

/// The mailbox that an address reaches: without case, a `+tag`, or dots at Gmail, and in Punycode.
pub fn mailbox(email: &str) -> String {
    without_tags(email_in_ascii(email))
}

/// [`mailbox`], then its other spellings.
pub fn mailboxes(email: &str) -> impl Iterator<Item = String> {
    email_spellings(email).into_iter().map(without_tags)
}

fn without_tags(email: String) -> String {
    let Some((local, domain)) = email.rsplit_once('@') else { return email };
    let local = local.split('+').next().filter(|name| !name.is_empty()).unwrap_or(local);
    match domain {
        "gmail.com" | "googlemail.com" => format!("{}@gmail.com", local.replace('.', "")),
        _ => format!("{local}@{domain}"),
    }
}

/// Whatever looks like an email address in a document whose shape is not known.
pub fn emails_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || "\"<>,;:()[]{}\\".contains(c)).filter(|word| word.contains('@'))
}

/// A sign-up tied to an affiliate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lead {
    pub id: LeadId,
    pub affiliate_id: AffiliateId,
    pub program_id: String,
    pub click: Option<Click>,
    pub occurred_at: Timestamp,
    /// Set for a subscriber brought over from another tracker.
    pub subscribed_at: Option<Timestamp>,
    /// Whether it has attributed an order.
    pub spent: bool,
    #[serde(default)]
    pub provenance: Provenance,
    /// The coupon that credited it.
    #[serde(default)]
    pub coupon_code: Option<String>,
    /// Whether it was reported as a sign-up of somebody with no earlier order. `None` in storage format 1.
    #[serde(default)]
    pub is_newcomer: Option<bool>,
    #[serde(default)]
    pub qualified_at: Option<Timestamp>,
    /// Its reward, or why it got none when one was due.
    #[serde(default)]
    pub reward: Option<Result<BonusId, RewardRefusal>>,
}

named! {
    /// Why a lead earns its affiliate no reward.
    pub enum RewardRefusal {
        SelfReferral = "self_referral",
        NotNew = "not_new",
        DailyLimit = "daily_limit",
        NotActive = "not_active",
    }
}

impl RewardRefusal {
    pub fn reason(self) -> &'static str {
        match self {
            Self::SelfReferral => "the customer is the affiliate",
            Self::NotNew => "the customer was imported, was a subscriber already, or had ordered before",
            Self::DailyLimit => "the affiliate had reached the program's limit for that day",
            Self::NotActive => "the affiliate or their program was not active",
        }
    }
}

impl Lead {
    /// Storage format 1 does not say which leads were imported, but none of those has a click.
    pub fn is_new_business(&self) -> bool {
        self.subscribed_at.is_none() && self.is_newcomer.unwrap_or(self.click.is_some())
    }

    pub fn bonus(&self) -> Option<BonusId> {
        self.reward?.ok()
    }

    /// Gives it to an affiliate by hand. What led to another one is not theirs to see.
    pub fn move_to(&mut self, affiliate_id: AffiliateId, program_id: String) {
        if affiliate_id != self.affiliate_id {
            (self.click, self.provenance, self.coupon_code) = Default::default();
        }
        (self.affiliate_id, self.program_id) = (affiliate_id, program_id);
    }
}

named! {
    pub enum RewardKind {
        None = "none",
        Discount = "discount",
        Credit = "credit",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reward {
    pub kind: RewardKind,
    pub value: Decimal,
    pub value_kind: DiscountKind,
    pub coupon_code: Option<String>,
    /// The wallet that a claim named, for an order that comes without an email.
    pub wallet: Option<Digest>,
}

/// A customer's history with one program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ProgramHistory {
    /// Pending and approved orders, by day.
    pub conversions: BTreeMap<Day, u64>,
    pub reward: Option<Reward>,
    /// `None` while the reward has only been claimed at checkout.
    pub rewarded_with: Option<OrderId>,
}

/// What is known under the keyed hash of one customer id or one mailbox. Only the profile holds personal data.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Customer {
    pub digest: Digest,
    /// Where this customer's lead and history are kept, if they were first seen under another name.
    pub same_as: Option<Digest>,
    /// The programs in which an order with this mailbox passed the guards.
    pub passed_in: BTreeSet<String>,
    pub lead: Option<Lead>,
    pub programs: BTreeMap<String, ProgramHistory>,
    /// The earliest and the latest of their attributed orders that are no renewals.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub first_orders: Vec<OrderId>,
    /// Whether orders of theirs wait for a first order that they could renew.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_waiting_orders: bool,
    /// Whether they have orders from storage format 1 that [`Self::renewable`] lacks. `None` in that format.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unlisted: Option<bool>,
    /// Set once they have a lead or a credited order.
    #[serde(default)]
    pub profile: Option<CustomerProfile>,
}

impl Customer {
    pub fn note_first_order(&mut self, id: OrderId) {
        if !self.first_orders.contains(&id) {
            self.first_orders.push(id);
        }
        if self.first_orders.len() > limits::FIRST_ORDERS_PER_CUSTOMER {
            self.first_orders.remove(1);
        }
    }

    /// The orders that a later one may renew. Storage format 1 knows only the first in each program.
    pub fn renewable(&self) -> impl Iterator<Item = OrderId> {
        self.programs
            .values()
            .filter_map(|history| history.rewarded_with)
            .chain(self.first_orders.iter().copied())
    }

    /// Whether they have a credited order from that time or before.
    pub fn had_ordered_by(&self, time: Timestamp) -> bool {
        match self.profile.as_ref().and_then(|profile| profile.purchases.first()) {
            Some(first) => first.at() <= time,
            None => self.programs.values().flat_map(|it| it.conversions.keys()).any(|day| *day <= time.day()),
        }
    }

    pub fn has_unlisted_orders(&self) -> bool {
        let has_several = |history: &ProgramHistory| history.conversions.values().sum::<u64>() > 1;
        self.unlisted.unwrap_or_else(|| self.programs.values().any(has_several))
    }

    pub fn count_conversion(&mut self, program: &str, day: Day, change: i64) {
        self.unlisted = Some(self.has_unlisted_orders());
        let days = &mut self.programs.entry(program.into()).or_default().conversions;
        match days.get(&day).copied().unwrap_or(0).saturating_add_signed(change) {
            0 => days.remove(&day),
            count => days.insert(day, count),
        };
    }

    /// Conversions are kept by UTC day, and only the profile knows their times.
    fn reported_day(&self, utc_day: Day, tally: &Tally) -> Day {
        let times = self.profile.iter().flat_map(|profile| &profile.purchases).map(|purchase| purchase.at());
        times.into_iter().find(|time| time.day() == utc_day).map_or(utc_day, |time| tally.day(time))
    }

    /// A customer is one referral per program, on the day of their first lead or conversion.
    pub fn tally(&self, tally: &mut Tally) {
        if let Some(lead) = &self.lead {
            let dimensions =
                lead.provenance.traffic.dimensions(lead.affiliate_id, lead.coupon_code.as_deref());
            tally.add_fact(lead.occurred_at, dimensions, Measures { leads: 1, ..Measures::default() });
        }
        for affiliate in self.profile.iter().flat_map(|profile| profile.sums.paid_with()) {
            tally.add(Scope::Account(affiliate), Metric::PayingCustomers, 1);
        }
        let programs: BTreeSet<&String> =
            self.programs.keys().chain(self.lead.iter().map(|lead| &lead.program_id)).collect();
        for program in programs {
            let led = self
                .lead
                .as_ref()
                .filter(|lead| lead.program_id == *program)
                .map(|lead| tally.day(lead.occurred_at));
            let bought =
                self.programs.get(program).and_then(|history| history.conversions.keys().next().copied());
            let bought = bought.map(|day| self.reported_day(day, tally));
            if let Some(day) = led.into_iter().chain(bought).min() {
                tally.add_on(day, Scope::Program(program.clone()), Metric::Referrals, 1);
                tally.add_on(
                    day,
                    Scope::Program(program.clone()),
                    Metric::Buyers,
                    u8::from(bought.is_some()),
                );
            }
        }
    }
}

/// Money spent from a wallet, once per reference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Redemption {
    pub wallet: Digest,
    pub reference: String,
    pub amount: Decimal,
    pub created_at: Timestamp,
}

#[cfg(test)]
mod tests {
    use super::{Customer, mailbox};
    use crate::time::Timestamp;

    #[test]
    fn only_gmail_ignores_dots() {
        assert_eq!(mailbox("Kim+shop@Example.com"), "kim@example.com");
        assert_eq!(mailbox("K.i.m+a+b@GMail.com"), "kim@gmail.com");
        assert_eq!(mailbox("k.im@example.com"), "k.im@example.com");
    }

    #[test]
    fn only_repeat_orders_from_storage_format_1_are_unlisted() {
        let (mut customer, day) = (Customer::default(), Timestamp::default().day());
        customer.count_conversion("default", day, 2);
        assert!(!customer.has_unlisted_orders());

        customer.unlisted = None;
        customer.count_conversion("default", day, -1);
        assert!(customer.has_unlisted_orders());
    }
}
