//! A form that is shown again, with its problems in the words of its own labels.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use maud::{Markup, html};
use tributary_app::Error;
use tributary_domain::denial::{Cause, Denial, Problem};
use tributary_domain::input::Problems;

use crate::failure;
use crate::values::Values;

/// What drawing the form leaves for the top of the page, which is drawn after it.
#[derive(Default)]
pub(super) struct Drawn {
    /// By the name of the field.
    pub labels: BTreeMap<String, String>,
    pub filter: Markup,
}

#[derive(Clone)]
pub struct Refused {
    pub form: String,
    pub values: Values,
    /// `None` if the person went back from a question.
    pub denial: Option<Denial>,
    drawn: Arc<Mutex<Drawn>>,
}

impl Refused {
    pub fn new(form: &str, values: Values, denial: Option<Denial>) -> Self {
        Self { form: form.into(), values, denial, drawn: Arc::default() }
    }

    pub(super) fn drawn(&self) -> MutexGuard<'_, Drawn> {
        self.drawn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What is wrong with a field. A list's field also shows the problems of its items.
    pub(super) fn error(&self, name: &str, label: &str) -> Option<String> {
        let Denial::Invalid(problems) = self.denial.as_ref()? else {
            return self.denial.as_ref().filter(|denial| denial.field() == Some(name)).map(Denial::message);
        };
        let inner = format!("{name}.");
        let field = problems.fields.keys().find(|field| *field == name || field.starts_with(&inner))?;
        self.drawn().labels.insert(field.clone(), label.into());
        let own = problems.iter().filter(|problem| problem.field == field);
        Some(own.map(|problem| told(problem, Some(label))).collect::<Vec<_>>().join(" "))
    }

    pub(super) fn alert(&self) -> Markup {
        let drawn = self.drawn();
        html! {
            @match &self.denial {
                None => {},
                Some(Denial::Invalid(problems)) => div.alert role="alert" {
                    strong { "Check what you entered." }
                    ul {
                        @for problem in problems.iter().take(10) {
                            li { (told(problem, drawn.labels.get(problem.field).map(String::as_str))) }
                        }
                    }
                },
                Some(denial) => div.alert role="alert" { (failure::explain(denial)) },
            }
        }
    }
}

/// The API's words, and a person's.
const PLAINER: [(&str, &str); 3] = [
    ("an integer", "a whole number"),
    ("not have more than 0 decimals", "be a whole number"),
    ("on or after from", "on or after the first one"),
];

pub fn told(problem: Problem, label: Option<&str>) -> String {
    let ending = match problem.cause {
        Cause::Missing => Ok("is required".into()),
        Cause::NotANumber => Ok("must be a number, such as 12.5".into()),
        Cause::TooLong { most } => Ok(format!("must not be longer than {most} characters")),
        other => other.ending().map(|ending| {
            let ending = ending.trim_start_matches("field ").to_owned();
            PLAINER.iter().fold(ending, |text, (api, plain)| text.replace(api, plain))
        }),
    };
    match (ending, label) {
        (Ok(ending), Some(label)) => format!("“{}” {ending}.", label.split(" (").next().unwrap_or(label)),
        (Ok(ending), None) => format!("The {} {ending}.", problem.name().replace('_', " ")),
        (Err(sentence), _) => sentence,
    }
}

/// Gives each problem the field and the cause that `place` names, where a form's are not the API's.
pub fn refile(error: Error, place: impl Fn(Problem) -> (String, Cause)) -> Error {
    let Error::Denied(Denial::Invalid(problems)) = &error else { return error };
    let mut moved = Problems::default();
    problems.iter().map(place).for_each(|(field, cause)| moved.refuse(&field, cause));
    Denial::Invalid(moved).into()
}

/// Gives each problem the sentence that `words` has for it, if any.
pub fn reword(error: Error, words: impl Fn(Problem) -> Option<String>) -> Error {
    refile(error, |problem| {
        (problem.field.into(), words(problem).map_or(problem.cause.clone(), Cause::Stated))
    })
}
