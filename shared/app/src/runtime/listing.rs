//! Filters and orders the rows of an index, for a page or an export.

use futures::{StreamExt, TryStreamExt};
use serde::de::DeserializeOwned;
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::reports::DayFilter;
use tributary_domain::{Decimal, limits};
use tributary_store::{At, ItemCollection, ListedItem, Record, RowRenewal, Walk};

use super::paging::{Cursor, Direction, Page, Paging};
use crate::{Cx, Error, Result};

/// How many records an export holds in memory at a time.
const EXPORT_CHUNK: usize = 400;
/// How many it reads in one call, and how many such calls it makes at once. An order can be a megabyte.
const READ_TOGETHER: usize = 20;
const PARALLEL_READS: usize = 4;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SortKey {
    Text(String),
    Number(Option<Decimal>),
}

impl SortKey {
    pub fn text(text: &str) -> Self {
        Self::Text(text.to_lowercase())
    }
}

/// In lowercase, with Latin letters and punctuation as a plain keyboard types them.
fn plain(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\u{300}'..='\u{36f}' => {}
            '\u{80}'..='\u{2ff}' | '\u{1e00}'..='\u{1eff}' | '\u{2000}'..='\u{206f}' => {
                plain.push_str(deunicode::deunicode_char(c).unwrap_or_default());
            }
            _ => plain.push(c),
        }
    }
    plain.to_lowercase()
}

/// Whether any of the texts holds `needle`, which is in lowercase, with or without its accents.
pub(crate) fn mentions(needle: &str, texts: &[&str]) -> bool {
    let typed = Some(plain(needle)).filter(|typed| !typed.is_empty());
    texts.iter().any(|text| match &typed {
        Some(typed) => plain(text).contains(typed),
        None => text.contains(needle),
    })
}

pub(crate) fn too_many_rows() -> Error {
    Denial::LimitExceeded(Limit::ExaminedRows).into()
}

type OfRow<'a, R, T> = Box<dyn Fn(&R) -> T + Send + Sync + 'a>;

/// A collection, and how its rows `R` are filtered and ordered.
pub(crate) struct Listing<'a, R = ()> {
    collection: ItemCollection,
    days: DayFilter,
    descending: bool,
    keep: Option<OfRow<'a, R, bool>>,
    sort: Option<OfRow<'a, R, SortKey>>,
    total: Option<u64>,
    /// Whether `total` counts only the rows that are kept.
    is_total_exact: bool,
    renewal: Option<RowRenewal>,
}

impl<'a, R: DeserializeOwned> Listing<'a, R> {
    /// Newest first.
    pub fn of(collection: ItemCollection) -> Self {
        Self {
            collection,
            days: DayFilter::default(),
            descending: true,
            keep: None,
            sort: None,
            total: None,
            is_total_exact: false,
            renewal: None,
        }
    }

    pub fn within(self, days: DayFilter) -> Self {
        Self { days, ..self }
    }

    pub fn going(self, direction: Direction) -> Self {
        Self { descending: direction == Direction::Descending, ..self }
    }

    pub fn keeping(self, keep: impl Fn(&R) -> bool + Send + Sync + 'a) -> Self {
        Self { keep: Some(Box::new(keep)), ..self }
    }

    pub fn renewing(self, renewal: RowRenewal) -> Self {
        Self { renewal: Some(renewal), ..self }
    }

    pub fn sorted_by(self, sort: impl Fn(&R) -> SortKey + Send + Sync + 'a) -> Self {
        Self { sort: Some(Box::new(sort)), ..self }
    }

    /// The length of the unfiltered list, from a counter. Without one, rows are counted up to the paging limit.
    pub fn counted(self, total: u64) -> Self {
        Self { total: Some(total), ..self }
    }

    /// [`Self::counted`] where the counter follows the filter, so that no more rows are read than a page needs.
    pub fn counted_as_kept(self, total: u64) -> Self {
        Self { is_total_exact: true, ..self.counted(total) }
    }

