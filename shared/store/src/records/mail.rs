//! Mail that waits to be sent.

use tributary_domain::affiliates::Mail;

use crate::keys::{ONLY, at};
use crate::{At, Placement, Record, Tenant, Work};

pub fn mail(t: Tenant, id: &str) -> At<Mail> {
    at(format!("{t}#MAIL#{id}"), ONLY)
}

impl Record for Mail {
    const KIND: &'static str = "mail";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(Some(self.due_at), Work::Mail(self.id.clone()))
    }
}
