//! One page of a list, asked for by number or by cursor.

use serde::{Deserialize, Serialize};
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::input::{Fields, Input, choice, count, integer, trimmed};
use tributary_domain::{limits, named};

use crate::{Cx, Error, Result};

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
        f.optional(
            "page",
            count(1).about("Which page to return, from 1. Rows past the 10,000th need `cursor` instead."),
            &mut self.page,
        );
        f.optional(
            "per_page",
            integer(1, limits::PER_PAGE)
                .about("How many rows a page holds. By default 25, or 15 in the payouts report."),
            &mut self.per_page,
        );
        f.nullable(
            "cursor",
            trimmed(4096)
                .about("The previous page's `meta.next_cursor`, with the same filters. It replaces `page`."),
            &mut self.cursor,
        );
    }
}

impl Paging {
    pub(super) fn offset(&self) -> Result<usize, Denial> {
        let offset = (self.page - 1).saturating_mul(self.per_page);
        if offset >= limits::PAGED_ROWS {
            return Err(Denial::LimitExceeded(Limit::PagedRows));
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
        f.optional(
            "sort",
            choice().about("The field to order by. By default the first choice, which alone gives a cursor."),
            &mut self.by,
        );
        f.optional(
            "direction",
            choice().about("By default `desc`: the newest or greatest first. Ties go by id, the same way."),
            &mut self.direction,
        );
    }
}

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct Meta {
    /// This page's number, from 1.
    pub current_page: u64,
    /// The most rows that a page holds.
    pub per_page: u64,
    /// How many rows match, on all pages together.
    pub total: u64,
    /// The number of the final page, which is 1 for an empty list.
    pub last_page: u64,
    /// Send it as `cursor` for the next page. Null on the last page, and in a sorted list.
    pub next_cursor: Option<String>,
}

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[schemars(rename = "PageOf{T}")]
pub struct Page<T> {
    /// The rows of this page.
    pub items: Vec<T>,
    /// Where this page lies in the list, and how to get the next.
    pub meta: Meta,
}

impl<T> Page<T> {
    pub(super) fn new(
        items: Vec<T>,
        page: u64,
        per_page: u64,
        total: u64,
        next_cursor: Option<String>,
    ) -> Self {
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
pub(super) struct Cursor {
    pub after: String,
    pub page: u64,
    pub total: u64,
}

impl Cursor {
    pub(super) fn read(cx: &Cx, list: &str, paging: &Paging) -> Result<Option<Self>, Denial> {
        let Some(signed) = &paging.cursor else { return Ok(None) };
        let cursor = cx
            .keyring()
            .verify(&format!("cursor {list}"), signed)
            .and_then(|json| serde_json::from_slice(&json).ok());
        cursor.map(Some).ok_or_else(|| {
            Denial::invalid("cursor", "The cursor does not belong to this list with these filters.")
        })
    }

    pub(super) fn write(&self, cx: &Cx, list: &str) -> Result<String> {
        Ok(cx.keyring().sign(&format!("cursor {list}"), &serde_json::to_vec(self).map_err(Error::fault)?))
    }
}