    /// `filters` binds the cursors to the query.
    pub async fn page<T: Record>(
        &self,
        cx: &Cx,
        filters: &(impl std::fmt::Debug + Sync),
        paging: &Paging,
    ) -> Result<Page<T>> {
        let Page { items, meta } =
            self.places(cx, &format!("{} {} {filters:?}", T::KIND, self.collection.name()), paging).await?;
        Ok(Page { items: load(cx, &self.collection, items).await?, meta })
    }

    /// Where one page's records are stored. `name` binds the cursors to the query.
    pub async fn places<T>(&self, cx: &Cx, name: &str, paging: &Paging) -> Result<Page<At<T>>> {
        let size = paging.per_page as usize;
        let (mut rows, page, total) = match Cursor::read(cx, name, paging)? {
            Some(cursor) => (self.first(cx, Some(cursor.after), size + 1).await?, cursor.page, cursor.total),
            None => {
                let offset = paging.offset()?;
                let (mut rows, total) = self.top(cx, offset + size + 1).await?;
                (rows.split_off(offset.min(rows.len())), paging.page, total)
            }
        };
        let has_next = rows.len() > size && self.sort.is_none();
        rows.truncate(size);
        let next = rows
            .last()
            .filter(|_| has_next)
            .map(|last| Cursor { after: last.0.clone(), page: page + 1, total }.write(cx, name));
        let items = rows.into_iter().map(|(_, at)| at).collect();
        Ok(Page::new(items, page, paging.per_page, total, next.transpose()?))
    }

    /// The first `limit` records, to be read a chunk at a time.
    pub async fn select<T: Record>(&self, cx: &Cx, limit: usize) -> Result<Selection<T>> {
        let mut rows = if self.sort.is_some() {
            self.examine(cx, limit + 1).await?.0
        } else {
            self.first(cx, None, limit + 1).await?
        };
        let is_truncated = rows.len() > limit;
        rows.truncate(limit);
        Ok(Selection {
            is_truncated,
            ..Selection::new(self.collection.clone(), rows.into_iter().map(|(_, at)| at).collect())
        })
    }

    fn walk<'c>(&self, cx: &'c Cx) -> Walk<'c> {
        cx.table()
            .walk(self.collection.clone())
            .within_days_of(cx.business.timezone, self.days)
            .descending(self.descending)
            .renewing(self.renewal)
    }

    fn keeps(&self, entry: &ListedItem) -> Result<bool> {
        self.keep.as_ref().map_or(Ok(true), |keep| Ok(keep(&entry.row()?)))
    }

    /// The first rows in the list's order, and how many there are in all.
    async fn top<T>(&self, cx: &Cx, wanted: usize) -> Result<(Vec<(String, At<T>)>, u64)> {
        if self.keep.is_some() && !self.is_total_exact || self.sort.is_some() {
            return self.examine(cx, wanted).await;
        }
        let limit = if self.total.is_some() { wanted } else { wanted.max(limits::PAGED_ROWS as usize) };
        let mut rows = self.first(cx, None, limit).await?;
        // Counters follow a moment later, so what was just seen takes precedence.
        let seen = rows.len() as u64;
        let total = if rows.len() < limit { seen } else { seen.max(self.total.unwrap_or(0)) };
        rows.truncate(wanted);
        Ok((rows, total))
    }

    /// The first matches in the collection's own order, reading no further than they lie.
    async fn first<T>(&self, cx: &Cx, after: Option<String>, wanted: usize) -> Result<Vec<(String, At<T>)>> {
        let page_size =
            if self.keep.is_some() { wanted.max(500) } else { wanted + usize::from(after.is_some()) };
        let (mut walk, mut rows, mut passed_over) =
            (self.walk(cx).after(after).page_size(page_size), Vec::new(), 0);
        while rows.len() < wanted
            && let Some(entry) = walk.next().await?
        {
            if self.keeps(&entry)? {
                rows.push((entry.position.clone(), entry.at()));
            } else if passed_over == limits::EXAMINED_ROWS {
                return Err(too_many_rows());
            } else {
                passed_over += 1;
            }
        }
        Ok(rows)
    }

    /// Reads every row, and holds only the best so far.
    async fn examine<T>(&self, cx: &Cx, wanted: usize) -> Result<(Vec<(String, At<T>)>, u64)> {
        let mut best: Vec<(SortKey, String, At<T>)> = Vec::new();
        let prune = |best: &mut Vec<(SortKey, String, At<T>)>| {
            if self.sort.is_some() {
                // A position ends in the padded id, which breaks ties.
                best.sort_by(|a, b| {
                    let order = (&a.0, a.1.rsplit('#').next()).cmp(&(&b.0, b.1.rsplit('#').next()));
                    if self.descending { order.reverse() } else { order }
                });
            }
            best.truncate(wanted);
        };
        let (mut walk, mut examined, mut total) = (self.walk(cx), 0, 0);
        while let Some(entry) = walk.next().await? {
            examined += 1;
            if examined > limits::EXAMINED_ROWS {
                return Err(too_many_rows());
            }
            if self.keeps(&entry)? {
                total += 1;
                let key = self
                    .sort
                    .as_ref()
                    .map_or(Ok(SortKey::Number(None)), |sort| entry.row().map(|row| sort(&row)))?;
                best.push((key, entry.position.clone(), entry.at()));
            }
            if best.len() > 2 * wanted + 1000 {
                prune(&mut best);
            }
        }
        prune(&mut best);
        Ok((best.into_iter().map(|(_, position, at)| (position, at)).collect(), total))
    }
}

