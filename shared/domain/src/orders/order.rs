//! The stored order, its history and what it counts for.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Refund;
use crate::commissions::guards::Refusal;
use crate::commissions::{AttributedBy, Audience, Loss, OrderKind, OwedShare, Price, Sale, Step, Suspicion};
use crate::ids::{AffiliateId, Digest, LinkId, OrderId, RuleId};
use crate::payouts::Balance;
use crate::status::OrderStatus;
use crate::tally::{Metric, Scope, Tally};
use crate::time::Timestamp;
use crate::tracking::{Click, CouponSummary, Provenance, Reward, RewardKind};

/// The id of an order that is only previewed. No stored order has it.
pub const PREVIEW: OrderId = OrderId(0);

named! {
    pub enum OrderAction {
        Created = "created",
        Paid = "paid",
        Priced = "priced",
        Attributed = "attributed",
        Approved = "approved",
        Rejected = "rejected",
        Reassigned = "reassigned",
        Refunded = "refunded",
        Cancelled = "cancelled",
        Restored = "restored",
        Voided = "voided",
    }
}

/// Who is changing something, and when.
#[derive(Clone, Copy, Debug)]
pub struct Act<'a> {
    /// An API key, a provider's name or `system`. Never a person's name.
    pub actor: &'a str,
    pub at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct HistoryEntry {
    /// What happened to the order.
    pub action: OrderAction,
    /// The order's status after the change.
    pub status: OrderStatus,
    /// When the change was made.
    pub at: Timestamp,
    /// Who made it: an API key's public id, a payment provider's name, or `system`.
    pub actor: String,
    /// The notes or reason that came with the change, or null.
    pub note: Option<String>,
}

