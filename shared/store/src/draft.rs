//! One use case's reads and writes, gathered for one transaction.
//!
//! A write succeeds only if its item is still as the draft read it, or absent if it was never read.
//! Putting a record also moves the counters by the change in its tally, and files its follow-up
//! work in the due index, and notes it for the activity log, so no caller can forget any of that.

use std::collections::{BTreeMap, BTreeSet};

use base64::Engine;
use tributary_domain::Decimal;
use tributary_domain::denial::{Denial, Limit};
use tributary_domain::facts::Facts;
use tributary_domain::reports::Period;
use tributary_domain::tally::{Cell, Counts, Metric, Scope, Tally};
use tributary_domain::time::{Day, TimeDelta, Timestamp};
use tributary_domain::zone::Zone;

use crate::item::{
    DATA, EXPIRES, FOLD, FORMAT_NAME, KIND, ROW, VERSION, ZONE, encode, number, pack, size, size_of, string,
};
use crate::records::{Change, PackedFacts};
use crate::{At, FORMAT, Found, Item, Key, Message, Record, Result, Table, Tenant, Version, Work, keys};

/// DynamoDB's limit on one transaction.
const TRANSACTION_ITEMS: usize = 100;
/// DynamoDB's limit on one item.
const ITEM_BYTES: usize = 400 * 1024;
/// A record whose `data` is larger than this is stored compressed, which leaves it room to grow.
const PLAIN_BYTES: usize = 360 * 1024;
/// A draft counts as full at this size, which leaves room under DynamoDB's 4 MB for one more step.
const FULL_BYTES: usize = 2 * 1024 * 1024;
/// A cell moves up to three counters, so this many, the change record and its facts fit one transaction.
const CELLS_PER_CHANGE: usize = 31;

/// The most items that logging one transaction's facts writes.
pub const LOG_WRITES: usize = 2;

#[derive(Debug)]
pub(crate) enum Write {
    Put(Item),
    Delete,
    Check,
}

/// A metric's name, and the least and most that it may be.
pub(crate) type Bound = (String, Option<Decimal>, Option<Decimal>);

#[derive(Debug, Default)]
pub(crate) struct Move {
    pub by: Counts,
    pub bounds: Vec<Bound>,
    /// Whether the counter must be just as it was read.
    pub is_pinned: bool,
    /// The metrics whose values after this move are to be kept.
    pub marks: Vec<String>,
    /// The fold of the log that this move is part of.
    pub fold: Option<u64>,
}

#[derive(Debug)]
pub struct Draft {
    pub(crate) table: Table,
    tenant: Tenant,
    now: Timestamp,
    grace: TimeDelta,
    request_id: String,
    pub(crate) version: Version,
    pub(crate) found: Found,
    pub(crate) writes: BTreeMap<Key, Write>,
    pub(crate) moves: BTreeMap<Key, Move>,
    pub(crate) hints: BTreeMap<Key, Message>,
    logged: BTreeSet<Key>,
    tally: Tally,
    folds: bool,
    bytes: usize,
}

impl Draft {
    /// Work that is due at once is announced by a message, and the scheduler leaves it alone for `grace`.
    pub fn new(table: Table, tenant: Tenant, now: Timestamp, grace: TimeDelta, request_id: String) -> Self {
        let version =
            Version(base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(rand::random::<[u8; 12]>()));
        let (found, writes, moves, hints, logged, tally) = Default::default();
        Self {
            table,
            tenant,
            now,
            grace,
            request_id,
            version,
            found,
            writes,
            moves,
            hints,
            logged,
            tally,
            folds: false,
            bytes: 0,
        }
    }

    /// Moves report totals in this transaction instead of leaving them to the projector. Only for
    /// workers: requests would conflict on the business-wide items.
    pub fn folding(self) -> Self {
        Self { folds: true, ..self }
    }

    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// Reads, in one step, those of the keys that have not been read.
    pub async fn load(&mut self, keys: Vec<Key>) -> Result<()> {
        self.table.read_more(&mut self.found, keys).await
    }

