//! A connected payment provider, and the events that it has sent.

use serde::{Deserialize, Serialize};

use crate::ids::{Digest, Sealed};
use crate::input::{Fields, Input, boolean, trimmed};
use crate::limits;
use crate::provider::{Payment, Provider};
use crate::time::Timestamp;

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
        f.required("signing_secret", trimmed(limits::TEXT_CHARS), &mut self.signing_secret);
        f.optional("allow_test", boolean(), &mut self.allow_test);
    }
}

named! {
    /// What became of a provider's event.
    pub enum Outcome {
        Received = "received",
        Processed = "processed",
        Waiting = "waiting",
        Ignored = "ignored",
        Failed = "failed",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ProviderEvent {
    pub id: String,
    pub provider: Provider,
    /// Stripe's event type, or Shopify's topic.
    pub kind: String,
    pub is_test: bool,
    /// Dropped once its facts are in the payment, since it holds personal data.
    pub body: Option<Sealed>,
    pub outcome: Outcome,
    pub reason: Option<String>,
    pub order_id: Option<String>,
    pub received_at: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PaymentFile {
    pub payment: Payment,
    /// The events that came before the order could be made.
    pub waiting: Vec<String>,
    /// The keyed hashes of the emails in it, for erasure.
    pub people: Vec<Digest>,
}

/// What is stored under one of a payment's names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Filed {
    Payment(Box<PaymentFile>),
    /// The name that the payment is kept under.
    SameAs(String),
}
