//! A customer may be named by id, by email or by both. All their names lead to one record.

use tributary_domain::ids::Digest;
use tributary_domain::input::is_no_id;
use tributary_domain::orders::Order;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, Customer, CustomerProfile, Lead};
use tributary_store::records::{ListedLead, Pointer};
use tributary_store::{Draft, Key, keys};

use crate::{Cx, Result};

fn peek(cx: &Cx, draft: &Draft, digest: &Digest) -> Result<Option<Customer>> {
    Ok(draft.peek(keys::customer(cx.t, digest))?.map(|record| cx.keyring().without_false_link(record)))
}

/// The keyed hashes of a customer's names, the id's first.
pub(crate) struct Names<'a> {
    cx: &'a Cx,
    digests: Vec<Digest>,
}

impl<'a> Names<'a> {
    pub fn new(cx: &'a Cx, contact: &Contact) -> Self {
        let id =
            contact.id.as_ref().filter(|id| !is_no_id(id)).map(|id| cx.keyring().digest("customer id", id));
        Self {
            cx,
            digests: id
                .into_iter()
                .chain(contact.email.iter().flat_map(|email| cx.keyring().mailboxes(email)))
                .collect(),
        }
    }

    /// An order that has been stored keeps the hashes even when its customer is erased.
    pub fn of(cx: &'a Cx, order: &Order) -> Self {
        let mut names = Self::new(cx, &order.sale.customer);
        if names.digests.is_empty() {
            names.digests.extend(order.customer.iter().chain(&order.email).cloned());
        }
        names
    }

    /// The records under the names, and those that the ones read so far lead to.
    pub fn keys(&self, draft: &Draft) -> Result<Vec<Key>> {
        let mut wanted = Vec::new();
        for digest in &self.digests {
            let home = peek(self.cx, draft, digest)?.and_then(|record| record.same_as);
            wanted.extend(home.iter().chain([digest]).map(|digest| keys::customer(self.cx.t, digest).key()));
        }
        Ok(wanted)
    }

    pub fn records(&self, draft: &Draft) -> Result<Vec<Customer>> {
        let mut records = Vec::new();
        for digest in &self.digests {
            records.extend(match peek(self.cx, draft, digest)? {
                Some(Customer { same_as: Some(home), .. }) => draft.peek(keys::customer(self.cx.t, &home))?,
                record => record,
            });
        }
        Ok(records)
    }

    /// Where the customer's record is, or is to be.
    pub fn home(&self, draft: &Draft) -> Result<Option<Digest>> {
        Ok(self
            .records(draft)?
            .into_iter()
            .map(|record| record.digest)
            .chain(self.digests.first().cloned())
            .next())
    }

    pub fn lead_holder(&self, draft: &Draft) -> Result<Option<Customer>> {
        Ok(self.records(draft)?.into_iter().find(|record| record.lead.is_some()))
    }

    pub fn buyer_keys(&self) -> Vec<Key> {
        self.digests.iter().map(|digest| keys::buyer(self.cx.t, digest).key()).collect()
    }

    /// Remembers an order that has no affiliate. It joins no names, so it changes nobody's attribution.
    pub async fn note_buyer(&self, draft: &mut Draft, at: Timestamp) -> Result<()> {
        draft.load(self.buyer_keys()).await?;
        for digest in &self.digests {
            let key = keys::buyer(self.cx.t, digest);
            let first = draft.peek(key.clone())?.map_or(at, |first| first.to.min(at));
            draft.put(key, &Pointer { to: first })?;
        }
        Ok(())
    }

    /// Whether a stored order of theirs is from that time or before. Their records and buyer keys must have been read.
    pub fn had_ordered_by(&self, draft: &Draft, time: Timestamp) -> Result<bool> {
        for digest in &self.digests {
            if draft.peek(keys::buyer(self.cx.t, digest))?.is_some_and(|first| first.to <= time) {
                return Ok(true);
            }
        }
        Ok(self.records(draft)?.iter().any(|record| record.had_ordered_by(time)))
    }

