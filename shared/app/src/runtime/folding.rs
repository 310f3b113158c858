//! Empties the log of facts into the click totals and into blocks by day.
//!
//! A fold first names its pages. All that it then writes follows from those alone and happens once, so any
//! number of workers may repeat it after a fault. Its last step deletes the pages.

use tributary_domain::facts::{Dimensions, Facts, Measures};
use tributary_domain::time::{Day, TimeDelta};
use tributary_store::records::{FactBlock, FactPage, LogFold, PackedFacts};
use tributary_store::{At, keys};

use super::fact_log::{self, Log, PAGES_PER_FOLD, click_totals};
use crate::{Cx, Result, boxed};

/// When the scheduler sends for another worker, should this one have died.
const LEASE: TimeDelta = TimeDelta::minutes(2);
const FOLDS_PER_MESSAGE: usize = 20;
/// One transaction deletes a fold's pages, and may hold 4 MB.
const BYTES_PER_FOLD: usize = 1024 * 1024;
const BYTES_PER_BLOCK: usize = 128 * 1024;
const COUNTERS_PER_TRANSACTION: usize = 100;
const BLOCKS_PER_TRANSACTION: usize = 24;

/// Ends a fold that was left half done, and goes on for as long as the log is long.
#[boxed]
pub async fn run(cx: &Cx) -> Result<()> {
    for _ in 0..FOLDS_PER_MESSAGE {
        let Some(fold) = begin(cx).await? else { return Ok(()) };
        let pages =
            cx.table().get_all(fold.pages.iter().map(|id| keys::fact_page(cx.t, id)).collect()).await?;
        // Otherwise another worker has just ended it.
        if pages.len() == fold.pages.len() {
            move_counters(cx, fold.number, &pages).await?;
            write_blocks(cx, fold.number, &pages).await?;
            end(cx, &fold).await?;
        }
    }
    fact_log::ask_for_fold(cx, true).await
}

async fn begin(cx: &Cx) -> Result<Option<LogFold>> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::log_fold(cx.t));
        let last = draft.get(at.clone()).await?.unwrap_or_default();
        if !last.pages.is_empty() {
            return Ok((draft, Some(last)));
        }
        let log = Log::head(cx).await?;
        if !log.is_long() {
            if last.due_at.is_some() {
                draft.put(at, &LogFold { due_at: None, ..last })?;
            }
            return Ok((draft, None));
        }
        let mut bytes = 0;
        let taken = log.closed.into_iter().take(PAGES_PER_FOLD).take_while(|page| {
            bytes += page.rows.bytes();
            bytes <= BYTES_PER_FOLD
        });
        let pages = taken.map(|page| page.id).collect();
        let fold = LogFold { number: last.number + 1, pages, due_at: Some(draft.now() + LEASE) };
        draft.put(at, &fold)?;
        Ok((draft, Some(fold)))
    })
    .await
}

async fn move_counters(cx: &Cx, fold: u64, pages: &[FactPage]) -> Result<()> {
    let moves: Vec<_> = click_totals(cx, pages, |_| true)?.into_iter().collect();
    for moves in moves.chunks(COUNTERS_PER_TRANSACTION) {
        cx.transact(|| async {
            let mut draft = cx.draft();
            draft.load(moves.iter().map(|(key, _)| key.clone()).collect()).await?;
            moves.iter().for_each(|(key, by)| draft.move_once(key.clone(), by, fold));
            Ok((draft, ()))
        })
        .await?;
    }
    Ok(())
}

fn pack(rows: &[(Day, &Dimensions, &Measures)], parts: &mut Vec<PackedFacts>) -> Result<()> {
    let packed = PackedFacts::of(rows.iter().copied())?;
    if packed.bytes() <= BYTES_PER_BLOCK {
        parts.push(packed);
        return Ok(());
    }
    let (first, second) = rows.split_at(rows.len() / 2);
    pack(first, parts).and_then(|()| pack(second, parts))
}

fn blocks(cx: &Cx, fold: u64, pages: &[FactPage]) -> Result<Vec<(At<FactBlock>, FactBlock)>> {
    let (mut facts, mut blocks) = (Facts::default(), Vec::new());
    pages.iter().try_for_each(|page| page.rows.add_to(&mut facts))?;
    for rows in facts.rows().collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0) {
        let (day, mut parts) = (rows[0].0, Vec::new());
        pack(rows, &mut parts)?;
        let block = |(part, rows)| (keys::fact_block(cx.t, day, fold, part), FactBlock { fold, rows });
        blocks.extend(parts.into_iter().enumerate().map(block));
    }
    Ok(blocks)
}

async fn write_blocks(cx: &Cx, fold: u64, pages: &[FactPage]) -> Result<()> {
    for blocks in blocks(cx, fold, pages)?.chunks(BLOCKS_PER_TRANSACTION) {
        cx.transact(|| async {
            let mut draft = cx.draft();
            draft.load(blocks.iter().map(|(at, _)| at.key()).collect()).await?;
            blocks.iter().try_for_each(|(at, block)| draft.put(at.clone(), block))?;
            Ok((draft, ()))
        })
        .await?;
    }
    Ok(())
}

async fn end(cx: &Cx, fold: &LogFold) -> Result<()> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::log_fold(cx.t));
        let pages: Vec<_> = fold.pages.iter().map(|id| keys::fact_page(cx.t, id)).collect();
        draft.load(pages.iter().map(At::key).chain([at.key()]).collect()).await?;
        if draft.peek(at.clone())?.is_some_and(|stored| stored.pages == fold.pages) {
            for page in pages {
                draft.delete(page).await?;
            }
            draft.put(
                at,
                &LogFold { number: fold.number, pages: Vec::new(), due_at: Some(draft.now() + LEASE) },
            )?;
        }
        Ok((draft, ()))
    })
    .await
}
