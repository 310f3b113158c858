//! Groups of affiliates that share a commission.

use tributary_app::affiliates::groups;
use tributary_app::runtime::paging::Paging;
use tributary_domain::affiliates::Group;

use super::terms::{TermsFields, terms_cell};
use super::{preview, schedule};
use crate::dashboard::backtests;
use crate::prelude::*;

const LIST: &str = "/dashboard/groups";
const SCHEDULE: &str = "commission.schedule";
const COMMISSION: TermsFields = TermsFields { kind: "commission.type", value: "commission.value" };

pub fn routes() -> Vec<PageRoute> {
    vec![
        preview::route(LIST, &[AffiliatesRead], list).on("group", &[AffiliatesWrite], create),
        preview::route("/dashboard/groups/{id}", &[AffiliatesRead], show)
            .on("group", &[AffiliatesWrite], update)
            .on("delete", &[AffiliatesWrite], delete),
    ]
}

fn members(group: &Group) -> String {
    format!("/dashboard/affiliates?group_id={}", group.id)
}

fn fields(v: &PageRequest, f: &FormView) -> Markup {
    let hint = format!("A percentage, or an amount in {} for each order.", v.business.currency);
    html! {
        (f.text("name", "Name").required())
        (COMMISSION.show(f, &hint))
        (schedule::fields(f, SCHEDULE, (COMMISSION.kind, "percentage flat"), v.business.currency))
        (f.area("description", "Description"))
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let paging: Paging = v.asked()?;
    let found = groups::list(&v, &paging).await?;
    let rows = html! {
        @for group in &found.items {
            tr {
                td.wrap { (v.link(&format!("{LIST}/{}", group.id), &group.name)) }
                td.wrap { (or_dash(group.description.as_ref())) }
                td.num { (terms_cell(&v, group.commission)) @if !group.schedule.is_empty() { small { (group.schedule.told(v.business.currency).trim_start_matches(", ")) } } }
                td { (v.link(&members(group), "Members")) }
            }
        }
    };
    let empty = "No groups yet. Make one to pay several affiliates, such as your best, on the same terms.";
    let f = v.blank_form("group");
    let content = html! {
        (panel(table("Groups", &["Group", "Description", ">Commission", "~Members"], rows, empty)))
        (pager(&v, &found.meta))
        (f.folded("New group", "Create group", fields(&v, &f)))
    };
    let body = preview::beside(&v, content).await?;
    Screen::new("Groups").lead("A group's commission replaces the program's for its members.").show(body)
}

async fn create(v: PageRequest) -> Result<Answer> {
    let group: Group = COMMISSION.read(&v)?.parse()?;
    groups::create(&v, group).await?;
    done(LIST, "Group created. Add affiliates to it from their own pages.")
}

async fn show(v: PageRequest) -> Result<Answer> {
    let group = groups::get(&v, v.id()?).await?;
    let about = Values::default().with("name", &group.name).maybe("description", group.description.as_ref());
    let initial = schedule::fill(COMMISSION.fill(about, group.commission), SCHEDULE, &group.schedule);
    let f = v.edit_form("group", initial).with_button(backtests::button(&v));
    let content = panel(f.post("Save group", fields(&v, &f)));
    let body = preview::beside(&v, content).await?;
    let actions = html! {
        (v.offer(&members(&group), "See members"))
        (v.button("delete", "Delete group").confirming("Delete this group? Its members stay, in no group."))
    };
    Screen::new(&group.name).lead("A change applies from the next order on.").actions(actions).show(body)
}

async fn update(v: PageRequest) -> Result<Answer> {
    let edit = COMMISSION.changes(&v)?;
    if backtests::is_wanted(&v) {
        let old = groups::get(&v, v.id()?).await?;
        let new = edit.apply(old.clone())?;
        return backtests::try_out(&v, |it| it.change_group(&old, new, v.business.currency)).await;
    }
    groups::update(&v, v.id()?, &edit).await?;
    v.back("Group saved.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    groups::delete(&v, v.id()?).await?;
    done(LIST, "Group deleted.")
}