    /// Makes each name that is new lead to the customer's record.
    pub fn introduce(&self, draft: &mut Draft) -> Result<()> {
        let home = self.home(draft)?;
        for digest in &self.digests {
            let at = keys::customer(self.cx.t, digest);
            if draft.peek(at.clone())?.is_none() {
                draft.put(
                    at,
                    &Customer {
                        digest: digest.clone(),
                        same_as: home.clone().filter(|home| home != digest),
                        ..Customer::default()
                    },
                )?;
            }
        }
        Ok(())
    }
}

/// The record under this very name.
pub(crate) async fn named(cx: &Cx, draft: &mut Draft, digest: &Digest) -> Result<Customer> {
    let record = draft.get(keys::customer(cx.t, digest)).await?;
    Ok(record
        .map(|record| cx.keyring().without_false_link(record))
        .unwrap_or_else(|| Customer { digest: digest.clone(), ..Customer::default() }))
}

/// The record that the name leads to.
pub(crate) async fn load(cx: &Cx, draft: &mut Draft, digest: &Digest) -> Result<Customer> {
    match named(cx, draft, digest).await? {
        Customer { same_as: Some(home), .. } => named(cx, draft, &home).await,
        record => Ok(record),
    }
}

pub(crate) fn save(cx: &Cx, draft: &mut Draft, customer: &Customer) -> Result<()> {
    draft.put(keys::customer(cx.t, &customer.digest), customer)
}

/// The customer's profile, which is made if they have none.
pub(crate) async fn profile<'a>(
    cx: &Cx,
    customer: &'a mut Customer,
    since: Timestamp,
) -> Result<&'a mut CustomerProfile> {
    let profile = match customer.profile.take() {
        Some(profile) => profile,
        None => CustomerProfile { id: cx.pooled_id().await?, since, ..CustomerProfile::default() },
    };
    Ok(customer.profile.insert(profile))
}

/// Brings a change to a credited order into its customer's profile. `old` is the order as the profile has it.
pub(crate) async fn show_order(cx: &Cx, draft: &mut Draft, old: Option<&Order>, order: &Order) -> Result<()> {
    let Some(digest) = order.customer.as_ref().filter(|_| order.affiliate_id.is_some()) else {
        return Ok(());
    };
    let old = old.filter(|old| old.customer.is_some() && old.affiliate_id.is_some());
    let shown = |it: &Order| {
        (it.affiliate_id, it.standing, it.sums(), it.traffic().clone(), it.sale.customer.clone())
    };
    if old.map(shown) == Some(shown(order)) || cx.keyring().is_every_guest(digest) {
        return Ok(());
    }
    let mut customer = load(cx, draft, digest).await?;
    let profile = profile(cx, &mut customer, order.sale.converted_at).await?;
    order.show_in(profile, old.is_none_or(|old| old.sale.customer != order.sale.customer));
    profile.sums.merge(&order.sums());
    old.inspect(|old| profile.sums.subtract(&old.sums()));
    save(cx, draft, &customer)
}

/// Brings the customer's lead into their profile and into the list of leads. A listed one must have been read.
pub(crate) async fn show_lead(
    cx: &Cx,
    draft: &mut Draft,
    customer: &mut Customer,
    told: &Contact,
) -> Result<()> {
    let Some(lead) = customer.lead.clone() else { return Ok(()) };
    let Lead { id, affiliate_id, occurred_at, .. } = lead;
    let listed = ListedLead { id, customer: customer.digest.clone(), affiliate_id, occurred_at };
    draft.put(keys::lead(cx.t, id), &listed)?;
    let profile = profile(cx, customer, occurred_at).await?;
    profile.learn(told, false);
    profile.since = profile.since.min(occurred_at);
    if profile.purchases.is_empty() {
        (profile.affiliate_id, profile.traffic) = (affiliate_id, lead.provenance.traffic);
    }
    Ok(())
}
