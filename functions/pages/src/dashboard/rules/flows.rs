//! Flows: commissions for the orders that meet some conditions.

use tributary_app::commissions::{flows, programs};
use tributary_domain::affiliates::DEFAULT_PROGRAM;
use tributary_domain::commissions::{Config, Flow};

use super::{flow_form, preview};
use crate::dashboard::backtests;
use crate::prelude::*;
use crate::ui::field::Options;

const LIST: &str = "/dashboard/flows";
const NEW: &str = "/dashboard/flows/new";

pub fn routes() -> Vec<PageRoute> {
    vec![
        preview::route(LIST, &[SettingsRead], list),
        preview::route(NEW, &[SettingsRead, SettingsWrite], new).on("flow", &[], create),
        preview::route("/dashboard/flows/{flow}", &[SettingsRead], show)
            .on("flow", &[SettingsWrite], update)
            .on("delete", &[SettingsWrite], delete),
    ]
}

fn in_program(program: &str) -> Values {
    Values::default().with("program_id", program)
}

fn asked_program(v: &PageRequest) -> &str {
    Some(v.query.get("program_id")).filter(|name| !name.is_empty()).unwrap_or(DEFAULT_PROGRAM)
}

async fn program_choices(v: &PageRequest) -> Result<Options> {
    let all = programs::list(v, None).await?;
    Ok(all.into_iter().map(|program| (program.name, program.title)).collect())
}

fn row(v: &PageRequest, config: &Config, flow: &Flow) -> Markup {
    let currency = v.business.currency;
    html! {
        tr {
            td.wrap { (v.link(&format!("{LIST}/{}", flow.id), &flow.name)) }
            td.wrap {
                (flow_form::event_label(flow.event))
                @for condition in &flow.conditions {
                    div.muted { (flow_form::condition_text(condition, config)) }
                }
            }
            td { (active_badge(flow.active)) }
            td.num { (terms_text(currency, flow.terms(currency))) }
            td.num { (number(flow.priority)) }
        }
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let program = asked_program(&v);
    let all = flows::list(&v, program).await?;
    let choices = program_choices(&v).await?;
    let config = v.rules().await?;
    let f = v.form(FILTER, in_program(program));
    let rows = html! { @for flow in &all { (row(&v, &config, flow)) } };
    let empty = "No flows in this program. A flow can pay more for large orders, or less for renewals.";
    let content = html! {
        @if choices.len() > 1 { (f.search(html! { (f.select("program_id", "Program", choices)) })) }
        (panel(table("Flows", &["Flow", "Applies to", "Status", ">Commission", ">Priority"], rows, empty)))
    };
    let body = preview::beside(&v, content).await?;
    Screen::new("Flows")
        .lead("The first active flow that matches prices the order. Only a link's own rule outranks it.")
        .actions(v.main_offer(&in_program(program).at(NEW), "New flow"))
        .show(body)
}

async fn editor(v: &PageRequest, initial: Values, submit: &str) -> Result<Markup> {
    let choices = program_choices(v).await?;
    let f = v.edit_form("flow", initial).with_button(backtests::button(v));
    let content = panel(f.post(submit, flow_form::fields(&f, choices, v.business.currency)));
    preview::beside(v, content).await
}

async fn new(v: PageRequest) -> Result<Answer> {
    let initial = in_program(asked_program(&v)).with("priority", 0).with("active", true);
    let body = editor(&v, initial, "Create flow").await?;
    Screen::new("New flow").lead("Without conditions, it applies to every order of its program.").show(body)
}

/// Saves the form as a new flow or in the place of `old`, or tries it out.
async fn submit(v: &PageRequest, old: Option<Flow>) -> Result<Answer> {
    let config = v.rules().await?;
    let request = |values: &Values| flow_form::request(values, &config);
    let edit = v.changes(request, &["action_type", "action_value"])?;
    let new = match &old {
        Some(old) => edit.apply(old.clone())?,
        None => v.read(&request(&v.posted))?.parse()?,
    };
    if backtests::is_wanted(v) {
        config.check_groups_in(&new, "")?;
        return backtests::try_out(v, |it| {
            it.change_flow(old.as_ref(), new, config.currency, |it| flow_form::condition_text(it, &config))
        })
        .await;
    }
    if let Some(old) = old {
        flows::update(v, &old.id, &edit).await?;
        return v.back("Flow saved.");
    }
    let flow = flows::create(v, new).await?;
    done(&in_program(&flow.program_id).at(LIST), "Flow created.")
}

async fn create(v: PageRequest) -> Result<Answer> {
    submit(&v, None).await.map_err(|error| flow_form::reworded(error, &v.posted, v.business.currency))
}

async fn show(v: PageRequest) -> Result<Answer> {
    let flow = flows::get(&v, v.variables.get("flow")).await?;
    let body = editor(&v, flow_form::values(&flow, &*v.rules().await?), "Save flow").await?;
    let question = "Delete this flow? Orders keep what they earned.";
    Screen::new(&flow.name)
        .status(active_badge(flow.active))
        .lead("A change applies from the next order on.")
        .actions(html! { (v.button("delete", "Delete flow").confirming(question)) })
        .show(body)
}

async fn update(v: PageRequest) -> Result<Answer> {
    let old = flows::get(&v, v.variables.get("flow")).await?;
    submit(&v, Some(old)).await.map_err(|error| flow_form::reworded(error, &v.posted, v.business.currency))
}

async fn delete(v: PageRequest) -> Result<Answer> {
    let flow = flows::get(&v, v.variables.get("flow")).await?;
    flows::delete(&v, &flow.id).await?;
    done(&in_program(&flow.program_id).at(LIST), "Flow deleted.")
}
