//! An API key.

use tributary_domain::accounts::ApiKey;
use tributary_domain::ids::BusinessId;

use crate::keys::{at, hash};
use crate::{At, ItemCollection, Record, Tenant};

pub fn api_key(business: BusinessId, id: &str) -> At<ApiKey> {
    at(format!("B{business}#KEYS"), hash(id))
}

pub fn api_keys(t: Tenant) -> ItemCollection {
    ItemCollection::table(format!("{t}#KEYS"), "")
}

impl Record for ApiKey {
    const KIND: &'static str = "api_key";

    fn is_logged(&self) -> bool {
        true
    }
}
