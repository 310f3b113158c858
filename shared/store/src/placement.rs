//! Where a record appears besides its own key: in the indexes, among due work, and when it expires.

use serde::Serialize;
use tributary_domain::time::Timestamp;

use crate::{ItemCollection, Work, keys};

#[derive(Debug, Default)]
pub struct Placement {
    /// Each collection, and the record's sort key there.
    pub(crate) collections: Vec<(ItemCollection, String)>,
    /// Picks the partition of a sharded collection.
    pub(crate) id: u64,
    /// The JSON that the indexes project.
    pub(crate) row: Option<String>,
    pub(crate) due: Option<(Timestamp, Work)>,
    pub(crate) expires: Option<Timestamp>,
}

impl Placement {
    pub(crate) fn listed(
        id: u64,
        time: Timestamp,
        collections: impl IntoIterator<Item = Option<ItemCollection>>,
        row: &impl Serialize,
    ) -> Self {
        let collections = collections
            .into_iter()
            .flatten()
            .map(|collection| (collection, keys::position(time, id)))
            .collect();
        Self { collections, id, row: serde_json::to_string(row).ok(), ..Self::default() }
    }

    pub(crate) fn expiring(at: Timestamp) -> Self {
        Self { expires: Some(at), ..Self::default() }
    }

    pub(crate) fn due(at: Option<Timestamp>, work: Work) -> Self {
        Self { due: at.map(|at| (at, work)), ..Self::default() }
    }

    /// Whether the record belongs in the collection. An index can list it for a moment after it left.
    pub fn is_on(&self, collection: &ItemCollection) -> bool {
        let shares_partition = |own: &ItemCollection| {
            own.index == collection.index && collection.partitions.contains(&own.partitions[0])
        };
        collection.index.is_none() || self.collections.iter().any(|(own, _)| shares_partition(own))
    }
}
