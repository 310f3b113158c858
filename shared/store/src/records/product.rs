//! A product.

use tributary_domain::commissions::Product;
use tributary_domain::tally::{Metric, Scope, Tally};

use crate::keys::{Index, ONLY, at, hash};
use crate::{At, ItemCollection, Placement, Record, Tenant};

pub fn product(t: Tenant, product_id: &str) -> At<Product> {
    at(format!("{t}#PR#{}", hash(product_id)), ONLY)
}

pub fn products(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#PR"))
}

impl Record for Product {
    const KIND: &'static str = "product";

    fn is_logged(&self) -> bool {
        true
    }

    fn placement(&self, t: Tenant) -> Placement {
        // A sort key holds 1,024 bytes, and an id up to 1,020.
        Placement { collections: vec![(products(t), self.product_id.clone())], ..Placement::default() }
    }

    fn tally(&self, tally: &mut Tally) {
        tally.add(Scope::Business, Metric::Products, 1);
    }
}
