//! The log that new facts go to. Writing one page costs far less than moving each total of a click, so those
//! wait for [`super::folding`], and readers add what the log still holds.

use std::collections::{BTreeMap, HashSet};

use tributary_domain::facts::{Facts, Measures};
use tributary_domain::ids::AffiliateId;
use tributary_domain::reports::Period;
use tributary_domain::tally::{Counts, Scope, Tally};
use tributary_domain::time::Day;
use tributary_store::records::{FactPage, LogFold, PackedFacts};
use tributary_store::{Draft, Item, Key, ListedItem, keys};

use crate::{Cx, Error, Result, random_text};

/// With its keys and names, a page of this size takes one write unit.
const OPEN_PAGE_BYTES: usize = 880;
/// A writer stops adding to a transaction at this many rows, so that they fit one item whatever they hold.
pub(crate) const ROWS_PER_PAGE: usize = 100;
/// A fold is due at this many closed pages or bytes. More would cost each reader, and fewer each click.
pub(super) const PAGES_PER_FOLD: usize = 80;
const FOLDED_FROM_BYTES: usize = 192 * 1024;
/// A query returns a megabyte at a time, keys and names included.
const ONE_CALLS_BYTES: usize = 512 * 1024;
const READ_ATTEMPTS: usize = 5;

fn new_page(rows: PackedFacts) -> FactPage {
    FactPage { id: random_text(12), rows }
}

/// Gives the facts a page of their own, which no other writer can be in the way of.
pub(crate) fn add_page(cx: &Cx, draft: &mut Draft, facts: &Facts) -> Result<()> {
    if facts.is_empty() {
        return Ok(());
    }
    let page = new_page(PackedFacts::of(facts.rows())?);
    draft.put(keys::fact_page(cx.t, &page.id), &page)
}

/// Adds the facts to the open page. Says whether a page was closed, which calls for [`fold_if_long`].
pub(crate) async fn append(cx: &Cx, draft: &mut Draft, mut facts: Facts) -> Result<bool> {
    if facts.is_empty() {
        return Ok(false);
    }
    let (at, own) = (keys::open_fact_page(cx.t), PackedFacts::of(facts.rows())?);
    if own.bytes() > OPEN_PAGE_BYTES {
        return add_page(cx, draft, &facts).map(|()| true);
    }
    let Some(open) = draft.get(at.clone()).await? else {
        return draft.put(at, &new_page(own)).map(|()| false);
    };
    open.rows.add_to(&mut facts)?;
    let rows = PackedFacts::of(facts.rows())?;
    if rows.bytes() <= OPEN_PAGE_BYTES {
        return draft.put(at, &FactPage { rows, ..open }).map(|()| false);
    }
    draft.put(keys::fact_page(cx.t, &open.id), &open)?;
    draft.put(at, &new_page(own)).map(|()| true)
}

/// Makes a fold due now. One that is under way is left to its worker, unless that `hands_over`.
pub(super) async fn ask_for_fold(cx: &Cx, hands_over: bool) -> Result<()> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::log_fold(cx.t));
        let fold = draft.get(at.clone()).await?.unwrap_or_default();
        if hands_over || fold.due_at.is_none() {
            draft.put(at, &LogFold { due_at: Some(draft.now()), ..fold })?;
        }
        Ok((draft, ()))
    })
    .await
}

/// Makes a fold due if the log calls for one. Should that fail, the next page that is closed will.
pub(crate) async fn fold_if_long(cx: &Cx) {
    let ask = async { if Log::head(cx).await?.is_long() { ask_for_fold(cx, false).await } else { Ok(()) } };
    if let Err(error) = ask.await {
        tracing::warn!(%error, "the log's fold is left to a later writer");
    }
}

#[derive(Default)]
pub(crate) struct Log {
    pub fold: LogFold,
    open: Option<FactPage>,
    pub(super) closed: Vec<FactPage>,
}

impl Log {
    /// Read it before the totals or blocks that it is to be added to.
    pub async fn read(cx: &Cx) -> Result<Self> {
        for _ in 0..READ_ATTEMPTS {
            let log = Self::of(cx, &cx.table().walk(keys::fact_log(cx.t)).all().await?)?;
            // A fold that ends during the query takes some of its pages along. Only a long query outlasts a whole one.
            let mut is_whole = log.folding().count() == log.fold.pages.len();
            if is_whole && log.bytes() > ONE_CALLS_BYTES {
                let now = Self {
                    fold: cx.table().get(keys::log_fold(cx.t)).await?.unwrap_or_default(),
                    ..Self::default()
                };
                is_whole = !now.has_ended(log.fold.number + 1);
            }
            if is_whole {
                return Ok(log);
            }
        }
        Err(Error::Busy("the log kept changing while it was read".into()))
    }

