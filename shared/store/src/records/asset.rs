//! An asset. Its row is the program that it is for.

use tributary_domain::ids::AssetId;
use tributary_domain::recruiting::Asset;

use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant};

pub fn asset(t: Tenant, id: AssetId) -> At<Asset> {
    at(format!("{t}#AS#{id}"), ONLY)
}

pub fn assets(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#AS"))
}

impl Record for Asset {
    const KIND: &'static str = "asset";

    fn placement(&self, t: Tenant) -> Placement {
        Placement::listed(self.id.0, self.created_at, [Some(assets(t))], &self.program_id)
    }
}
