//! What counts toward milestones, and which ones an affiliate has reached.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Order, OrderStatus};
use crate::commissions::{Milestone, MilestoneMetric, OrderKind};
use crate::ids::{AffiliateId, BonusId, OrderId};
use crate::payouts::EntryKind;
use crate::tally::{Metric, Scope, Tally};
use crate::time::Timestamp;

impl Order {
    pub(super) fn is_approved_and_paid(&self) -> bool {
        self.status == OrderStatus::Approved && self.sale.paid && !self.sale.order_total.is_zero()
    }

    /// A known customer is counted by their own record. An order without one is a customer of its own,
    /// unless it is a renewal.
    pub(super) fn tally_progress(&self, tally: &mut Tally) {
        let is_counted = tally.is_filed() && self.status == OrderStatus::Approved;
        let Some(account) = self.affiliate_id.filter(|_| is_counted).map(Scope::Account) else { return };
        let is_customer =
            self.customer.is_none() && self.standing == OrderKind::First && self.is_approved_and_paid();
        tally.add(account.clone(), Metric::PayingCustomers, u8::from(is_customer));
        tally.add(
            account,
            Metric::ApprovedRevenue(self.sale.currency),
            self.sale.order_total - self.refunded(),
        );
    }
}

/// The change to an order that took a count across a threshold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crossing {
    pub order: OrderId,
    pub kind: EntryKind,
    pub at: Timestamp,
    pub actor: String,
    pub program_id: String,
}

/// A milestone that an affiliate has reached at some time, on the terms that held then.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Award {
    pub milestone: Milestone,
    pub is_met: bool,
    pub bonus: Option<BonusId>,
    /// Set until the bonus has been brought into line with `is_met`.
    pub unsettled: Option<Crossing>,
}

/// One affiliate's. It is what makes each milestone pay once.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Awards {
    pub affiliate_id: AffiliateId,
    pub awards: Vec<Award>,
}

impl Awards {
    pub fn of(&self, milestone: &Milestone) -> Option<&Award> {
        self.awards.iter().find(|award| award.milestone.is_same_as(milestone))
    }

    /// Notes that a count has gone from `before` to `after`. `offered` are the program's milestones.
    pub fn note(
        &mut self,
        metric: MilestoneMetric,
        (before, after): (Decimal, Decimal),
        offered: &[Milestone],
        crossing: &Crossing,
    ) {
        for award in self.awards.iter_mut().filter(|award| award.milestone.metric == metric) {
            if award.is_met != (after >= award.milestone.threshold) {
                award.is_met = !award.is_met;
                // A bonus that is yet to be made is still earned by its first crossing.
                award.unsettled =
                    award.unsettled.take().filter(|_| award.bonus.is_none()).or(Some(crossing.clone()));
            }
        }
        for milestone in offered.iter().filter(|it| it.metric == metric) {
            if before < milestone.threshold && milestone.threshold <= after && self.of(milestone).is_none() {
                let unsettled = Some(crossing.clone());
                self.awards.push(Award { milestone: *milestone, is_met: true, bonus: None, unsettled });
            }
        }
    }

    /// The least and the greatest value that lie on the same side of every threshold as `value`. A change commits on this range, so
    /// racing ones decide again only when they cross. `unit` is the least by which two values differ.
    pub fn alike(
        &self,
        metric: MilestoneMetric,
        value: Decimal,
        unit: Decimal,
        offered: &[Milestone],
    ) -> (Option<Decimal>, Option<Decimal>) {
        let all = self.awards.iter().map(|award| &award.milestone).chain(offered);
        let thresholds = all.filter(|it| it.metric == metric).map(|it| it.threshold);
        let least = thresholds.clone().filter(|threshold| *threshold <= value).max();
        (least, thresholds.filter(|threshold| *threshold > value).min().map(|next| next - unit))
    }

    /// Since when a bonus has waited to be made, cancelled or restored.
    pub fn unsettled_since(&self) -> Option<Timestamp> {
        self.awards.iter().filter_map(|award| Some(award.unsettled.as_ref()?.at)).min()
    }
}

/// How far an affiliate has come toward a milestone that they have yet to earn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MilestoneProgress {
    pub next: Milestone,
    pub value: Decimal,
}

impl Awards {
    /// One that was cancelled pays what it did when it was first reached.
    pub fn progress(
        &self,
        metric: MilestoneMetric,
        value: Decimal,
        offered: &[Milestone],
    ) -> Option<MilestoneProgress> {
        let ahead = offered.iter().filter(|it| it.metric == metric && it.threshold > value);
        let next = ahead.min_by_key(|it| it.threshold)?;
        Some(MilestoneProgress { next: self.of(next).map_or(*next, |award| award.milestone), value })
    }
}
