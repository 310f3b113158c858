//! Editing a program's landing page beside a preview of it.

use serde_json::{Value, json};
use tributary_app::accounts::settings;
use tributary_app::affiliates::applications;
use tributary_app::commissions::programs;
use tributary_domain::affiliates::{Application, ApplicationQuestion, QuestionKind};
use tributary_domain::commissions::{Program, ProgramStatus};
use tributary_domain::limits;
use tributary_domain::names::Named;

use super::{LANDING, STARTER, beside_preview, chosen_program, program_picker};
use crate::landing::{self, Landing};
use crate::prelude::*;

const QUESTIONS: &str = "application.questions";

pub fn route() -> PageRoute {
    PageRoute::new(LANDING, &[SettingsRead], show).on("landing", &[SettingsWrite], save).on(
        "open",
        &[SettingsWrite],
        open,
    )
}

fn values(application: &Application) -> Values {
    let mut values = Values::default()
        .maybe("application.headline", application.headline.as_ref())
        .maybe("application.body", application.body.as_ref())
        .maybe("application.terms", application.terms.as_ref())
        .with("application.autoApprove", application.auto_approve);
    for (place, question) in application.questions.iter().enumerate() {
        let name = |field: &str| format!("{QUESTIONS}.{place}.{field}");
        values = values
            .with(&name("id"), &question.id)
            .with(&name("label"), &question.label)
            .maybe(&name("type"), Some(question.kind).filter(|kind| *kind != QuestionKind::Text))
            .with(&name("options"), question.options.join("\n"))
            .maybe(&name("required"), question.is_required.then_some(true));
    }
    values
}

/// What the form holds, unchecked. A saved question whose words are cleared is gone.
fn typed(values: &Values) -> Application {
    let text = |name: &str| Some(values.get(name).to_owned()).filter(|text| !text.trim().is_empty());
    let question = |place: usize| {
        let field = |field: &str| values.get(&format!("{QUESTIONS}.{place}.{field}")).trim();
        let kind = QuestionKind::from_name(field("type")).unwrap_or_default();
        let options = field("options")
            .lines()
            .map(str::trim)
            .filter(|it| !it.is_empty() && kind == QuestionKind::Choice);
        ApplicationQuestion {
            id: field("id").into(),
            label: field("label").into(),
            kind,
            options: options.map(Into::into).collect(),
            is_required: field("required") == "true",
        }
    };
    Application {
        headline: text("application.headline"),
        body: text("application.body"),
        questions: (0..values.rows(QUESTIONS))
            .map(question)
            .filter(|it| it.id.is_empty() || !it.label.is_empty())
            .collect(),
        terms: text("application.terms"),
        auto_approve: values.get("application.autoApprove") == "true",
    }
}

fn request(values: &Values) -> Value {
    let Application { headline, body, questions, terms, auto_approve } = typed(values);
    let question = |it: &ApplicationQuestion| json!({"id": it.id, "label": it.label, "type": it.kind.name(), "options": it.options, "required": it.is_required});
    let questions: Vec<Value> = questions.iter().map(question).collect();
    json!({"application": {
        "headline": headline, "body": body, "questions": questions, "terms": terms, "autoApprove": auto_approve,
    }})
}

fn fields(f: &FormView) -> Markup {
    let question = |row: &str| {
        let name = |field: &str| format!("{row}.{field}");
        let kinds = pairs(&[("", "Text"), ("url", "A web address"), ("choice", "A choice")]);
        html! {
            (f.hidden(&name("id")))
            div.wide { (f.text(&name("label"), "Question")) }
            (f.select(&name("type"), "Answer", kinds))
            (f.select(&name("required"), "Needed", pairs(&[("", "Optional"), ("true", "Required")])))
            (f.area(&name("options"), "Choices").lines(3).hint("One on each line.").when(&name("type"), "choice"))
        }
    };
    html! {
        div.wide { (f.text("application.headline", "Headline").hint("Blank says “Become an affiliate”.")) }
        (f.area("application.body", "Text").lines(8).hint(
            "Markdown: **bold**, # a heading, - a list, [a link](https://…). The offer is written from your rules."
        ))
        h2 { "Questions" }
        p.hint { "Applicants give a name and an email. Ask up to " (limits::QUESTIONS) " more things. Clear a question to remove it." }
        (f.rows(QUESTIONS, "Question", question))
        h2 { "Terms and approval" }
        (f.area("application.terms", "Terms").lines(6).hint(
            "Markdown. Each text is kept as a version, and the portal asks affiliates to accept a new one."
        ))
        (f.check("application.autoApprove", "Approve applicants automatically")
            .hint("They become active once they open a link that we mail them."))
    }
}

/// Where it can be seen, or why it cannot.
async fn standing(v: &PageRequest, program: &Program) -> Result<Markup> {
    let is_open = v.rules().await?.general.settings.allow_self_registration;
    let (address, of_program) =
        (landing::address(v, &program.name), Values::default().with("program", &program.name));
    Ok(html! {
        @if !is_open {
            div.notice.warn { p { "Sign-up is closed, so nobody can see this page." } (v.button("open", "Open sign-up")) }
        } @else if program.status != ProgramStatus::Active {
            (caution(html! {
                "Nobody can see this page until you "
                (v.link(&format!("/dashboard/programs/{}", escaped(&program.name)), "make the program active")) "."
            }))
        } @else {
            div.actions { (copyable(&v.url(&address))) a.button.small href=(address) { "Open the page" } }
        }
        @if program.starter.is_none() {
            (caution(html! {
                "Those whom you approve get no link until you " (v.link(&of_program.at(STARTER), "enter your shop's address")) "."
            }))
        }
    })
}

async fn show(v: PageRequest) -> Result<Answer> {
    let program = chosen_program(&v).await?;
    let f = v.edit_form("landing", values(&applications::of(&v, &program.name).await?));
    let mut application = typed(f.values());
    application.questions.retain(|question| !question.label.is_empty());
    application.questions.iter_mut().enumerate().for_each(|(place, it)| it.id = format!("q{place}"));
    let landing = Landing::of(&v, program.clone(), application).await?;
    let sample = html! {
        fieldset.fields disabled { (landing.fields(&v.blank_form("sample"))) div.submit { span.button.primary { "Apply to join" } } }
    };
    let preview = landing.page(html! { p.title { (landing.title()) } }, sample);
    let editor = f.previewed("Save landing page", fields(&f), Markup::default());
    Screen::new("Landing page")
        .lead("Where people read your offer, and apply.")
        .with_inset(landing.brand)
        .show(html! {
            (program_picker(&v, &program).await?)
            (standing(&v, &program).await?)
            (beside_preview(editor, html! { h2 { "Preview" } }, preview))
        })
}

async fn save(v: PageRequest) -> Result<Answer> {
    let before = chosen_program(&v).await?;
    let after = programs::update_with_application(&v, &before.name, &v.changes(request, &[])?).await?;
    match after.terms_version.filter(|_| after.terms_version != before.terms_version) {
        Some(version) => v.back(&format!(
            "Landing page saved. Affiliates are asked to accept version {version} of the terms."
        )),
        None => v.back("Landing page saved."),
    }
}

async fn open(v: PageRequest) -> Result<Answer> {
    settings::update(&v, &v.read(&json!({"allow_self_registration": true}))?.into_edit()).await?;
    v.back("Sign-up is open.")
}
