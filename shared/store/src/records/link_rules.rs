//! A link's commission rules.

use tributary_domain::commissions::LinkRules;
use tributary_domain::ids::LinkId;

use crate::keys::at;
use crate::{At, Record, Tenant};

pub fn link_rules(t: Tenant, id: LinkId) -> At<LinkRules> {
    at(format!("{t}#L#{id}"), "RULES")
}

impl Record for LinkRules {
    const KIND: &'static str = "link_rules";

    fn is_logged(&self) -> bool {
        true
    }
}
