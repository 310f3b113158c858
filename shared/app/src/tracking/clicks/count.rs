//! Counts each click exactly once: its item is its own marker, written with its link's count and its fact.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use tributary_domain::Decimal;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::tracking::{CountedClick, Visit};
use tributary_store::{Draft, LOG_WRITES, keys};

use crate::runtime::fact_log;
use crate::{Cx, Result, boxed};

/// A transaction holds 100 items: the clicks, at least one link's counter, and the log's.
const CLICKS_PER_TRANSACTION: usize = 99 - LOG_WRITES;
/// From this many, clicks are worth a page of their own, and workers need not share the open one.
const CLICKS_FOR_OWN_PAGE: usize = 40;

#[boxed]
pub async fn count(cx: &Cx, mut visits: Vec<Visit>) -> Result<()> {
    // One link's clicks then share a transaction, and so one write of its counter.
    visits.sort_by_key(|visit| (visit.click.affiliate_id, visit.click.link_id, visit.click.at));
    let is_many = visits.len() >= CLICKS_FOR_OWN_PAGE;
    let (mut left, mut has_closed_page) = (&visits[..], false);
    while !left.is_empty() {
        // Links are seldom deleted. The commit finds out, and only a second attempt reads their counters.
        let is_retry = AtomicBool::new(false);
        let (done, closed_page) =
            cx.transact(|| count_some(cx, left, is_many, is_retry.swap(true, Relaxed))).await?;
        (left, has_closed_page) = (&left[done..], has_closed_page || closed_page);
    }
    if has_closed_page {
        fact_log::fold_if_long(cx).await;
    }
    Ok(())
}

/// As many as fit one transaction beside their links' counters.
fn fitting(visits: &[Visit]) -> &[Visit] {
    let mut items = 0;
    let fits = |&place: &usize| {
        items += 1 + usize::from(place > 0 && visits[place - 1].click.link_id != visits[place].click.link_id);
        items <= CLICKS_PER_TRANSACTION
    };
    &visits[..(0..visits.len()).take_while(fits).count()]
}

/// Says how many of the visits the draft covers, and whether it closes a page of the log.
async fn count_some(
    cx: &Cx,
    visits: &[Visit],
    has_own_page: bool,
    reads_links: bool,
) -> Result<(Draft, (usize, bool))> {
    let (mut draft, visits) = (cx.draft().folding(), fitting(visits));
    let links = visits.iter().filter_map(|visit| visit.click.link_id).filter(|_| reads_links);
    let wanted = visits.iter().map(|visit| keys::click(cx.t, &visit.click).key());
    let wanted = wanted.chain(links.map(|link| keys::total(cx.t, &Scope::LinkClicks(link))));
    draft.load(wanted.chain((!has_own_page).then(|| keys::open_fact_page(cx.t).key())).collect()).await?;
    for visit in visits {
        put(cx, &mut draft, visit).await?;
    }
    let facts = draft.take_facts();
    let closed_page = if has_own_page {
        fact_log::add_page(cx, &mut draft, &facts).map(|()| !facts.is_empty())?
    } else {
        fact_log::append(cx, &mut draft, facts).await?
    };
    Ok((draft, (visits.len(), closed_page)))
}

async fn put(cx: &Cx, draft: &mut Draft, visit: &Visit) -> Result<()> {
    let at = keys::click(cx.t, &visit.click);
    if let Some(counted) = draft.peek(at.clone())? {
        // The visitor's first visit in the hour gives the context, in whatever order the messages come.
        let is_earlier = counted.is_logged && visit.click.at < counted.visit.click.at;
        return if is_earlier {
            draft.put(at, &CountedClick { visit: visit.clone(), ..counted })
        } else {
            Ok(())
        };
    }
    let mut on_live_link = false;
    if let Some(scope) = visit.click.link_id.map(Scope::LinkClicks) {
        on_live_link = !draft.has_read(&keys::total(cx.t, &scope))
            || draft.counts(&scope).await?.get(Metric::Retired).is_zero();
        if on_live_link {
            draft.require(&scope, Metric::Retired, None, Some(Decimal::ZERO));
        }
    }
    draft.put(
        at,
        &CountedClick { visit: visit.clone(), on_live_link, counted_at: draft.now(), is_logged: true },
    )
}
