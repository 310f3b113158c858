//! The rows of a rule's rates by month.

use tributary_domain::affiliates::Schedule;
use tributary_domain::money::Currency;

use crate::prelude::*;
use crate::typing::Kind;

/// `list` is the name of the rule's field `schedule`.
pub fn fill(mut values: Values, list: &str, schedule: &Schedule) -> Values {
    for (index, step) in schedule.0.iter().enumerate() {
        values = values
            .with(&format!("{list}.{index}.afterMonths"), step.after_months)
            .with(&format!("{list}.{index}.type"), step.terms.kind)
            .with(&format!("{list}.{index}.value"), step.terms.value.normalize());
    }
    values
}

/// Shown while the select `kind` has one of the values in `kinds`.
pub fn fields(f: &FormView, list: &str, (kind, kinds): (&str, &str), currency: Currency) -> Markup {
    let flat = format!("A flat amount in {currency}");
    let row = |row: &str| {
        let types = pairs(&[("percentage", "A percentage"), ("flat", &flat)]);
        html! {
            (f.number(&format!("{row}.afterMonths"), "After months"))
            (f.select(&format!("{row}.type"), "Then pays", types).or_blank("Choose"))
            (f.number(&format!("{row}.value"), "New rate").holding(Kind::RateIfOwnType))
        }
    };
    html! {
        details.wide open[f.values().rows(list) > 0] data-when=(kind) data-is=(kinds) {
            summary { "Change the rate as a subscription gets older" }
            div.stack.tight {
                p.hint { "For 30% in the first year and then 10%, add a step after 12 months. List the steps in order." }
                (f.rows_and(2, list, "Step", row))
            }
        }
    }
}
