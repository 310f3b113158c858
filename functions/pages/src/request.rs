//! One request in a session. It stands for its business wherever a use case wants one.

use std::ops::Deref;

use maud::{Markup, html};
use serde_json::Value;
use tributary_app::accounts::sessions::User;
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Member;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::denial::Denial;
use tributary_domain::input::{Edit, Form, Input};
use tributary_web::pattern::{self, Variables};

use crate::area::Area;
use crate::changes;
use crate::cookies::Notice;
use crate::route::{Answer, PageRoute, done};
use crate::ui::form::{Button, FILTER, FormView, Forms};
use crate::values::Values;

#[derive(Clone)]
pub struct PageRequest {
    pub cx: Cx,
    pub user: User,
    pub member: Option<Member>,
    pub path: String,
    pub variables: Variables,
    pub query: Values,
    pub posted: Values,
    pub file: Vec<u8>,
    pub forms: Forms,
}

impl Deref for PageRequest {
    type Target = Cx;

    fn deref(&self) -> &Cx {
        &self.cx
    }
}

impl PageRequest {
    pub fn area(&self) -> Area {
        Area::of(&self.user)
    }

    pub fn route(&self, path: &str) -> Option<(&'static PageRoute, Variables)> {
        pattern::best(self.area().routes().iter().map(|route| (route.path, route)), path)
    }

    /// Asks the route table, so that no link leads to a refusal.
    pub fn may_open(&self, address: &str) -> bool {
        let path = address.split_once(['?', '#']).map_or(address, |(path, _)| path);
        self.route(path).is_some_and(|(route, _)| route.needs.check(self).is_ok())
    }

    pub fn may_send(&self, form: &str) -> bool {
        !self.forms.barred.contains(&form)
    }

    /// Whose portal this is.
    pub fn affiliate(&self) -> Result<&Affiliate, Denial> {
        match &self.user {
            User::Affiliate(affiliate) => Ok(affiliate.as_ref()),
            User::Merchant(_) => Err(Denial::NotFound("Page")),
        }
    }

    /// The path's `{id}`.
    pub fn id<T: From<u64>>(&self) -> Result<T, Denial> {
        self.variables.id("id").ok_or(Denial::NotFound("Page"))
    }

    /// The id of the row whose button was pressed.
    pub fn subject<T: From<u64>>(&self) -> Result<T, Denial> {
        self.posted.get("_subject").parse::<u64>().map(T::from).map_err(|_| Denial::NotFound("Record"))
    }

    pub fn asked<T: Input>(&self) -> Result<T, Denial> {
        self.read(&self.query.json())?.parse()
    }

    /// The posted fields as a new value.
    pub fn parse<T: Input>(&self) -> Result<T, Denial> {
        self.read(&self.posted.json())?.parse()
    }

    pub fn read(&self, json: &Value) -> Result<Form, Denial> {
        Ok(Form::from_value(json, self.cx.input_context())?.warning(&self.trace.warnings))
    }

    /// Returns to the page that the form was on.
    pub fn back(&self, notice: &str) -> Result<Answer> {
        done(&self.forms.address, notice)
    }

    /// Adds something to look into to the notice of a form that was taken.
    pub fn warn(&self, message: impl Into<String>) {
        self.trace.warnings.warn("", message);
    }

    /// [`PageRequest::back`], with a secret that is shown this once.
    pub fn reveal(&self, notice: &str, secret: String) -> Result<Answer> {
        Ok(Answer::Done(self.forms.address.clone(), Notice { secret, ..Notice::saying(notice) }))
    }

    pub fn form(&self, name: &str, initial: Values) -> FormView {
        self.forms.view(name, initial)
    }

    /// A form that edits a record. [`Self::changes`] reads it.
    pub fn edit_form(&self, name: &str, initial: Values) -> FormView {
        let shown = initial.encode();
        self.form(name, initial.with(changes::SHOWN, format!("{shown}&")))
    }

    /// The values that an edit form was shown with.
    pub fn shown(&self) -> Result<Values, Denial> {
        Values::parse(self.posted.get(changes::SHOWN).as_bytes()).tidied()
    }

    /// What was changed in an edit form. `request` makes the API's request of a form's values, and the fields
    /// in `together` are sent all or none.
    pub fn changes<T: Input>(
        &self,
        request: impl Fn(&Values) -> Value,
        together: &[&str],
    ) -> Result<Edit<T>, Denial> {
        let changed = changes::between(&request(&self.shown()?), &request(&self.posted), together);
        Ok(self.read(&changed)?.into_edit())
    }

    pub fn blank_form(&self, name: &str) -> FormView {
        self.form(name, Values::default())
    }

    /// The form that makes this page's query.
    pub fn filter(&self) -> FormView {
        self.form(FILTER, self.query.clone())
    }

    pub fn button(&self, name: &str, label: &str) -> Button {
        Button::new(self.blank_form(name), label)
    }

    /// A link, or its text alone if the session may not follow it.
    pub fn link(&self, address: &str, text: &str) -> Markup {
        html! { @if self.may_open(address) { a href=(address) { (text) } } @else { (text) } }
    }

    /// A link that looks like a button, if the session may follow it.
    pub fn offer(&self, address: &str, label: &str) -> Markup {
        html! { @if self.may_open(address) { a.button href=(address) { (label) } } }
    }

    pub fn main_offer(&self, address: &str, label: &str) -> Markup {
        html! { @if self.may_open(address) { a.button.primary href=(address) { (label) } } }
    }
}
