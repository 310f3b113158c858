//! An entry of the activity log. Its lists are kept apart by the subject's type, so that a reader merges those
//! that they may see and passes over nothing.

use serde::{Deserialize, Serialize};
use tributary_domain::activity::{ActivityEntry, ActivitySubject, Actor, SubjectType};
use tributary_domain::ids::{ActivityId, Digest};

use crate::keys::{Index, ONLY, at, hash};
use crate::{At, ItemCollection, Placement, Record, Tenant};

#[derive(Debug, Serialize, Deserialize)]
pub struct ActivityRow {
    /// See [`Actor::filed_as`].
    pub actor: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub people: Vec<Digest>,
}

pub fn activity_entry(t: Tenant, id: ActivityId) -> At<ActivityEntry> {
    at(format!("{t}#ACT#{id}"), ONLY)
}

pub fn activity(t: Tenant, kind: SubjectType) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#ACT#{kind}"))
}

pub fn activity_about(t: Tenant, subject: &ActivitySubject) -> ItemCollection {
    ItemCollection::index(Index::Owner, format!("{t}#ACT#{}#{}", subject.kind, hash(&subject.id)))
}

pub fn activity_by(t: Tenant, actor: &Actor, kind: SubjectType) -> ItemCollection {
    ItemCollection::index(Index::Facet, format!("{t}#ACT#{kind}#{}", hash(&actor.filed_as())))
}

impl Record for ActivityEntry {
    const KIND: &'static str = "activity";

    fn placement(&self, t: Tenant) -> Placement {
        let (subject, actor) = (&self.what.subject, &self.actor);
        let lists =
            [activity(t, subject.kind), activity_about(t, subject), activity_by(t, actor, subject.kind)];
        Placement::listed(
            self.id.0,
            self.at,
            lists.map(Some),
            &ActivityRow { actor: actor.filed_as(), people: self.people.clone() },
        )
    }
}