    /// Enough of it for one fold.
    pub(super) async fn head(cx: &Cx) -> Result<Self> {
        Self::of(cx, &cx.table().walk(keys::fact_log(cx.t)).take(PAGES_PER_FOLD + 2).await?)
    }

    fn of(cx: &Cx, entries: &[ListedItem]) -> Result<Self> {
        let mut log = Self::default();
        entries.iter().try_for_each(|entry| log.take_in(cx, &entry.item))?;
        Ok(log)
    }

    /// Any item that is not the log's is passed over.
    pub fn take_in(&mut self, cx: &Cx, item: &Item) -> Result<()> {
        if item.is::<LogFold>() {
            self.fold = item.value()?;
        } else if item.is::<FactPage>() && item.key() == keys::open_fact_page(cx.t).key() {
            self.open = Some(item.value()?);
        } else if item.is::<FactPage>() {
            self.closed.push(item.value()?);
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.closed.iter().map(|page| page.rows.bytes()).sum()
    }

    pub(super) fn is_long(&self) -> bool {
        self.closed.len() >= PAGES_PER_FOLD || self.bytes() >= FOLDED_FROM_BYTES
    }

    pub fn pages(&self) -> impl Iterator<Item = &FactPage> {
        let open = self.open.iter().filter(|open| self.closed.iter().all(|closed| closed.id != open.id));
        self.closed.iter().chain(open)
    }

    fn folding(&self) -> impl Iterator<Item = &FactPage> {
        let taken: HashSet<&String> = self.fold.pages.iter().collect();
        self.closed.iter().filter(move |page| taken.contains(&page.id))
    }

    /// Whether that fold had ended, so that its blocks stand for its pages.
    pub fn has_ended(&self, fold: u64) -> bool {
        fold < self.fold.number || fold == self.fold.number && self.fold.pages.is_empty()
    }

    /// What the counters of the wanted scopes have yet to get.
    pub fn unfolded(&self, cx: &Cx, is_wanted: impl Fn(&Scope) -> bool) -> Result<Unfolded> {
        let fresh = self.pages().filter(|page| !self.fold.pages.contains(&page.id));
        Ok(Unfolded {
            fold: self.fold.number,
            folding: click_totals(cx, self.folding(), &is_wanted)?,
            fresh: click_totals(cx, fresh, &is_wanted)?,
        })
    }
}

/// What the pages add to each counter.
pub(super) fn click_totals<'a>(
    cx: &Cx,
    pages: impl IntoIterator<Item = &'a FactPage>,
    is_wanted: impl Fn(&Scope) -> bool,
) -> Result<BTreeMap<Key, Counts>> {
    let mut sums = BTreeMap::<(Day, AffiliateId, Option<Box<str>>), Measures>::new();
    for page in pages {
        page.rows.each(|day, of, Measures { logged_clicks, logged_link_clicks, .. }| {
            if (logged_clicks, logged_link_clicks) != (0, 0) {
                let sum = sums.entry((day, of.affiliate, of.campaign.map(Into::into))).or_default();
                sum.logged_clicks += logged_clicks;
                sum.logged_link_clicks += logged_link_clicks;
            }
            Ok(())
        })?;
    }
    let (mut tally, mut counters) = (Tally::default(), BTreeMap::<Key, Counts>::new());
    for ((day, affiliate, campaign), sum) in &sums {
        tally.add_clicks(*day, *affiliate, campaign.as_deref(), sum);
    }
    for cell in tally.cells().filter(|cell| is_wanted(&cell.scope)) {
        for period in Period::covering(cell.day) {
            counters.entry(keys::counter(cx.t, &cell.scope, period)).or_default().merge(&cell.counts);
        }
    }
    Ok(counters)
}

/// The clicks that the log holds for each counter.
#[derive(Default)]
pub(crate) struct Unfolded {
    fold: u64,
    /// In the pages that the running fold has taken. It may have moved some counters already.
    folding: BTreeMap<Key, Counts>,
    fresh: BTreeMap<Key, Counts>,
}

impl Unfolded {
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.fresh.keys().chain(self.folding.keys().filter(|key| !self.fresh.contains_key(key)))
    }

    /// The counter, with what it lacks.
    pub fn added_to(&self, key: &Key, counter: Option<&Item>) -> Result<Counts> {
        let mut counts = counter.map(Item::counts).transpose()?.unwrap_or_default();
        self.add(key, counter.map_or(0, Item::last_fold), &mut counts);
        Ok(counts)
    }

    /// A counter that a later fold has moved is newer than the log as it was read, and gets nothing.
    pub fn add(&self, key: &Key, last_fold: u64, counts: &mut Counts) {
        let folding = self.folding.get(key).filter(|_| last_fold < self.fold);
        let fresh = self.fresh.get(key).filter(|_| last_fold <= self.fold);
        folding.into_iter().chain(fresh).for_each(|more| counts.merge(more));
    }
}
