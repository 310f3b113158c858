//! Money spent from a wallet.

use tributary_domain::ids::Digest;
use tributary_domain::tally::{Metric, Scope, Tally};
use tributary_domain::tracking::Redemption;

use crate::keys::{at, hash};
use crate::{At, Record, Tenant};

pub fn redemption(t: Tenant, wallet: &Digest, reference: &str) -> At<Redemption> {
    at(format!("{t}#W#{}", wallet.0), format!("R#{}", hash(reference)))
}

impl Record for Redemption {
    const KIND: &'static str = "redemption";

    fn tally(&self, tally: &mut Tally) {
        tally.add(Scope::Wallet(self.wallet.clone()), Metric::Credit, -self.amount);
    }
}
