//! A customer, under the keyed hash of one of their names.

use tributary_domain::ids::Digest;
use tributary_domain::tally::Tally;
use tributary_domain::tracking::Customer;

use crate::keys::{ONLY, at};
use crate::{At, Record, Tenant};

pub fn customer(t: Tenant, digest: &Digest) -> At<Customer> {
    at(format!("{t}#U#customer#{}", digest.0), ONLY)
}

impl Record for Customer {
    const KIND: &'static str = "customer";

    fn tally(&self, tally: &mut Tally) {
        Customer::tally(self, tally);
    }
}
