//! How the delivery of a webhook or a postback has gone.

use tributary_domain::integrations::{Attempt, Delivery};

use crate::prelude::*;

fn answer_text(attempt: &Attempt) -> String {
    attempt.error.clone().unwrap_or_else(|| format!("Answered {}.", or_dash(attempt.response_status)))
}

pub fn told(delivery: &Delivery) -> Markup {
    html! {
        (delivery.attempts.last().map_or_else(|| "Not tried yet.".to_owned(), answer_text))
        @if let Some(due) = delivery.due_at { div.muted { "Next try: " (moment(due)) } }
        @if delivery.attempts.len() > 1 {
            details {
                summary { (delivery.attempts.len()) " attempts" }
                @for attempt in delivery.attempts.iter().rev() {
                    div.muted { (moment(attempt.at)) ": " (answer_text(attempt)) }
                }
            }
        }
    }
}
