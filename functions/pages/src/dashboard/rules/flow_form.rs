//! A flow as a form and as words. Its amounts are stored in minor units, and people see whole ones.

use serde_json::{Value, json};
use tributary_app::Error;
use tributary_domain::Decimal;
use tributary_domain::affiliates::TermsKind;
use tributary_domain::commissions::{Condition, ConditionField, Config, Flow, FlowEvent, Operator};
use tributary_domain::denial::Cause;
use tributary_domain::ids::GroupId;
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
        ConditionField::SubscriptionMonth => "Subscription month",
        ConditionField::Country => "Country",
        ConditionField::CouponCode => "Coupon",
        ConditionField::ProductId => "Any item's product ID",
        ConditionField::GroupId => "Affiliate's group",
    }
}

fn operator_label(operator: Operator) -> &'static str {
    match operator {
        Operator::Eq => "is",
        Operator::Neq => "is not",
        Operator::Gt => "is more than",
        Operator::Lt => "is less than",
        Operator::Contains => "contains",
        Operator::Gte => "is at least",
        Operator::Lte => "is at most",
        Operator::In => "is one of",
    }
}

fn labelled<T: Named>(label: fn(T) -> &'static str) -> Options {
    T::ALL.iter().map(|choice| (choice.name().to_owned(), label(*choice).to_owned())).collect()
}

/// What a person would type for each of a condition's values: whole amounts, and groups by name.
fn typed(condition: &Condition, config: &Config) -> Vec<String> {
    let one = |value: &String| match condition.field {
        ConditionField::Amount => {
            parse_decimal(value).map(|minor| config.currency.major_units(minor).to_string())
        }
        ConditionField::GroupId => {
            let name =
                value.parse().ok().and_then(|id| config.groups.get(&GroupId(id))).map(|it| it.name.clone());
            name.filter(|name| !name.contains(',') && group_named(config, name) == Some(value.clone()))
        }
        _ => None,
    };
    condition.values().iter().map(|value| one(value).unwrap_or_else(|| value.clone())).collect()
}

/// The id of the only group of this name.
fn group_named(config: &Config, name: &str) -> Option<String> {
    let mut named =
        config.groups.values().filter(|it| it.name.trim().to_lowercase() == name.trim().to_lowercase());
    named.next().filter(|_| named.next().is_none()).map(|group| group.id.to_string())
}

pub fn condition_text(condition: &Condition, config: &Config) -> String {
    let told = |value: String| match (condition.field, parse_decimal(&value)) {
        (ConditionField::Amount, Some(amount)) => money(config.currency, amount),
        (ConditionField::SubscriptionMonth, _) => value,
        _ => format!("“{value}”"),
    };
    let values: Vec<String> = typed(condition, config).into_iter().map(told).collect();
    format!("{} {} {}", field_label(condition.field), operator_label(condition.op), values.join(", "))
}

/// The values of a stored flow.
pub fn values(flow: &Flow, config: &Config) -> Values {
    let mut values = Values::default()
        .with("name", &flow.name)
        .with("program_id", &flow.program_id)
        .with("event", flow.event)
        .with("action_type", flow.action_type)
        .with("action_value", flow.terms(config.currency).value)
        .with("priority", flow.priority)
        .with("active", flow.active);
    for (index, condition) in flow.conditions.iter().enumerate() {
        values = values
            .with(&format!("conditions.{index}.field"), condition.field)
            .with(&format!("conditions.{index}.op"), condition.op)
            .with(&format!("conditions.{index}.value"), typed(condition, config).join(", "));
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
        p.muted.wide {
            "An order must meet every condition. Totals are in " (currency.code()) ". A first order is in month 1, a "
            "country is two letters such as DE, and a group goes by its name. For “is one of”, put commas between the values."
        }
        (f.rows("conditions", "Condition", |row| condition_row(f, row)))
    }
}

/// Text that is no amount stays as it is, for the flow's own rules to refuse.
fn in_minor_units(text: &str, currency: Currency) -> String {
    let per_unit = Decimal::from(10_u64.pow(currency.digits()));
    let minor = parse_decimal(&typing::number(text)).and_then(|amount| amount.checked_mul(per_unit));
    minor.map_or_else(|| text.into(), |minor| minor.to_string())
}

fn condition_value(values: &Values, row: &str, config: &Config) -> Value {
    let (field, text) =
        (ConditionField::from_name(values.get(&format!("{row}.field"))), values.get(&format!("{row}.value")));
    let one = |text: &str| match field {
        Some(ConditionField::Amount) => in_minor_units(text, config.currency),
        Some(ConditionField::GroupId) => group_named(config, text).unwrap_or_else(|| text.into()),
        _ => text.into(),
    };
    if values.get(&format!("{row}.op")) != Operator::In.name() {
        return one(text).into();
    }
    // A comma within an amount is its own.
    let comma = if field == Some(ConditionField::Amount) { ", " } else { "," };
    text.split(comma).map(str::trim).filter(|part| !part.is_empty()).map(one).collect()
}

pub fn request(values: &Values, config: &Config) -> Value {
    let (mut sent, rows) = (values.json(), values.rows("conditions"));
    if values.get("action_type") == TermsKind::Flat.name() {
        sent["action_value"] = in_minor_units(values.get("action_value"), config.currency).into();
    }
    for (index, condition) in sent["conditions"].as_array_mut().into_iter().flatten().enumerate() {
        if condition.is_object() {
            condition["value"] = condition_value(values, &format!("conditions.{index}"), config);
        }
    }
    // An edit that names no conditions would keep the old ones.
    if rows == 0 {
        sent["conditions"] = json!([]);
    }
    sent
}

/// Puts problems in the form's words and units.
pub fn reworded(error: Error, values: &Values, currency: Currency) -> Error {
    let field_of = |path: &str| {
        let row = path.split_once(".value").map_or("", |it| it.0);
        ConditionField::from_name(values.get(&format!("{row}.field")))
    };
    let is_amount = |path: &str| field_of(path).is_none_or(|field| field == ConditionField::Amount);
    // The flow counts minor units, which have no decimals.
    let too_fine = Cause::TooManyDecimals { most: currency.digits(), currency: Some(currency) };
    refile(error, |problem| {
        let cause = match problem.cause {
            Cause::WrongOperator { .. } => Cause::Stated(
                "Only totals and months can be more or less than something, and only text can contain it."
                    .into(),
            ),
            Cause::TooManyDecimals { most: 0, .. } if is_amount(problem.field) => too_fine.clone(),
            _ if field_of(problem.field) == Some(ConditionField::GroupId) => {
                Cause::Stated("Type the name of a group, or its ID where two share a name.".into())
            }
            other => other.clone(),
        };
        (problem.field.into(), cause)
    })
}
