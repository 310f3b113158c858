//! An outgoing event that has no deliveries yet.

use tributary_domain::integrations::Event;

use crate::keys::{ONLY, at};
use crate::{At, Placement, Record, Tenant, Work};

pub fn event(t: Tenant, id: &str) -> At<Event> {
    at(format!("{t}#OUT#{id}"), ONLY)
}

impl Record for Event {
    const KIND: &'static str = "event";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(Some(self.at), Work::Announce(self.id.clone()))
    }
}
