//! Flows: commission rules with conditions.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Exchange, RateMissing, Sale};
use crate::address::email_in_ascii;
use crate::affiliates::{DEFAULT_PROGRAM, Terms, TermsKind};
use crate::denial::Cause;
use crate::ids::RuleId;
use crate::input::{
    Fields, Input, boolean, choice, identifier, integer, list, object, rate, text, unscaled_amount,
};
use crate::limits;
use crate::money::{Currency, parse_decimal};
use crate::names::Named;
use crate::time::Timestamp;

named! {
    pub enum FlowEvent {
        TransactionCompleted = "transaction_completed",
        SubscriptionRenewed = "subscription_renewed",
    }
}

named! {
    pub enum ConditionField {
        Amount = "txn_amount_cents",
        CustomerEmail = "customer_email",
        PartnerSlug = "partner_slug",
        Provider = "provider",
    }
}

named! {
    pub enum Operator {
        Eq = "eq",
        Neq = "neq",
        Gt = "gt",
        Lt = "lt",
        Contains = "contains",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    pub field: ConditionField,
    pub op: Operator,
    /// For the amount, a whole number of minor units.
    pub value: String,
}

impl Input for Condition {
    fn read(&mut self, f: &Fields) {
        f.required(
            "field",
            choice().about(
                "What to test: `order_total` in minor units, the customer's email, the affiliate's \
                 tracking id (`partner_slug`), or the order's `provider`.",
            ),
            &mut self.field,
        );
        f.required(
            "op",
            choice()
                .about("`eq` and `neq` fit any field, `gt` and `lt` only the amount, `contains` only text."),
            &mut self.op,
        );
        let is_amount = self.field == ConditionField::Amount && f.has("field") && f.are_valid(&["field"]);
        let minor_units = || unscaled_amount().decimals(0).map(|units| units.to_string());
        let value = if is_amount { minor_units() } else { identifier() };
        f.required(
            "value",
            value.about(
                "What to compare with: for the amount, whole minor units of the business's currency (5000 \
                 is 50.00 USD), and otherwise text in any case.",
            ),
            &mut self.value,
        );
        let fits = match self.op {
            Operator::Eq | Operator::Neq => true,
            Operator::Gt | Operator::Lt => is_amount,
            Operator::Contains => !is_amount,
        };
        if !fits && f.are_valid(&["field"]) {
            f.refuse("op", Cause::WrongOperator { operator: self.op.name(), field: self.field.name() });
        }
    }
}

impl Condition {
    fn holds(&self, sale: &Sale, tracking_id: &str, exchange: Exchange) -> Result<bool, RateMissing> {
        let actual = match self.field {
            ConditionField::Amount => {
                let total = exchange.to_business(sale.order_total)?;
                let limit = exchange.business.major_units(parse_decimal(&self.value).unwrap_or_default());
                return Ok(match self.op {
                    Operator::Eq => total == limit,
                    Operator::Neq => total != limit,
                    Operator::Gt => total > limit,
                    Operator::Lt => total < limit,
                    Operator::Contains => false,
                });
            }
            ConditionField::CustomerEmail => sale.customer.email.as_deref(),
            ConditionField::PartnerSlug => Some(tracking_id),
            ConditionField::Provider => Some(sale.provider.as_str()),
        };
        Ok(self.holds_of_text(actual))
    }

    pub(crate) fn holds_of_text(&self, actual: Option<&str>) -> bool {
        let plain = |text: &str| match self.field {
            ConditionField::CustomerEmail => email_in_ascii(text),
            _ => text.to_lowercase(),
        };
        let (actual, wanted) = (actual.map(plain), plain(&self.value));
        match self.op {
            Operator::Eq => actual == Some(wanted),
            Operator::Neq => actual != Some(wanted),
            Operator::Contains => actual.is_some_and(|actual| actual.contains(&wanted)),
            Operator::Gt | Operator::Lt => false,
        }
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
    pub fn unmet(
        &self,
        sale: &Sale,
        tracking_id: &str,
        exchange: Exchange,
    ) -> Result<Option<&Condition>, RateMissing> {
        let (amounts, texts): (Vec<_>, Vec<_>) =
            self.conditions.iter().partition(|it| it.field == ConditionField::Amount);
        for condition in texts.into_iter().chain(amounts) {
            if !condition.holds(sale, tracking_id, exchange)? {
                return Ok(Some(condition));
            }
        }
        Ok(None)
    }
}
