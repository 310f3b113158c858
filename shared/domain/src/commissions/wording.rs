//! The sentence for each step of an explanation.

use std::fmt::{Display, Formatter, Result};

use super::guards::Refusal;
use super::{Barred, ClickModel, CodeKind, ConditionField, Miss, RuleAmount, RuleStatus, Step, WinningRule};
use crate::exact::Exact;
use crate::ids::RuleId;
use crate::money::{Currency, printed_rate};

/// An unrounded amount, with enough decimals to show why it rounds as it does.
pub(crate) fn show(currency: &Currency, amount: &Exact) -> String {
    let close = amount.round(currency.digits() + 4).normalize();
    match (Exact::of(close) == *amount, currency.holds(close)) {
        (true, true) => currency.show(close),
        (true, false) => format!("{close} {currency}"),
        (false, _) => format!("about {close} {currency}"),
    }
}

fn link_rule(id: &RuleId, label: &Option<String>) -> String {
    label.as_ref().map_or(format!("Link rule {id}"), |label| format!("Link rule \"{label}\""))
}

impl Step {
    /// The sentence for a person, who knows the affiliate that it is about as `name`.
    pub(crate) fn worded(&self, name: Option<&str>) -> String {
        match self {
            Self::FlowLost { name, unmet: Some(field) } => {
                let field = match field {
                    ConditionField::Amount => "the order's total",
                    ConditionField::CustomerEmail => "the customer's email",
                    ConditionField::PartnerSlug => "the affiliate's tracking ID",
                    ConditionField::Provider => "the provider",
                    ConditionField::SubscriptionMonth => "the subscription's month",
                    ConditionField::Country => "the country",
                    ConditionField::CouponCode => "the coupon",
                    ConditionField::ProductId => "the products",
                    ConditionField::GroupId => "the affiliate's group",
                };
                format!("Flow \"{name}\" does not apply: its condition on {field} is not met.")
            }
            Self::Renews(_) => "This counts as a renewal of the customer's first order.".into(),
            _ => {
                // Every step that names an affiliate does so in the words that storage format 1 has.
                let mut sentence = self.to_string();
                if let Some((name, (_, place))) = name.zip(super::format_1::affiliate_in(&sentence)) {
                    sentence.replace_range(place, name);
                }
                sentence
            }
        }
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::SubscriptionCredits { affiliate, is_renewal } => {
                let whose = if *is_renewal { "This renewal's" } else { "The" };
                write!(f, "{whose} subscription is tied to affiliate {affiliate}.")
            }
            Self::Renews(first) => {
                write!(f, "This counts as a renewal of the customer's first order, #{first}.")
            }
            Self::CustomerCredits(affiliate) => {
                write!(f, "The customer's earlier order was credited to affiliate {affiliate}.")
            }
            Self::SubscriptionBarred(owner) => {
                write!(f, "The subscription is tied to {owner}. No other evidence counts.")
            }
            Self::RenewalsEnded { affiliate, months, from } => write!(
                f,
                "The subscription is tied to affiliate {affiliate}, \
                 but renewals earn for only {months} month(s) from {from}."
            ),
            Self::CodeCredits { code, affiliate } => {
                write!(f, "The {code} belongs to affiliate {affiliate}.")
            }
            Self::CodeBarred { code, owner } => write!(f, "The {code} belongs to {owner}."),
            Self::CodeUnowned(code) => write!(f, "The {code} belongs to no affiliate."),
            Self::CouponSwitchedOff => f.write_str("The coupon is set not to credit its owner."),
            Self::CodeOutranksClick(code) => write!(f, "A {code} outranks another affiliate's click."),
            Self::ClickCredits { model, at, affiliate } => {
                let (which, at) =
                    (if *model == ClickModel::FirstClick { "first" } else { "latest" }, at.plain());
                write!(f, "The {which} click in the window, at {at} UTC, belongs to affiliate {affiliate}.")
            }
            Self::ClickMisses { at, why } => write!(f, "The click at {} UTC {why}.", at.plain()),
            Self::ForgedClicks(count) => write!(f, "{count} click id(s) were not issued by this business."),
            Self::LeadCredits { on, affiliate } => {
                write!(f, "The customer's sign-up on {on} belongs to affiliate {affiliate}.")
            }
            Self::LeadMisses { on, why } => write!(f, "The customer's sign-up on {on} {why}."),
            Self::NobodyCredited => f.write_str("No affiliate is credited."),
            Self::CreditedByHand(affiliate) => {
                write!(f, "The order was credited to affiliate {affiliate} by hand, with the guards off.")
            }

            Self::CoveredByCredit { currency, amount } => write!(
                f,
                "The customer's credit covered {}. Only money paid earns, so that counts as a discount.",
                currency.show(*amount)
            ),
            Self::Trial => {
                f.write_str("A free period earns nothing. It ties the subscription to the affiliate.")
            }
            Self::FirstPaymentRefused => f.write_str(
                "The subscription's first payment was refused, and its renewals share the reason.",
            ),
            Self::Refused(waiting @ Refusal::ExchangeRateMissing) => {
                write!(f, "The commission is not known yet: {}.", waiting.reason())
            }
            Self::Refused(refusal) => write!(f, "The order earns nothing: {}.", refusal.reason()),

            Self::LinkRuleLost { id, label, status } => {
                let why = match status {
                    RuleStatus::Scheduled => "it had not started",
                    RuleStatus::Expired => "it had expired",
                    RuleStatus::Exhausted => "it has reached its cap",
                    RuleStatus::Disabled => "it is disabled",
                    RuleStatus::Active => "another comes before it",
                };
                write!(f, "{} does not apply: {why}.", link_rule(id, label))
            }
            Self::MoreLinkRulesLost(count) => write!(f, "{count} more link rule(s) do not apply."),
            Self::FlowLost { name, unmet: None } => {
                write!(f, "Flow \"{name}\" does not apply: it is for renewals.")
            }
            Self::FlowLost { name, unmet: Some(field) } => {
                write!(f, "Flow \"{name}\" does not apply: its condition on {field} is not met.")
            }
            Self::MoreFlowsLost(count) => write!(f, "{count} more flow(s) do not apply."),
            Self::NoRuleAboveProducts => {
                f.write_str("No link rule, flow or commission of the affiliate's own applies.")
            }
            Self::NoProgramTier { program } => write!(
                f,
                "No tier of the program \"{program}\" holds the affiliate's count of earlier orders."
            ),
            Self::NoTier { owner, base } => write!(f, "No {owner} tier holds a base of {base}."),
            Self::Applies(rule) => rule.fmt(f),
            Self::Scheduled { after_months: 0, .. } => {
                f.write_str("This is a renewal, so its rate for those applies.")
            }
            Self::Scheduled { month, after_months } => write!(
                f,
                "This renewal is in month {month}, so its rate after {after_months} month{} applies.",
                if *after_months == 1 { "" } else { "s" }
            ),

            Self::Base { currency, subtotal, discount } => {
                write!(f, "The base is the subtotal of {}", currency.show(*subtotal))?;
                if !discount.is_zero() {
                    let (discount, rest) = (currency.show(*discount), currency.show(subtotal - discount));
                    write!(f, " less the discount of {discount}: {rest}")?;
                }
                f.write_str(". Tax and shipping earn nothing.")
            }
            Self::Ineligible { currency, items: 1, share } => {
                write!(f, "1 item is not eligible, so its share of {} drops out.", show(currency, share))
            }
            Self::Ineligible { currency, items, share } => {
                let share = show(currency, share);
                write!(f, "{items} items are not eligible, so their share of {share} drops out.")
            }
            Self::NoBase => f.write_str("Nothing is left to pay commission on, so the commission is 0."),
            Self::ItemPercentage { currency, item, rate, share, earned } => {
                let how = format!("{}% of its share of {}", printed_rate(*rate), show(currency, share));
                write!(
                    f,
                    "Item {item} has its product's own commission: {how} is {}.",
                    show(currency, earned)
                )
            }
            Self::ItemFlat { currency, item, quantity, each, earned } => {
                let earned = show(currency, earned);
                write!(f, "Item {item} has its product's own commission: {quantity} × {each} is {earned}.")
            }
            Self::MoreItems(count) => write!(f, "{count} more item(s) have their product's own commission."),
            Self::Percentage { currency, rate, base, earned } => write!(
                f,
                "{}% of {} is {}.",
                printed_rate(*rate),
                show(currency, base),
                show(currency, earned)
            ),
            Self::Flat { currency, amount, earned } => {
                write!(f, "A flat {amount}, paid once per order, is {}.", show(currency, earned))
            }
            Self::FlatOnProration => f.write_str("A flat amount is not paid on a proration."),
            Self::Revised { currency, total } => write!(
                f,
                "The shop changed the order's items, so it is priced again at a total of {}.",
                currency.show(*total)
            ),
            Self::Capped(cap) => write!(f, "The program caps that at {cap}."),
            Self::Total { currency, unrounded } => {
                let amount = unrounded.round(currency.digits());
                write!(f, "The commission is {}", show(currency, unrounded))?;
                if Exact::of(amount) != *unrounded {
                    write!(f, ", rounded half up to {}", currency.show(amount))?;
                }
                f.write_str(".")
            }
            Self::Refunded { currency, refunded, total, before, after } => {
                let [refunded, total, before, after] =
                    [refunded, total, before, after].map(|it| currency.show(*it));
                write!(f, "With {refunded} of {total} refunded, the commission of {before} becomes {after}.")
            }

            Self::Sentence(sentence) => f.write_str(sentence),
        }
    }
}

