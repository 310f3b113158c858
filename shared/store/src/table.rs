//! Reading by key, and the two plain counters that stay outside transactions.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use aws_sdk_dynamodb::types::{KeysAndAttributes, ReturnValue};
use futures::future::BoxFuture;
use futures::{FutureExt, StreamExt, TryStreamExt};
use tributary_domain::ids::Id;
use tributary_domain::tally::Counts;
use tributary_domain::time::Timestamp;

use crate::item::{Attributes, EXPIRES, FORMAT_NAME, number, string};
use crate::{At, Error, FORMAT, Item, Key, Record, Result, Tenant, Version, keys};

const BATCH_KEYS: usize = 100;
const BATCH_ATTEMPTS: u32 = 12;
const PARALLEL_READS: usize = 8;
/// A scan's page. DynamoDB's own is a megabyte, and the local engine's would be the whole table.
/// Each of that engine's threads keeps the memory of the largest page that it has served.
const SCANNED_ITEMS: i32 = 200;

/// Waits for a random time that grows with the attempt, up to 200 ms.
pub async fn back_off(attempt: u32) {
    let most = 2_000_u64 << attempt.min(7);
    tokio::time::sleep(Duration::from_micros(rand::random_range(0..most.min(200_000)))).await;
}

#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) client: aws_sdk_dynamodb::Client,
    pub(crate) name: String,
}

/// The items found at some keys.
#[derive(Clone, Debug, Default)]
pub struct Found(HashMap<Key, Option<Item>>);

impl Found {
    fn item(&self, key: &Key) -> Result<Option<&Item>> {
        // Taking an unread key for an empty one would be a silent wrong answer.
        self.0.get(key).map(Option::as_ref).ok_or_else(|| Error::Fault(format!("{key} was not read")))
    }

    pub(crate) fn has(&self, key: &Key) -> bool {
        self.0.contains_key(key)
    }

    pub fn peek(&self, key: &Key) -> Option<&Item> {
        self.0.get(key)?.as_ref()
    }

    pub fn get<T: Record>(&self, at: At<T>) -> Result<Option<T>> {
        self.item(&at.0)?.map(Item::value).transpose()
    }

    pub fn counts(&self, key: &Key) -> Result<Counts> {
        Ok(self.item(key)?.map(Item::counts).transpose()?.unwrap_or_default())
    }

    pub fn version(&self, key: &Key) -> Option<Version> {
        self.peek(key)?.version()
    }
}

/// All reads by key are strongly consistent.
///
/// Calls into the SDK are boxed here and elsewhere in this crate, so that their code is compiled once
/// and not again in each function that awaits them.
impl Table {
    pub fn new(client: aws_sdk_dynamodb::Client, name: impl Into<String>) -> Self {
        Self { client, name: name.into() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub async fn get<T: Record>(&self, at: At<T>) -> Result<Option<T>> {
        self.read([at.key()]).await?.get(at)
    }

    pub async fn counts(&self, key: Key) -> Result<Counts> {
        self.read([key.clone()]).await?.counts(&key)
    }

    /// The records that exist, in the order asked for.
    pub async fn get_all<T: Record>(&self, wanted: Vec<At<T>>) -> Result<Vec<T>> {
        let found = self.read(wanted.iter().map(At::key)).await?;
        wanted.into_iter().filter_map(|at| found.get(at).transpose()).collect()
    }

    /// Reads any number of keys in one step.
    pub fn read<K: IntoIterator<Item = Key>>(
        &self,
        keys: K,
    ) -> impl Future<Output = Result<Found>> + Send + use<'_, K> {
        let keys = keys.into_iter().collect();
        async move {
            let mut found = Found::default();
            self.read_more(&mut found, keys).await?;
            Ok(found)
        }
    }

    /// Reads those of the keys that `found` lacks.
    pub fn read_more<'a>(&'a self, found: &'a mut Found, keys: Vec<Key>) -> BoxFuture<'a, Result<()>> {
        self.read_missing(found, keys).boxed()
    }

    async fn read_missing(&self, found: &mut Found, keys: Vec<Key>) -> Result<()> {
        let keys: Vec<Key> = keys
            .into_iter()
            .filter(|key| !found.0.contains_key(key))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let reads: Vec<_> = keys.chunks(BATCH_KEYS).map(|keys| self.read_batch(keys)).collect();
        let items: Vec<Item> =
            futures::stream::iter(reads).buffer_unordered(PARALLEL_READS).try_concat().await?;
        found.0.extend(keys.into_iter().map(|key| (key, None)));
        found.0.extend(items.into_iter().map(|item| (item.key(), Some(item))));
        Ok(())
    }

    async fn read_batch(&self, keys: &[Key]) -> Result<Vec<Item>> {
        if let [key] = keys {
            let get = self
                .client
                .get_item()
                .table_name(&self.name)
                .set_key(Some(key.attributes()))
                .consistent_read(true);
            return Ok(get.send().await?.item.into_iter().map(Item).collect());
        }
        let (mut items, mut keys) = (Vec::new(), keys.iter().map(Key::attributes).collect::<Vec<_>>());
        for attempt in 0..BATCH_ATTEMPTS {
            let request = KeysAndAttributes::builder()
                .set_keys(Some(keys))
                .consistent_read(true)
                .build()
                .map_err(Error::fault)?;
            let reply = self.client.batch_get_item().request_items(&self.name, request).send().await?;
            items.extend(reply.responses.into_iter().flat_map(HashMap::into_values).flatten().map(Item));
            keys = reply
                .unprocessed_keys
                .into_iter()
                .flat_map(HashMap::into_values)
                .flat_map(|left| left.keys)
                .collect();
            if keys.is_empty() {
                return Ok(items);
            }
            back_off(attempt).await;
        }
        Err(Error::Busy("a batch read kept returning unprocessed keys".into()))
    }

    /// Reserves `count` consecutive ids and returns the first. A retry only leaves a gap.
    pub async fn reserve<T: Id>(&self, tenant: Option<Tenant>, count: u64) -> Result<u64> {
        Ok(self.bump(keys::sequence(tenant, T::SEQUENCE), count, None).await? + 1 - count)
    }

    /// Counts a request in a rate window, and returns how many the window has had.
    pub async fn count_request(&self, window: Key, expires: Timestamp) -> Result<u64> {
        self.bump(window, 1, Some(expires)).await
    }

    fn bump(&self, key: Key, by: u64, expires: Option<Timestamp>) -> BoxFuture<'_, Result<u64>> {
        self.add_to(key, by, expires).boxed()
    }

