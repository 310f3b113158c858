//! Folds change records into the totals, and hands their facts to the log.

use tributary_domain::facts::Facts;
use tributary_store::{Draft, keys};

use super::fact_log::{self, ROWS_PER_PAGE};
use crate::{Cx, Result, boxed};

/// A record that is gone has been folded: the transaction that moves the totals also deletes it.
#[boxed]
pub async fn fold(cx: &Cx, change_ids: &[String]) -> Result<()> {
    let (mut left, mut has_closed_page) = (change_ids, false);
    while !left.is_empty() {
        let (done, closed_page) = cx.transact(|| fold_some(cx, left)).await?;
        (left, has_closed_page) = (&left[done..], has_closed_page || closed_page);
    }
    if has_closed_page {
        fact_log::fold_if_long(cx).await;
    }
    Ok(())
}

/// Says how many of the changes the draft covers, and whether it closes a page of the log.
async fn fold_some(cx: &Cx, ids: &[String]) -> Result<(Draft, (usize, bool))> {
    let (mut draft, mut facts, mut done) = (cx.draft(), Facts::default(), 0);
    draft.load(ids.iter().map(|id| keys::change(cx.t, id).key()).collect()).await?;
    for id in ids {
        if let Some(change) = draft.peek(keys::change(cx.t, id))? {
            if !draft.has_room_to_fold(&change.cells) || facts.len() >= ROWS_PER_PAGE {
                break;
            }
            change.cells.iter().for_each(|cell| draft.fold(cell));
            change.facts.iter().try_for_each(|rows| rows.add_to(&mut facts))?;
            draft.delete(keys::change(cx.t, id)).await?;
        }
        done += 1;
    }
    let closed_page = fact_log::append(cx, &mut draft, facts).await?;
    Ok((draft, (done, closed_page)))
}

impl Cx {
    /// Lets [`catch_up`] find what this context and its clones change from now on.
    pub fn watch_totals(&mut self) {
        self.unfolded = Some(Default::default());
    }
}

/// Folds a watching context's own changes, so that the next page shows them. The worker still does if this fails.
#[boxed]
pub async fn catch_up(cx: &Cx) {
    let unfolded = cx.unfolded.as_ref().and_then(|ids| Some(std::mem::take(&mut *ids.lock().ok()?)));
    if let Err(error) = fold(cx, &unfolded.unwrap_or_default()).await {
        tracing::warn!(%error, "the totals are left to the worker");
    }
}
