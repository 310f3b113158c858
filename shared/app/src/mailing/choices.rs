//! Which mail an affiliate wants, chosen in the portal or by a link in a mail.

use serde::{Deserialize, Serialize};
use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::affiliates::MailChoices;
use tributary_domain::denial::Denial;
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::Edit;

use crate::{App, Cx, Result, Trace, affiliates, boxed};

const PURPOSE: &str = "unsubscribe";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Topic {
    Broadcasts,
    DailyMail,
}

/// Why they get a mail on this topic, and the address that ends it. That never expires, and does nothing else.
pub(super) fn way_out(cx: &Cx, id: AffiliateId, topic: Topic) -> Result<(String, String)> {
    let why = match topic {
        Topic::Broadcasts => format!("You get this as an affiliate of {}.", cx.business.name),
        Topic::DailyMail => "You asked for this mail in your portal.".into(),
    };
    let token = cx.keyring().issue(PURPOSE, &(id, topic))?;
    Ok((why, cx.url(&format!("/portal/unsubscribe?token={token}"))))
}

/// What a link in a mail would end.
pub struct Subscription {
    pub cx: Cx,
    pub topic: Topic,
    affiliate: AffiliateId,
}

impl Subscription {
    #[boxed]
    pub async fn named_by(app: &App, token: &str, trace: Trace) -> Result<Self> {
        let named = app.secrets.redeem(PURPOSE, token);
        let (business, (affiliate, topic)) = named.ok_or(Denial::NotFound("Subscription"))?;
        Ok(Self { cx: app.open(business, trace).await?, topic, affiliate })
    }

    /// In every program that the address is in, since a person means their mailbox. A test's link names nobody.
    #[boxed]
    pub async fn end(&self) -> Result<()> {
        let cx = &self.cx;
        let named = affiliates::by_id(cx, vec![self.affiliate]).await?.remove(&self.affiliate);
        let Some(named) = named.filter(|it| !it.profile.email.is_empty()) else { return Ok(()) };
        for enrolled in affiliates::with_email(cx, &named.profile.email).await? {
            affiliates::rewrite(cx, enrolled.id, |affiliate| {
                match self.topic {
                    Topic::Broadcasts => affiliate.profile.mail.is_opted_out = true,
                    Topic::DailyMail => affiliate.profile.mail.wants_daily_mail = false,
                }
                Ok(())
            })
            .await?;
        }
        Ok(())
    }
}

#[boxed]
pub async fn choose(cx: &Cx, id: AffiliateId, edit: &Edit<MailChoices>) -> Result<()> {
    cx.require_unless_own(AffiliatesWrite, Some(id))?;
    let choose = |affiliate: &mut tributary_domain::affiliates::Affiliate| {
        affiliate.profile.mail = edit.apply(affiliate.profile.mail)?;
        Ok(())
    };
    affiliates::rewrite(cx, id, choose).await.map(drop)
}
