//! Outgoing events, each delivery's course, and where one may be sent.

use std::net::{IpAddr, Ipv4Addr};

use serde::{Deserialize, Serialize};

use super::Postback;
use crate::accounts::EventType;
use crate::affiliates::Affiliate;
use crate::commissions::LostOrder;
use crate::ids::{AffiliateId, BatchId, BroadcastId, DeliveryId, Digest, Sealed, WebhookId};
use crate::orders::{CommissionDetail, Order};
use crate::payouts::Payout;
use crate::time::{TimeDelta, Timestamp};
use crate::tracking::{Contact, Lead};

/// The waits between attempts, in seconds. They add up to a little over three days.
const RETRY_DELAYS: [i64; 10] = [5, 60, 300, 1_800, 7_200, 18_000, 36_000, 50_400, 72_000, 86_400];
/// How many attempts a delivery's log keeps.
const LOGGED_ATTEMPTS: usize = 20;

/// The record that an event is about, as it stood then.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::large_enum_variant, reason = "the type of `lead` is released, and an event is short-lived")]
pub enum Subject {
    Affiliate(Box<Affiliate>),
    Lead { lead: Lead, customer: Contact },
    Order(Box<Order>),
    Payout(Box<Payout>),
    Batch(BatchId),
    Broadcast(BroadcastId),
    Question(LostOrder),
    Commission(Box<CommissionDetail>),
}

/// Written with the change that it tells of, and replaced by one delivery per subscriber.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Event {
    pub id: String,
    pub kind: EventType,
    pub subject: Subject,
    pub at: Timestamp,
    /// The last webhook that has its delivery, where they are too large for one transaction.
    #[serde(default)]
    pub served: Option<WebhookId>,
}

named! {
    pub enum DeliveryStatus {
        Pending = "pending",
        Delivered = "delivered",
        Failed = "failed",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Attempt {
    /// When the attempt was made, or put off.
    pub at: Timestamp,
    /// The receiver's HTTP status, if it answered.
    pub response_status: Option<u16>,
    /// Why the attempt failed. Null if the receiver answered 2xx in time.
    pub error: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Delivery {
    pub id: DeliveryId,
    pub webhook_id: WebhookId,
    /// The `webhook-id` header, the same on every attempt.
    pub message_id: String,
    pub kind: EventType,
    pub body: Sealed,
    /// Whose personal data the body holds, for erasure.
    pub affiliate_id: Option<AffiliateId>,
    pub person: Option<Digest>,
    pub status: DeliveryStatus,
    pub failures: usize,
    pub attempts: Vec<Attempt>,
    pub due_at: Option<Timestamp>,
    pub created_at: Timestamp,
    /// Set where it goes to the affiliate's own address, and not to a webhook. It then has no body.
    pub postback: Option<Postback>,
}

impl Delivery {
    pub fn record(&mut self, attempt: Attempt) {
        if attempt.error.is_none() {
            (self.status, self.due_at) = (DeliveryStatus::Delivered, None);
        } else {
            self.due_at =
                RETRY_DELAYS.get(self.failures).map(|delay| attempt.at + TimeDelta::seconds(*delay));
            self.status =
                if self.due_at.is_some() { DeliveryStatus::Pending } else { DeliveryStatus::Failed };
            self.failures += 1;
        }
        self.attempts.drain(..self.attempts.len().saturating_sub(LOGGED_ATTEMPTS - 1));
        self.attempts.push(attempt);
    }
}

/// Where webhooks may be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Public,
    PublicAndLoopback,
}

impl Reach {
    pub fn allows(self, address: IpAddr) -> bool {
        match address.to_canonical() {
            address if address.is_loopback() => self == Self::PublicAndLoopback,
            IpAddr::V4(address) => is_public_v4(address),
            // Global unicast only, less the ranges that are reserved or that tunnel to IPv4.
            IpAddr::V6(address) => match address.segments() {
                [0x2001, ..0x200 | 0xdb8, ..] | [0x2002, ..] | [0x3fff, ..0x1000, ..] => false,
                [first, ..] => (0x2000..0x4000).contains(&first),
            },
        }
    }

    /// Checks what the URL itself says. A name's addresses are checked when it is resolved.
    pub fn check(self, url: &str) -> Result<(), &'static str> {
        let url = url::Url::parse(url).map_err(|_| "is not a valid URL")?;
        let address: Option<IpAddr> = match url.host() {
            Some(url::Host::Ipv4(address)) => Some(address.into()),
            Some(url::Host::Ipv6(address)) => Some(address.into()),
            Some(url::Host::Domain(name)) => {
                (name.trim_end_matches('.') == "localhost").then_some(Ipv4Addr::LOCALHOST.into())
            }
            None => return Err("has no host"),
        };
        if address.is_some_and(|address| !self.allows(address)) {
            Err("must be a public address")
        } else if url.scheme() != "https" && !address.is_some_and(|address| address.is_loopback()) {
            Err("must use https")
        } else {
            Ok(())
        }
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    let is_reserved =
        matches!(address.octets(), [0 | 224.., ..] | [100, 64..128, ..] | [192, 0, 0, _] | [198, 18..20, ..]);
    !(is_reserved || address.is_private() || address.is_link_local() || address.is_documentation())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_addresses_are_reached() {
        let private = "127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 0.0.0.0 224.0.0.1 \
            255.255.255.255 198.18.0.1 :: ::1 fe80::1 fd00::1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001::1";
        for address in private.split_whitespace() {
            assert!(!Reach::Public.allows(address.parse().unwrap()), "{address}");
        }
        for address in ["93.184.216.34", "2606:2800:220:1::1"] {
            assert!(Reach::Public.allows(address.parse().unwrap()), "{address}");
        }
    }

    #[test]
    fn a_url_cannot_disguise_an_address() {
        for url in [
            "https://2130706433/",
            "https://0x7f.1/",
            "https://[::ffff:7f00:1]/",
            "https://LOCALHOST./",
            "http://shop.example",
        ] {
            assert!(Reach::Public.check(url).is_err(), "{url}");
        }
        assert_eq!(Reach::Public.check("https://shop.example/hook"), Ok(()));
        assert_eq!(Reach::PublicAndLoopback.check("http://127.0.0.1:9000/hook"), Ok(()));
        assert!(Reach::PublicAndLoopback.check("https://10.0.0.1/").is_err());
    }

    #[test]
    fn a_delivery_is_retried_for_three_days() {
        let (mut delivery, start) = (Delivery::default(), Timestamp::default());
        let mut at = start;
        while delivery.status == DeliveryStatus::Pending {
            at = delivery.due_at.unwrap_or(at);
            delivery.record(Attempt { at, response_status: Some(500), error: Some("500".into()) });
        }
        assert_eq!((delivery.status, (at - start).num_days()), (DeliveryStatus::Failed, 3));
    }
}
