//! Reading the activity log, and naming the people and keys that histories speak of.

use std::collections::{BTreeMap, BTreeSet};

use tributary_domain::accounts::Permission::SettingsRead;
use tributary_domain::accounts::Power;
use tributary_domain::activity::{ActivityEntry, ActivitySubject, Actor, SubjectType};
use tributary_domain::ids::{AffiliateId, MemberId};
use tributary_domain::input::{Fields, Input, choice, trimmed};
use tributary_domain::limits;
use tributary_domain::names::Named;
use tributary_domain::time::Timestamp;
use tributary_store::records::ActivityRow;
use tributary_store::{ItemCollection, keys};

use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::{Cx, Result, boxed};

#[derive(Clone, Debug, Default)]
pub struct ActivityFilter {
    /// Empty keeps every type.
    pub types: Vec<SubjectType>,
    pub subject_id: Option<String>,
    pub actor: Option<Actor>,
}

impl Input for ActivityFilter {
    fn read(&mut self, f: &Fields) {
        let about = "Keeps the entries about subjects of this type.";
        f.optional("subject_type", choice().map(|kind| vec![kind]).about(about), &mut self.types);
        let about = "Keeps the entries whose subject has this `id`. Several types can have the same.";
        f.nullable("subject_id", trimmed(limits::TEXT_CHARS).about(about), &mut self.subject_id);
        let actor = trimmed(limits::TEXT_CHARS).and_then(|name, _| {
            match Actor::named(name.trim_start_matches("key:")) {
                Actor::System(name) if let Ok(id) = name.parse() => Ok(Actor::Member(MemberId(id))),
                Actor::System(name) if name != "system" => {
                    Err("must be member:ID, affiliate:ID, a key's id, or system".into())
                }
                actor => Ok(actor),
            }
        });
        let about = "Keeps the entries of `member:ID`, `affiliate:ID`, a key by its id, or `system`. A number alone is a member.";
        f.nullable("actor", actor.about(about), &mut self.actor);
    }
}

pub fn may_read(cx: &Cx, kind: SubjectType) -> bool {
    cx.may(SettingsRead) && cx.may(kind.scope()) && (kind != SubjectType::Member || cx.has(Power::SeeTeam))
}

impl ActivityFilter {
    /// `None` if the caller may read none of the types.
    fn collection(&self, cx: &Cx) -> Option<ItemCollection> {
        let wanted = if self.types.is_empty() { SubjectType::ALL } else { &self.types };
        let of_type = |&kind: &SubjectType| match (&self.subject_id, &self.actor) {
            (Some(id), _) => keys::activity_about(cx.t, &ActivitySubject::new(kind, id)),
            (None, Some(actor)) => keys::activity_by(cx.t, actor, kind),
            (None, None) => keys::activity(cx.t, kind),
        };
        wanted.iter().filter(|kind| may_read(cx, **kind)).map(of_type).reduce(ItemCollection::and)
    }
}

/// Newest first, and only about subjects that the caller may read.
#[boxed]
pub async fn list(cx: &Cx, filter: &ActivityFilter, paging: &Paging) -> Result<Page<ActivityEntry>> {
    cx.require(SettingsRead)?;
    let Some(collection) = filter.collection(cx) else { return Page::of(cx, "activity", Vec::new(), paging) };
    let mut listing = Listing::of(collection);
    if let Some(actor) = filter.actor.as_ref().filter(|_| filter.subject_id.is_some()).map(Actor::filed_as) {
        listing = listing.keeping(move |row: &ActivityRow| row.actor == actor);
    }
    listing.page(cx, filter, paging).await
}

/// Whether the caller can see an entry of these types from after that time.
#[boxed]
pub async fn any_since(cx: &Cx, filter: &ActivityFilter, time: Timestamp) -> Result<bool> {
    let Some(collection) = filter.collection(cx) else { return Ok(false) };
    Ok(!cx.table().walk(collection).from(&keys::position(time, limits::INTEGER)).take(1).await?.is_empty())
}

/// What people and keys are called now, removed ones included.
#[derive(Default)]
pub struct Names(BTreeMap<Actor, String>);

impl Names {
    /// For a caller who may read a history that speaks of them.
    #[boxed]
    pub async fn of(cx: &Cx, actors: BTreeSet<Actor>) -> Result<Self> {
        let (t, business, mut names) = (cx.t, cx.business.id, BTreeMap::new());
        let wanted = actors.iter().flat_map(|actor| match actor {
            Actor::Member(id) => vec![keys::member(business, *id).key(), keys::former_member(t, *id).key()],
            Actor::Key(id) => vec![keys::api_key(business, id).key()],
            Actor::Affiliate(id) => vec![keys::affiliate(t, *id).key()],
            Actor::System(_) => Vec::new(),
        });
        let found = cx.table().read(wanted.collect::<Vec<_>>()).await?;
        for actor in actors {
            let name = match &actor {
                Actor::Member(id) => match found.get(keys::member(business, *id))? {
                    Some(member) => Some(member.called().into()),
                    None => found.get(keys::former_member(t, *id))?.map(|it| it.called),
                },
                Actor::Key(id) => found.get(keys::api_key(business, id))?.and_then(|key| key.name),
                Actor::Affiliate(id) => found.get(keys::affiliate(t, *id))?.map(|it| it.profile.name),
                Actor::System(name) => {
                    Some(if name == "operator" { "The command line" } else { "Tributary" }.into())
                }
            };
            names.extend(name.map(|name| (actor, name)));
        }
        Ok(Self(names))
    }

    /// Of all who act in the entries, or whom they are about.
    #[boxed]
    pub async fn in_entries(cx: &Cx, entries: &[ActivityEntry]) -> Result<Self> {
        let named = |it: &ActivityEntry| {
            [Some(it.actor.clone()), person(&it.what.subject), it.what.payee.map(Actor::Affiliate)]
        };
        Self::of(cx, entries.iter().flat_map(named).flatten().collect()).await
    }

    /// `None` for a key without a name.
    pub fn get(&self, actor: &Actor) -> Option<&str> {
        self.0.get(actor).map(String::as_str)
    }

    pub fn of_subject<'a>(&'a self, entry: &'a ActivityEntry) -> Option<&'a str> {
        person(&entry.what.subject).map_or(entry.what.label.as_deref(), |it| self.get(&it))
    }
}

/// The subject, if it is of a kind that can act.
pub fn person(ActivitySubject { kind, id }: &ActivitySubject) -> Option<Actor> {
    match kind {
        SubjectType::Affiliate | SubjectType::Balance => {
            id.parse().ok().map(|id| Actor::Affiliate(AffiliateId(id)))
        }
        SubjectType::Member => id.parse().ok().map(|id| Actor::Member(MemberId(id))),
        SubjectType::Key => Some(Actor::Key(id.clone())),
        _ => None,
    }
}
