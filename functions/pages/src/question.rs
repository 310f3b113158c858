//! The page that shows what a form is about to do, and asks.
//!
//! It sends the same form again, with the answer. It has no field in which Enter would answer, and needs no script.

use tributary_domain::limits;

use crate::prelude::*;

/// Holds a digest of the terms that were agreed to.
const AGREED: &str = "_confirmed";
/// Asks for the form again, as it was filled in.
pub const GO_BACK: &str = "_back";
/// A button's own question. The script asks it in a dialog, and then leaves this field out.
pub const SHORT_QUESTION: &str = "_ask";

pub struct Question {
    title: String,
    button: String,
    body: Markup,
    is_grave: bool,
    terms: String,
    fixed: Values,
    /// The name and label of a text to send with the answer.
    note: Option<(&'static str, &'static str)>,
}

impl Question {
    pub fn new(title: &str, button: &str, body: Markup) -> Self {
        let (title, button) = (title.into(), button.into());
        Self {
            title,
            button,
            body,
            is_grave: false,
            terms: String::new(),
            fixed: Values::default(),
            note: None,
        }
    }

    /// For what takes money away, or destroys something.
    pub fn grave(self) -> Self {
        Self { is_grave: true, ..self }
    }

    /// It is asked again if these are no longer the same when the answer comes.
    pub fn on_terms(self, terms: impl std::fmt::Debug) -> Self {
        Self { terms: format!("{terms:?}"), ..self }
    }

    pub fn with_note(self, name: &'static str, label: &'static str) -> Self {
        Self { note: Some((name, label)), ..self }
    }

    /// Sends this value with the answer, in place of what was typed.
    pub fn fixing(self, name: &str, value: impl ToString) -> Self {
        Self { fixed: self.fixed.with(name, value), ..self }
    }
}

impl PageRequest {
    pub fn is_answer(&self) -> bool {
        !self.posted.get(AGREED).is_empty()
    }

    /// The page that asks, or `None` once the answer is yes.
    pub fn ask(&self, question: Question) -> Option<Result<Answer>> {
        let terms = self.keyring().digest("question", &question.terms).0;
        if self.posted.get(AGREED) == terms {
            return None;
        }
        let carried = self.posted.clone().without(&[
            "_form",
            "_token",
            "_once",
            AGREED,
            question.note.unwrap_or_default().0,
        ]);
        let f = self.blank_form(self.posted.get("_form")).keyed(self.posted.get("_once"));
        let form = f.bare(html! {
            @for (name, value) in carried.iter().chain(question.fixed.iter()) {
                input type="hidden" name=(name) value=(value);
            }
            @if let Some((name, label)) = question.note {
                label.note { (label) textarea name=(name) rows="3" maxlength=(limits::NOTE_CHARS) { (self.posted.get(name)) } }
            }
            div.actions {
                button.button.primary.grave[question.is_grave] name=(AGREED) value=(terms) { (question.button) }
                button.button name=(GO_BACK) value="1" { "Go back" }
            }
        });
        Some(Screen::new(&question.title).lead("Nothing has been changed yet.").show(html! {
            @if self.is_answer() { (caution("This has changed since you were asked. Check it again.")) }
            div.card.question { (question.body) (form) }
        }))
    }
}