    pub fn has_read(&self, key: &Key) -> bool {
        self.found.has(key)
    }

    pub async fn get<T: Record>(&mut self, at: At<T>) -> Result<Option<T>> {
        if !self.writes.contains_key(&at.0) {
            self.load(vec![at.key()]).await?;
        }
        self.peek(at)
    }

    /// The record as this draft would leave it. A key that has not been read looks empty.
    pub fn peek<T: Record>(&self, at: At<T>) -> Result<Option<T>> {
        self.current(&at.0).map(Item::value).transpose()
    }

    /// The counter as it was read, without this draft's own moves.
    pub async fn counts(&mut self, scope: &Scope) -> Result<Counts> {
        let key = keys::total(self.tenant, scope);
        self.load(vec![key.clone()]).await?;
        self.found.counts(&key)
    }

    /// By how much the writes so far move a metric that has no day.
    pub fn moved(&self, scope: &Scope, metric: Metric) -> Decimal {
        self.tally.get(scope.clone(), metric)
    }

    /// Writes the record, unless it is stored just so already.
    pub fn put<T: Record>(&mut self, at: At<T>, record: &T) -> Result<()> {
        self.write(at.clone(), record, self.zone_of(&at), false)
    }

    /// Writes the record even if it has not changed, which gives it a new version.
    pub fn rewrite<T: Record>(&mut self, at: At<T>, record: &T) -> Result<()> {
        self.write(at.clone(), record, self.zone_of(&at), true)
    }

    /// Writes the record, and has it count as a new one does: in all totals, by the business's present days.
    pub fn refile<T: Record>(&mut self, at: At<T>, record: &T) -> Result<()> {
        self.write(at, record, T::IS_DATED.then_some(self.tenant.zone), true)
    }

    /// The zone that a put would file the record in. A stored one stays where it is.
    pub fn zone_of<T: Record>(&self, at: &At<T>) -> Option<Zone> {
        self.current(&at.0).map_or(T::IS_DATED.then_some(self.tenant.zone), Item::filed_in)
    }

    /// The facts of the writes so far, for a worker that logs them itself. The others go into a change record.
    pub fn take_facts(&mut self) -> Facts {
        std::mem::take(&mut self.tally.facts)
    }

    pub async fn delete<T: Record>(&mut self, at: At<T>) -> Result<()> {
        if let Some(record) = self.get(at.clone()).await? {
            self.logged.extend(record.is_logged().then(|| at.key()));
            self.retract(at.clone())?;
            self.hints.remove(&at.0);
            self.writes.insert(at.0, Write::Delete);
        }
        Ok(())
    }

    /// Each write so far that the activity log must tell of: the item as it was read, and as it will be.
    /// The draft has kept room for an entry for each.
    pub fn take_logged(&mut self) -> Vec<[Option<Item>; 2]> {
        let keys = std::mem::take(&mut self.logged);
        keys.iter().map(|key| [self.found.peek(key).cloned(), self.current(key).cloned()]).collect()
    }

    /// Commits only if the item is still as it was read.
    pub fn check<T>(&mut self, at: At<T>) {
        self.writes.entry(at.0).or_insert(Write::Check);
    }

    /// Commits only if the metric, before this draft moves it, lies within the bounds.
    pub fn require(&mut self, scope: &Scope, metric: Metric, least: Option<Decimal>, most: Option<Decimal>) {
        let bounds = &mut self.moves.entry(keys::total(self.tenant, scope)).or_default().bounds;
        let name = metric.to_string();
        match bounds.iter_mut().find(|bound| bound.0 == name) {
            Some(bound) => (bound.1, bound.2) = (bound.1.max(least), bound.2.into_iter().chain(most).min()),
            None => bounds.push((name, least, most)),
        }
    }

