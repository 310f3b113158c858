//! One use case's writes, gathered for one transaction.
//!
//! Putting a record also moves the counters by the change in its tally, and records its follow-up
//! work in the due index. A use case cannot forget either.

use std::collections::BTreeMap;

use base64::Engine;
use tributary_domain::Decimal;
use tributary_domain::denial::Denial;
use tributary_domain::tally::{Cell, Counts, Metric, Scope, Tally};
use tributary_domain::time::{TimeDelta, Timestamp};

use crate::item::{Attributes, DATA, EXPIRES, FORMAT_NAME, KIND, ROW, VERSION, encode, number, size, string};
use crate::records::Change;
use crate::{At, FORMAT, Key, Message, Record, Result, Slot, Tenant, Version, Work, keys};

/// DynamoDB's limit on one transaction.
pub const TRANSACTION_ITEMS: usize = 100;
/// DynamoDB's limit on one item.
const ITEM_BYTES: usize = 400 * 1024;
/// A cell moves up to three counters, so this many and the change record itself fit one transaction.
const CELLS_PER_CHANGE: usize = 32;

#[derive(Clone, Debug)]
pub(crate) enum Expect {
    Anything,
    /// `None` expects no item.
    Version(Option<Version>),
}

#[derive(Clone, Debug)]
pub(crate) enum Write {
    Put(Attributes, Expect),
    Delete(Expect),
    Check(Expect),
}

