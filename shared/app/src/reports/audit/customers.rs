//! Holds each customer's revenue and commission against their orders.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use tributary_domain::ids::Digest;
use tributary_domain::orders::Order;
use tributary_domain::tally::Counts;
use tributary_domain::tracking::Customer;
use tributary_store::keys;

use super::{Difference, Remedy};
use crate::tracking::customers;
use crate::{Cx, Result};

#[derive(Default)]
pub(super) struct CustomerSums {
    stored: HashMap<Digest, Counts>,
    /// By the name that the orders know the customer under.
    expected: HashMap<Digest, Counts>,
    homes: HashMap<Digest, Digest>,
}

impl CustomerSums {
    pub fn read(&mut self, cx: &Cx, customer: Customer) {
        let Customer { digest, same_as, profile, .. } = cx.keyring().without_false_link(customer);
        self.stored.extend(profile.map(|profile| (digest.clone(), profile.sums)));
        self.homes.extend(same_as.map(|home| (digest, home)));
    }

    pub fn expect(&mut self, cx: &Cx, order: &Order) {
        if let Some(digest) = order.customer.as_ref().filter(|digest| !cx.keyring().is_every_guest(digest)) {
            self.expected.entry(digest.clone()).or_default().merge(&order.sums());
        }
    }

    pub fn differences(&self, cx: &Cx) -> Vec<Difference> {
        let mut sums = BTreeMap::<&Digest, (Counts, Counts)>::new();
        self.stored.iter().for_each(|(digest, it)| sums.entry(digest).or_default().0.merge(it));
        for (digest, expected) in &self.expected {
            sums.entry(self.homes.get(digest).unwrap_or(digest)).or_default().1.merge(expected);
        }
        let mut found = Vec::new();
        for (digest, (stored, expected)) in sums {
            let names: BTreeSet<&str> = stored.iter().chain(expected.iter()).map(|(name, _)| name).collect();
            found.extend(names.into_iter().filter(|name| stored.named(name) != expected.named(name)).map(
                |name| Difference {
                    item: keys::customer(cx.t, digest).key().to_string(),
                    value: name.into(),
                    stored: stored.named(name),
                    expected: expected.named(name),
                    repaired: false,
                    remedy: self.stored.contains_key(digest).then(|| Remedy::Customer(digest.clone())),
                },
            ));
        }
        found
    }
}

pub(super) async fn mend(cx: &Cx, digest: &Digest, gap: &Counts) -> Result<()> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        let mut customer = customers::named(cx, &mut draft, digest).await?;
        customer.profile.iter_mut().for_each(|profile| profile.sums.merge(gap));
        customers::save(cx, &mut draft, &customer)?;
        Ok((draft, ()))
    })
    .await
}
