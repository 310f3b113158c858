//! A referred customer as the lists show them.

use serde::{Deserialize, Serialize};

use super::{Contact, Traffic};
use crate::ids::{AffiliateId, CustomerId, OrderId};
use crate::limits;
use crate::tally::Counts;
use crate::time::Timestamp;

named! {
    /// How far a customer has come. It never goes back.
    pub enum CustomerStatus {
        Lead = "lead",
        Trial = "trial",
        Customer = "customer",
    }
}

/// One of a customer's credited orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Purchase(pub i64, pub OrderId);

impl Purchase {
    pub fn new(at: Timestamp, order: OrderId) -> Self {
        Self(at.seconds(), order)
    }

    pub fn at(self) -> Timestamp {
        Timestamp::from_seconds(self.0).unwrap_or_default()
    }
}

/// The first credited order says who referred a customer, and until there is one, their lead.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CustomerProfile {
    pub id: CustomerId,
    /// Empty once they are erased.
    pub contact: Contact,
    pub status: CustomerStatus,
    pub affiliate_id: AffiliateId,
    #[serde(skip_serializing_if = "Traffic::is_unknown")]
    pub traffic: Traffic,
    /// The time of their lead or their first order, whichever is earlier.
    pub since: Timestamp,
    /// The first, and then the latest, in order of time.
    pub purchases: Vec<Purchase>,
    /// What their pending and approved orders come to.
    pub sums: Counts,
}

impl CustomerProfile {
    /// What is told later takes the place of what was known, unless the telling is older.
    pub fn learn(&mut self, told: &Contact, is_latest: bool) {
        let Contact { id, email, name } = &mut self.contact;
        for (known, told) in [(id, &told.id), (email, &told.email), (name, &told.name)] {
            if told.is_some() && (is_latest || known.is_none()) {
                known.clone_from(told);
            }
        }
    }

    pub fn note_purchase(&mut self, purchase: Purchase) {
        if let Err(place) = self.purchases.binary_search(&purchase) {
            self.purchases.insert(place, purchase);
        }
        if self.purchases.len() > limits::ORDERS_PER_TIMELINE {
            self.purchases.remove(1);
        }
    }
}
