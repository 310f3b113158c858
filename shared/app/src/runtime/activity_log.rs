//! Writes the activity log. Its entries are derived from what a draft changes, so no use case can skip one.

use tributary_domain::accounts::{ApiKey, Business, Member};
use tributary_domain::activity::{ActivityEntry, Actor, Deed, Happening, Snapshot};
use tributary_domain::affiliates::{Affiliate, Application, Origin};
use tributary_domain::commissions::{LinkRules, Part, Product, Program};
use tributary_domain::jobs::{Job, Task};
use tributary_domain::payouts::{LedgerEntry, Payout};
use tributary_store::{Draft, Item, keys};

use crate::{Cx, Error, Result, boxed};

/// For what changes no record and is worth knowing, such as handing out a way in.
pub(crate) async fn note(cx: &Cx, draft: &mut Draft, what: Happening) -> Result<()> {
    put(cx, draft, Actor::named(&cx.actor), what).await
}

async fn put(cx: &Cx, draft: &mut Draft, actor: Actor, what: Happening) -> Result<()> {
    let people = what.emails().map(|email| cx.keyring().person(email)).collect();
    let entry = ActivityEntry { id: cx.pooled_id().await?, at: draft.now(), actor, what, people };
    draft.put(keys::activity_entry(cx.t, entry.id), &entry)
}

/// One entry for each subject that the draft changes, and has none for yet.
#[boxed]
pub(crate) async fn add_entries(cx: &Cx, draft: &mut Draft) -> Result<()> {
    let (logged, mut entries) = (draft.take_logged(), Vec::<(Actor, Happening)>::new());
    for items in &logged {
        let [before, after] = both_snapshots(cx, items, &logged).await?;
        let actor = actor_of(cx, items)?;
        for place in 0..before.len().max(after.len()) {
            let Some(new) = Snapshot::difference(before.get(place), after.get(place)) else { continue };
            match entries.iter_mut().find(|(_, earlier)| earlier.subject == new.subject) {
                Some((_, earlier)) => {
                    earlier.changes.extend(new.changes);
                    if new.deed != Deed::Updated {
                        earlier.deed = new.deed;
                    }
                }
                None => entries.push((actor.clone(), new)),
            }
        }
    }
    for (actor, what) in entries {
        put(cx, draft, actor, what).await?;
    }
    Ok(())
}

/// The join page has no caller, and whoever it enrols has done so themselves.
fn actor_of(cx: &Cx, items: &[Option<Item>; 2]) -> Result<Actor> {
    let actor = Actor::named(&cx.actor);
    if let ([None, Some(new)], Actor::System(_)) = (items, &actor)
        && new.is::<Affiliate>()
        && let Affiliate { id, origin: Origin::Registration, .. } = new.value()?
    {
        return Ok(Actor::Affiliate(id));
    }
    Ok(actor)
}

fn is_founding(items: &[Option<Item>; 2]) -> bool {
    matches!(items, [None, Some(new)] if new.is::<Business>())
}

/// The snapshots before and after, in the same order of subjects.
async fn both_snapshots(
    cx: &Cx,
    items: &[Option<Item>; 2],
    logged: &[[Option<Item>; 2]],
) -> Result<[Vec<Snapshot>; 2]> {
    let both = |of: &dyn Fn(Option<&Item>) -> Result<Vec<Snapshot>>| {
        Ok([of(items[0].as_ref())?, of(items[1].as_ref())?])
    };
    match items {
        // A business starts with its settings and its program.
        [None, Some(new)] if logged.iter().any(is_founding) && !new.is::<ApiKey>() => Ok(Default::default()),
        [None, Some(new)] if new.is::<LinkRules>() => {
            let new: LinkRules = new.value()?;
            Ok([LinkRules { rules: Vec::new(), ..new }, new].map(|it| vec![Snapshot::of_link_rules(&it)]))
        }
        [old, Some(new)] if new.is::<Application>() => {
            let program = program_of(cx, new, logged).await?;
            let old = old.as_ref().map(Item::value).transpose()?.unwrap_or_default();
            Ok([old, new.value()?].map(|it| vec![Snapshot::of_application(&program, &it)]))
        }
        _ => both(&|item| item.map_or(Ok(Vec::new()), |item| snapshots(cx, item))),
    }
}

/// An application's key holds only a hash of its program's name.
async fn program_of(cx: &Cx, application: &Item, logged: &[[Option<Item>; 2]]) -> Result<Program> {
    let written = logged.iter().filter_map(|[_, new]| new.as_ref().filter(|it| it.is::<Part>()));
    let written = written.map(Item::value).collect::<Result<Vec<Part>>>()?;
    let own = written.into_iter().chain(cx.read_config().await?.parts()).find_map(|part| match part {
        Part::Program(it) if keys::application(cx.t, &it.name).key() == application.key() => Some(it),
        _ => None,
    });
    own.ok_or_else(|| Error::Fault(format!("{} belongs to no program", application.key())))
}

fn snapshots(cx: &Cx, item: &Item) -> Result<Vec<Snapshot>> {
    Ok(vec![if item.is::<Part>() {
        return Ok(Snapshot::of_part(&item.value()?, cx.business.currency));
    } else if item.is::<Affiliate>() {
        // Details that cannot be read must not stop the change that replaces or erases them.
        let affiliate: Affiliate = item.value()?;
        let details = affiliate.payout_details.as_ref().and_then(|sealed| cx.keyring().open(sealed).ok());
        Snapshot::of_affiliate(&affiliate, &details.unwrap_or_default())
    } else if item.is::<Business>() {
        Snapshot::of_business(&item.value()?)
    } else if item.is::<Product>() {
        Snapshot::of_product(&item.value()?)
    } else if item.is::<LinkRules>() {
        Snapshot::of_link_rules(&item.value()?)
    } else if item.is::<Member>() {
        Snapshot::of_member(&item.value()?)
    } else if item.is::<ApiKey>() {
        Snapshot::of_key(&item.value()?)
    } else if item.is::<Payout>() {
        Snapshot::of_payout(&item.value()?)
    } else if item.is::<LedgerEntry>() {
        Snapshot::of_adjustment(&item.value()?)
    } else if item.is::<Job>()
        && let Job { id, task: Task::PayoutRun(run), .. } = item.value()?
    {
        Snapshot::of_run(id, &run)
    } else {
        return Err(Error::Fault(format!("the activity log cannot tell of {}", item.key())));
    }])
}
