//! Pages of a list, by number or by cursor, and whole lists for export.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tributary_domain::denial::Denial;
use tributary_domain::input::{Fields, Input, choice, count, integer, trimmed};
use tributary_domain::period::DayFilter;
use tributary_domain::{Decimal, limits, named};
use tributary_store::{At, Entry, Record, Shelf, Walk};

use crate::{Cx, Error, Result};

/// How many records an export holds in memory at a time.
const EXPORT_CHUNK: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub struct Paging {
    pub page: u64,
    pub per_page: u64,
    pub cursor: Option<String>,
}

impl Default for Paging {
    fn default() -> Self {
        Self { page: 1, per_page: 25, cursor: None }
    }
}

impl Input for Paging {
    fn read(&mut self, f: &Fields) {
        f.optional("page", count(1), &mut self.page);
        f.optional("per_page", integer(1, limits::PER_PAGE), &mut self.per_page);
        f.nullable("cursor", trimmed(4096), &mut self.cursor);
    }
}

impl Paging {
    fn offset(&self) -> Result<usize, Denial> {
        let offset = (self.page - 1).saturating_mul(self.per_page);
        if offset >= limits::PAGED_ROWS {
            let advice = "Follow meta.next_cursor in the default order, or narrow the list with a filter.";
            return Err(Denial::LimitExceeded(format!("Pages end at row {}. {advice}", limits::PAGED_ROWS)));
        }
        Ok(offset as usize)
    }
}

named! {
    pub enum Direction {
        Descending = "desc",
        Ascending = "asc",
    }
}

/// A list's order. The default `S` is the index's own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sorting<S> {
    pub by: S,
    pub direction: Direction,
}

impl<S: tributary_domain::names::Named + Default> Input for Sorting<S> {
    fn read(&mut self, f: &Fields) {
        f.optional("sort", choice(), &mut self.by);
        f.optional("direction", choice(), &mut self.direction);
    }
}

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct Meta {
    pub current_page: u64,
    pub per_page: u64,
    pub total: u64,
    pub last_page: u64,
    /// Send it as `cursor` for the next page. Null on the last page, and in a sorted list.
    pub next_cursor: Option<String>,
}

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[schemars(rename = "PageOf{T}")]
pub struct Page<T> {
    pub items: Vec<T>,
    pub meta: Meta,
}

impl<T> Page<T> {
    fn new(items: Vec<T>, page: u64, per_page: u64, total: u64, next_cursor: Option<String>) -> Self {
        Self {
            items,
            meta: Meta {
                current_page: page,
                per_page,
                total,
                last_page: total.div_ceil(per_page).max(1),
                next_cursor,
            },
        }
    }

    /// A page of a list that is held in memory.
    pub(crate) fn of(cx: &Cx, name: &str, all: Vec<T>, paging: &Paging) -> Result<Self> {
        let page = Cursor::read(cx, name, paging)?.map_or(paging.page, |cursor| cursor.page);
        let (total, offset) = (all.len() as u64, Paging { page, ..paging.clone() }.offset()?);
        let items: Vec<T> = all.into_iter().skip(offset).take(paging.per_page as usize).collect();
        let next = Cursor { after: String::new(), page: page + 1, total };
        let next = (((offset + items.len()) as u64) < total).then(|| next.write(cx, name)).transpose()?;
        Ok(Self::new(items, page, paging.per_page, total, next))
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), meta: self.meta }
    }
}

#[derive(Serialize, Deserialize)]
struct Cursor {
    after: String,
    page: u64,
    total: u64,
}

impl Cursor {
    fn read(cx: &Cx, list: &str, paging: &Paging) -> Result<Option<Self>, Denial> {
        let Some(signed) = &paging.cursor else { return Ok(None) };
        let cursor = cx
            .keyring()
            .verify(&format!("cursor {list}"), signed)
            .and_then(|json| serde_json::from_slice(&json).ok());
        cursor.map(Some).ok_or_else(|| {
            Denial::invalid("cursor", "The cursor does not belong to this list with these filters.")
        })
    }

    fn write(&self, cx: &Cx, list: &str) -> Result<String> {
        Ok(cx.keyring().sign(&format!("cursor {list}"), &serde_json::to_vec(self).map_err(Error::fault)?))
    }
}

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

