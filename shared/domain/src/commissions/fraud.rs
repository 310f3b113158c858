//! A program's settings for the guards and the flags.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::input::{Fields, Input, amount, boolean, count, integer, list};
use crate::limits;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FraudRules {
    /// 0 is no limit.
    pub max_referrals_per_day: u64,
    pub require_unique_email: bool,
    pub require_paid_order: bool,
    pub min_order_amount: Decimal,
    pub block_same_ip: bool,
    #[serde(default)]
    pub blocked_referrers: Vec<String>,
    #[serde(default)]
    pub hold_paid_ads: bool,
    /// 0 holds nothing.
    #[serde(default)]
    pub hold_within_seconds: u32,
}

impl Default for FraudRules {
    fn default() -> Self {
        Self {
            max_referrals_per_day: 0,
            require_unique_email: false,
            require_paid_order: true,
            min_order_amount: Decimal::ZERO,
            block_same_ip: false,
            blocked_referrers: Vec::new(),
            hold_paid_ads: false,
            hold_within_seconds: 0,
        }
    }
}

impl Input for FraudRules {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "maxReferralsPerDay",
            count(0).about(
                "How many of one affiliate's orders may pass in a UTC day, renewals aside. By default 0, \
                 which is no limit.",
            ),
            &mut self.max_referrals_per_day,
        );
        f.optional(
            "requireUniqueEmail",
            boolean().about(
                "Whether to reject an order whose email has had one pass in this program, renewals aside. \
                 By default false.",
            ),
            &mut self.require_unique_email,
        );
        f.optional(
            "requirePaidOrder",
            boolean().about(
                "Whether an order sent with `paid: false` must be paid before it can be approved. By \
                 default true.",
            ),
            &mut self.require_paid_order,
        );
        f.optional(
            "minOrderAmount",
            amount().about(
                "Orders with a lower `order_total` are rejected. In major units of the business's \
                 currency, and by default 0.",
            ),
            &mut self.min_order_amount,
        );
        f.optional(
            "blockSameIP",
            boolean().about(
                "Whether to reject an order from an `ip_address` that another of the affiliate's customers \
                 ordered from that UTC day. By default false.",
            ),
            &mut self.block_same_ip,
        );
        let (mut hosts, mut seconds) = (Some(self.blocked_referrers.clone()), Some(self.hold_within_seconds));
        f.nullable(
            "blockedReferrers",
            list(super::blocked_host(), 0, limits::BLOCKED_REFERRERS).about(
                "Orders of visitors from these hosts or their subdomains are flagged `blocked_referrer`. It \
                 replaces the whole list.",
            ),
            &mut hosts,
        );
        f.optional(
            "holdPaidAds",
            boolean().about(
                "Whether orders of visitors from advertisements are flagged `paid_ad`. By default false.",
            ),
            &mut self.hold_paid_ads,
        );
        f.nullable(
            "holdWithinSeconds",
            integer(0, limits::HOLD_WITHIN_SECONDS).about(
                "Orders this soon after their click are flagged `too_fast`. By default 0, which flags none.",
            ),
            &mut seconds,
        );
        (self.blocked_referrers, self.hold_within_seconds) =
            (hosts.unwrap_or_default(), seconds.unwrap_or(0));
        let mut seen = std::collections::HashSet::new();
        self.blocked_referrers.retain(|host| seen.insert(host.clone()));
    }
}
