//! Forms. One that was refused comes back with what was typed, and each error beside its field.

use http::StatusCode;
use maud::{Markup, Render, html};
use tributary_app::{Error, Result, random_text};

use tributary_web::status_of;

use super::field::{Control, Field, Options};
pub use super::refusal::{Refused, refile, reword};
use crate::changes::SHOWN;
use crate::question::{GO_BACK, SHORT_QUESTION};
use crate::typing::Kind;
use crate::values::Values;

/// The name of the form that makes a page's query.
pub const FILTER: &str = "filter";
/// The id of a form that has come back with what was typed.
pub const SHOWN_AGAIN: &str = "typed";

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
        self.refused = Some(Refused::new(form, values, Some(denial)));
        Ok(status)
    }

    pub fn view(&self, name: &str, initial: Values) -> FormView {
        let refused = self.refused.as_ref().filter(|refused| refused.form == name);

        FormView {
            name: name.into(),
            address: self.address.clone(),
            token: self.token.clone(),
            is_barred: self.barred.contains(&name),
            refused: refused.cloned(),
            key: random_text(20),
            second_button: Markup::default(),
            values: refused.map_or(initial, |refused| refused.values.clone()),
        }
    }

    /// Says at the top of the page why a form was refused.
    pub fn alert(&self) -> Markup {
        self.refused.as_ref().map(Refused::alert).unwrap_or_default()
    }

    /// The bar of filters, once a page whose filter was refused has drawn it.
    pub fn refused_filter(&self) -> Markup {
        self.refused.as_ref().map(|refused| refused.drawn().filter.clone()).unwrap_or_default()
    }
}

fn read_only() -> Markup {
    html! { p.hint.wide { "Your role or key lets you read this, but not change it." } }
}

/// One form.
pub struct FormView {
    name: String,
    address: String,
    token: String,
    is_barred: bool,
    refused: Option<Refused>,
    /// New each time that the form is shown, so that a double click counts once.
    key: String,
    second_button: Markup,
    values: Values,
}

impl FormView {
    pub fn error(&self, name: &str, label: &str) -> Option<String> {
        self.refused.as_ref()?.error(name, label)
    }

    /// With the key of the form that it goes on from.
    pub fn keyed(self, key: &str) -> Self {
        Self { key: key.into(), ..self }
    }

    /// It stands after the main one, which Enter therefore still presses.
    pub fn with_button(self, second_button: Markup) -> Self {
        Self { second_button, ..self }
    }

    pub fn is_shown_again(&self) -> bool {
        self.refused.is_some()
    }

    /// What its fields hold.
    pub fn values(&self) -> &Values {
        &self.values
    }

    fn field(&self, control: Control, name: &str, label: &str) -> Field {
        Field {
            control,
            id: format!("{}-{}", self.name, name.replace('.', "-")),
            name: name.into(),
            label: label.into(),
            value: self.values.get(name).into(),
            error: self.error(name, label),
            ..Field::default()
        }
    }

    pub fn text(&self, name: &str, label: &str) -> Field {
        self.field(Control::Text, name, label)
    }

    pub fn number(&self, name: &str, label: &str) -> Field {
        let kind = if label.contains("(%)") { Kind::Rate } else { Kind::Number };
        self.field(Control::Number, name, label).holding(kind)
    }

    pub fn email(&self, name: &str, label: &str) -> Field {
        self.field(Control::Typed("email"), name, label)
    }

    pub fn url(&self, name: &str, label: &str) -> Field {
        self.field(Control::Typed("url"), name, label).holding(Kind::Address)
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
        let (error, error_id) = (self.error(list, legend), format!("{}-{list}-error", self.name));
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
        self.rows_and(3, list, noun, row)
    }

    pub fn rows_and(&self, spare: usize, list: &str, noun: &str, row: impl Fn(&str) -> Markup) -> Markup {
        let count = self.values.rows(list) + spare;
        html! {
            @for index in 0..count {
                fieldset.row.wide { legend { (noun) " " (index + 1) } (row(&format!("{list}.{index}"))) }
            }
            p.hint.wide { "Blank rows are left out. Saving adds more." }
        }
    }

    /// A form without a layout or a button.
    pub fn bare(&self, content: Markup) -> Markup {
        self.element(None, None, content)
    }

    /// A form whose answer the script puts in the place of the element with the id `result`. Without the
    /// script it opens a tab of its own. Either way, what was typed into the page's other forms stays.
    pub fn aside(&self, result: &str, submit: &str, fields: Markup) -> Markup {
        self.element(None, Some(result), self.laid_out(submit, fields))
    }

    fn element(&self, encoding: Option<&str>, result: Option<&str>, content: Markup) -> Markup {
        html! {
            form method="post" action={ (self.address) @if let Some(id) = result { "#" (id) } } enctype=[encoding]
                data-result=[result] target=[result.map(|_| "_blank")] novalidate {
                input type="hidden" name="_form" value=(self.name);
                input type="hidden" name="_token" value=(self.token);
                input type="hidden" name="_once" value=(self.key);
                (self.hidden(SHOWN))
                (content)
            }
        }
    }

    /// A session that may not send it can still read it.
    fn laid_out(&self, submit: &str, fields: Markup) -> Markup {
        html! {
            fieldset.fields id=[self.is_shown_again().then_some(SHOWN_AGAIN)] disabled[self.is_barred] {
                (fields)
                @if !self.is_barred { div.submit.actions { button.button.primary { (submit) } (self.second_button) } }
                @else { (read_only()) }
            }
        }
    }

    pub fn post(&self, submit: &str, fields: Markup) -> Markup {
        self.bare(self.laid_out(submit, fields))
    }

    /// A form that the page's `data-follows` parts are drawn from. The script keeps them up with what is typed,
    /// and without it a button does. `more` stands below the buttons.
    pub fn previewed(&self, submit: &str, fields: Markup, more: Markup) -> Markup {
        self.bare(html! {
            fieldset.fields data-previewed disabled[self.is_barred] {
                (fields)
                @if !self.is_barred {
                    div.submit.actions {
                        button.button.primary { (submit) }
                        button.button name=(GO_BACK) value="1" data-unscripted { "Update the preview" }
                    }
                    (more)
                } @else { (read_only()) }
            }
        })
    }

    pub fn upload(&self, submit: &str, fields: Markup) -> Markup {
        self.element(Some("multipart/form-data"), None, self.laid_out(submit, fields))
    }

    /// A form that is folded away under its title until it is wanted.
    pub fn folded(&self, title: &str, submit: &str, fields: Markup) -> Markup {
        html! {
            @if !self.is_barred {
                details.card.fold open[self.is_shown_again()] { summary { (title) } (self.post(submit, fields)) }
            }
        }
    }

    /// A bar of filters.
    pub fn search(&self, fields: Markup) -> Markup {
        let bar = html! { form.filters method="get" novalidate { (fields) button.button { "Apply" } } };
        self.refused.iter().for_each(|refused| refused.drawn().filter = bar.clone());
        bar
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

    /// For one whose handler asks before it does what cannot be undone.
    pub fn grave(self) -> Self {
        Self { class: "button danger", ..self }
    }

    /// For what cannot be undone, and takes one sentence to explain.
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
            @if let Some(question) = &self.question { input type="hidden" name=(SHORT_QUESTION) value=(question); }
            button class=(self.class) { (self.label) }
        })
    }
}
