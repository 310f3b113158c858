//! Sending an affiliate's postbacks, and their log.

use tributary_domain::accounts::Permission::AffiliatesRead;
use tributary_domain::ids::{AffiliateId, DeliveryId};
use tributary_domain::integrations::{Delivery, Postback};
use tributary_domain::orders::CommissionDetail;
use tributary_store::keys;
use tributary_store::records::Tracee;

use super::attempts::{self, Readiness, ReceiverAnswer};
use crate::orders::commissions;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, boxed};

/// For how many of the scheduler's graces a postback waits for the click that holds its sub ids.
const WAITS_FOR_CLICK: i32 = 10;

/// Newest first.
#[boxed]
pub async fn log(cx: &Cx, id: AffiliateId, paging: &Paging) -> Result<Page<Delivery>> {
    cx.require_unless_own(AffiliatesRead, Some(id))?;
    Listing::<()>::of(keys::postbacks_to(cx.t, id)).page(cx, &(), paging).await
}

#[boxed]
async fn prepare(cx: &Cx, affiliate: AffiliateId, id: DeliveryId) -> Result<(Readiness, String)> {
    let (mut draft, at) = (cx.draft(), keys::delivery(cx.t, id));
    draft.load(vec![at.key(), keys::affiliate(cx.t, affiliate).key()]).await?;
    let url = draft
        .peek(keys::affiliate(cx.t, affiliate))?
        .filter(|it| !it.is_deleted())
        .and_then(|it| it.postback_url);
    let Some((url, Delivery { postback: Some(then), failures, created_at, .. })) = url.zip(draft.peek(at)?)
    else {
        return Ok((Readiness::NoReceiver, String::new()));
    };
    let CommissionDetail { commission, order } = commissions::get(cx, then.commission_id).await?;
    let awaits_click = match commission.lead_id() {
        Some(lead) => draft.get(keys::awaited_click(cx.t, Tracee::Lead(lead))).await?.is_some(),
        None => order.is_some_and(|order| order.awaited_click().is_some()),
    };
    let grace = cx.app.pace.grace;
    if awaits_click && draft.now() < created_at + grace * WAITS_FOR_CLICK {
        return Ok((Readiness::Early(grace), String::new()));
    }
    // A retry may come after a later postback, and must not undo it.
    let postback = match Postback::of(&commission, affiliate) {
        Some(now) if failures > 0 => now,
        Some(now) => Postback { subs: now.subs, ..then },
        None => then.withdrawn(),
    };
    let address = postback.address(&url);
    Ok((Readiness::Ready(Some(postback)), address))
}

/// Makes one attempt, in which `get` fetches the address, if the delivery is due.
pub async fn deliver<F: Future<Output = ReceiverAnswer>>(
    cx: &Cx,
    affiliate: AffiliateId,
    id: DeliveryId,
    get: impl FnOnce(String) -> F,
) -> Result<()> {
    let rest = keys::once(cx.business.id, &format!("the postbacks of {affiliate} are slow"));
    let (readiness, address) = prepare(cx, affiliate, id).await?;
    if attempts::claim(cx, id, &rest, readiness).await?.is_none() {
        return Ok(());
    }
    let at = cx.now();
    attempts::log(cx, id, &rest, at, get(address).await).await
}
