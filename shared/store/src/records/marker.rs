//! A spent link, an ended session, and their like.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::BusinessId;
use tributary_domain::time::Timestamp;

use crate::keys::{ONLY, at, hash};
use crate::{At, Placement, Record, Tenant};

/// An item whose existence is all that it says.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Marker {
    pub expires_at: Timestamp,
}

/// Says that something which must happen only once has happened.
pub fn once(business: BusinessId, what: &str) -> At<Marker> {
    at(format!("B{business}#ONCE#{}", hash(what)), ONLY)
}

impl Record for Marker {
    const KIND: &'static str = "marker";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.expires_at)
    }
}
