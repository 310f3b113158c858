//! A product that has a commission of its own, or earns none.

use serde::{Deserialize, Serialize};

use crate::affiliates::Terms;
use crate::input::{Fields, Input, boolean, object, text};
use crate::limits;
use crate::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Product {
    pub product_id: String,
    pub name: Option<String>,
    pub eligible: bool,
    pub commission: Option<Terms>,
    pub created_at: Timestamp,
}

impl Input for Product {
    fn read(&mut self, f: &Fields) {
        self.eligible = true;
        f.nullable(
            "name",
            text(limits::TEXT_CHARS)
                .about("A label by which to recognise the product. Orders match it by its id alone."),
            &mut self.name,
        );
        f.optional(
            "affiliateEligible",
            boolean().about(
                "False leaves the product's share of an order out of any commission. By default true.",
            ),
            &mut self.eligible,
        );
        f.nullable(
            "affiliateCommission",
            object().about(
                "The product's own commission: a percentage of its share of the order, or a flat amount \
                 for each unit. Null leaves it to the other rules.",
            ),
            &mut self.commission,
        );
    }
}
