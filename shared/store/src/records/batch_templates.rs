//! One chunk of the links that a batch makes for each affiliate.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::BatchId;
use tributary_domain::tracking::LinkTemplate;

use crate::keys::at;
use crate::{At, Record, Tenant};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Templates(pub Vec<LinkTemplate>);

pub fn batch_templates(t: Tenant, id: BatchId, chunk: usize) -> At<Templates> {
    at(format!("{t}#LB#{id}"), format!("T#{chunk:04}"))
}

impl Record for Templates {
    const KIND: &'static str = "batch_templates";
}
