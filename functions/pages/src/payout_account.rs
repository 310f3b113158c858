//! A payout method with its details, as the dashboard and the portal both show and edit it.

use tributary_domain::affiliates::{PayoutAccount, PayoutDetails, PayoutMethod};
use tributary_domain::names::Named;

use crate::prelude::*;

const DETAILS: [(&str, &str); 9] = [
    ("email", "Payout email"),
    ("account_id", "Account ID"),
    ("address", "Wallet address"),
    ("account_name", "Account holder"),
    ("bank_name", "Bank name"),
    ("iban", "IBAN"),
    ("account_number", "Account number"),
    ("swift_code", "SWIFT code"),
    ("routing_number", "Routing number"),
];

pub fn values(initial: Values, account: &PayoutAccount) -> Values {
    let mut values = initial.with("payout_method", account.method);
    for (name, value) in &account.details.0 {
        values = values.with(&format!("payout_details.{name}"), value);
    }
    values
}

fn methods_taking(detail: &str) -> String {
    let taking = PayoutMethod::ALL.iter().filter(|method| method.fields().contains(&detail));
    taking.map(|method| method.name()).collect::<Vec<_>>().join(" ")
}

pub fn fields(f: &FormView) -> Markup {
    html! {
        (f.select("payout_method", "Payout method", named::<PayoutMethod>()))
        @for (name, label) in DETAILS {
            (f.text(&format!("payout_details.{name}"), label).when("payout_method", &methods_taking(name)))
        }
    }
}

/// `PayPal: jane@example.com`.
pub fn in_short(method: PayoutMethod, details: &PayoutDetails) -> String {
    let names = ["email", "iban", "account_number", "account_id", "address"];
    match (method, names.iter().find_map(|name| details.0.get(*name))) {
        (PayoutMethod::None, _) => "No payout method".into(),
        (method, Some(account)) => format!("{}: {account}", sentence(method)),
        (method, None) => sentence(method),
    }
}

pub fn summary(method: PayoutMethod, details: &PayoutDetails) -> Markup {
    facts(html! {
        (fact("Method", sentence(method)))
        @for (name, label) in DETAILS { (optional_fact(label, details.0.get(name))) }
    })
}
