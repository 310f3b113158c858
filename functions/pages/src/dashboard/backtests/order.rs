//! One order of a backtest, with its two explanations side by side.

use tributary_app::reports::backtests;
use tributary_domain::reports::Repriced;

use super::{address, signed};
use crate::dashboard::affiliates;
use crate::prelude::*;

pub async fn show(v: PageRequest) -> Result<Answer> {
    let job = backtests::get(&v, v.id()?).await?;
    let (row, steps) =
        backtests::order(&v, &job, v.variables.id("order").ok_or(Denial::NotFound("Page"))?).await?;
    let ([current, proposed], name) = (steps.sentences(), affiliates::name(&v, row.affiliate_id).await?);
    let side = |title: &str, it: &Repriced, own: &[String], other: &[String]| {
        card_with(
            title,
            html! { strong { (money(row.currency, it.amount)) } },
            html! {
                ol { @for step in own { li { @if other.contains(step) { (step) } @else { mark { (step) } } } } }
            },
        )
    };
    let actions = html! {
        (v.offer(&format!("/dashboard/orders/{}", row.id), "Open the order"))
        (v.offer(&format!("{}#orders", address(&job)), "Back to the backtest"))
    };
    let lead = format!(
        "Placed on {} and credited to {name}. The steps that differ are marked.",
        day(row.converted_at)
    );
    Screen::new(&format!("Order {}", row.order_id)).lead(&lead).actions(actions).show(html! {
        div.stats {
            (stat("Actually earned", &money(row.currency, row.actual), html! { "By the rules of the time" }))
            (stat("By today's rules", &money(row.currency, row.current.amount), html! { (row.current.rule) }))
            (stat("With the change", &money(row.currency, row.proposed.amount), html! { (row.proposed.rule) }))
            (stat("Difference", &signed(row.currency, row.difference()), html! { "For the affiliate" }))
        }
        div.halves {
            (side("By today's rules", &row.current, &current, &proposed))
            (side("With the change", &row.proposed, &proposed, &current))
        }
    })
}
