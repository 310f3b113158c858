//! One labelled control, with its hint and its error.

use maud::{Markup, Render, html};
use tributary_domain::names::Named;

use super::format::sentence;
use crate::typing::Kind;

/// Each choice's value and label.
pub type Options = Vec<(String, String)>;

pub fn named<T: Named>() -> Options {
    T::ALL.iter().map(|choice| (choice.name().to_owned(), sentence(choice.name()))).collect()
}

pub fn pairs(options: &[(&str, &str)]) -> Options {
    options.iter().map(|option| (option.0.to_owned(), option.1.to_owned())).collect()
}

#[derive(Default)]
pub(super) enum Control {
    #[default]
    Text,
    /// Text, since a browser's own number field rounds and drops what it cannot read.
    Number,
    Typed(&'static str),
    Area,
    Select,
    Check,
}

#[derive(Default)]
pub struct Field {
    pub(super) control: Control,
    pub(super) id: String,
    pub(super) name: String,
    pub(super) label: String,
    pub(super) value: String,
    pub(super) error: Option<String>,
    /// A select's choices, or a text's suggestions.
    pub(super) options: Options,
    pub(super) hint: Option<String>,
    pub(super) is_required: bool,
    pub(super) lines: Option<u8>,
    pub(super) kind: Option<Kind>,
    /// Where the script asks for suggestions that fit what is typed.
    pub(super) source: Option<&'static str>,
    pub(super) autocomplete: Option<&'static str>,
    pub(super) condition: Option<(String, String)>,
}

impl Field {
    pub fn hint(self, hint: &str) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    /// How tall a text area starts.
    pub fn lines(self, lines: u8) -> Self {
        Self { lines: Some(lines), ..self }
    }

    /// Says that it asks for the visitor's own data, which the browser may fill in.
    pub fn own(self, autocomplete: &'static str) -> Self {
        Self { autocomplete: Some(autocomplete), ..self }
    }

    pub fn holding(self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// It takes a percent sign while the select `name` says `percentage`.
    pub fn rate_if(self, name: &'static str) -> Self {
        self.holding(Kind::RateIf(name))
    }

    /// A search box that starts with `text`, and shows the problems of the field that it stands for.
    pub fn searching(self, source: &'static str, text: Option<String>, error: Option<String>) -> Self {
        Self { source: Some(source), value: text.unwrap_or(self.value), error, ..self }
    }

    pub fn suggesting(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Adds a first choice without a value.
    pub fn or_blank(mut self, label: &str) -> Self {
        self.options.insert(0, (String::new(), label.into()));
        self
    }

    /// The script hides it unless the select `name` has one of these space-separated values.
    pub fn when(self, name: &str, values: &str) -> Self {
        Self { condition: Some((name.into(), values.into())), ..self }
    }

    fn control(&self) -> Markup {
        let id = &self.id;
        let notes = [
            self.hint.as_ref().map(|_| format!("{id}-hint")),
            self.error.as_ref().map(|_| format!("{id}-error")),
        ];
        let described =
            Some(notes.into_iter().flatten().collect::<Vec<_>>().join(" ")).filter(|it| !it.is_empty());
        let (described, invalid) = (described.as_deref(), self.error.as_ref().map(|_| "true"));
        let kind = if let Control::Typed(kind) = self.control { kind } else { "text" };
        let list = (!self.options.is_empty() || self.source.is_some()).then(|| format!("{id}-options"));
        match self.control {
            Control::Check => html! {
                // A box that is not ticked sends nothing, which an edit would read as no change.
                input type="hidden" name=(self.name) value="false";
                input type="checkbox" id=(id) name=(self.name) value="true" checked[self.value == "true"]
                    aria-describedby=[described] aria-invalid=[invalid];
            },
            Control::Select => html! {
                select id=(id) name=(self.name) aria-describedby=[described] aria-invalid=[invalid] {
                    @for (value, label) in &self.options {
                        option value=(value) selected[*value == self.value] { (label) }
                    }
                }
            },
            Control::Area => html! {
                // Browsers drop one line break after the opening tag.
                textarea id=(id) name=(self.name) rows=(self.lines.unwrap_or(4)) required[self.is_required]
                    aria-describedby=[described] aria-invalid=[invalid] { "\n" (self.value) }
            },
            Control::Text | Control::Number | Control::Typed(_) => html! {
                input type=(kind) id=(id) name=(self.name) required[self.is_required] list=[list.as_deref()]
                    value=[(!matches!(kind, "password" | "file")).then_some(self.value.as_str())]
                    inputmode=[matches!(self.control, Control::Number).then_some("decimal")]
                    autocomplete=(self.autocomplete.unwrap_or("off")) data-suggest=[self.source]
                    aria-describedby=[described] aria-invalid=[invalid];
                @if let Some(kind) = self.kind { input type="hidden" name="_kind" value=(kind.marking(&self.name)); }
                @if let Some(list) = &list {
                    datalist id=(list) {
                        @for (value, label) in &self.options { option value=(value) { (label) } }
                    }
                }
            },
        }
    }
}

impl Render for Field {
    fn render(&self) -> Markup {
        let is_check = matches!(self.control, Control::Check);
        let is_wide = matches!(self.control, Control::Area);
        let label = html! { label for=(self.id) { (self.label) } };
        html! {
            div.field.check[is_check].wide[is_wide]
                data-when=[self.condition.as_ref().map(|it| it.0.as_str())]
                data-is=[self.condition.as_ref().map(|it| it.1.as_str())] {
                @if is_check { (self.control()) (label) } @else { (label) (self.control()) }
                @if let Some(error) = &self.error { p.error id={ (self.id) "-error" } { (error) } }
                @if let Some(hint) = &self.hint { p.hint id={ (self.id) "-hint" } { (hint) } }
            }
        }
    }
}
