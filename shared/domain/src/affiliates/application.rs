//! What a program says to applicants and asks of them, and what they answer.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Registration;
use crate::accounts::slugify;
use crate::address;
use crate::denial::Cause;
use crate::input::{Fields, Input, Problems, boolean, choice, code, dictionary, list, object, text, trimmed};
use crate::limits;
use crate::time::Timestamp;

named! {
    pub enum QuestionKind {
        Text = "text",
        Url = "url",
        Choice = "choice",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ApplicationQuestion {
    pub id: String,
    pub label: String,
    pub kind: QuestionKind,
    /// Empty unless it is a choice.
    pub options: Vec<String>,
    pub is_required: bool,
}

impl Input for ApplicationQuestion {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "id",
            code(limits::QUESTION_ID_CHARS)
                .about("Names the answer in an affiliate's `answers`. By default it is made from the label."),
            &mut self.id,
        );
        f.required(
            "label",
            trimmed(limits::TEXT_CHARS).about("The question as the applicant reads it."),
            &mut self.label,
        );
        f.optional(
            "type",
            choice().about("Whether the answer is `text` (the default), a `url` or a `choice` of `options`."),
            &mut self.kind,
        );
        let option = trimmed(100).check(|it| !it.contains(char::is_control), "must be one line");
        f.optional(
            "options",
            list(option, 0, limits::QUESTION_OPTIONS).about("What a `choice` offers."),
            &mut self.options,
        );
        f.optional(
            "required",
            boolean().about("Whether the join page insists on an answer. By default false."),
            &mut self.is_required,
        );
        match (self.kind == QuestionKind::Choice, self.options.is_empty()) {
            (true, true) if f.are_valid(&["options"]) => f.reject_missing("options"),
            (false, false) if f.are_valid(&["type"]) => f.reject("options", "can only go with a choice"),
            _ => {}
        }
    }
}

/// A program's landing page and form.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Application {
    pub headline: Option<String>,
    pub body: Option<String>,
    pub questions: Vec<ApplicationQuestion>,
    pub terms: Option<String>,
    pub auto_approve: bool,
}

impl Input for Application {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "headline",
            trimmed(limits::TEXT_CHARS).about("The join page's heading. Null leaves the standard one."),
            &mut self.headline,
        );
        f.nullable(
            "body",
            text(limits::LANDING_CHARS).about("Markdown below the heading. Raw HTML is shown as text."),
            &mut self.body,
        );
        f.optional(
            "questions",
            list(object(), 0, limits::QUESTIONS)
                .about("What applicants are asked. An edit replaces them all."),
            &mut self.questions,
        );
        f.nullable(
            "terms",
            text(limits::TERMS_CHARS).about(
                "Markdown that affiliates accept. Each text is kept as a version, and the portal asks for a \
                 new one to be accepted.",
            ),
            &mut self.terms,
        );
        f.optional(
            "autoApprove",
            boolean().about(
                "Whether applicants become active unreviewed: at once by the API, and from the join page once \
                 they use a mailed link. By default false.",
            ),
            &mut self.auto_approve,
        );
        self.name_questions(f);
    }
}

impl Application {
    fn name_questions(&mut self, f: &Fields) {
        for place in 0..self.questions.len() {
            let ApplicationQuestion { id, label, .. } = &self.questions[place];
            if id.is_empty() {
                let stem = slugify(label, limits::QUESTION_ID_CHARS - 3).unwrap_or_else(|| "question".into());
                let mut ids =
                    std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
                let free = ids.find(|id| self.questions.iter().all(|other| other.id != *id));
                self.questions[place].id = free.unwrap_or_default();
            } else if self.questions[..place].iter().any(|earlier| earlier.id == *id) {
                f.reject(&format!("questions.{place}.id"), "must differ from every other question's");
            }
        }
    }

    /// What the join page insists on.
    pub fn check(&self, request: &RegistrationRequest, problems: &mut Problems) {
        for question in &self.questions {
            let cause = match (request.answers.get(&question.id), question.kind) {
                (None, _) if question.is_required => Cause::Missing,
                (Some(answer), QuestionKind::Url) if address::normalize(answer).is_none() => {
                    Cause::Breaks("must be a web address".into())
                }
                (Some(answer), QuestionKind::Choice) if !question.options.contains(answer) => {
                    Cause::Breaks("must be one of its options".into())
                }
                _ => continue,
            };
            problems.refuse(&format!("answers.{}", question.id), cause);
        }
        if self.terms.is_some() && !request.accept_terms {
            problems.add("accept_terms", "Accept the terms to apply.");
        }
    }

    /// In the order of the questions. One that answers no question follows, labelled with its id.
    pub fn labelled(&self, answers: &BTreeMap<String, String>) -> Vec<ApplicationAnswer> {
        let place = |id: &str| self.questions.iter().position(|question| question.id == id);
        let answer = |(id, text): (&String, &String)| {
            let label = place(id).map_or(id, |place| &self.questions[place].label).clone();
            ApplicationAnswer { id: id.clone(), label, text: text.clone() }
        };
        let mut labelled: Vec<_> = answers.iter().map(answer).collect();
        labelled.sort_by_key(|answer| place(&answer.id).unwrap_or(usize::MAX));
        labelled
    }
}

/// It keeps the question's wording, which may change later.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ApplicationAnswer {
    pub id: String,
    pub label: String,
    pub text: String,
}

/// One text that a program's terms have had.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct TermsVersion {
    /// Counts from 1 in each program.
    pub version: u32,
    /// The terms in Markdown, as they were saved.
    pub text: String,
    /// When this text was first saved.
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TermsAcceptance {
    pub program_id: String,
    pub version: u32,
    pub at: Timestamp,
}

/// A registration, with what the program's form asks for.
#[derive(Clone, Debug, Default)]
pub struct RegistrationRequest {
    pub registration: Registration,
    pub answers: BTreeMap<String, String>,
    pub accept_terms: bool,
}

impl Input for RegistrationRequest {
    fn read(&mut self, f: &Fields) {
        self.registration.read(f);
        let is_id = |id: &String| (1..=limits::QUESTION_ID_CHARS).contains(&id.chars().count());
        let answers = dictionary(trimmed(limits::ANSWER_CHARS)).and_then(move |answers, _| {
            if answers.len() > limits::QUESTIONS {
                Err(format!("must not have more than {} entries", limits::QUESTIONS))
            } else if !answers.keys().all(is_id) {
                Err(format!("must have ids of 1 to {} characters", limits::QUESTION_ID_CHARS))
            } else {
                Ok(answers)
            }
        });
        f.optional(
            "answers",
            answers.about("Text by the `id` of each question. It is recorded, and not checked against them."),
            &mut self.answers,
        );
        f.optional(
            "accept_terms",
            boolean().about("True records that they accepted the program's current terms."),
            &mut self.accept_terms,
        );
    }
}
