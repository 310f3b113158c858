//! Reading a collection in order, across its partitions and DynamoDB's pages.

use std::collections::VecDeque;
use std::marker::PhantomData;

use futures::FutureExt;
use futures::future::BoxFuture;
use serde::de::DeserializeOwned;
use tributary_domain::reports::DayFilter;
use tributary_domain::zone::Zone;

use crate::item::{Attributes, ROW, string};
use crate::{At, Error, Item, ItemCollection, Result, Table};

/// DynamoDB's limit on a sort key, and so on a bound for one.
const SORT_KEY_BYTES: usize = 1024;

/// How many records are read at a time to renew their rows.
const RENEWED_TOGETHER: usize = 100;

/// One item of a collection. From an index it holds only keys and the row.
#[derive(Clone, Debug)]
pub struct ListedItem {
    /// Its sort key in the collection, without the collection's prefix.
    pub position: String,
    pub item: Item,
}

impl ListedItem {
    pub fn row<R: DeserializeOwned>(&self) -> Result<R> {
        serde_json::from_str(self.item.text(ROW).unwrap_or("null"))
            .map_err(|error| Error::Fault(format!("{} has an unreadable row: {error}", self.item.key())))
    }

    pub fn at<T>(&self) -> At<T> {
        At(self.item.key(), PhantomData)
    }
}

struct Shard {
    partition: String,
    buffer: VecDeque<ListedItem>,
    start: Option<Attributes>,
    has_more: bool,
}

pub struct Walk<'a> {
    table: &'a Table,
    collection: ItemCollection,
    shards: Vec<Shard>,
    from: String,
    until: Option<String>,
    after: Option<String>,
    descending: bool,
    page_size: Option<usize>,
    renewal: Option<RowRenewal>,
}

/// Makes the rows that an earlier storage format wrote, and that lack something, anew from their records.
#[derive(Clone, Copy)]
pub struct RowRenewal {
    pub is_outdated: fn(&str) -> bool,
    pub row_of: fn(&Item) -> Result<String>,
}

impl Table {
    /// Table partitions are read consistently. Indexes cannot be.
    pub fn walk(&self, collection: ItemCollection) -> Walk<'_> {
        let shard = |partition: &String| Shard {
            partition: partition.clone(),
            buffer: VecDeque::new(),
            start: None,
            has_more: true,
        };
        let shards = collection.partitions.iter().map(shard).collect();
        Walk {
            table: self,
            collection,
            shards,
            from: String::new(),
            until: None,
            after: None,
            descending: false,
            page_size: None,
            renewal: None,
        }
    }
}