    async fn add_to(&self, key: Key, by: u64, expires: Option<Timestamp>) -> Result<u64> {
        let mut update = self
            .client
            .update_item()
            .table_name(&self.name)
            .set_key(Some(key.attributes()))
            .update_expression("ADD n :by SET #format = :format")
            .expression_attribute_names("#format", FORMAT_NAME)
            .expression_attribute_values(":format", number(FORMAT))
            .expression_attribute_values(":by", number(by))
            .return_values(ReturnValue::UpdatedNew);
        if let Some(expires) = expires {
            update = update
                .update_expression("ADD n :by SET #format = :format, #expires = :expires")
                .expression_attribute_names("#expires", EXPIRES)
                .expression_attribute_values(":expires", number(expires.seconds()));
        }
        let attributes = update.send().await?.attributes.unwrap_or_default();
        let value = attributes.get("n").and_then(|n| n.as_n().ok()?.parse().ok());
        value.ok_or_else(|| Error::Fault(format!("{key} is not a counter")))
    }

    /// Visits every item of a business. It reads the whole table, so it is for `audit` alone.
    pub async fn scan(&self, tenant: Tenant, mut visit: impl FnMut(Item) -> Result<()>) -> Result<()> {
        let mut pages = self.pages(Some(tenant));
        while let Some(page) = pages.next_page().await? {
            page.into_iter().try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// The items of one business or of all, for an operator's command.
    pub fn pages(&self, tenant: Option<Tenant>) -> ScanPages<'_> {
        ScanPages { table: self, prefix: tenant.map_or("B".into(), Tenant::prefix), start: Some(None) }
    }
}

pub struct ScanPages<'a> {
    table: &'a Table,
    prefix: String,
    /// `None` after the last page.
    start: Option<Option<Attributes>>,
}

impl ScanPages<'_> {
    pub fn next_page(&mut self) -> BoxFuture<'_, Result<Option<Vec<Item>>>> {
        self.read().boxed()
    }

    async fn read(&mut self) -> Result<Option<Vec<Item>>> {
        let Some(start) = self.start.take() else { return Ok(None) };
        let scan =
            self.table.client.scan().table_name(&self.table.name).consistent_read(true).limit(SCANNED_ITEMS);
        let page = scan
            .filter_expression("begins_with(pk, :prefix)")
            .expression_attribute_values(":prefix", string(&self.prefix))
            .set_exclusive_start_key(start)
            .send()
            .await?;
        self.start = page.last_evaluated_key.map(Some);
        Ok(Some(page.items.unwrap_or_default().into_iter().map(Item).collect()))
    }
}
