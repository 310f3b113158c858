//! What the indexes hold of each listed record: enough to filter, search and sort.

use serde::{Deserialize, Serialize};
use tributary_domain::Decimal;
use tributary_domain::affiliate::AffiliateStatus;
use tributary_domain::ids::{AffiliateId, Digest, GroupId, JobId, LinkId, OrderId, PayoutId};
use tributary_domain::integration::Outcome;
use tributary_domain::money::Currency;
use tributary_domain::order::OrderStatus;
use tributary_domain::payout::PayoutStatus;
use tributary_domain::time::Timestamp;
use tributary_domain::webhook::DeliveryStatus;

#[derive(Debug, Serialize, Deserialize)]
pub struct AffiliateRow {
    pub id: AffiliateId,
    pub status: AffiliateStatus,
    pub name: String,
    pub email: String,
    pub code: String,
    pub tracking_id: String,
    pub program: String,
    pub group: Option<GroupId>,
    pub external_id: Option<String>,
    pub rate: Option<Decimal>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct LinkRow {
    pub id: LinkId,
    pub slug: String,
    pub url: String,
    pub campaign: Option<String>,
    pub active: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CouponRow {
    pub code: String,
    pub active: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct OrderRow {
    pub id: OrderId,
    pub order_id: String,
    pub affiliate: Option<AffiliateId>,
    pub status: OrderStatus,
    pub total: Decimal,
    pub commission: Decimal,
    /// The keyed hash of the customer's email, or else the key of their record.
    pub person: Option<Digest>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PayoutRow {
    pub id: PayoutId,
    pub status: PayoutStatus,
    pub currency: Currency,
    pub run: Option<JobId>,
    pub reported_at: Timestamp,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct EventRow {
    pub outcome: Outcome,
    pub has_body: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct DeliveryRow {
    pub status: DeliveryStatus,
    pub affiliate: Option<AffiliateId>,
    pub person: Option<Digest>,
}
