//! The traffic of a click, for a lead or an order that may come before it is counted.

use tributary_domain::time::TimeDelta;
use tributary_domain::tracking::{Click, Provenance, Traffic};
use tributary_store::records::{AwaitedClick, Tracee};
use tributary_store::{Draft, keys};

use crate::{Cx, Result};

/// A crawler's click earns and is never counted, so the wait has an end.
const PATIENCE: TimeDelta = TimeDelta::days(4);

/// What the draft has read of the click. Until that is counted, its id and its link tell a part.
pub(crate) fn provenance(cx: &Cx, draft: &Draft, click: Click) -> Result<Provenance> {
    if let Some(counted) = draft.peek(keys::click(cx.t, &click))? {
        return Ok(Provenance::known(counted.visit.traffic()));
    }
    let link = click.link_id.map(|link| draft.peek(keys::link(cx.t, link))).transpose()?.flatten();
    let traffic = Traffic {
        link_id: click.link_id,
        campaign: link.and_then(|link| link.details.campaign),
        paid_ad: click.signs.map(|signs| signs.is_paid_ad),
        ..Traffic::default()
    };
    Ok(Provenance { traffic, awaited: Some(click) })
}

/// Has a worker look for the click.
pub(crate) fn start(cx: &Cx, draft: &mut Draft, tracee: Tracee) -> Result<()> {
    draft.put(
        keys::awaited_click(cx.t, tracee),
        &AwaitedClick { tracee, since: draft.now(), due_at: draft.now() },
    )
}

/// One look, for a record that has been read. Each wait is as long as all before it.
pub(crate) async fn look(
    cx: &Cx,
    draft: &mut Draft,
    awaited: AwaitedClick,
    provenance: Option<&mut Provenance>,
) -> Result<()> {
    let (at, waited) = (keys::awaited_click(cx.t, awaited.tracee), draft.now() - awaited.since);
    if let Some((click, provenance)) = provenance.and_then(|it| Some((it.awaited?, it))) {
        match draft.get(keys::click(cx.t, &click)).await? {
            Some(counted) => *provenance = Provenance::known(counted.visit.traffic()),
            None if waited >= PATIENCE => provenance.awaited = None,
            None => {
                let due_at = draft.now() + waited.max(TimeDelta::seconds(1));
                return draft.put(at, &AwaitedClick { due_at, ..awaited });
            }
        }
    }
    draft.delete(at).await
}
