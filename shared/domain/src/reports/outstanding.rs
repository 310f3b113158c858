//! What waits for the merchant, summed over all affiliates.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::money::Currency;
use crate::payouts::Balance;
use crate::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outstanding {
    pub as_of: Timestamp,
    /// Pending orders that have an affiliate.
    pub orders_to_review: u64,
    pub money: BTreeMap<Currency, Owed>,
}

/// One affiliate's debt is never set against what another is owed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Owed {
    /// Available, or in a payout that is not paid yet.
    pub owed: Decimal,
    /// What was taken back after it had been paid out.
    pub debts: Decimal,
}

impl Owed {
    pub fn add(&mut self, balance: Balance) {
        self.owed += balance.available.max(Decimal::ZERO) + balance.in_payout;
        self.debts -= balance.available.min(Decimal::ZERO);
    }
}
