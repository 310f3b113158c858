//! Leaves a mail to be sent, in the transaction of the change that it tells of. `mailing` sends it.

use tributary_domain::affiliates::{DailyMail, Mail, Occasion};
use tributary_domain::ids::AffiliateId;
use tributary_store::{Draft, keys};

use crate::{Cx, Result, random_text};

pub(crate) fn queue(cx: &Cx, draft: &mut Draft, affiliate_id: AffiliateId, occasion: Occasion) -> Result<()> {
    let mail =
        Mail { id: random_text(24), affiliate_id, occasion, created_at: draft.now(), due_at: draft.now() };
    draft.put(keys::mail(cx.t, &mail.id), &mail)
}

pub(super) async fn start_daily(cx: &Cx, draft: &mut Draft, affiliate_id: AffiliateId) -> Result<()> {
    let at = keys::daily_mail(cx.t, affiliate_id);
    draft.load(vec![at.key()]).await?;
    draft.put(at, &DailyMail { affiliate_id, since: draft.now() })
}
