//! A link's own commission rules.

use serde_json::Value;
use tributary_app::Error;
use tributary_app::tracking::links::rules::{self, CountedRule};
use tributary_domain::commissions::{LinkRule, LinkRules};
use tributary_domain::denial::{Cause, Problem};
use tributary_domain::ids::{LinkId, RuleId};

use super::validity::Edge;
use crate::dashboard::backtests;
use crate::prelude::*;
use crate::ui::form::reword;

const NOT_FOUND: Denial = Denial::NotFound("Commission rule");

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new("/dashboard/links/{id}/rules/{rule_id}", &[AffiliatesRead], show)
            .on("rule", &[AffiliatesWrite], update)
            .on("delete", &[AffiliatesWrite], delete),
    ]
}

fn title(rule: &LinkRule) -> String {
    rule.label.clone().unwrap_or_else(|| format!("Rule #{}", rule.id))
}

fn window(rule: &LinkRule) -> String {
    let from = rule.valid_from.map(|time| Edge::First.text(time));
    match (from, rule.valid_until.map(|time| Edge::Last.text(time))) {
        (None, None) => "Always".into(),
        (Some(from), None) => format!("From {from}"),
        (None, Some(until)) => format!("Through {until}"),
        (Some(from), Some(until)) => format!("{from} through {until}"),
    }
}

fn fields(f: &FormView, stored: &LinkRule) -> Markup {
    html! {
        (f.number("commission_rate", "Commission (%)").required())
        (f.text("label", "Label").hint("Optional, such as “Launch week”."))
        (Edge::First.field(f, "valid_from", stored.valid_from))
        (Edge::Last.field(f, "valid_until", stored.valid_until))
        (f.number("max_conversions", "Most orders").hint("The rule ends after this many. Blank is no limit."))
        (f.number("priority", "Priority").hint("Where rules overlap, the highest wins."))
        (f.check("is_active", "Enabled"))
    }
}

/// The rules on their link's page, and the form that adds one.
pub fn section(v: &PageRequest, link: LinkId, all: &[CountedRule]) -> Markup {
    let rows = html! {
        @for counted in all {
            @let rule = &counted.rule;
            tr {
                td { (v.link(&format!("/dashboard/links/{link}/rules/{}", rule.id), &title(rule))) }
                td { (badge(rule.status(counted.uses, v.now()))) }
                td { (window(rule)) }
                td.num { (percent(rule.rate)) }
                td.num { (number(rule.priority)) }
                td.num {
                    (number(counted.uses))
                    @if let Some(most) = rule.max_conversions { " of " (number(most)) }
                }
            }
        }
    };
    let columns = ["Rule", "Status", "When", ">Commission", ">Priority", ">Orders"];
    let empty = "No rules, so the usual commission applies. A rule here outranks every other.";
    let f = v
        .form("rule", Values::default().with("priority", 0).with("is_active", true))
        .with_button(backtests::button(v));
    html! {
        (card("Commission rules", table("Commission rules", &columns, rows, empty)))
        (f.folded("Add a commission rule", "Add rule", fields(&f, &LinkRule::default())))
    }
}

fn request(values: &Values) -> Value {
    Edge::Last.read(Edge::First.read(values.clone(), "valid_from"), "valid_until").json()
}

fn reworded(error: impl Into<Error>) -> Error {
    let is_early = |problem: Problem| matches!(problem.cause, Cause::Before(_));
    reword(error.into(), |problem| {
        is_early(problem).then(|| "The last day must not be before the first day.".into())
    })
}

async fn try_out(v: &PageRequest, rule: LinkRule) -> Result<Answer> {
    let link_id = v.id()?;
    let rules = rules::list(v, link_id).await?.into_iter().map(|counted| counted.rule).collect();
    backtests::try_out(v, |it| it.change_link_rule(LinkRules { link_id, rules }, rule)).await
}

pub async fn create(v: PageRequest) -> Result<Answer> {
    let rule: LinkRule = v.read(&request(&v.posted))?.parse().map_err(reworded)?;
    if backtests::is_wanted(&v) {
        return try_out(&v, rule).await;
    }
    rules::create(&v, v.id()?, rule).await?;
    v.back("Rule added.")
}

async fn load(v: &PageRequest) -> Result<(LinkId, CountedRule)> {
    let link: LinkId = v.id()?;
    let id: RuleId = v.variables.id("rule_id").ok_or(NOT_FOUND)?;
    let all = rules::list(v, link).await?;
    Ok((link, all.into_iter().find(|it| it.rule.id == id).ok_or(NOT_FOUND)?))
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (link, CountedRule { rule, uses }) = load(&v).await?;
    let initial = Values::default()
        .with("commission_rate", rule.rate.normalize())
        .maybe("label", rule.label.as_ref())
        .maybe("valid_from", rule.valid_from.map(|time| zone().day(time)))
        .maybe("valid_until", rule.valid_until.map(|time| zone().day(time)))
        .maybe("max_conversions", rule.max_conversions)
        .with("priority", rule.priority)
        .with("is_active", rule.is_active);
    let f = v.edit_form("rule", initial).with_button(backtests::button(&v));
    let actions = html! {
        (v.offer(&format!("/dashboard/links/{link}"), "Back to the link"))
        (v.button("delete", "Delete rule").confirming("Delete this rule? Orders keep what they earned."))
    };
    Screen::new(&title(&rule))
        .status(badge(rule.status(uses, v.now())))
        .lead("A change applies from the next order on.")
        .actions(actions)
        .show(panel(f.post("Save rule", fields(&f, &rule))))
}

async fn update(v: PageRequest) -> Result<Answer> {
    let (link, stored) = load(&v).await?;
    let edit = v.changes(request, &[])?;
    if backtests::is_wanted(&v) {
        return try_out(&v, edit.apply(stored.rule).map_err(reworded)?).await;
    }
    rules::update(&v, link, stored.rule.id, &edit).await.map_err(reworded)?;
    done(&format!("/dashboard/links/{link}"), "Rule saved.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    let (link, stored) = load(&v).await?;
    rules::delete(&v, link, stored.rule.id).await?;
    done(&format!("/dashboard/links/{link}"), "Rule deleted.")
}
