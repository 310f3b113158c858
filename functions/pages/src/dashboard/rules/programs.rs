//! Programs, and how each is doing.

use tributary_app::commissions::programs;
use tributary_app::reports;
use tributary_app::reports::programs::ProgramStats;
use tributary_domain::activity::SubjectType;
use tributary_domain::commissions::{Program, ProgramCommissionKind, ProgramStatus};
use tributary_domain::money::Currency;
use tributary_domain::reports::DayFilter;

use super::{preview, program_form};
use crate::dashboard::recruiting::LANDING;
use crate::dashboard::{activity, backtests};
use crate::landing;
use crate::prelude::*;

const LIST: &str = "/dashboard/programs";

pub fn routes() -> Vec<PageRoute> {
    vec![
        preview::route(LIST, &[SettingsRead], list).on("program", &[SettingsWrite], create),
        preview::route("/dashboard/programs/{name}", &[SettingsRead], show).on(
            "program",
            &[SettingsWrite],
            update,
        ),
    ]
}

fn commission_text(program: &Program, currency: Currency) -> String {
    let rate = match program.commission.kind {
        Some(ProgramCommissionKind::Tiered) => "Tiered".into(),
        _ => program
            .commission
            .terms(0)
            .map_or_else(|| "Your default".into(), |terms| terms_text(currency, terms)),
    };
    rate + &program.commission.schedule.told(currency)
}

fn row(v: &PageRequest, program: &Program, totals: &ProgramStats) -> Markup {
    html! {
        tr {
            td.wrap {
                (v.link(&format!("{LIST}/{}", escaped(&program.name)), &program.title))
                div.muted { (program.name) }
            }
            td { (badge(program.status)) }
            td.wrap { (commission_text(program, v.business.currency)) }
            td.num { (number(totals.total_affiliates)) }
            td.num { (number(totals.total_conversions)) }
        }
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let all = programs::list(&v, None).await?;
    let totals = reports::programs::stats(&v, &all, DayFilter::default(), v.business.currency).await?;
    let rows = html! { @for (program, totals) in all.iter().zip(&totals) { (row(&v, program, totals)) } };
    let columns = ["Program", "Status", "Commission", ">Affiliates", ">Conversions"];
    let f = v.blank_form("program");
    let entries = html! {
        (f.text("title", "Title").hint("What affiliates see, such as “Creator program”."))
        (f.text("name", "Name")
            .required()
            .hint("For addresses and the API, such as “creators”. It cannot be changed."))
    };
    let content = html! {
        (panel(table("Programs", &columns, rows, "No programs.")))
        (f.folded("New program", "Create and set its rules", entries))
    };
    let body = preview::beside(&v, content).await?;
    Screen::new("Programs").lead("Each affiliate belongs to a program, which sets their terms.").show(body)
}

async fn create(v: PageRequest) -> Result<Answer> {
    let notice = "Program created as a draft. Set its rules, then make it active.";
    let program = programs::create(&v, v.parse()?).await?;
    done(&format!("{LIST}/{}", escaped(&program.name)), notice)
}

fn figures(totals: &ProgramStats, currency: Currency) -> Markup {
    let bought = html! { (percent(totals.conversion_rate.0)) " bought" };
    let paid = money(currency, totals.total_commission_paid.0);
    html! {
        div.stats {
            (stat("Affiliates", &number(totals.total_affiliates), html! { "Of any status" }))
            (stat("Referrals", &number(totals.total_referrals), bought))
            (stat("Conversions", &number(totals.total_conversions), html! { "Pending and approved" }))
            (stat("Paid out", &paid, html! { "All time" }))
        }
    }
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (program, currency) = (programs::get(&v, v.variables.get("name")).await?, v.business.currency);
    let totals =
        reports::programs::stats(&v, std::slice::from_ref(&program), DayFilter::default(), currency).await?;
    let takes_sign_ups = v.rules().await?.general.settings.allow_self_registration;
    let sign_up = v.url(&landing::address(&v, &program.name));
    let f = v.edit_form("program", program_form::values(&program)).with_button(backtests::button(&v));
    let content = html! {
        @if takes_sign_ups && program.status == ProgramStatus::Active {
            (card_with("Landing page", v.offer(&Values::default().with("program", &program.name).at(LANDING), "Edit"), copyable(&sign_up)))
        }
        (panel(f.post("Save program", program_form::fields(&f, &program, currency))))
        (activity::card_for(&v, &[SubjectType::Program], &program.name).await?)
    };
    let columns = preview::beside(&v, content).await?;
    let actions = html! {
        (v.offer(&format!("/dashboard/flows?program_id={}", escaped(&program.name)), "Its flows"))
        (v.offer(&format!("/dashboard/affiliates?program_id={}", escaped(&program.name)), "Its affiliates"))
    };
    Screen::new(&program.title)
        .status(badge(program.status))
        .lead("A change applies from the next order on. Approval rules also govern pending orders.")
        .actions(actions)
        .show(html! { @if let Some(totals) = totals.first() { (figures(totals, currency)) } (columns) })
}

async fn update(v: PageRequest) -> Result<Answer> {
    let edit = program_form::changes(&v)?;
    if backtests::is_wanted(&v) {
        let old = programs::get(&v, v.variables.get("name")).await?;
        let new = edit.apply(old.clone()).map_err(|denial| program_form::reworded(denial.into()))?;
        return backtests::try_out(&v, |it| it.change_program(&old, new, v.business.currency)).await;
    }
    programs::update(&v, v.variables.get("name"), &edit).await.map_err(program_form::reworded)?;
    v.back("Program saved.")
}
