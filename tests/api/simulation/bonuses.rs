//! The model of lead rewards, milestones and recruiters' shares, in whole cents.

use std::collections::BTreeSet;

use super::model::{Account, Balance, Order, Record, half_up, owed};

/// For a qualified lead.
pub const LEAD_REWARD: i64 = 700;
/// Each affiliate but the first was recruited by the one before, who earns this percentage.
pub const RECRUITER_RATE: i64 = 15;
/// The metric, the threshold in customers or US cents, and the bonus, which tells them apart.
pub const MILESTONES: [(&str, i64, i64); 6] = [
    ("customers", 1, 1_001),
    ("customers", 2, 1_002),
    ("customers", 4, 1_003),
    ("revenue", 20_000, 1_004),
    ("revenue", 60_000, 1_005),
    ("revenue", 120_000, 1_006),
];

#[derive(Clone, Copy, Debug)]
pub enum LeadVerb {
    Qualify,
    Move(usize),
    /// The status that its reward is to have.
    Judge(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lead {
    pub number: u64,
    pub affiliate: usize,
    /// Who has its reward, and in which status.
    pub reward: Option<(usize, &'static str)>,
}

impl Record for Lead {
    type Verb = LeadVerb;

    fn apply(&mut self, verb: LeadVerb) -> u16 {
        match (verb, self.reward) {
            (LeadVerb::Qualify, None) => self.reward = Some((self.affiliate, "pending")),
            (LeadVerb::Qualify, Some(_)) => {}
            (LeadVerb::Move(to), Some((_, "pending"))) => {
                (self.affiliate, self.reward) = (to, Some((to, "pending")))
            }
            (LeadVerb::Move(to), _) => self.affiliate = to,
            (LeadVerb::Judge(status), Some((earner, "pending"))) => self.reward = Some((earner, status)),
            (LeadVerb::Judge(_), _) => return 409,
        }
        200
    }
}

impl Lead {
    pub fn earning(&self) -> Option<(Account, Balance)> {
        self.reward.map(|(earner, status)| ((earner, "USD"), owed(status, LEAD_REWARD)))
    }
}

impl Order {
    pub fn recruiters_earning(&self) -> Option<(Account, Balance)> {
        let share = half_up(self.commission() * RECRUITER_RATE, 100);
        Some(((self.affiliate?.checked_sub(1)?, self.currency), owed(self.status, share)))
    }
}

/// The bonuses of the milestones that these orders leave the affiliate at or past, however they got there.
pub fn milestones_met<'a>(orders: impl Iterator<Item = &'a Order>, affiliate: usize) -> Vec<i64> {
    let (mut revenue, mut known, mut guests) = (0, BTreeSet::new(), 0);
    for order in orders.filter(|it| it.affiliate == Some(affiliate) && it.status == "approved") {
        revenue += if order.currency == "USD" { order.total - order.refunded } else { 0 };
        known.extend(order.customer);
        guests += i64::from(order.customer.is_none() && !order.is_renewal);
    }
    let value = |metric| if metric == "revenue" { revenue } else { known.len() as i64 + guests };
    MILESTONES.iter().filter(|(metric, threshold, _)| value(*metric) >= *threshold).map(|it| it.2).collect()
}
