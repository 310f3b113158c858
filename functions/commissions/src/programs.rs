use tributary_app::affiliates::applications;
use tributary_app::commissions::programs;
use tributary_app::reports::programs::ProgramStats;
use tributary_app::runtime::totals::InCurrency;
use tributary_app::{Cx, Result, reports};
use tributary_domain::accounts::Permission::{ReportsRead, SettingsRead, SettingsWrite};
use tributary_domain::affiliates::{Application, TermsVersion};
use tributary_domain::commissions::{Program, ProgramInput, ProgramStatus};
use tributary_domain::denial::Denial;
use tributary_domain::input::choice;
use tributary_domain::inputs;
use tributary_domain::reports::DayFilter;
use tributary_web::{Access, Bare, Body, Call, Patch, Query, Route};

use crate::program_view::{ProgramView, PublicProgram};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /affiliate/programs", SettingsRead, "List programs", list),
        Route::new("POST /affiliate/programs", SettingsWrite, "Create a program", create)
            .explained("A new program is a `draft`, which earns nothing, unless `status` says otherwise.")
            .example(
                r#"{
                    "name": "partners",
                    "title": "Partner program",
                    "status": "active",
                    "commission": {"type": "percentage", "percentage": 20}
                }"#,
            ),
        Route::new("GET /affiliate/programs/{name}", SettingsRead, "Read a program", show),
        Route::new("PUT /affiliate/programs/{name}", SettingsWrite, "Merge changes into a program", update)
            .explained(
                "Objects are merged field by field, and arrays are replaced. Null for a whole block \
                 restores its starting values. The name cannot change.",
            )
            .example(r#"{"payout": {"holdDays": 30}, "recurring": {"months": 12}}"#),
        Route::new(
            "GET /affiliate/programs/{name}/terms/{version}",
            SettingsRead,
            "Read a text that a program's terms have had",
            terms,
        ),
        Route::new(
            "GET /client/affiliate/programs",
            Access::ANY_KEY,
            "List the programs that can be joined",
            list_public,
        )
        .for_browsers(),
        Route::new("GET /affiliate/stats/program/{name}", ReportsRead, "Read a program's stats", stats),
    ]
}

inputs! {
    struct WithStatus {
        status: Option<ProgramStatus> = nullable(choice().about("Keeps only the programs in this status.")),
    }
}

async fn with_applications(cx: &Cx, programs: Vec<Program>) -> Result<Vec<(Program, Application)>> {
    let names: Vec<&str> = programs.iter().map(|it| it.name.as_str()).collect();
    let applications = applications::of_each(cx, &names).await?;
    Ok(programs.into_iter().zip(applications).collect())
}

async fn views(cx: &Cx, programs: Vec<Program>) -> Result<Vec<ProgramView>> {
    let stats = reports::programs::stats(cx, &programs, DayFilter::default(), cx.business.currency).await?;
    let all = with_applications(cx, programs).await?.into_iter().zip(stats);
    Ok(all
        .map(|((program, application), stats)| {
            ProgramView::new(program, application, stats, cx.business.currency)
        })
        .collect())
}

async fn view<const STATUS: u16>(cx: &Cx, program: Program) -> Result<Bare<ProgramView, STATUS>> {
    Ok(Bare(views(cx, vec![program]).await?.remove(0)))
}

async fn list(call: Call, Query(filter): Query<WithStatus>) -> Result<Bare<Vec<ProgramView>>> {
    views(&call, programs::list(&call, filter.status).await?).await.map(Bare)
}

async fn create(call: Call, Body(input): Body<ProgramInput>) -> Result<Bare<ProgramView, 201>> {
    view(&call, programs::create_with_application(&call, input).await?).await
}

async fn show(call: Call, (): ()) -> Result<Bare<ProgramView>> {
    view(&call, programs::get(&call, call.path.get("name")).await?).await
}

async fn update(call: Call, Patch(edit): Patch<ProgramInput>) -> Result<Bare<ProgramView>> {
    view(&call, programs::update_with_application(&call, call.path.get("name"), &edit).await?).await
}

async fn list_public(call: Call, (): ()) -> Result<Bare<Vec<PublicProgram>>> {
    let all = with_applications(&call, programs::list(&call, Some(ProgramStatus::Active)).await?).await?;
    Ok(Bare(
        all.into_iter()
            .map(|(program, application)| PublicProgram::new(program, application, call.business.currency))
            .collect(),
    ))
}

async fn terms(call: Call, (): ()) -> Result<Bare<TermsVersion>> {
    let version = call.path.get("version").parse().map_err(|_| Denial::NotFound("Version of the terms"))?;
    applications::terms(&call, call.path.get("name"), version).await.map(Bare)
}

async fn stats(
    call: Call,
    Query((days, InCurrency(currency))): Query<(DayFilter, InCurrency)>,
) -> Result<Bare<ProgramStats>> {
    let program = programs::get(&call, call.path.get("name")).await?;
    Ok(Bare(reports::programs::stats(&call, &[program], days, currency).await?.remove(0)))
}
