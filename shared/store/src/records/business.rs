//! A business, and the slug that finds it.

use tributary_domain::accounts::Business;
use tributary_domain::ids::BusinessId;

use super::Pointer;
use crate::keys::{at, hash_case_blind};
use crate::{At, ItemCollection, Record};

/// The item's version is the version of the whole configuration.
pub fn business(id: BusinessId) -> At<Business> {
    at(format!("B{id}#CFG"), "META")
}

pub fn business_slug(slug: &str) -> At<Pointer<BusinessId>> {
    at("BUSINESSES".into(), hash_case_blind(slug))
}

pub fn businesses() -> ItemCollection {
    ItemCollection::table("BUSINESSES".into(), "")
}

impl Record for Business {
    const KIND: &'static str = "business";

    fn is_logged(&self) -> bool {
        true
    }
}