impl Walk<'_> {
    pub fn from(mut self, position: &str) -> Self {
        self.from = position.into();
        self
    }

    /// Includes every position that starts with `position`.
    pub fn until(mut self, position: &str) -> Self {
        self.until = Some(position.into());
        self
    }

    /// For collections whose positions start with a time: the days of a time zone.
    pub fn within_days_of(mut self, zone: Zone, days: DayFilter) -> Self {
        let (from, to) = days.instants(zone);
        self.from = from.map(|time| time.to_string()).unwrap_or_default();
        self.until = to.map(|time| time.to_string());
        self
    }

    /// For collections whose positions start with a date, or with a time in UTC.
    pub fn within(mut self, days: DayFilter) -> Self {
        self.from = days.from.map(|day| day.to_string()).unwrap_or_default();
        self.until = days.to.map(|day| day.to_string());
        self
    }

    /// Starts beyond this position, in the walk's direction.
    pub fn after(mut self, position: Option<String>) -> Self {
        self.after = position;
        self
    }

    pub fn descending(mut self, descending: bool) -> Self {
        self.descending = descending;
        self
    }

    /// How many items each call reads. By default, a megabyte's worth.
    pub fn page_size(mut self, items: usize) -> Self {
        self.page_size = Some(items);
        self
    }

    pub fn renewing(mut self, renewal: Option<RowRenewal>) -> Self {
        self.renewal = renewal;
        self
    }

    async fn renew(&self, items: &mut [Item], RowRenewal { is_outdated, row_of }: RowRenewal) -> Result<()> {
        let mut outdated: Vec<_> =
            items.iter_mut().filter(|it| it.text(ROW).is_some_and(is_outdated)).collect();
        for listed in outdated.chunks_mut(RENEWED_TOGETHER) {
            let found = self.table.read(listed.iter().map(|item| item.key()).collect::<Vec<_>>()).await?;
            for item in listed {
                let row = found.peek(&item.key()).map(row_of).transpose()?;
                item.0.extend(row.map(|row| (ROW.into(), string(row))));
            }
        }
        Ok(())
    }

    pub async fn next(&mut self) -> Result<Option<ListedItem>> {
        let is_dry = |shard: &Shard| shard.buffer.is_empty() && shard.has_more;
        while self.shards.iter().any(is_dry) {
            let mut shards = std::mem::take(&mut self.shards);
            let fills: Vec<_> =
                shards.iter_mut().filter(|shard| is_dry(shard)).map(|shard| self.fill(shard)).collect();
            futures::future::try_join_all(fills).await?;
            self.shards = shards;
        }
        let waiting =
            self.shards.iter_mut().map(|shard| &mut shard.buffer).filter(|buffer| !buffer.is_empty());
        let order =
            |a: &&mut VecDeque<ListedItem>, b: &&mut VecDeque<ListedItem>| a[0].position.cmp(&b[0].position);
        Ok(if self.descending { waiting.max_by(order) } else { waiting.min_by(order) }
            .and_then(VecDeque::pop_front))
    }

    /// The first `limit` entries, reading no more than that needs.
    pub async fn take(mut self, limit: usize) -> Result<Vec<ListedItem>> {
        self.page_size.get_or_insert(limit.saturating_add(self.after.is_some().into()));
        let mut entries = Vec::new();
        while entries.len() < limit
            && let Some(entry) = self.next().await?
        {
            entries.push(entry);
        }
        Ok(entries)
    }

    pub async fn all(self) -> Result<Vec<ListedItem>> {
        self.take(usize::MAX).await
    }

    /// The lowest and highest sort keys to read, where there is a bound.
    fn bounds(&self) -> (Option<String>, Option<String>) {
        let prefix = &self.collection.prefix;
        let mut low = Some(format!("{prefix}{}", self.from)).filter(|low| !low.is_empty());
        let stem = Some(format!("{prefix}{}", self.until.as_deref().unwrap_or_default()))
            .filter(|stem| !stem.is_empty());
        let mut high = stem
            .map(|stem| if stem.len() + 8 <= SORT_KEY_BYTES { stem + "\u{10ffff}\u{10ffff}" } else { stem });
        if let Some(after) = self.after.as_ref().map(|after| format!("{prefix}{after}")) {
            if self.descending {
                high = Some(high.map_or(after.clone(), |high| high.min(after)));
            } else {
                low = low.max(Some(after));
            }
        }
        (low, high)
    }

    fn fill<'a>(&'a self, shard: &'a mut Shard) -> BoxFuture<'a, Result<()>> {
        self.query(shard).boxed()
    }

    async fn query(&self, shard: &mut Shard) -> Result<()> {
        let (index, pk, sk) = self
            .collection
            .index
            .map(|index| index.names())
            .map_or((None, "pk", "sk"), |(name, pk, sk)| (Some(name), pk, sk));
        let (low, high) = self.bounds();
        let condition = match (&low, &high) {
            (Some(low), Some(high)) if low > high => {
                shard.has_more = false;
                return Ok(());
            }
            (Some(_), Some(_)) => format!("{pk} = :pk AND {sk} BETWEEN :low AND :high"),
            (Some(_), None) => format!("{pk} = :pk AND {sk} >= :low"),
            (None, Some(_)) => format!("{pk} = :pk AND {sk} <= :high"),
            (None, None) => format!("{pk} = :pk"),
        };
        let values = [(":pk", Some(shard.partition.clone())), (":low", low), (":high", high)];
        let values =
            values.into_iter().filter_map(|(name, value)| Some((name.into(), string(value?)))).collect();
        let query =
            self.table.client.query().table_name(&self.table.name).set_index_name(index.map(Into::into));
        let page = query
            .consistent_read(index.is_none())
            .key_condition_expression(condition)
            .set_expression_attribute_values(Some(values))
            .scan_index_forward(!self.descending)
            .set_limit(self.page_size.and_then(|size| size.try_into().ok()))
            .set_exclusive_start_key(shard.start.take())
            .send()
            .await?;
        let mut items: Vec<Item> = page.items.unwrap_or_default().into_iter().map(Item).collect();
        if let Some(renewal) = self.renewal {
            self.renew(&mut items, renewal).await?;
        }
        for item in items {
            let position = item
                .text(sk)
                .and_then(|key| key.strip_prefix(&self.collection.prefix))
                .unwrap_or_default()
                .to_owned();
            if Some(&position) != self.after.as_ref() {
                shard.buffer.push_back(ListedItem { position, item });
            }
        }
        shard.start = page.last_evaluated_key;
        shard.has_more = shard.start.is_some();
        Ok(())
    }
}
