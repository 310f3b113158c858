//! How an affiliate is paid, and the details that each method needs.

use std::collections::BTreeMap;

use crate::input::{Fields, Input, choice, email, identifier};

named! {
    pub enum PayoutMethod {
        None = "none",
        Paypal = "paypal",
        Wise = "wise",
        Payoneer = "payoneer",
        Paxum = "paxum",
        Webmoney = "webmoney",
        Skrill = "skrill",
        WireTransfer = "wire_transfer",
        Bitcoin = "bitcoin",
        Ethereum = "ethereum",
        Alipay = "alipay",
        Wechat = "wechat",
        Manual = "manual",
    }
}

const WIRE_FIELDS: &[&str] =
    &["account_name", "bank_name", "iban", "account_number", "swift_code", "routing_number"];

impl PayoutMethod {
    /// The details that the method takes.
    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Paypal | Self::Wise | Self::Payoneer | Self::Paxum | Self::Skrill => &["email"],
            Self::Webmoney | Self::Alipay | Self::Wechat => &["account_id"],
            Self::Bitcoin | Self::Ethereum => &["address"],
            Self::WireTransfer => WIRE_FIELDS,
            Self::Manual | Self::None => &[],
        }
    }

    /// The coarser name that reports use.
    pub fn report_name(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Paypal => Some("paypal"),
            Self::WireTransfer => Some("bank_transfer"),
            _ => Some("other"),
        }
    }
}

#[derive(
    Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[serde(transparent)]
pub struct PayoutDetails(pub BTreeMap<String, String>);

impl PayoutDetails {
    pub fn email(&self) -> Option<&str> {
        self.0.get("email").map(String::as_str)
    }
}

impl Input for PayoutDetails {
    fn read(&mut self, f: &Fields) {
        for &name in ["email", "account_id", "address"].iter().chain(WIRE_FIELDS) {
            let mut value = self.0.remove(name);
            f.nullable(name, if name == "email" { email() } else { identifier() }, &mut value);
            self.0.extend(value.map(|value| (name.to_owned(), value)));
        }
    }
}

/// A method with its details in the clear.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct PayoutAccount {
    pub method: PayoutMethod,
    pub details: PayoutDetails,
}

impl Input for PayoutAccount {
    fn read(&mut self, f: &Fields) {
        let mut method = Some(self.method);
        f.nullable("payout_method", choice(), &mut method);
        let method = method.unwrap_or_default();
        // Details are replaced whole: money must not go to a blend of two accounts.
        if method != self.method || f.mentions("payout_details") {
            self.details = PayoutDetails::default();
        }
        self.method = method;
        f.nested("payout_details", &mut self.details);
        if !f.are_valid(&["payout_method"]) {
            return;
        }
        if method == PayoutMethod::None && !f.mentions("payout_method") && !self.details.0.is_empty() {
            f.reject("payout_method", "field is required with payout details");
        }
        self.details.0.retain(|name, _| method.fields().contains(&name.as_str()));
        // No country uses all of a wire's fields: an IBAN stands in for the account number.
        let required = match method {
            PayoutMethod::WireTransfer if self.details.0.contains_key("iban") => {
                &["account_name", "bank_name"][..]
            }
            PayoutMethod::WireTransfer => &["account_name", "bank_name", "account_number"],
            _ => method.fields(),
        };
        for name in required.iter().filter(|name| !self.details.0.contains_key(**name)) {
            f.reject(&format!("payout_details.{name}"), &format!("field is required for {method}"));
        }
    }
}
