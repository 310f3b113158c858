//! A customer, under the keyed hash of one of their names.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::{AffiliateId, CustomerId, Digest};
use tributary_domain::tally::Tally;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, Customer, CustomerStatus};

use super::Pointer;
use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant};

#[derive(Debug, Serialize, Deserialize)]
pub struct CustomerRow {
    pub status: CustomerStatus,
    pub contact: Contact,
}

pub fn customer(t: Tenant, digest: &Digest) -> At<Customer> {
    at(format!("{t}#U#customer#{}", digest.0), ONLY)
}

/// When somebody of this name first placed an order that had no affiliate. Such an order makes no customer.
pub fn buyer(t: Tenant, digest: &Digest) -> At<Pointer<Timestamp>> {
    at(format!("{t}#U#buyer#{}", digest.0), ONLY)
}

pub fn customers(t: Tenant) -> ItemCollection {
    ItemCollection::sharded(Some(Index::List), &format!("{t}#CU"), t.shards)
}

pub fn customers_of(t: Tenant, affiliate: AffiliateId) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#CU#{affiliate}"))
}

/// It holds the one customer who has this id.
pub fn customer_with_id(t: Tenant, id: CustomerId) -> ItemCollection {
    ItemCollection::index(Index::Facet, format!("{t}#CU#{id}"))
}

impl Record for Customer {
    const KIND: &'static str = "customer";
    const IS_DATED: bool = true;

    fn placement(&self, t: Tenant) -> Placement {
        let Some(profile) = &self.profile else { return Placement::default() };
        let row = CustomerRow { status: profile.status, contact: profile.contact.clone() };
        let collections =
            [customers(t), customers_of(t, profile.affiliate_id), customer_with_id(t, profile.id)];
        Placement::listed(profile.id.0, profile.since, collections.map(Some), &row)
    }

    fn tally(&self, tally: &mut Tally) {
        Customer::tally(self, tally);
    }
}
