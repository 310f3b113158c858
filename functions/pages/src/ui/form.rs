//! Forms. One that was refused comes back with what was typed, and each error beside its field.

use http::StatusCode;
use maud::{Markup, Render, html};
use tributary_app::{Error, Result, random_text};
use tributary_domain::denial::{Denial, Problem};
use tributary_domain::input::Problems;
use tributary_web::status_of;

use super::field::{Control, Field, Options};
use crate::failure;
use crate::values::Values;

/// The name of the form that makes a page's query.
pub const FILTER: &str = "filter";

#[derive(Clone)]
pub struct Refused {
    pub form: String,
    pub values: Values,
    pub denial: Denial,
}

/// What the forms of one page share.
#[derive(Clone, Default)]
pub struct Forms {
    pub address: String,
    pub token: String,
    /// The forms that the session lacks a scope for.
    pub barred: Vec<&'static str>,
    pub refused: Option<Refused>,
}

impl Forms {
    pub fn at(address: &str) -> Self {
        Self { address: address.into(), ..Self::default() }
    }

    /// Keeps a refusal to show with the form, and returns its status. A fault is passed on.
    pub fn refuse(&mut self, form: &str, values: Values, error: Error) -> Result<StatusCode> {
        let status = status_of(&error).0;
        let Error::Denied(denial) = error else { return Err(error) };
        self.refused = Some(Refused { form: form.into(), values, denial });
        Ok(status)
    }

    pub fn view(&self, name: &str, initial: Values) -> FormView {
        let refused = self.refused.as_ref().filter(|refused| refused.form == name);
        let mut problems = Problems::default();
        match refused.map(|refused| &refused.denial) {
            Some(Denial::Invalid(own)) => problems = own.clone(),
            Some(denial) => {
                denial.field().into_iter().for_each(|field| problems.add(field, denial.message()))
            }
            None => {}
        }
        FormView {
            name: name.into(),
            address: self.address.clone(),
            token: self.token.clone(),
            is_barred: self.barred.contains(&name),
            is_refused: refused.is_some(),
            values: refused.map_or(initial, |refused| refused.values.clone()),
            problems,
        }
    }

    /// Says at the top of the page why a form was refused.
    pub fn alert(&self) -> Markup {
        let Some(refused) = &self.refused else { return Markup::default() };
        html! {
            div.alert role="alert" {
                @if let Denial::Invalid(problems) = &refused.denial {
                    strong { "Check what you entered." }
                    ul { @for message in problems.fields.values().flatten().take(10) { li { (message) } } }
                } @else {
                    (failure::explain(&refused.denial))
                }
            }
        }
    }
}

/// Gives each problem the field and the sentence that `place` names, where a form's are not the API's.
pub fn refile(error: Error, place: impl Fn(Problem) -> (String, String)) -> Error {
    let Error::Denied(Denial::Invalid(problems)) = &error else { return error };
    let mut moved = Problems::default();
    for (field, sentence) in problems.iter().map(place) {
        moved.add(&field, sentence);
    }
    Denial::Invalid(moved).into()
}

/// Gives each problem the sentence that `words` has for it, if any.
pub fn reword(error: Error, words: impl Fn(Problem) -> Option<String>) -> Error {
    refile(error, |problem| (problem.field.into(), words(problem).unwrap_or_else(|| problem.sentence())))
}

/// One form.
pub struct FormView {
    name: String,
    address: String,
    token: String,
    is_barred: bool,
    is_refused: bool,
    values: Values,
    problems: Problems,
}

impl FormView {
    /// A list's field also shows the problems of its items.
    fn error(&self, name: &str) -> Option<String> {
        let inner = format!("{name}.");
        let own = self.problems.fields.iter().find(|(field, _)| *field == name || field.starts_with(&inner));
        own.map(|(_, messages)| messages.join(" "))
    }

    fn field(&self, control: Control, name: &str, label: &str) -> Field {
        Field {
            control,
            id: format!("{}-{}", self.name, name.replace('.', "-")),
            name: name.into(),
            label: label.into(),
            value: self.values.get(name).into(),
            error: self.error(name),
            ..Field::default()
        }
    }

    pub fn text(&self, name: &str, label: &str) -> Field {
        self.field(Control::Text, name, label)
    }

    pub fn number(&self, name: &str, label: &str) -> Field {
        self.field(Control::Number, name, label)
    }

    pub fn email(&self, name: &str, label: &str) -> Field {
        self.field(Control::Typed("email"), name, label)
    }

    pub fn url(&self, name: &str, label: &str) -> Field {
        self.field(Control::Typed("url"), name, label)
    }

    pub fn date(&self, name: &str, label: &str) -> Field {
        self.field(Control::Typed("date"), name, label)
    }

