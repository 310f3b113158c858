//! The activity log: its own page, and a card on the pages of its subjects.

mod fields;
mod sentences;

use tributary_app::accounts::activity::{self, ActivityFilter, Names};
use tributary_app::accounts::{api_keys, members};
use tributary_app::runtime::paging::Paging;
use tributary_domain::activity::{ActivityEntry, ActivitySubject, Actor, SubjectType};
use tributary_domain::names::Named;

use crate::prelude::*;
use crate::ui::field::Options;

pub const LIST: &str = "/dashboard/activity";
const LATEST: &Paging = &Paging { page: 1, per_page: 6, cursor: None };

pub fn routes() -> Vec<PageRoute> {
    vec![PageRoute::new(LIST, &[SettingsRead], list)]
}

/// The address of all that they have changed.
pub fn of(actor: &Actor) -> String {
    Values::default().with("actor", actor.filed_as()).at(LIST)
}

pub fn about(ActivitySubject { kind, id }: &ActivitySubject) -> String {
    Values::default().with("subject_type", kind).with("subject_id", id).at(LIST)
}

/// What a history calls them.
pub fn called(names: &Names, actor: &Actor) -> String {
    match (actor, names.get(actor)) {
        (Actor::Key(_), Some(name)) => format!("API key “{name}”"),
        (Actor::Key(id), None) => format!("API key {id}"),
        (_, name) => name.map_or_else(|| actor.to_string(), Into::into),
    }
}

/// Names the actors of an order's or a commission's history.
pub async fn namer(v: &PageRequest, actors: Vec<&str>) -> Result<impl Fn(&str) -> String + use<>> {
    let names = Names::of(v, actors.into_iter().map(Actor::named).collect()).await?;
    Ok(move |actor: &str| match Actor::named(actor) {
        Actor::System(name) if name != "system" => sentence(name),
        actor => called(&names, &actor),
    })
}

async fn told(v: &PageRequest, entries: &[ActivityEntry], empty: &str) -> Result<Markup> {
    let (names, config) = futures::try_join!(Names::in_entries(v, entries), v.rules())?;
    Ok(html! {
        @if entries.is_empty() { p.empty { (empty) } } @else {
            ol.activity {
                @for entry in entries {
                    li { div { (sentences::tell(v, &names, &config, entry)) } small.muted { (moment(entry.at)) } }
                }
            }
        }
    })
}

/// The latest entries about the subjects of these types that have this id.
pub async fn card_for(v: &PageRequest, types: &[SubjectType], id: impl ToString) -> Result<Markup> {
    let Some(&main) = types.first().filter(|kind| activity::may_read(v, **kind)) else {
        return Ok(Markup::default());
    };
    let subject = ActivitySubject::new(main, id);
    let filter = ActivityFilter { types: types.into(), subject_id: Some(subject.id.clone()), actor: None };
    let page = activity::list(v, &filter, LATEST).await?;
    let all = html! { @if page.meta.last_page > 1 { (v.offer(&about(&subject), "All activity")) } };
    Ok(card_with("Activity", all, told(v, &page.items, "No change has been logged.").await?))
}

/// The members, present and former, the keys, and whoever else is asked for.
async fn people(v: &PageRequest, asked: Option<&Actor>) -> Result<Options> {
    let (team, former) = match v.has(Power::SeeTeam) {
        true => futures::try_join!(members::all(v), members::former(v))?,
        false => Default::default(),
    };
    let keys = api_keys::list(v).await?.into_iter().map(|key| Actor::Key(key.id));
    let mut all: Vec<Actor> =
        team.iter().map(|it| it.id).chain(former.clone()).map(Actor::Member).chain(keys).collect();
    all.push(Actor::System("system".into()));
    // An affiliate's name is for those who may read affiliates.
    let is_missing =
        |it: &&Actor| !all.contains(it) && (v.may(AffiliatesRead) || !matches!(it, Actor::Affiliate(_)));
    all.extend(asked.filter(is_missing).cloned());
    let names = Names::of(v, all.iter().cloned().collect()).await?;
    let label = |actor: &Actor| match actor {
        Actor::Member(id) if former.contains(id) => format!("{} (removed)", called(&names, actor)),
        Actor::System(_) => "Tributary or the command line".into(),
        _ => called(&names, actor),
    };
    Ok(all.iter().map(|actor| (actor.filed_as(), label(actor))).collect())
}

fn plural(kind: SubjectType) -> String {
    match kind {
        SubjectType::LinkRules | SubjectType::Settings => sentence(kind),
        SubjectType::Key => "API keys".into(),
        SubjectType::Balance => "Adjustments".into(),
        _ => sentence(kind) + "s",
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let (filter, paging): (ActivityFilter, Paging) = v.asked()?;
    let (page, people) =
        futures::try_join!(activity::list(&v, &filter, &paging), people(&v, filter.actor.as_ref()))?;
    let readable = SubjectType::ALL.iter().filter(|kind| activity::may_read(&v, **kind));
    let (f, kinds) = (v.filter(), readable.map(|kind| (kind.to_string(), plural(*kind))).collect());
    let bar = f.search(html! {
        (f.select("actor", "Who", people).or_blank("Anyone"))
        (f.select("subject_type", "What", kinds).or_blank("Anything"))
    });
    let narrowing = html! {
        @if filter.subject_id.is_some() {
            p.muted { "These are about one record only. " a href=(filters(&v).without(&["subject_id"]).at(LIST)) { "Show all of its kind" } }
        }
    };
    let entries = told(&v, &page.items, nothing(&v, "No change has been logged.")).await?;
    Screen::new("Activity")
        .lead("Who changed what, newest first. An order's own history is on its page.")
        .show(panel(html! { (bar) (narrowing) (entries) (pager(&v, &page.meta)) }))
}
