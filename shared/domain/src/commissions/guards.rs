//! The checks that can refuse an attributed order its commission.

use serde::{Deserialize, Serialize};

use super::{Exchange, Program, RateMissing, Sale};
use crate::affiliates::Affiliate;
use crate::ids::Digest;
use crate::tracking::{Contact, mailbox};

named! {
    pub enum Refusal {
        SelfReferral = "self_referral",
        BelowMinimum = "below_minimum",
        RepeatCustomer = "repeat_customer",
        SameIp = "same_ip",
        DailyLimit = "daily_limit",
        ExchangeRateMissing = "exchange_rate_missing",
    }
}

impl Refusal {
    pub fn reason(self) -> &'static str {
        match self {
            Self::SelfReferral => {
                "the customer is the affiliate, and the program does not allow self-referral"
            }
            Self::BelowMinimum => "the total is under the program's minimum order",
            Self::RepeatCustomer => "this customer has already been referred in this program",
            Self::SameIp => {
                "another customer ordered from the same address through this affiliate on the same day"
            }
            Self::DailyLimit => "the affiliate had reached the program's limit of orders for that day",
            Self::ExchangeRateMissing => {
                "a rule needs an exchange rate for the order's currency, and none is set"
            }
        }
    }
}

/// The customers whose orders passed the guards from one address, for one affiliate, on one day.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CustomersAtAddress(Vec<Digest>);

impl CustomersAtAddress {
    pub fn has_other_than(&self, customer: &Digest) -> bool {
        self.0.iter().any(|seen| seen != customer)
    }

    /// Two are enough: whoever comes next differs from one of them.
    pub fn note(&mut self, customer: &Digest) {
        if self.0.len() < 2 && !self.0.contains(customer) {
            self.0.push(customer.clone());
        }
    }
}

/// What earlier orders left behind.
#[derive(Clone, Debug, Default)]
pub struct GuardFacts {
    pub payout_email: Option<String>,
    pub email_passed_before: bool,
    pub other_customer_at_address: bool,
    pub passed_that_day: u64,
}

pub fn is_self_referral(customer: &Contact, affiliate: &Affiliate, payout_email: Option<&str>) -> bool {
    let own = [Some(affiliate.profile.email.as_str()), payout_email];
    customer
        .email
        .as_deref()
        .is_some_and(|email| own.into_iter().flatten().any(|own| mailbox(own) == mailbox(email)))
        || customer.id.is_some() && customer.id == affiliate.profile.external_user_id
}

/// The first guard that trips.
pub fn check(
    sale: &Sale,
    is_renewal: bool,
    (affiliate, program): (&Affiliate, &Program),
    facts: &GuardFacts,
    exchange: Exchange,
) -> Result<Option<Refusal>, RateMissing> {
    let fraud = &program.fraud;
    let is_self = is_self_referral(&sale.customer, affiliate, facts.payout_email.as_deref());
    Ok(if is_self && !program.attribution.allow_self_referral {
        Some(Refusal::SelfReferral)
    } else if !fraud.min_order_amount.is_zero()
        && exchange.to_business(sale.order_total)? < fraud.min_order_amount
    {
        Some(Refusal::BelowMinimum)
    } else if is_renewal {
        None
    } else if fraud.require_unique_email && facts.email_passed_before {
        Some(Refusal::RepeatCustomer)
    } else if fraud.block_same_ip && facts.other_customer_at_address {
        Some(Refusal::SameIp)
    } else if fraud.max_referrals_per_day > 0 && facts.passed_that_day >= fraud.max_referrals_per_day {
        Some(Refusal::DailyLimit)
    } else {
        None
    })
}
