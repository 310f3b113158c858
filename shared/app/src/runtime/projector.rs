//! Folds change records into the totals.

use tributary_store::keys;

use crate::{Cx, Result, boxed};

/// A record that is gone has been folded: the transaction that moves the totals also deletes it.
#[boxed]
pub async fn fold(cx: &Cx, change_ids: &[String]) -> Result<()> {
    let mut left = change_ids;
    while !left.is_empty() {
        let done = cx
            .transact(|| async {
                let (mut draft, mut done) = (cx.draft(), 0);
                draft.load(left.iter().map(|id| keys::change(cx.t, id).key()).collect()).await?;
                for id in left {
                    if let Some(change) = draft.peek(keys::change(cx.t, id))? {
                        if !draft.has_room_to_fold(&change.cells) {
                            break;
                        }
                        change.cells.iter().for_each(|cell| draft.fold(cell));
                        draft.delete(keys::change(cx.t, id)).await?;
                    }
                    done += 1;
                }
                Ok((draft, done))
            })
            .await?;
        left = &left[done..];
    }
    Ok(())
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
