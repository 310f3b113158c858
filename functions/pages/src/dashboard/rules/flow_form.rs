//! A flow as a form and as words. Its amounts are stored in minor units, and people see whole ones.

use serde_json::{Value, json};
use tributary_app::Error;
use tributary_domain::Decimal;
use tributary_domain::affiliates::TermsKind;
use tributary_domain::commissions::{Condition, ConditionField, Flow, FlowEvent, Operator};
use tributary_domain::denial::Cause;

use tributary_domain::money::{Currency, parse_decimal};
use tributary_domain::names::Named;

use crate::prelude::*;
use crate::typing;
use crate::ui::field::Options;
use crate::ui::form::refile;

pub fn event_label(event: FlowEvent) -> &'static str {
    match event {
        FlowEvent::TransactionCompleted => "Every order",
        FlowEvent::SubscriptionRenewed => "Renewals only",
    }
}

fn field_label(field: ConditionField) -> &'static str {
    match field {
        ConditionField::Amount => "Order total",
        ConditionField::CustomerEmail => "Customer's email",
        ConditionField::PartnerSlug => "Affiliate's tracking ID",
        ConditionField::Provider => "Provider",
    }
}

fn operator_label(operator: Operator) -> &'static str {
    match operator {
        Operator::Eq => "is",
        Operator::Neq => "is not",
        Operator::Gt => "is more than",
        Operator::Lt => "is less than",
        Operator::Contains => "contains",
    }
}

fn labelled<T: Named>(label: fn(T) -> &'static str) -> Options {
    T::ALL.iter().map(|choice| (choice.name().to_owned(), label(*choice).to_owned())).collect()
}

fn amount_of(condition: &Condition, currency: Currency) -> Option<Decimal> {
    let minor = parse_decimal(&condition.value).filter(|_| condition.field == ConditionField::Amount)?;
    Some(currency.major_units(minor))
}

pub fn condition_text(condition: &Condition, currency: Currency) -> String {
    let value = match amount_of(condition, currency) {
        Some(amount) => money(currency, amount),
        None => format!("“{}”", condition.value),
    };
    format!("{} {} {value}", field_label(condition.field), operator_label(condition.op))
}

/// The values of a stored flow.
pub fn values(flow: &Flow, currency: Currency) -> Values {
    let mut values = Values::default()
        .with("name", &flow.name)
        .with("program_id", &flow.program_id)
        .with("event", flow.event)
        .with("action_type", flow.action_type)
        .with("action_value", flow.terms(currency).value)
        .with("priority", flow.priority)
        .with("active", flow.active);
    for (index, condition) in flow.conditions.iter().enumerate() {
        let amount = amount_of(condition, currency).map(|amount| amount.to_string());
        values = values
            .with(&format!("conditions.{index}.field"), condition.field)
            .with(&format!("conditions.{index}.op"), condition.op)
            .with(&format!("conditions.{index}.value"), amount.as_ref().unwrap_or(&condition.value));
    }
    values
}

fn condition_row(f: &FormView, row: &str) -> Markup {
    html! {
        (f.select(&format!("{row}.field"), "Field", labelled(field_label)).or_blank("None"))
        (f.select(&format!("{row}.op"), "Comparison", labelled(operator_label)).or_blank("None"))
        (f.text(&format!("{row}.value"), "Value"))
    }
}

pub fn fields(f: &FormView, programs: Options, currency: Currency) -> Markup {
    html! {
        (f.text("name", "Name").required())
        (f.select("program_id", "Program", programs))
        (f.select("action_type", "Commission", named::<TermsKind>()))
        (f.number("action_value", "Commission value")
            .rate_if("action_type")
            .required()
            .hint(&format!("A percentage, or an amount in {currency} for each order.")))
        (f.select("event", "Applies to", labelled(event_label)))
        (f.number("priority", "Priority").hint("Of the flows that match, the highest wins."))
        (f.check("active", "Active"))
        p.muted.wide { "An order must meet every condition. Totals are in " (currency.code()) "." }
        (f.rows("conditions", "Condition", |row| condition_row(f, row)))
    }
}

/// Text that is no amount stays as it is, for the flow's own rules to refuse.
fn in_minor_units(values: Values, name: &str, currency: Currency) -> Values {
    let per_unit = Decimal::from(10_u64.pow(currency.digits()));
    let minor =
        parse_decimal(&typing::number(values.get(name))).and_then(|amount| amount.checked_mul(per_unit));
    values.maybe(name, minor)
}

pub fn request(values: &Values, currency: Currency) -> Value {
    let (mut values, rows) = (values.clone(), values.rows("conditions"));
    if values.get("action_type") == TermsKind::Flat.name() {
        values = in_minor_units(values, "action_value", currency);
    }
    for index in 0..rows {
        if values.get(&format!("conditions.{index}.field")) == ConditionField::Amount.name() {
            values = in_minor_units(values, &format!("conditions.{index}.value"), currency);
        }
    }
    let mut sent = values.json();
    // An edit that names no conditions would keep the old ones.
    if rows == 0 {
        sent["conditions"] = json!([]);
    }
    sent
}

/// Puts problems in the form's words and units.
pub fn reworded(error: Error, currency: Currency) -> Error {
    // The flow counts minor units, which have no decimals.
    let too_fine = Cause::TooManyDecimals { most: currency.digits(), currency: Some(currency) };
    refile(error, |problem| {
        let cause = match problem.cause {
            Cause::WrongOperator { .. } => Cause::Stated(
                "“More than” and “less than” compare totals, and “contains” compares text.".into(),
            ),
            Cause::TooManyDecimals { most: 0, .. } => too_fine.clone(),
            other => other.clone(),
        };
        (problem.field.into(), cause)
    })
}