    pub fn require_exactly(&mut self, scope: &Scope, metric: Metric, value: Decimal) {
        self.require(scope, metric, Some(value), Some(value));
    }

    /// Commits only if nothing has moved the scope's counter since it was read.
    pub fn require_unmoved(&mut self, scope: &Scope) {
        self.moves.entry(keys::total(self.tenant, scope)).or_default().is_pinned = true;
    }

    /// Has the counter itself keep what these metrics come to at the commit, whatever has moved them since
    /// they were read. The draft must move the counter.
    pub fn mark(&mut self, scope: &Scope, metrics: impl IntoIterator<Item = Metric>) {
        let marks = metrics.into_iter().map(|metric| metric.to_string()).collect();
        self.moves.entry(keys::total(self.tenant, scope)).or_default().marks = marks;
    }

    /// What each metric was when it was last marked. The counter must have been read.
    pub fn marks(&self, scope: &Scope) -> Result<Counts> {
        Ok(self
            .found
            .peek(&keys::total(self.tenant, scope))
            .map(Item::marks)
            .transpose()?
            .unwrap_or_default())
    }

    /// How much the item, as this draft would leave it, could still grow.
    pub fn spare_bytes<T>(&self, at: At<T>) -> usize {
        ITEM_BYTES.saturating_sub(self.current(&at.0).map_or(0, |item| size(&item.0)))
    }

    /// Moves a counter directly. Only folding and repair do, each with a marker in the same draft.
    pub fn move_counter(&mut self, key: Key, by: &Counts) {
        self.moves.entry(key).or_default().by.merge(by);
    }

    /// Moves the counter unless this fold of the log, or a later one, has. The counter must have been read.
    pub fn move_once(&mut self, key: Key, by: &Counts, fold: u64) {
        if self.found.peek(&key).is_none_or(|counter| counter.last_fold() < fold) && !by.is_empty() {
            let bounds = vec![(FOLD.into(), None, Some((fold - 1).into()))];
            self.moves.insert(key, Move { by: by.clone(), bounds, fold: Some(fold), ..Move::default() });
        }
    }

    pub fn fold(&mut self, cell: &Cell) {
        for key in self.counters(&cell.scope, cell.day) {
            self.move_counter(key, &cell.counts);
        }
    }

    /// Whether a change record's cells, its deletion and the log's pages fit the transaction.
    pub fn has_room_to_fold(&self, cells: &[Cell]) -> bool {
        let counters = cells.iter().flat_map(|cell| self.counters(&cell.scope, cell.day));
        self.has_room_for(
            1 + LOG_WRITES
                + counters.filter(|key| !self.moves.contains_key(key)).collect::<BTreeSet<_>>().len(),
        )
    }

    fn counters(&self, scope: &Scope, day: Option<Day>) -> Vec<Key> {
        Period::covering(day).into_iter().map(|period| keys::counter(self.tenant, scope, period)).collect()
    }

    /// Whether `items` more are sure to fit the transaction.
    pub fn has_room_for(&self, items: usize) -> bool {
        let (mut counters, mut deferred) = (BTreeSet::new(), 0_usize);
        for (scope, day) in self.tally.places() {
            if scope.is_deferred() && !self.folds {
                deferred += 1;
            } else {
                counters.extend(self.counters(scope, day));
            }
        }
        let moves = self.moves.len() + counters.iter().filter(|key| !self.moves.contains_key(key)).count();
        let changes = deferred.div_ceil(CELLS_PER_CHANGE).max((!self.tally.facts.is_empty()).into());
        self.writes.len() + self.logged.len() + moves + changes + items <= TRANSACTION_ITEMS
            && self.bytes < FULL_BYTES
    }