    /// What was typed is never sent back.
    pub fn password(&self, name: &str, label: &str) -> Field {
        self.field(Control::Typed("password"), name, label)
    }

    pub fn file(&self, name: &str, label: &str) -> Field {
        self.field(Control::Typed("file"), name, label)
    }

    pub fn area(&self, name: &str, label: &str) -> Field {
        self.field(Control::Area, name, label)
    }

    pub fn check(&self, name: &str, label: &str) -> Field {
        self.field(Control::Check, name, label)
    }

    pub fn select(&self, name: &str, label: &str, options: Options) -> Field {
        self.field(Control::Select, name, label).suggesting(options)
    }

    pub fn hidden(&self, name: &str) -> Markup {
        let value = self.values.get(name);
        html! { @if !value.is_empty() { input type="hidden" name=(name) value=(value); } }
    }

    pub fn is_ticked(&self, list: &str, value: &str) -> bool {
        self.values.all(&format!("{list}[]")).contains(&value)
    }

    /// Boxes that make a list.
    pub fn ticks(&self, list: &str, legend: &str, values: &[&str]) -> Markup {
        let (error, error_id) = (self.error(list), format!("{}-{list}-error", self.name));
        html! {
            fieldset.ticks.wide aria-describedby=[error.as_ref().map(|_| error_id.as_str())] {
                legend { (legend) }
                @for value in values {
                    label {
                        input type="checkbox" name={ (list) "[]" } value=(value)
                            checked[self.is_ticked(list, value)];
                        (value)
                    }
                }
                @if let Some(error) = &error { p.error.wide id=(error_id) { (error) } }
            }
        }
    }

    /// The list's rows and three spare ones. `row` gets the start of its fields' names.
    pub fn rows(&self, list: &str, noun: &str, row: impl Fn(&str) -> Markup) -> Markup {
        let count = self.values.rows(list) + 3;
        html! {
            @for index in 0..count {
                fieldset.row.wide { legend { (noun) " " (index + 1) } (row(&format!("{list}.{index}"))) }
            }
            p.hint.wide { "Blank rows are left out. Saving adds three more." }
        }
    }

    /// A form without a layout or a button. Its key is new each time it is shown, and makes a double
    /// click count once.
    pub fn bare(&self, content: Markup) -> Markup {
        self.element(None, content)
    }

    fn element(&self, encoding: Option<&str>, content: Markup) -> Markup {
        html! {
            form method="post" action=(self.address) enctype=[encoding] novalidate {
                input type="hidden" name="_form" value=(self.name);
                input type="hidden" name="_token" value=(self.token);
                input type="hidden" name="_once" value=(random_text(20));
                (content)
            }
        }
    }

    /// A session that may not send it can still read it.
    fn laid_out(&self, submit: &str, fields: Markup) -> Markup {
        html! {
            fieldset.fields disabled[self.is_barred] {
                (fields)
                @if !self.is_barred { div.submit { button.button.primary { (submit) } } }
            }
        }
    }

    pub fn post(&self, submit: &str, fields: Markup) -> Markup {
        self.bare(self.laid_out(submit, fields))
    }

    pub fn upload(&self, submit: &str, fields: Markup) -> Markup {
        self.element(Some("multipart/form-data"), self.laid_out(submit, fields))
    }

    /// A form that is folded away under its title until it is wanted.
    pub fn folded(&self, title: &str, submit: &str, fields: Markup) -> Markup {
        html! {
            @if !self.is_barred {
                details.card.fold open[self.is_refused] { summary { (title) } (self.post(submit, fields)) }
            }
        }
    }

    /// A bar of filters.
    pub fn search(&self, fields: Markup) -> Markup {
        html! { form.filters method="get" novalidate { (fields) button.button { "Apply" } } }
    }
}

/// A form that is one button. A session that may not send it does not see it.
pub struct Button {
    view: FormView,
    label: String,
    class: &'static str,
    subject: Option<String>,
    question: Option<String>,
}

impl Button {
    pub fn new(view: FormView, label: &str) -> Self {
        Self { view, label: label.into(), class: "button", subject: None, question: None }
    }

    pub fn primary(self) -> Self {
        Self { class: "button primary", ..self }
    }

    /// Names the row that it acts on.
    pub fn about(self, subject: impl ToString) -> Self {
        Self { subject: Some(subject.to_string()), ..self }
    }

    /// For what cannot be undone.
    pub fn confirming(self, question: &str) -> Self {
        Self { class: "button danger", question: Some(question.into()), ..self }
    }
}

impl Render for Button {
    fn render(&self) -> Markup {
        if self.view.is_barred {
            return Markup::default();
        }
        self.view.bare(html! {
            @if let Some(subject) = &self.subject { input type="hidden" name="_subject" value=(subject); }
            button class=(self.class) data-confirm=[self.question.as_deref()] { (self.label) }
        })
    }
}