/// The click behind an order, with the pages that were known when the order came.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OrderClick {
    pub click: Click,
    pub landing_page: Option<String>,
    pub referrer: Option<String>,
    /// False if the click had not been counted yet, so that its pages may still turn up.
    pub is_complete: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Order {
    pub id: OrderId,
    pub sale: Sale,
    pub status: OrderStatus,
    pub standing: OrderKind,
    /// The customer's first order, where this is a renewal without a subscription that says so.
    pub renews: Option<OrderId>,
    /// For a renewal, the whole months since its first paid period. `None` in storage format 1.
    pub months_in: Option<u32>,
    /// A renewal in a program whose tiers leave those out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub skips_tiers: bool,
    pub coupon_code: Option<String>,
    pub coupon: Option<CouponSummary>,
    /// The key of the customer's record.
    pub customer: Option<Digest>,
    /// The keyed hash of the customer's email, which names their wallet and finds the order for erasure.
    pub email: Option<Digest>,

    pub affiliate_id: Option<AffiliateId>,
    pub program_id: Option<String>,
    pub attributed_by: Option<AttributedBy>,
    pub click: Option<OrderClick>,
    /// The link whose rules the order may use.
    pub link_id: Option<LinkId>,
    /// From its click, or from the order that it follows. `None` without either.
    pub provenance: Option<Provenance>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub suspicions: Vec<Suspicion>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub losses: Vec<Loss>,
    pub refusal: Option<Refusal>,
    /// The affiliate whose daily count this order joined by passing the guards.
    pub passed_for: Option<AffiliateId>,
    /// The affiliate's tier count when the order was credited.
    pub earlier_orders: u64,
    /// Every link rule that has priced the order. A use is never given back.
    pub rules_used: Vec<(LinkId, RuleId)>,
    pub price: Price,
    pub steps: Vec<Step>,
    pub reward: Option<Reward>,
    /// What its affiliate's recruiter earns on top.
    pub share: Option<OwedShare>,

    /// The commission after refunds.
    pub commission: Decimal,
    pub refunds: Vec<Refund>,
    /// The status that a full refund ended, to return to if that refund is undone.
    pub cancelled_from: Option<OrderStatus>,
    pub approve_at: Option<Timestamp>,
    pub history: Vec<HistoryEntry>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Order {
    pub fn record(&mut self, action: OrderAction, act: Act, note: Option<String>) {
        self.updated_at = act.at;
        self.history.push(HistoryEntry {
            action,
            status: self.status,
            at: act.at,
            actor: act.actor.into(),
            note,
        });
    }

    /// In the API's words. The pages use [`Self::explained`].
    pub fn explanation(&self, audience: Audience) -> Vec<String> {
        let is_told = |step: &&Step| audience == Audience::Merchant || step.concerns(self.affiliate_id);
        self.steps.iter().filter(is_told).map(Step::to_string).collect()
    }

    /// The affiliate, while the order is pending or approved.
    pub fn earner(&self) -> Option<AffiliateId> {
        self.affiliate_id.filter(|_| matches!(self.status, OrderStatus::Pending | OrderStatus::Approved))
    }

    /// What the order adds to this affiliate's balance.
    pub fn contribution(&self, affiliate: AffiliateId) -> Balance {
        if self.affiliate_id == Some(affiliate) {
            Balance::earned(self.status, self.commission)
        } else {
            Balance::default()
        }
    }

    pub fn counts_for_tiers(&self) -> bool {
        self.earner().is_some() && self.standing != OrderKind::Trial && !self.skips_tiers
    }

    /// The keyed hash by which an erasure finds the order.
    pub fn person(&self) -> Option<Digest> {
        self.email.clone().or_else(|| self.customer.clone())
    }

    /// Removes what identifies the customer. Amounts and keyed hashes stay.
    pub fn erase(&mut self) {
        self.sale.customer = crate::tracking::Contact::default();
        (self.sale.ip_address, self.sale.metadata) = (None, None);
    }

    pub fn tally(&self, tally: &mut Tally) {
        let (day, currency) = (tally.day(self.sale.converted_at), self.sale.currency);
        let is_conversion = u8::from(self.earner().is_some());
        for scope in std::iter::once(Scope::Business).chain(self.affiliate_id.map(Scope::Affiliate)) {
            for (metric, amount) in [
                (Metric::Orders(self.status), Decimal::ONE),
                (Metric::OrdersIn(currency), Decimal::ONE),
                (Metric::Conversions, is_conversion.into()),
                (Metric::Revenue(currency), self.sale.order_total),
                (Metric::Refunded(currency), self.refunded()),
                (Metric::Commission(self.status, currency), self.commission),
            ] {
                tally.add_on(day, scope.clone(), metric, amount);
            }
        }
        self.tally_provenance(tally);
        self.tally_progress(tally);
        if self.affiliate_id.is_none() && tally.is_filed() {
            tally.add_on(day, Scope::Business, Metric::Unattributed(self.status), 1);
        }
        if let Some(program) = &self.program_id {
            tally.add_on(day, Scope::Program(program.clone()), Metric::Conversions, is_conversion);
            // A known customer's referral is counted by their own record.
            for metric in [Metric::Referrals, Metric::Buyers].into_iter().filter(|_| self.customer.is_none())
            {
                tally.add_on(day, Scope::Program(program.clone()), metric, is_conversion);
            }
        }
        if let Some(affiliate) = self.affiliate_id.filter(|_| self.counts_for_tiers()) {
            tally.add(Scope::Account(affiliate), Metric::TierOrders, 1);
        }
        if let Some(affiliate) = self.passed_for {
            tally.add(Scope::AffiliateDay(affiliate, self.sale.converted_at.day()), Metric::Uses, 1);
        }
        for (link, rule) in &self.rules_used {
            tally.add(Scope::RuleUses(*link), Metric::RuleUses(*rule), 1);
        }
        if let Some(coupon) = self.coupon {
            tally.add(
                if coupon.capped { Scope::CappedCoupon(coupon.id) } else { Scope::Coupon(coupon.id) },
                Metric::Uses,
                1,
            );
        }
        if let Some(reward) = &self.reward
            && let Some(wallet) = self.email.as_ref().or(reward.wallet.as_ref())
            && reward.kind == RewardKind::Credit
            && self.status == OrderStatus::Approved
        {
            tally.add(Scope::Wallet(wallet.clone()), Metric::Credit, reward.value);
        }
    }
}