/// A metric's name, and the least and most that it may be.
pub(crate) type Bound = (String, Option<Decimal>, Option<Decimal>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Move {
    pub by: Counts,
    pub bounds: Vec<Bound>,
    pub version: Option<Option<Version>>,
}

#[derive(Clone, Debug)]
pub struct Commit {
    tenant: Tenant,
    now: Timestamp,
    grace: TimeDelta,
    request_id: String,
    pub(crate) version: Version,
    pub(crate) writes: BTreeMap<Key, Write>,
    pub(crate) moves: BTreeMap<Key, Move>,
    pub(crate) hints: Vec<Message>,
    tally: Tally,
}

impl Commit {
    /// Work that is due at once is announced by a message, and the scheduler leaves it alone for `grace`.
    pub fn new(tenant: Tenant, now: Timestamp, grace: TimeDelta, request_id: &str) -> Self {
        let version = Version(base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(rand::random::<[u8; 12]>()));
        let (writes, moves, hints, tally) = Default::default();
        Self { tenant, now, grace, request_id: request_id.into(), version, writes, moves, hints, tally }
    }

    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// The version that everything written here will have.
    pub fn version(&self) -> Version {
        self.version.clone()
    }

    pub fn create<T: Record>(&mut self, at: At<T>, record: &T) -> Result<()> {
        self.put(&Slot::vacant(at), record)
    }

    /// Each key may be written once per commit.
    pub fn put<T: Record>(&mut self, slot: &Slot<T>, record: &T) -> Result<()> {
        self.retract(slot);
        record.tally(&mut self.tally);
        self.write(slot.at.key(), record, Expect::Version(slot.version.clone()))
    }

    /// Writes only if the record differs from what was read.
    pub fn update<T: Record + PartialEq>(&mut self, slot: &Slot<T>, record: &T) -> Result<()> {
        if slot.value.as_ref() == Some(record) { Ok(()) } else { self.put(slot, record) }
    }

    /// Writes whatever is there. Only for records that count for nothing and are guarded by another write.
    pub fn overwrite<T: Record>(&mut self, at: At<T>, record: &T) -> Result<()> {
        self.write(at.0, record, Expect::Anything)
    }

    pub fn delete<T: Record>(&mut self, slot: &Slot<T>) {
        self.retract(slot);
        self.writes.insert(slot.at.key(), Write::Delete(Expect::Version(slot.version.clone())));
    }

    /// Deletes whatever is there, on the same terms as [`Self::overwrite`].
    pub fn remove<T: Record>(&mut self, at: At<T>) {
        self.writes.insert(at.0, Write::Delete(Expect::Anything));
    }

    /// Commits only if the slot is still as read.
    pub fn check<T>(&mut self, slot: &Slot<T>) {
        self.writes.entry(slot.at.key()).or_insert_with(|| Write::Check(Expect::Version(slot.version.clone())));
    }

    /// Commits only if the metric, before this commit moves it, lies within the bounds.
    pub fn require(&mut self, scope: &Scope, metric: Metric, least: Option<Decimal>, most: Option<Decimal>) {
        self.moves.entry(keys::total(self.tenant, scope)).or_default().bounds.push((metric.to_string(), least, most));
    }

    pub fn require_exactly(&mut self, scope: &Scope, metric: Metric, value: Decimal) {
        self.require(scope, metric, Some(value), Some(value));
    }

    /// Commits only if nothing has moved the scope's counter since it was read.
    pub fn require_unmoved(&mut self, scope: &Scope, version: Option<Version>) {
        self.moves.entry(keys::total(self.tenant, scope)).or_default().version = Some(version);
    }

    /// Moves a counter directly. Only folding and repair do, each with a marker in the same commit.
    pub fn move_counter(&mut self, key: Key, by: &Counts) {
        self.moves.entry(key).or_default().by.merge(by);
    }

    /// How many items the transaction would hold at most.
    pub fn items(&self) -> usize {
        let (deferred, immediate): (Vec<Cell>, Vec<Cell>) = self.tally.cells().partition(|cell| cell.scope.is_deferred());
        let unseen = immediate.iter().filter(|cell| !self.moves.contains_key(&keys::total(self.tenant, &cell.scope))).count();
        self.writes.len() + self.moves.len() + unseen + deferred.len().div_ceil(CELLS_PER_CHANGE)
    }

    /// Turns the tally into counter moves and change records.
    pub(crate) fn settle_tally(&mut self) -> Result<()> {
        let tally = std::mem::take(&mut self.tally);
        let (deferred, immediate): (Vec<Cell>, Vec<Cell>) = tally.cells().partition(|cell| cell.scope.is_deferred());
        for cell in immediate {
            self.move_counter(keys::total(self.tenant, &cell.scope), &cell.counts);
        }
        for (number, cells) in deferred.chunks(CELLS_PER_CHANGE).enumerate() {
            let change = Change { id: format!("{}.{number}", self.version.0), cells: cells.to_vec() };
            self.create(keys::change(self.tenant, &change.id), &change)?;
        }
        self.moves.retain(|_, it| !it.by.is_empty() || !it.bounds.is_empty() || it.version.is_some());
        Ok(())
    }

    fn retract<T: Record>(&mut self, slot: &Slot<T>) {
        let mut old = Tally::default();
        slot.value.iter().for_each(|record| record.tally(&mut old));
        self.tally.subtract(old);
    }

    fn write<T: Record>(&mut self, key: Key, record: &T, expect: Expect) -> Result<()> {
        let placement = record.placement(self.tenant);
        let mut item = key.attributes();
        item.extend([
            (KIND.into(), string(T::KIND)),
            (FORMAT_NAME.into(), number(FORMAT)),
            (VERSION.into(), string(&self.version.0)),
            (DATA.into(), encode(record)?),
        ]);
        item.extend(placement.row.filter(|_| !placement.shelves.is_empty()).map(|row| (ROW.into(), string(row))));
        item.extend(placement.expires.map(|at| (EXPIRES.into(), number(at.seconds()))));
        let mut shelves: Vec<_> = placement.shelves.into_iter().map(|(shelf, position)| (shelf, placement.id, position)).collect();
        if let Some((at, work)) = placement.due {
            shelves.push((keys::due(), rand::random(), self.schedule(at, work)?));
        }
        for (shelf, id, position) in shelves {
            if let Some((_, pk, sk)) = shelf.index.map(keys::Index::names) {
                item.extend([(pk.into(), string(shelf.partition_for(id))), (sk.into(), string(position))]);
            }
        }
        if size(&item) > ITEM_BYTES {
            return Err(Denial::LimitExceeded(format!("This {} would be over 400 KB when stored. Send less text.", T::KIND)).into());
        }
        match self.writes.insert(key.clone(), Write::Put(item, expect)) {
            Some(Write::Put(..)) => Err(crate::Error::Fault(format!("{key} is written twice in one commit"))),
            _ => Ok(()),
        }
    }

    fn schedule(&mut self, at: Timestamp, work: Work) -> Result<String> {
        let message = Message { business: self.tenant.id(), request_id: self.request_id.clone(), work };
        if at > self.now {
            return message.due_key(at);
        }
        let key = message.due_key(self.now + self.grace);
        self.hints.push(message);
        key
    }
}
