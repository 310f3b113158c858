//! Release 1's paths to what has moved or been renamed since. They are for programs written against it.

#[doc(hidden)]
pub mod affiliate {
    pub use crate::affiliates::{
        Affiliate, AffiliateInput, AffiliateStatus, ERASED_NAME, Origin, Profile, Registration, StatusAction,
    };
}

#[doc(hidden)]
pub mod attribution {
    pub use crate::commissions::{
        AttributedBy, Attribution, Claims, Credit, Evidence, OrderKind as Standing,
        ReferredSubscription as Tie,
    };
}

#[doc(hidden)]
pub mod batch {
    pub use crate::status::Progress;
    pub use crate::tracking::{
        Batch, BatchError, BatchResult, BatchScope, LinksForAll, LinksForOne, PROGRESS_SHARDS,
        TEMPLATES_PER_CHUNK,
    };
}

#[doc(hidden)]
pub mod business {
    pub use crate::accounts::{ApiKey, Business, Permission, slug, slugify};
}

#[doc(hidden)]
pub mod click {
    pub use crate::tracking::{Click, CountedClick, Visit};
}

#[doc(hidden)]
pub mod commission {
    pub use crate::affiliates::{Group, Terms, TermsKind};
    pub use crate::commissions::{
        AmountTier, Condition, ConditionField, CountTier, Exchange, Flow, FlowEvent, LinkRule, LinkRules,
        Operator, Price, PricingFacts, Product, ProgramCommission, ProgramCommissionKind, RateMissing,
        RuleStatus, Source, place_tier, price,
    };

    /// Takes a step or its sentence.
    pub fn tells_of_losing_flow(step: impl ToString) -> bool {
        crate::commissions::format_1::tells_of_losing_flow(&step.to_string())
    }
}

#[doc(hidden)]
pub mod config {
    pub use crate::commissions::{Config, General, Part, Platform};
}

#[doc(hidden)]
pub mod coupon {
    pub use crate::tracking::{Coupon, CouponRefusal, CouponSummary, Discount, DiscountKind, coupon_code};
}

#[doc(hidden)]
pub mod customer {
    pub use crate::tracking::{
        Contact, Customer, Lead, ProgramHistory as Dealings, Redemption, Reward, emails_in, mailbox,
    };
}

#[doc(hidden)]
pub mod destination {
    pub use crate::address::{host, normalize};
    pub use crate::tracking::destination::{CLICK_PARAMETER, location, slug_in};
}

#[doc(hidden)]
pub mod guards {
    pub use crate::commissions::guards::{
        CustomersAtAddress as Visitors, GuardFacts, Refusal, check, is_self_referral,
    };
}

#[doc(hidden)]
pub mod import {
    pub use crate::integrations::import::{
        ImportKind, ImportedAffiliate, ImportedLead, Row, affiliates, leads,
    };
}

#[doc(hidden)]
pub mod integration {
    pub use crate::accounts::{Integration, IntegrationInput};
    pub use crate::integrations::{Outcome, PaymentFile, PaymentRecord as Filed, ProviderEvent};
}

#[doc(hidden)]
pub mod job {
    pub use crate::integrations::import::{Import, RowError};
    pub use crate::jobs::{Job, REVIEW, Task};
    pub use crate::payouts::RunCompletion;
}

#[doc(hidden)]
pub mod ledger {
    pub use crate::payouts::{Adjustment, Balance, EntryKind, LedgerEntry as Entry};
}

#[doc(hidden)]
pub mod link {
    pub use crate::tracking::{CouponRequest as CouponWish, Link, LinkDetails, LinkTemplate, SLUG_CHARS};
}

#[doc(hidden)]
pub mod mail {
    pub use crate::affiliates::{Mail, Occasion};
}

#[doc(hidden)]
pub mod order {
    pub use crate::commissions::{LineItem, Sale};
    pub use crate::orders::{
        Act, Conversion, Facts, HistoryEntry, Order, OrderAction, OrderClick, OrderStatus, Preview, Refund,
        RefundRequest, RefundedLine,
    };
}

#[doc(hidden)]
pub mod payout {
    pub use crate::payouts::{Payout, PayoutRun, PayoutStatus, Recipient, Skip};
}

#[doc(hidden)]
pub mod payout_method {
    pub use crate::affiliates::{PayoutAccount, PayoutDetails, PayoutMethod};
}

#[doc(hidden)]
pub mod period {
    pub use crate::reports::{DayFilter, Days, Period, first_of_month, last_of_month};
}

#[doc(hidden)]
pub mod program {
    pub use crate::affiliates::DEFAULT_PROGRAM;
    pub use crate::commissions::{
        AttributionRules, ClickModel, FraudRules, PayoutRules, Program, ProgramStatus, Recurring, RewardOffer,
    };
    pub use crate::tracking::RewardKind;
}

#[doc(hidden)]
pub mod provider {
    pub use crate::accounts::Provider;
    pub use crate::integrations::provider::{Heading, Payment, Reading, heading, read};
}

#[doc(hidden)]
pub mod settings {
    pub use crate::accounts::{Branding, ExchangeRates, OwnSettings, SettingKey, Settings};
}

#[doc(hidden)]
pub mod webhook {
    pub use crate::accounts::{EventType, Webhook};
    pub use crate::integrations::{Attempt, Delivery, DeliveryStatus, Event, Reach, Subject};
}

impl crate::commissions::Exchange {
    #[doc(hidden)]
    pub fn show_rule_amount(self, amount: crate::Decimal) -> String {
        self.rule_amount(amount).to_string()
    }
}

impl crate::commissions::Flow {
    /// [`Self::first_unmet`] for a first order without a coupon, of an affiliate in no group.
    pub fn unmet(
        &self,
        sale: &crate::commissions::Sale,
        tracking_id: &str,
        exchange: crate::commissions::Exchange,
    ) -> Result<Option<&crate::commissions::Condition>, crate::commissions::RateMissing> {
        let (group, coupon_code, subscription_month) = (None, None, 1);
        let facts = crate::commissions::ConditionFacts {
            sale,
            exchange,
            tracking_id,
            group,
            coupon_code,
            subscription_month,
        };
        self.first_unmet(facts)
    }
}
