//! One type for all that an affiliate earns. A sale's is read off its order, and any other is a record of its own.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Act, CommissionKind, HistoryEntry, Order, OrderAction, OrderStatus};
use crate::commissions::{Config, Flag, Milestone, OwedShare, Suspicion};
use crate::denial::{Denial, WrongStatus};
use crate::facts::{Dimensions, Measures};
use crate::ids::{AffiliateId, BonusId, CommissionId, LeadId, OrderId};
use crate::limits;
use crate::money::Currency;
use crate::payouts::Balance;
use crate::tally::{Metric, Scope, Tally};
use crate::time::Timestamp;
use crate::tracking::{Lead, Traffic};

/// What earned a commission.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Sale(OrderId),
    Lead {
        id: LeadId,
        was_qualified: bool,
        /// The affiliate whose daily limit it counts against, wherever it has moved since.
        counted_for: AffiliateId,
        coupon_code: Option<String>,
    },
    /// The order is the one that first crossed it.
    Milestone(Milestone, OrderId),
    Recruit {
        order: OrderId,
        recruit: AffiliateId,
        percentage: Decimal,
        /// The order's commission, or `None` once the order has gone to somebody else.
        of: Option<Decimal>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Commission {
    pub id: CommissionId,
    pub basis: Basis,
    pub affiliate_id: AffiliateId,
    /// The program whose hold it has.
    pub program_id: String,
    pub amount: Decimal,
    pub currency: Currency,
    pub status: OrderStatus,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suspicions: Vec<Suspicion>,
    /// Unknown for a milestone, and for a recruiter, who sees nothing of the recruit's.
    #[serde(default, skip_serializing_if = "Traffic::is_unknown")]
    pub traffic: Traffic,
    pub earned_at: Timestamp,
    pub approve_at: Option<Timestamp>,
    /// The status to go back to if it is restored.
    pub cancelled_from: Option<OrderStatus>,
    /// Empty where the order's own tells it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub history: Vec<HistoryEntry>,
}

/// A commission with, for a sale, the order that explains it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CommissionDetail {
    pub commission: Commission,
    pub order: Option<Box<Order>>,
}

impl CommissionDetail {
    pub fn of_sale(order: Order) -> Option<Self> {
        Some(Self { commission: Commission::of_sale(&order)?, order: Some(Box::new(order)) })
    }
}

impl From<Commission> for CommissionDetail {
    fn from(commission: Commission) -> Self {
        Self { commission, order: None }
    }
}

impl Commission {
    /// `None` for an order without an affiliate.
    pub fn of_sale(order: &Order) -> Option<Self> {
        Some(Self {
            id: CommissionId::Sale(order.id),
            basis: Basis::Sale(order.id),
            affiliate_id: order.affiliate_id?,
            program_id: order.program_id.clone().unwrap_or_default(),
            amount: order.commission,
            currency: order.sale.currency,
            status: order.status,
            suspicions: order.suspicions.clone(),
            traffic: order.traffic().clone(),
            earned_at: order.sale.converted_at,
            approve_at: order.approve_at,
            cancelled_from: None,
            history: Vec::new(),
        })
    }

    /// The recruiter's commission, as the order stands.
    pub fn of_share(id: BonusId, share: OwedShare, order: &Order) -> Option<Self> {
        let (sale, percentage) = (Self::of_sale(order)?, share.percentage);
        Some(Self {
            id: CommissionId::Bonus(id),
            basis: Basis::Recruit {
                order: order.id,
                recruit: sale.affiliate_id,
                percentage,
                of: Some(sale.amount),
            },
            affiliate_id: share.recruiter,
            amount: share.of(sale.amount, sale.currency),
            traffic: Traffic::default(),
            ..sale
        })
    }

    /// A new, pending one for a lead or a milestone.
    pub fn pending(
        (id, basis): (BonusId, Basis),
        (affiliate_id, program_id): (AffiliateId, String),
        (amount, currency): (Decimal, Currency),
        earned_at: Timestamp,
        act: Act,
    ) -> Self {
        let mut commission = Self {
            id: CommissionId::Bonus(id),
            basis,
            affiliate_id,
            program_id,
            amount,
            currency,
            status: OrderStatus::Pending,
            suspicions: Vec::new(),
            traffic: Traffic::default(),
            earned_at,
            approve_at: None,
            cancelled_from: None,
            history: Vec::new(),
        };
        commission.record(OrderAction::Created, act, None);
        commission
    }

    pub fn kind(&self) -> CommissionKind {
        match self.basis {
            Basis::Sale(_) => CommissionKind::Sale,
            Basis::Lead { .. } => CommissionKind::Lead,
            Basis::Milestone(..) => CommissionKind::Milestone,
            Basis::Recruit { .. } => CommissionKind::Recruit,
        }
    }

    pub fn bonus_id(&self) -> Option<BonusId> {
        if let CommissionId::Bonus(id) = self.id { Some(id) } else { None }
    }

    /// Not for a recruiter to see.
    pub fn order_id(&self) -> Option<OrderId> {
        match self.basis {
            Basis::Sale(order) | Basis::Milestone(_, order) | Basis::Recruit { order, .. } => Some(order),
            Basis::Lead { .. } => None,
        }
    }

