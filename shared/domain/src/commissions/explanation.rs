//! The steps by which an order came to its affiliate and its commission.
//!
//! They are stored as values and worded when they are shown, so these names are part of the storage
//! format. A step names affiliates by id alone and never quotes a condition, so it holds no personal data.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::guards::Refusal;
use super::{ClickModel, ConditionField, ProgramStatus, RuleStatus};
use crate::affiliates::AffiliateStatus;
use crate::exact::Exact;
use crate::ids::{AffiliateId, OrderId, RuleId};
use crate::money::Currency;
use crate::time::{Day, Timestamp};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    // Whose order it is.
    SubscriptionCredits {
        affiliate: AffiliateId,
        is_renewal: bool,
    },
    Renews(OrderId),
    CustomerCredits(AffiliateId),
    SubscriptionBarred(Barred),
    RenewalsEnded {
        affiliate: AffiliateId,
        months: u32,
        from: Day,
    },
    CodeCredits {
        code: CodeKind,
        affiliate: AffiliateId,
    },
    CodeBarred {
        code: CodeKind,
        owner: Barred,
    },
    CodeUnowned(CodeKind),
    CouponSwitchedOff,
    CodeOutranksClick(CodeKind),
    ClickCredits {
        model: ClickModel,
        at: Timestamp,
        affiliate: AffiliateId,
    },
    ClickMisses {
        at: Timestamp,
        why: Miss,
    },
    ForgedClicks(usize),
    LeadCredits {
        on: Day,
        affiliate: AffiliateId,
    },
    LeadMisses {
        on: Day,
        why: Miss,
    },
    NobodyCredited,
    CreditedByHand(AffiliateId),

    // Whether it earns.
    CoveredByCredit {
        currency: Currency,
        amount: Decimal,
    },
    Trial,
    FirstPaymentRefused,
    Refused(Refusal),

    // Which rule prices it.
    LinkRuleLost {
        id: RuleId,
        label: Option<String>,
        status: RuleStatus,
    },
    MoreLinkRulesLost(usize),
    /// Without an unmet condition, the flow is for renewals.
    FlowLost {
        name: String,
        unmet: Option<ConditionField>,
    },
    MoreFlowsLost(usize),
    NoRuleAboveProducts,
    NoProgramTier {
        program: String,
    },
    NoTier {
        owner: TierOwner,
        base: RuleAmount,
    },
    Applies(WinningRule),
    /// The rule's schedule has reached a step. Months are counted from 1.
    Scheduled {
        month: u32,
        after_months: u32,
    },

    // The arithmetic.
    Base {
        currency: Currency,
        subtotal: Decimal,
        discount: Decimal,
    },
    Ineligible {
        currency: Currency,
        items: usize,
        share: Exact,
    },
    NoBase,
    /// Items are numbered from 1.
    ItemPercentage {
        currency: Currency,
        item: usize,
        rate: Decimal,
        share: Exact,
        earned: Exact,
    },
    ItemFlat {
        currency: Currency,
        item: usize,
        quantity: u64,
        each: RuleAmount,
        earned: Exact,
    },
    MoreItems(usize),
    Percentage {
        currency: Currency,
        rate: Decimal,
        base: Exact,
        earned: Exact,
    },
    Flat {
        currency: Currency,
        amount: RuleAmount,
        earned: Exact,
    },
    FlatOnProration,
    Capped(RuleAmount),
    Total {
        currency: Currency,
        unrounded: Exact,
    },
    Revised {
        currency: Currency,
        total: Decimal,
    },
    Refunded {
        currency: Currency,
        refunded: Decimal,
        total: Decimal,
        before: Decimal,
        after: Decimal,
    },

    /// Storage format 1 holds each step as its finished sentence.
    #[serde(untagged)]
    Sentence(String),
}

/// An affiliate whom evidence names, and who cannot be credited.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Barred {
    Deleted(AffiliateId),
    Inactive(AffiliateId, AffiliateStatus),
    ProgramInactive(AffiliateId, ProgramStatus),
}

/// Why a click or a lead does not count.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Miss {
    Owner(Barred),
    AfterOrder,
    OutsideWindow { days: u32 },
    Spent,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CodeKind {
    Coupon,
    Referral,
}

named! {
    pub enum TierOwner {
        Business = "business",
        Platform = "platform",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WinningRule {
    LinkRule {
        id: RuleId,
        label: Option<String>,
    },
    Flow {
        name: String,
    },
    Affiliate,
    Group {
        name: String,
    },
    Program {
        name: String,
    },
    /// `from` and `to` count the affiliate's earlier orders.
    ProgramTier {
        name: String,
        from: u64,
        to: Option<u64>,
    },
    Tier {
        owner: TierOwner,
        from: Decimal,
        base: RuleAmount,
    },
    BusinessRate,
    PlatformBase,
}

/// An amount in the business's currency, in which rules are written.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RuleAmount {
    pub amount: Decimal,
    pub currency: Currency,
    /// The exchange rate and the order's currency, where that is another.
    pub converted: Option<(Decimal, Currency)>,
}

/// Who reads an explanation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Merchant,
    Affiliate,
}

impl Step {
    /// The affiliate whom the step names.
    pub fn affiliate(&self) -> Option<AffiliateId> {
        match *self {
            Self::SubscriptionCredits { affiliate, .. }
            | Self::RenewalsEnded { affiliate, .. }
            | Self::CodeCredits { affiliate, .. }
            | Self::ClickCredits { affiliate, .. }
            | Self::LeadCredits { affiliate, .. }
            | Self::CustomerCredits(affiliate)
            | Self::CreditedByHand(affiliate) => Some(affiliate),
            Self::SubscriptionBarred(owner)
            | Self::CodeBarred { owner, .. }
            | Self::ClickMisses { why: Miss::Owner(owner), .. }
            | Self::LeadMisses { why: Miss::Owner(owner), .. } => {
                let (Barred::Deleted(id) | Barred::Inactive(id, _) | Barred::ProgramInactive(id, _)) = owner;
                Some(id)
            }
            Self::Sentence(ref sentence) => super::format_1::affiliate_in(sentence).map(|(id, _)| id),
            _ => None,
        }
    }

    /// An affiliate reads their own evidence and the rule that won. What lost may be another's click or deal.
    pub fn concerns(&self, reader: Option<AffiliateId>) -> bool {
        let has_lost = match self {
            Self::SubscriptionBarred(_)
            | Self::RenewalsEnded { .. }
            | Self::CodeBarred { .. }
            | Self::CodeUnowned(_)
            | Self::CouponSwitchedOff
            | Self::CodeOutranksClick(_)
            | Self::ClickMisses { .. }
            | Self::ForgedClicks(_)
            | Self::LeadMisses { .. }
            | Self::NobodyCredited
            | Self::LinkRuleLost { .. }
            | Self::MoreLinkRulesLost(_)
            | Self::FlowLost { .. }
            | Self::MoreFlowsLost(_)
            | Self::NoRuleAboveProducts
            | Self::NoProgramTier { .. }
            | Self::NoTier { .. } => true,
            Self::Sentence(sentence) => super::format_1::tells_of_what_lost(sentence),
            _ => false,
        };
        !has_lost && self.affiliate().is_none_or(|named| Some(named) == reader)
    }
}
