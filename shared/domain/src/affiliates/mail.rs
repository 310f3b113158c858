//! Mail that is waiting to be sent. It is worded when it is sent, so it stores no address.

use serde::{Deserialize, Serialize};

use crate::ids::{AffiliateId, PayoutId, Sealed};
use crate::time::Timestamp;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Occasion {
    SignIn,
    Approved,
    /// They applied again, or asked for a way in that they cannot have.
    Standing,
    Paid(PayoutId),
    /// Holds the payout account that waits for confirmation.
    ConfirmPayoutAccount(Sealed),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mail {
    pub id: String,
    pub affiliate_id: AffiliateId,
    pub occasion: Occasion,
    pub created_at: Timestamp,
    pub due_at: Timestamp,
}