    pub fn lead_id(&self) -> Option<LeadId> {
        if let Basis::Lead { id, .. } = self.basis { Some(id) } else { None }
    }

    pub fn flags(&self) -> Vec<Flag> {
        self.suspicions.iter().map(Suspicion::flag).collect()
    }

    /// Whether its status is that of an order.
    pub fn follows_order(&self) -> bool {
        matches!(self.basis, Basis::Sale(_) | Basis::Recruit { .. })
    }

    /// What it adds to this affiliate's balance.
    pub fn contribution(&self, affiliate: AffiliateId) -> Balance {
        if self.affiliate_id == affiliate {
            Balance::earned(self.status, self.amount)
        } else {
            Balance::default()
        }
    }

    fn record(&mut self, action: OrderAction, act: Act, note: Option<String>) {
        self.history.push(HistoryEntry {
            action,
            status: self.status,
            at: act.at,
            actor: act.actor.into(),
            note,
        });
        if self.history.len() > limits::CHANGES_PER_COMMISSION {
            self.history.remove(1);
        }
    }

    /// `outcome` is approved or rejected.
    pub fn judge(&mut self, outcome: OrderStatus, act: Act, note: Option<String>) -> Result<(), Denial> {
        if self.follows_order() {
            return Err(Denial::InvalidStatus(WrongStatus::VerdictOnShare));
        } else if self.status != OrderStatus::Pending {
            return Err(Denial::InvalidStatus(WrongStatus::CommissionVerdict {
                outcome,
                status: self.status,
            }));
        }
        self.status = outcome;
        let action =
            if outcome == OrderStatus::Approved { OrderAction::Approved } else { OrderAction::Rejected };
        self.record(action, act, note);
        Ok(())
    }

    /// Cancels it when its grounds are gone, and restores it when they are back. A rejection stands.
    pub fn set_deserved(&mut self, is_deserved: bool, act: Act) {
        if is_deserved && let Some(status) = self.cancelled_from.take() {
            self.status = status;
            self.record(OrderAction::Restored, act, None);
        } else if !is_deserved && matches!(self.status, OrderStatus::Pending | OrderStatus::Approved) {
            self.cancelled_from = Some(std::mem::replace(&mut self.status, OrderStatus::Cancelled));
            self.record(OrderAction::Cancelled, act, None);
        }
    }

    /// For a recruiter's share of an order that has gone to another affiliate.
    pub fn withdraw_share(&mut self) {
        if let Basis::Recruit { of, .. } = &mut self.basis {
            (*of, self.amount, self.status, self.approve_at) =
                (None, Decimal::ZERO, OrderStatus::Cancelled, None);
        }
    }

    /// A lead's reward goes where the lead goes, until it is approved or rejected.
    pub fn follow_lead(&mut self, lead: &Lead, is_barred: bool, act: Act) {
        if self.cancelled_from.unwrap_or(self.status) == OrderStatus::Pending {
            if self.affiliate_id != lead.affiliate_id {
                (self.affiliate_id, self.program_id) = (lead.affiliate_id, lead.program_id.clone());
                (self.suspicions, self.traffic) = Default::default();
                if let Basis::Lead { coupon_code, .. } = &mut self.basis {
                    *coupon_code = None;
                }
                self.record(OrderAction::Reassigned, act, None);
            }
            self.set_deserved(lead.subscribed_at.is_none() && !is_barred, act);
        }
        if self.affiliate_id == lead.affiliate_id && self.traffic.link_id == lead.provenance.traffic.link_id {
            self.traffic = lead.provenance.traffic.clone();
        }
    }

    /// When it is to be approved automatically, if it is.
    pub fn approval_time(&self, config: &Config) -> Option<Timestamp> {
        if self.follows_order() {
            return self.approve_at;
        }
        let may_be = self.status == OrderStatus::Pending && self.suspicions.is_empty();
        config.programs.get(&self.program_id).filter(|_| may_be)?.payout.end_of_hold(self.earned_at)
    }

    /// That of a stored one. A sale's is part of its order's.
    pub fn tally(&self, tally: &mut Tally) {
        let (day, Balance { pending, available, .. }) =
            (tally.day(self.earned_at), self.contribution(self.affiliate_id));
        for scope in [Scope::Business, Scope::Affiliate(self.affiliate_id)] {
            tally.add_on(day, scope.clone(), Metric::Bonuses(self.kind(), self.status), 1);
            tally.add_on(day, scope, Metric::BonusesEarned(self.currency), pending + available);
        }
        let mut coupon = None;
        if let Basis::Lead { counted_for, coupon_code, .. } = &self.basis {
            tally.add(Scope::AffiliateDay(*counted_for, self.earned_at.day()), Metric::LeadRewards, 1);
            coupon = coupon_code.as_deref();
        }
        let dimensions = self.traffic.dimensions(self.affiliate_id, coupon);
        tally.add_fact(
            self.earned_at,
            Dimensions { currency: Some(self.currency.code().into()), ..dimensions },
            Measures { other_commission: pending + available, ..Measures::default() },
        );
    }
}