/// Whether any of the texts holds `needle`, which is in lowercase.
pub(crate) fn mentions(needle: &str, texts: &[&str]) -> bool {
    texts.iter().any(|text| text.to_lowercase().contains(needle))
}

pub(crate) fn too_many_rows() -> Error {
    let advice =
        "Narrow it by affiliate, status, campaign or dates, or use the default order without a search.";
    Denial::LimitExceeded(format!("This would examine more than {} rows. {advice}", limits::EXAMINED_ROWS))
        .into()
}

type OfRow<'a, R, T> = Box<dyn Fn(&R) -> T + Send + Sync + 'a>;

/// A shelf, and how its rows `R` are filtered and ordered.
pub(crate) struct Listing<'a, R = ()> {
    shelf: Shelf,
    days: DayFilter,
    descending: bool,
    keep: Option<OfRow<'a, R, bool>>,
    sort: Option<OfRow<'a, R, SortKey>>,
    total: Option<u64>,
}

impl<'a, R: DeserializeOwned> Listing<'a, R> {
    /// Newest first.
    pub fn of(shelf: Shelf) -> Self {
        Self { shelf, days: DayFilter::default(), descending: true, keep: None, sort: None, total: None }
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

    pub fn sorted_by(self, sort: impl Fn(&R) -> SortKey + Send + Sync + 'a) -> Self {
        Self { sort: Some(Box::new(sort)), ..self }
    }

    /// The length of the unfiltered list, from a counter. Without one, rows are counted up to the paging limit.
    pub fn counted(self, total: u64) -> Self {
        Self { total: Some(total), ..self }
    }

    /// `filters` binds the cursors to the query.
    pub async fn page<T: Record>(
        &self,
        cx: &Cx,
        filters: &(impl std::fmt::Debug + Sync),
        paging: &Paging,
    ) -> Result<Page<T>> {
        let name = format!("{} {} {filters:?}", T::KIND, self.shelf.name());
        let size = paging.per_page as usize;
        let (mut rows, page, total) = match Cursor::read(cx, &name, paging)? {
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
            .map(|last| Cursor { after: last.0.clone(), page: page + 1, total }.write(cx, &name));
        let items = load(cx, &self.shelf, rows.into_iter().map(|(_, at)| at).collect()).await?;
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
            ..Selection::new(self.shelf.clone(), rows.into_iter().map(|(_, at)| at).collect())
        })
    }

    fn walk<'c>(&self, cx: &'c Cx) -> Walk<'c> {
        cx.table().walk(self.shelf.clone()).within(self.days).descending(self.descending)
    }

    fn keeps(&self, entry: &Entry) -> Result<bool> {
        self.keep.as_ref().map_or(Ok(true), |keep| Ok(keep(&entry.row()?)))
    }

    /// The first rows in the list's order, and how many there are in all.
    async fn top<T>(&self, cx: &Cx, wanted: usize) -> Result<(Vec<(String, At<T>)>, u64)> {
        if self.keep.is_some() || self.sort.is_some() {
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

    /// The first matches in the shelf's own order, reading no further than they lie.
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

/// An index can list a record for a moment after it has left, so each is checked against the shelf.
async fn load<T: Record>(cx: &Cx, shelf: &Shelf, wanted: Vec<At<T>>) -> Result<Vec<T>> {
    let mut records = cx.table().get_all(wanted).await?;
    records.retain(|record| record.placement(cx.t).is_on(shelf));
    Ok(records)
}

/// The records of an export.
pub struct Selection<T> {
    shelf: Shelf,
    /// Last first.
    left: Vec<At<T>>,
    pub is_truncated: bool,
}

impl<T: Record> Selection<T> {
    pub(crate) fn new(shelf: Shelf, mut records: Vec<At<T>>) -> Self {
        records.reverse();
        Self { shelf, left: records, is_truncated: false }
    }

    /// Refuses a selection that its limit cut short.
    pub(crate) fn whole(self) -> Result<Self> {
        if self.is_truncated { Err(too_many_rows()) } else { Ok(self) }
    }

    pub async fn next_chunk(&mut self, cx: &Cx) -> Result<Option<Vec<T>>> {
        let chunk: Vec<At<T>> =
            self.left.drain(self.left.len().saturating_sub(EXPORT_CHUNK)..).rev().collect();
        if chunk.is_empty() { Ok(None) } else { load(cx, &self.shelf, chunk).await.map(Some) }
    }
}
