//! A payment provider that a business has connected.

use serde::{Deserialize, Serialize};

use crate::ids::Sealed;
use crate::input::{Fields, Input, boolean, trimmed};
use crate::limits;
use crate::time::Timestamp;

named! {
    pub enum Provider {
        Stripe = "stripe",
        Shopify = "shopify",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Integration {
    pub provider: Provider,
    pub signing_secret: Sealed,
    pub allow_test: bool,
    pub updated_at: Timestamp,
}

#[derive(Clone, Debug, Default)]
pub struct IntegrationInput {
    pub signing_secret: String,
    pub allow_test: bool,
}

impl Input for IntegrationInput {
    fn read(&mut self, f: &Fields) {
        f.required(
            "signing_secret",
            trimmed(limits::TEXT_CHARS)
                .about("The secret that the provider signs its webhooks with. It is never read back."),
            &mut self.signing_secret,
        );
        f.optional(
            "allow_test",
            boolean().about("Whether the provider's test-mode events count too. By default false."),
            &mut self.allow_test,
        );
    }
}
