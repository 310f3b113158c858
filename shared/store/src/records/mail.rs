//! Mail that waits to be sent, and the reminder of an affiliate's daily mail.

use tributary_domain::affiliates::{DailyMail, Mail};
use tributary_domain::ids::AffiliateId;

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

pub fn daily_mail(t: Tenant, affiliate: AffiliateId) -> At<DailyMail> {
    at(format!("{t}#A#{affiliate}"), "MAIL")
}

impl Record for DailyMail {
    const KIND: &'static str = "daily_mail";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(Some(self.due_at()), Work::DailyMail(self.affiliate_id))
    }
}
