//! A key, and the business that it is built from.

use std::fmt;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};
use tributary_domain::accounts::Business;
use tributary_domain::ids::BusinessId;
use tributary_domain::zone::Zone;

/// A business, as keys need it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tenant {
    id: BusinessId,
    pub(crate) shards: u64,
    pub(crate) zone: Zone,
}

impl Tenant {
    pub fn of(business: &Business) -> Self {
        Self { id: business.id, shards: business.shards, zone: business.timezone }
    }

    pub fn id(self) -> BusinessId {
        self.id
    }

    /// How all of the business's partition keys start.
    pub(crate) fn prefix(self) -> String {
        format!("{self}#")
    }
}

impl fmt::Display for Tenant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "B{}", self.id)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key {
    pub(crate) pk: String,
    pub(crate) sk: String,
}

impl Key {
    /// `None` for what belongs to no one business.
    pub fn business(&self) -> Option<BusinessId> {
        self.pk.strip_prefix('B')?.split_once('#')?.0.parse().ok().map(BusinessId)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} / {}", self.pk, self.sk)
    }
}

/// The key of a `T`.
#[derive(Debug)]
pub struct At<T>(pub(crate) Key, pub(crate) PhantomData<fn() -> T>);

impl<T> At<T> {
    pub fn key(&self) -> Key {
        self.0.clone()
    }
}

impl<T> Clone for At<T> {
    fn clone(&self) -> Self {
        Self(self.key(), PhantomData)
    }
}