    /// Turns the tally into counter moves and change records.
    pub(crate) fn settle_tally(&mut self) -> Result<()> {
        let (mut facts, tally) =
            (Some(self.take_facts()).filter(|it| !it.is_empty()), std::mem::take(&mut self.tally));
        let (deferred, immediate): (Vec<Cell>, Vec<Cell>) =
            tally.cells().partition(|cell| cell.scope.is_deferred() && !self.folds);
        immediate.iter().for_each(|cell| self.fold(cell));
        let mut chunks = deferred.chunks(CELLS_PER_CHANGE);
        for number in 0..chunks.len().max(facts.is_some().into()) {
            let change = Change {
                id: format!("{}.{number}", self.version.0),
                cells: chunks.next().unwrap_or_default().to_vec(),
                facts: facts.take().map(|facts| PackedFacts::of(facts.rows())).transpose()?,
            };
            self.put(keys::change(self.tenant, &change.id), &change)?;
        }
        self.moves.retain(|_, it| !it.by.is_empty() || !it.bounds.is_empty() || it.is_pinned);
        Ok(())
    }

    fn current(&self, key: &Key) -> Option<&Item> {
        match self.writes.get(key) {
            Some(Write::Put(item)) => Some(item),
            Some(Write::Delete) => None,
            Some(Write::Check) | None => self.found.peek(key),
        }
    }

    fn retract<T: Record>(&mut self, at: At<T>) -> Result<()> {
        let mut old = Tally::default();
        self.current(&at.0).map(|item| item.tally::<T>(&mut old)).transpose()?;
        self.tally.subtract(old);
        Ok(())
    }

    fn write<T: Record>(
        &mut self,
        at: At<T>,
        record: &T,
        zone: Option<Zone>,
        even_if_unchanged: bool,
    ) -> Result<()> {
        let (key, plain) = (at.key(), encode(record)?);
        let data = if size_of(&plain) > PLAIN_BYTES { pack(record)? } else { plain };
        if !even_if_unchanged && self.current(&key).and_then(|item| item.0.get(DATA)) == Some(&data) {
            return Ok(());
        }
        let placement = record.placement(self.tenant);
        let mut item = key.attributes();
        item.extend([
            (KIND.into(), string(T::KIND)),
            (FORMAT_NAME.into(), number(FORMAT)),
            (VERSION.into(), string(&self.version.0)),
            (DATA.into(), data),
        ]);
        item.extend(
            placement.row.filter(|_| !placement.collections.is_empty()).map(|row| (ROW.into(), string(row))),
        );
        item.extend(zone.map(|zone| (ZONE.into(), string(zone.name()))));
        item.extend(placement.expires.map(|at| (EXPIRES.into(), number(at.seconds()))));
        let mut collections: Vec<_> = placement
            .collections
            .into_iter()
            .map(|(collection, position)| (collection, placement.id, position))
            .collect();
        self.hints.remove(&key);
        if let Some((at, work)) = placement.due {
            collections.push((keys::due(), rand::random(), self.schedule(&key, at, work)?));
        }
        for (collection, id, position) in collections {
            if let Some((_, pk, sk)) = collection.index.map(keys::Index::names) {
                item.extend([
                    (pk.into(), string(collection.partition_for(id))),
                    (sk.into(), string(position)),
                ]);
            }
        }
        let bytes = size(&item);
        if bytes > ITEM_BYTES {
            return Err(Denial::LimitExceeded(Limit::ItemSize { kind: T::KIND }).into());
        }
        self.bytes += bytes;
        self.retract(at)?;
        self.tally.filed_in = zone;
        record.tally(&mut self.tally);
        self.logged.extend(record.is_logged().then(|| key.clone()));
        self.writes.insert(key, Write::Put(Item(item)));
        Ok(())
    }

    fn schedule(&mut self, key: &Key, at: Timestamp, work: Work) -> Result<String> {
        let message = Message { business: self.tenant.id(), request_id: self.request_id.clone(), work };
        if at > self.now {
            return message.due_key(at, at);
        }
        let due_key = message.due_key(self.now + self.grace, self.now);
        self.hints.insert(key.clone(), message);
        due_key
    }
}
