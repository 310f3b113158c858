//! Gives a lead or an order the traffic of a click that was counted after it came.

use tributary_domain::tracking::Contact;
use tributary_store::records::{AwaitedClick, Tracee};
use tributary_store::{Draft, keys};

use super::{load, save};
use crate::commissions::stored_leads;
use crate::tracking::clicks::trace::look;
use crate::{Cx, Result, boxed};

#[boxed]
pub async fn trace(cx: &Cx, tracee: Tracee) -> Result<()> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        if let Some(awaited) = draft.get(keys::awaited_click(cx.t, tracee)).await? {
            complete(cx, &mut draft, awaited).await?;
        }
        Ok((draft, ()))
    })
    .await
}

async fn complete(cx: &Cx, draft: &mut Draft, awaited: AwaitedClick) -> Result<()> {
    match awaited.tracee {
        Tracee::Order(id) => {
            let old = load(cx, draft, id).await?;
            let mut order = old.clone();
            look(cx, draft, awaited, order.provenance.as_mut()).await?;
            save(cx, draft, Some(&old), &mut order).await
        }
        Tracee::Lead(id) => {
            let holder = stored_leads::holder(cx, draft, id).await?;
            let mut lead = holder.lead.clone().unwrap_or_default();
            look(cx, draft, awaited, Some(&mut lead.provenance)).await?;
            stored_leads::replace(cx, draft, holder, lead, &Contact::default()).await
        }
    }
}
