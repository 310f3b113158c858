//! The fields of a flat or percentage commission that may be left out, as groups and products have.

use serde_json::Value;
use tributary_domain::affiliates::{Terms, TermsKind};
use tributary_domain::input::{Edit, Form, Input};

use crate::prelude::*;

/// The names of the two fields.
pub struct TermsFields {
    pub kind: &'static str,
    pub value: &'static str,
}

impl TermsFields {
    pub fn fill(&self, values: Values, terms: Option<Terms>) -> Values {
        values.maybe(self.kind, terms.map(|it| it.kind)).maybe(self.value, terms.map(|it| it.value))
    }

    pub fn show(&self, f: &FormView, hint: &str) -> Markup {
        html! {
            (f.select(self.kind, "Commission", named::<TermsKind>()).or_blank("None of its own"))
            (f.number(self.value, "Commission value").rate_if(self.kind).hint(hint).when(self.kind, "percentage flat"))
        }
    }

    /// Without a kind, what is left over is cleared with it. Without rows, so is a schedule.
    fn request(&self, values: &Values) -> Value {
        let (mut sent, block) = (values.json(), self.kind.trim_end_matches(".type"));
        if values.get(self.kind).is_empty() {
            sent[block] = Value::Null;
        } else if values.rows(&format!("{block}.schedule")) == 0 {
            sent[block]["schedule"] = Value::Null;
        }
        sent
    }

    pub fn read(&self, v: &PageRequest) -> Result<Form, Denial> {
        v.read(&self.request(&v.posted))
    }

    pub fn changes<T: Input>(&self, v: &PageRequest) -> Result<Edit<T>, Denial> {
        v.changes(|values| self.request(values), &["type", "value", "schedule"])
    }
}

pub fn terms_cell(v: &PageRequest, terms: Option<Terms>) -> String {
    or_dash(terms.map(|terms| terms_text(v.business.currency, terms)))
}
