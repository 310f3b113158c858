//! One type per kind of id, so that a link's id cannot be passed for an affiliate's.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An id drawn from a business's counter of the same name.
pub trait Id: Copy + From<u64> {
    const SEQUENCE: &'static str;
}

macro_rules! ids {
    ($($name:ident = $sequence:literal),* $(,)?) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize, JsonSchema)]
        #[serde(transparent)]
        pub struct $name(pub u64);

        impl Id for $name {
            const SEQUENCE: &'static str = $sequence;
        }

        impl From<u64> for $name {
            fn from(id: u64) -> Self {
                Self(id)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

ids! {
    ActivityId = "activity",
    AffiliateId = "affiliate",
    AssetId = "asset",
    BatchId = "batch",
    BonusId = "bonus",
    BroadcastId = "broadcast",
    BusinessId = "business",
    CouponId = "coupon",
    CustomerId = "customer",
    DeliveryId = "delivery",
    EntryId = "entry",
    GroupId = "group",
    JobId = "job",
    LeadId = "lead",
    LinkId = "link",
    MemberId = "member",
    OrderId = "order",
    PayoutId = "payout",
    PersonId = "person",
    RuleId = "rule",
    TierId = "tier",
    WebhookId = "webhook",
}

/// A sale's commission is kept in its order. Any other is a bonus, whose id tells nothing of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(into = "String", try_from = "String")]
#[schemars(with = "String")]
pub enum CommissionId {
    Sale(OrderId),
    Bonus(BonusId),
}

impl CommissionId {
    pub fn parse(text: &str) -> Option<Self> {
        let id = match text.strip_prefix('b') {
            Some(number) => Self::Bonus(BonusId(number.parse().ok()?)),
            None => Self::Sale(OrderId(text.parse().ok()?)),
        };
        (id.to_string() == text).then_some(id)
    }
}

impl fmt::Display for CommissionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sale(order) => order.fmt(f),
            Self::Bonus(id) => write!(f, "b{id}"),
        }
    }
}

impl From<CommissionId> for String {
    fn from(id: CommissionId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for CommissionId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or("not a commission's id")
    }
}

/// A keyed hash that stands in for personal data: it can be compared, and not reversed.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Digest(pub String);

/// Text encrypted under the root secret.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Sealed(pub String);
