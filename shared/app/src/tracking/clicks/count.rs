//! Counts each click exactly once: its item is its own marker, written with the totals that it moves.

use tributary_domain::Decimal;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::tracking::{CountedClick, Visit};
use tributary_store::{Draft, keys};

use crate::{Cx, Result, boxed};

/// A click, its link's counter, and three periods each for the business, the affiliate and the campaign.
const ITEMS_PER_CLICK: usize = 11;

#[boxed]
pub async fn count(cx: &Cx, mut visits: Vec<Visit>) -> Result<()> {
    // One link's clicks then share a transaction, and so one write of each of its totals.
    visits.sort_by_key(|visit| (visit.click.affiliate_id, visit.click.link_id, visit.click.at));
    let mut left = &visits[..];
    while !left.is_empty() {
        left = &left[cx.transact(|| count_some(cx, left)).await?..];
    }
    Ok(())
}

/// Returns how many of the visits the draft covers.
async fn count_some(cx: &Cx, visits: &[Visit]) -> Result<(Draft, usize)> {
    let (mut draft, visits) = (cx.draft().folding(), &visits[..visits.len().min(100)]);
    let counters = visits
        .iter()
        .filter_map(|visit| visit.click.link_id)
        .map(|link| keys::total(cx.t, &Scope::LinkClicks(link)));
    draft
        .load(visits.iter().map(|visit| keys::click(cx.t, &visit.click).key()).chain(counters).collect())
        .await?;
    for (done, visit) in visits.iter().enumerate() {
        let at = keys::click(cx.t, &visit.click);
        if draft.peek(at.clone())?.is_some() {
            continue;
        }
        if !draft.has_room_for(ITEMS_PER_CLICK) {
            return Ok((draft, done));
        }
        let mut on_live_link = false;
        if let Some(scope) = visit.click.link_id.map(Scope::LinkClicks) {
            on_live_link = draft.counts(&scope).await?.get(Metric::Retired).is_zero();
            if on_live_link {
                draft.require(&scope, Metric::Retired, None, Some(Decimal::ZERO));
            }
        }
        draft.put(at, &CountedClick { visit: visit.clone(), on_live_link, counted_at: draft.now() })?;
    }
    Ok((draft, visits.len()))
}
