//! Flows: commission rules with conditions.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Condition, ConditionFacts, ConditionField, RateMissing};
use crate::affiliates::{DEFAULT_PROGRAM, Terms, TermsKind};
use crate::ids::RuleId;
use crate::input::{
    Fields, Input, boolean, choice, identifier, integer, list, object, rate, text, unscaled_amount,
};
use crate::limits;
use crate::money::Currency;
use crate::time::Timestamp;

named! {
    pub enum FlowEvent {
        TransactionCompleted = "transaction_completed",
        SubscriptionRenewed = "subscription_renewed",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Flow {
    pub id: String,
    /// Orders flows of equal priority: the older wins.
    pub sequence: RuleId,
    pub program_id: String,
    pub name: String,
    pub event: FlowEvent,
    pub action_type: TermsKind,
    /// A percentage, or minor units of the business's currency.
    pub action_value: Decimal,
    pub conditions: Vec<Condition>,
    pub priority: i64,
    pub active: bool,
    pub created_at: Timestamp,
}

impl Input for Flow {
    fn read(&mut self, f: &Fields) {
        if f.is_new() {
            (self.program_id, self.active) = (DEFAULT_PROGRAM.into(), true);
        }
        f.optional(
            "program_id",
            identifier().about("The name of the program whose orders the flow prices. By default `default`."),
            &mut self.program_id,
        );
        f.required(
            "name",
            text(limits::TEXT_CHARS)
                .about("What the flow is called. Orders' explanations quote it, so affiliates may read it."),
            &mut self.name,
        );
        f.optional(
            "event",
            choice().about(
                "`transaction_completed`, the default, covers every order, and `subscription_renewed` only \
                 renewals.",
            ),
            &mut self.event,
        );
        let action_type = self.action_type;
        f.required(
            "action_type",
            choice().about("Whether `action_value` is a percentage or a flat amount for each order."),
            &mut self.action_type,
        );
        let is_flat = self.action_type == TermsKind::Flat;
        let value =
            if is_flat { unscaled_amount().decimals(0) } else { rate().described_as(unscaled_amount) };
        f.required(
            "action_value",
            value.about(
                "Percent (10 is 10%) for `percentage`. For `flat`, minor units of the business's currency \
                 (500 is 5.00 USD). Send it whenever `action_type` changes.",
            ),
            &mut self.action_value,
        );
        f.require_anew("action_value", self.action_type != action_type);
        f.optional(
            "conditions",
            list(object(), 0, limits::CONDITIONS_PER_FLOW)
                .about("Tests that must all hold. With none, every order of the `event` matches."),
            &mut self.conditions,
        );
        if self.conditions.iter().map(|it| it.listed.len()).sum::<usize>() > limits::LISTED_VALUES_PER_FLOW {
            f.reject(
                "conditions",
                &format!("must not list more than {} values", limits::LISTED_VALUES_PER_FLOW),
            );
        }
        f.optional(
            "priority",
            integer(i32::MIN.into(), i32::MAX.into())
                .about("Of the flows that match, the highest wins, and at a tie the older. By default 0."),
            &mut self.priority,
        );
        f.optional(
            "active",
            boolean().about("Whether orders are tried against the flow. By default true."),
            &mut self.active,
        );
    }
}

impl Flow {
    pub fn terms(&self, business: Currency) -> Terms {
        match self.action_type {
            TermsKind::Percentage => Terms::percentage(self.action_value),
            TermsKind::Flat => Terms::flat(business.major_units(self.action_value)),
        }
    }

    /// A condition that does not hold, if any. Text is tried first, so that a flow which cannot match
    /// never asks for an exchange rate.
    pub fn first_unmet(&self, facts: ConditionFacts) -> Result<Option<&Condition>, RateMissing> {
        let (amounts, texts): (Vec<_>, Vec<_>) =
            self.conditions.iter().partition(|it| it.field == ConditionField::Amount);
        for condition in texts.into_iter().chain(amounts) {
            if !condition.holds(facts)? {
                return Ok(Some(condition));
            }
        }
        Ok(None)
    }
}