impl WinningRule {
    /// A few words that name it in a list.
    pub fn label(&self) -> String {
        match self {
            Self::LinkRule { id, label } => link_rule(id, label),
            Self::Flow { name } => format!("Flow \"{name}\""),
            Self::Affiliate => "The affiliate's own commission".into(),
            Self::Group { name } => format!("Group \"{name}\""),
            Self::Program { name } => format!("Program \"{name}\""),
            Self::ProgramTier { name, from, .. } => format!("Program \"{name}\", tier from {from} orders"),
            Self::Tier { owner, from, base } => {
                format!("The {owner} tier from {}", base.currency.show(*from))
            }
            Self::BusinessRate => "The business's rate".into(),
            Self::PlatformBase => "The platform's base rate".into(),
        }
    }
}

impl Display for WinningRule {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::LinkRule { id, label } => write!(f, "{} applies.", link_rule(id, label)),
            Self::Flow { name } => write!(f, "Flow \"{name}\" applies."),
            Self::Affiliate => f.write_str("The affiliate's own commission applies."),
            Self::Group { name } => write!(f, "The commission of the group \"{name}\" applies."),
            Self::Program { name } => write!(f, "The commission of the program \"{name}\" applies."),
            Self::ProgramTier { name, from, to } => {
                let to = to.map_or("or more".into(), |to| format!("to {to}"));
                write!(f, "The commission of the program \"{name}\" applies, ")?;
                write!(f, "at its tier for {from} {to} earlier orders.")
            }
            Self::Tier { owner, from, base } => {
                write!(f, "The {owner} tier from {} holds a base of {base}.", base.currency.show(*from))
            }
            Self::BusinessRate => f.write_str("The business's rate applies."),
            Self::PlatformBase => {
                f.write_str("The business has no rate, so the platform's base rate applies.")
            }
        }
    }
}

impl Display for CodeKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(if *self == Self::Coupon { "coupon" } else { "referral code" })
    }
}

impl Display for Barred {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Deleted(id) => write!(f, "affiliate {id}, who was deleted"),
            Self::Inactive(id, status) => write!(f, "affiliate {id}, who is {status}"),
            Self::ProgramInactive(id, status) => write!(f, "affiliate {id}, whose program is {status}"),
        }
    }
}

impl Display for Miss {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Owner(owner) => write!(f, "belongs to {owner}"),
            Self::AfterOrder => f.write_str("came after the order"),
            Self::OutsideWindow { days } => write!(f, "is outside the {days}-day window"),
            Self::Spent => f.write_str("has already brought an order"),
        }
    }
}

impl Display for RuleAmount {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&self.currency.show(self.amount))?;
        self.converted.map_or(Ok(()), |(rate, order)| write!(f, " (at {rate} {} per {order})", self.currency))
    }
}
