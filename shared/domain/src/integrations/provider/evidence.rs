//! Who paid, and what points to an affiliate. A visitor can influence all of it, so what is
//! malformed is dropped and never costs the shop its order.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::commissions::Claims;
use crate::input::{Context, Form, is_code, is_no_id};
use crate::limits;
use crate::tracking::{Contact, Traffic};

/// Keeps the greater of two values, which is the same whichever came first. `Some` beats `None`.
pub(super) fn keep_greater<T: Ord>(kept: &mut T, other: T) {
    if other > *kept {
        *kept = other;
    }
}

/// All of a payment's personal data.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Buyer {
    pub contact: Contact,
    pub ip_address: Option<String>,
}

impl Buyer {
    pub fn new(
        id: Option<String>,
        email: Option<String>,
        name: Option<String>,
        ip_address: Option<String>,
    ) -> Self {
        let form = Form::from_value(&json!({ "email": email }), Context::default());
        let email = form.and_then(|form| form.parse::<Contact>()).ok().and_then(|contact| contact.email);
        let ip_address = ip_address.filter(|address| address.parse::<IpAddr>().is_ok());
        Self { contact: Contact { id: id.filter(|id| !is_no_id(id)), email, name }, ip_address }
    }

    pub fn merge(&mut self, other: Self) {
        keep_greater(&mut self.contact.id, other.contact.id);
        keep_greater(&mut self.contact.email, other.contact.email);
        keep_greater(&mut self.contact.name, other.contact.name);
        keep_greater(&mut self.ip_address, other.ip_address);
    }
}

/// Codes, each with the earliest place that it has had in an event.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Codes(BTreeMap<String, usize>);

impl Codes {
    pub fn of(codes: impl Iterator<Item = String>) -> Self {
        let mut all = Self::default();
        for (place, code) in codes.take(limits::CLICK_IDS).enumerate() {
            all.0.entry(code).or_insert(place);
        }
        all
    }

    fn merge(&mut self, other: Self) {
        for (code, place) in other.0 {
            let kept = self.0.entry(code).or_insert(place);
            *kept = place.min(*kept);
        }
    }

    pub fn in_order(&self) -> Vec<String> {
        let mut codes: Vec<(usize, String)> =
            self.0.iter().map(|(code, place)| (*place, code.clone())).collect();
        codes.sort();
        codes.into_iter().map(|(_, code)| code).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Clues {
    /// Their order does not matter, because each holds its own time.
    pub click_ids: BTreeSet<String>,
    pub referral_code: Option<String>,
    pub promotion_ids: Codes,
    /// Stripe's discounts. Each names its promotion code in an event of its own.
    pub discount_ids: Codes,
    pub discount_codes: Codes,
    /// What the provider knows of the visit.
    #[serde(skip_serializing_if = "Traffic::is_unknown")]
    pub traffic: Traffic,
    pub order_name: Option<String>,
}

impl Clues {
    /// Adds comma-separated click ids. Of too many it keeps the first and the latest, as the tracker does.
    pub fn add_clicks(&mut self, text: &str) {
        let ids: Vec<&str> = text
            .split(',')
            .map(str::trim)
            .filter(|id| is_code(id) && id.len() <= limits::TEXT_CHARS)
            .collect();
        for id in ids.iter().take(1).chain(ids.iter().skip(1).rev()) {
            if self.click_ids.len() < limits::CLICK_IDS {
                self.click_ids.insert((*id).to_owned());
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.click_ids.extend(other.click_ids);
        keep_greater(&mut self.referral_code, other.referral_code);
        self.promotion_ids.merge(other.promotion_ids);
        self.discount_ids.merge(other.discount_ids);
        self.discount_codes.merge(other.discount_codes);
        keep_greater(&mut self.traffic, other.traffic);
        keep_greater(&mut self.order_name, other.order_name);
    }

    pub fn claims(&self) -> Claims {
        Claims {
            click_ids: self.click_ids.iter().take(limits::CLICK_IDS).cloned().collect(),
            coupon_code: None,
            referral_code: self.referral_code.clone(),
        }
    }
}
