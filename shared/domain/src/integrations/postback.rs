//! What an affiliate's own tracker is told of a commission.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::affiliates::PostbackUrl;
use crate::ids::{AffiliateId, CommissionId};
use crate::money::Currency;
use crate::names::Named;
use crate::orders::{Commission, OrderStatus};
use crate::tracking::Traffic;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Postback {
    pub commission_id: CommissionId,
    pub status: OrderStatus,
    pub amount: Decimal,
    pub currency: Currency,
    /// `sub_id`, then `sub2` to `sub5`.
    pub subs: [String; 5],
}

impl Postback {
    /// `None` if the commission is not theirs.
    pub fn of(commission: &Commission, affiliate: AffiliateId) -> Option<Self> {
        let Traffic { sub_id, sub2, sub3, sub4, sub5, .. } = &commission.traffic;
        (commission.affiliate_id == affiliate).then(|| Self {
            commission_id: commission.id,
            status: commission.status,
            amount: commission.amount,
            currency: commission.currency,
            subs: [sub_id, sub2, sub3, sub4, sub5].map(|sub| sub.clone().unwrap_or_default()),
        })
    }

    /// For one that has gone to somebody else.
    pub fn withdrawn(self) -> Self {
        Self { status: OrderStatus::Rejected, amount: Decimal::ZERO, ..self }
    }

    pub fn address(&self, url: &PostbackUrl) -> String {
        let (id, amount) = (self.commission_id.to_string(), self.currency.fix(self.amount).to_string());
        let [sub_id, sub2, sub3, sub4, sub5] = &self.subs;
        url.filled([sub_id, sub2, sub3, sub4, sub5, &id, &amount, self.currency.code(), self.status.name()])
    }
}
