//! Who has ordered from one address, for the guard against that.

use tributary_domain::commissions::guards::CustomersAtAddress;
use tributary_domain::ids::{AffiliateId, Digest};
use tributary_domain::time::Day;

use crate::keys::{ONLY, at};
use crate::{At, Record, Tenant};

pub fn visitors(t: Tenant, affiliate: AffiliateId, day: Day, address: &Digest) -> At<CustomersAtAddress> {
    at(format!("{t}#U#address#{affiliate}#{day}#{}", address.0), ONLY)
}

impl Record for CustomersAtAddress {
    const KIND: &'static str = "visitors";
}
