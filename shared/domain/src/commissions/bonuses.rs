//! What a program pays besides commission on sales: for leads, at milestones, and to recruiters.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::affiliates::Affiliate;
use crate::exact::Exact;
use crate::ids::{AffiliateId, BonusId};
use crate::input::{Fields, Input, amount, boolean, choice, integer, list, object, rate};
use crate::limits;
use crate::money::Currency;
use crate::tally::Metric;
use crate::time::Timestamp;
use crate::tracking::mailbox;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LeadReward {
    pub value: Decimal,
    pub qualified_only: bool,
}

impl Input for LeadReward {
    fn read(&mut self, f: &Fields) {
        let about = "What a lead earns, in major units of the business's currency.";
        f.required("value", amount().positive().about(about), &mut self.value);
        let about = "Whether it is earned only at `POST /v1/leads/{id}/qualify`. By default false.";
        f.optional("qualifiedOnly", boolean().about(about), &mut self.qualified_only);
        if self.value.is_zero() {
            f.reject_missing("value");
        }
    }
}

named! {
    pub enum MilestoneMetric {
        Customers = "customers",
        Revenue = "revenue",
    }
}

impl MilestoneMetric {
    /// The counter in an affiliate's account.
    pub fn counter(self, business: Currency) -> Metric {
        match self {
            Self::Customers => Metric::PayingCustomers,
            Self::Revenue => Metric::ApprovedRevenue(business),
        }
    }

    /// `10 customers`, or `5000.00 USD in sales`.
    pub fn told(self, value: Decimal, business: Currency) -> String {
        match self {
            Self::Customers if value == Decimal::ONE => "1 customer".into(),
            Self::Customers => format!("{} customers", value.normalize()),
            Self::Revenue => format!("{} in sales", business.show(value)),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Milestone {
    pub metric: MilestoneMetric,
    pub threshold: Decimal,
    pub bonus: Decimal,
}

impl Input for Milestone {
    fn read(&mut self, f: &Fields) {
        f.required(
            "metric",
            choice().about(
                "`customers` counts distinct ones with an approved, paid order. `revenue` is the total of \
                 approved orders in the business's currency, less refunds.",
            ),
            &mut self.metric,
        );
        let about = "The whole number of customers, or the revenue in major units, that earns the bonus.";
        f.required("threshold", amount().positive().about(about), &mut self.threshold);
        let about = "What is paid once, in major units of the business's currency.";
        f.required("bonus", amount().positive().about(about), &mut self.bonus);
        if self.metric == MilestoneMetric::Customers && !self.threshold.is_integer() {
            f.reject("threshold", "must be a whole number of customers");
        }
    }
}

impl Milestone {
    /// Whether the two are one milestone, whatever each pays.
    pub fn is_same_as(&self, other: &Self) -> bool {
        (self.metric, self.threshold) == (other.metric, other.threshold)
    }

    pub(super) fn read_all(f: &Fields, all: &mut Vec<Self>) {
        let about = "Bonuses that each affiliate earns once, by the approval that takes them to a threshold. The \
                     list is replaced whole, and null is none.";
        let mut sent = Some(std::mem::take(all));
        f.nullable("milestones", list(object(), 0, limits::MILESTONES).about(about), &mut sent);
        *all = sent.unwrap_or_default();
        if !f.are_valid(&["milestones"]) {
            return;
        }
        for (index, milestone) in all.iter().enumerate() {
            if all[..index].iter().any(|earlier| earlier.is_same_as(milestone)) {
                f.reject(&format!("milestones.{index}.threshold"), "must not repeat an earlier milestone's");
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RecruiterShare {
    pub percentage: Decimal,
    pub months: Option<u32>,
}

impl Input for RecruiterShare {
    fn read(&mut self, f: &Fields) {
        let about = "The percent (10 is 10%) of each sale's commission that the recruiter earns on top.";
        f.required("percentage", rate().positive().about(about), &mut self.percentage);
        let about = "For how many calendar months after the recruit joined. Null, the default, is for ever.";
        f.nullable("months", integer(1, limits::MONTHS).about(about), &mut self.months);
        if self.percentage.is_zero() {
            f.reject_missing("percentage");
        }
    }
}

/// Whether mail to that address reaches the affiliate.
pub fn is_at(affiliate: &Affiliate, email: &str) -> bool {
    !email.is_empty() && mailbox(&affiliate.profile.email) == mailbox(email)
}

impl RecruiterShare {
    /// What the recruit's sale at that time owes their recruiter, if anything.
    pub fn of_sale(self, recruit: &Affiliate, recruiter: &Affiliate, at: Timestamp) -> Option<OwedShare> {
        let is_in_time = self.months.is_none_or(|months| at < recruit.joined_at().plus_months(months));
        let is_self = recruiter.person_id == recruit.person_id || is_at(recruiter, &recruit.profile.email);
        let is_owed = is_in_time && recruiter.is_active() && !is_self;
        is_owed.then_some(OwedShare { recruiter: recruiter.id, percentage: self.percentage, bonus: None })
    }
}

/// The share of one order's commission, on the terms that held when the order was credited.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OwedShare {
    pub recruiter: AffiliateId,
    pub percentage: Decimal,
    /// Set once the order has earned the recruiter anything.
    pub bonus: Option<BonusId>,
}

impl OwedShare {
    pub fn of(self, commission: Decimal, currency: Currency) -> Decimal {
        (&Exact::of(commission) * &Exact::percent(self.percentage)).round(currency.digits())
    }
}
