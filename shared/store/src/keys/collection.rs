//! The indexes, and ranges of items that can be walked.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Index {
    List,
    Owner,
    Facet,
    Due,
}

impl Index {
    /// The index's name, and those of its partition and sort key attributes.
    pub(crate) fn names(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::List => ("list", "list_pk", "list_sk"),
            Self::Owner => ("owner", "owner_pk", "owner_sk"),
            Self::Facet => ("facet", "facet_pk", "facet_sk"),
            Self::Due => ("due", "due_pk", "due_sk"),
        }
    }
}

/// The items that share a partition key in the table or in an index, in order. A sharded collection
/// has several partitions, which are read as one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ItemCollection {
    pub(crate) index: Option<Index>,
    pub(crate) partitions: Vec<String>,
    /// How the sort keys of its items start.
    pub(crate) prefix: String,
}

impl ItemCollection {
    pub(crate) fn table(partition: String, prefix: impl Into<String>) -> Self {
        Self { index: None, partitions: vec![partition], prefix: prefix.into() }
    }

    pub(crate) fn index(index: Index, partition: String) -> Self {
        Self { index: Some(index), partitions: vec![partition], prefix: String::new() }
    }

    pub(crate) fn sharded(index: Option<Index>, name: &str, shards: u64) -> Self {
        Self {
            index,
            partitions: (0..shards).map(|shard| format!("{name}#{shard}")).collect(),
            prefix: String::new(),
        }
    }

    /// This collection and another of the same index, as one.
    pub fn and(mut self, other: Self) -> Self {
        self.partitions.extend(other.partitions);
        self
    }

    /// Tells this collection from every other, however many shards it has.
    pub fn name(&self) -> String {
        format!("{:?} {} {}", self.index.map(|index| index.names().0), self.partitions[0], self.prefix)
    }

    /// Where an item with this key stands, if this is a collection of the table that it belongs to.
    pub fn position_of<'a>(&self, key: &'a super::Key) -> Option<&'a str> {
        key.sk
            .strip_prefix(&self.prefix)
            .filter(|_| self.index.is_none() && self.partitions.contains(&key.pk))
    }

    pub(crate) fn partition_for(&self, id: u64) -> &str {
        &self.partitions[(id % self.partitions.len() as u64) as usize]
    }
}
