//! The answer to repeats of a request.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::Digest;
use tributary_domain::time::Timestamp;

use crate::keys::{ONLY, at, hash};
use crate::{At, Placement, Record, Tenant};

/// What a request with an `Idempotency-Key` made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receipt {
    pub request: Digest,
    /// JSON: the record's id, or the record itself if it holds no personal data.
    pub made: String,
    pub expires_at: Timestamp,
}

pub fn receipt(t: Tenant, api_key: &str, path: &str, idempotency_key: &str) -> At<Receipt> {
    at(format!("{t}#IDEM#{}", hash(&format!("{api_key}\n{path}\n{idempotency_key}"))), ONLY)
}

impl Record for Receipt {
    const KIND: &'static str = "receipt";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.expires_at)
    }
}
