//! Orders that came with an affiliate's click, and were not credited to them.

use serde::{Deserialize, Serialize};

use crate::ids::{AffiliateId, OrderId};
use crate::time::Timestamp;
use crate::tracking::Click;

named! {
    pub enum LossReason {
        LaterClick = "later_click",
        EarlierClick = "earlier_click",
        Coupon = "coupon",
        ReferralCode = "referral_code",
        ReferredBefore = "referred_before",
        RenewalsEnded = "renewals_ended",
        Expired = "expired",
        AfterOrder = "after_order",
        NotActive = "not_active",
        Reassigned = "reassigned",
    }
}

impl LossReason {
    /// It names nobody, so the affiliate and the merchant read the same.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::LaterClick => "The customer clicked another affiliate's link later.",
            Self::EarlierClick => "The customer had clicked another affiliate's link first.",
            Self::Coupon => "The customer used another affiliate's coupon.",
            Self::ReferralCode => "The customer gave another affiliate's referral code.",
            Self::ReferredBefore => "It renews an order that another affiliate referred.",
            Self::RenewalsEnded => "It is a renewal from after the months that earn.",
            Self::Expired => "The click was too long before the order.",
            Self::AfterOrder => "The click came after the order.",
            Self::NotActive => "The account or its program was not active.",
            Self::Reassigned => "The merchant credited it to another affiliate.",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loss {
    pub affiliate_id: AffiliateId,
    pub reason: LossReason,
    /// It gives the order its traffic, should a person credit them after all.
    pub click: Click,
}

/// A [`Loss`] in its affiliate's own list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LostOrder {
    pub order_id: OrderId,
    pub converted_at: Timestamp,
    pub loss: Loss,
    /// When the affiliate asked the merchant to look.
    pub asked_at: Option<Timestamp>,
    /// When the merchant said that it stays as it is.
    pub answered_at: Option<Timestamp>,
}

impl LostOrder {
    /// When it was asked about, if that waits for an answer.
    pub fn open_since(&self) -> Option<Timestamp> {
        self.asked_at.filter(|_| self.answered_at.is_none())
    }
}