/// An index can list a record for a moment after it has left, so each is checked against the collection.
async fn load<T: Record>(cx: &Cx, collection: &ItemCollection, wanted: Vec<At<T>>) -> Result<Vec<T>> {
    let mut records = cx.table().get_all(wanted).await?;
    records.retain(|record| record.placement(cx.t).is_on(collection));
    Ok(records)
}

/// The records of an export.
pub struct Selection<T> {
    collection: ItemCollection,
    /// Last first.
    left: Vec<At<T>>,
    pub is_truncated: bool,
}

impl<T: Record> Selection<T> {
    pub(crate) fn new(collection: ItemCollection, mut records: Vec<At<T>>) -> Self {
        records.reverse();
        Self { collection, left: records, is_truncated: false }
    }

    pub(crate) fn skipping(mut self, records: usize) -> Self {
        self.left.truncate(self.left.len().saturating_sub(records));
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.left.len()
    }

    /// Leaves out all but the first so many.
    pub(crate) fn cut_to(mut self, records: usize) -> Self {
        self.is_truncated = self.left.drain(..self.left.len().saturating_sub(records)).count() > 0;
        self
    }

    /// Refuses a selection that its limit cut short.
    pub(crate) fn whole(self) -> Result<Self> {
        if self.is_truncated { Err(too_many_rows()) } else { Ok(self) }
    }

    pub async fn next_chunk(&mut self, cx: &Cx) -> Result<Option<Vec<T>>> {
        self.next_chunk_of(cx, |record| record).await
    }

    /// Holds only what `part` keeps of each record.
    pub async fn next_chunk_of<U>(&mut self, cx: &Cx, part: fn(T) -> U) -> Result<Option<Vec<U>>> {
        let chunk: Vec<At<T>> =
            self.left.drain(self.left.len().saturating_sub(EXPORT_CHUNK)..).rev().collect();
        if chunk.is_empty() {
            return Ok(None);
        }
        let collection = &self.collection;
        let read = |wanted: Vec<At<T>>| async move {
            Result::<Vec<U>>::Ok(load(cx, collection, wanted).await?.into_iter().map(part).collect())
        };
        let reads: Vec<_> = chunk.chunks(READ_TOGETHER).map(|wanted| read(wanted.to_vec())).collect();
        futures::stream::iter(reads).buffered(PARALLEL_READS).try_concat().await.map(Some)
    }
}
