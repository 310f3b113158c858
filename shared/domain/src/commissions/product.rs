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
        f.nullable("name", text(limits::TEXT_CHARS), &mut self.name);
        f.optional("affiliateEligible", boolean(), &mut self.eligible);
        f.nullable("affiliateCommission", object(), &mut self.commission);
    }
}
