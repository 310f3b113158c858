//! Which of a customer's earlier orders a later one renews, where no subscription says so.

use super::Order;
use crate::commissions::guards::Refusal;
use crate::commissions::{AttributedBy, Config, OrderKind, RecurringScope, ReferredSubscription, Renewable};

impl Config {
    pub fn renews_by_customer(&self) -> bool {
        self.programs.values().any(|program| program.recurring.scope == RecurringScope::Customer)
    }
}

impl Order {
    /// Whether later orders of its customer can be renewals of it.
    pub fn is_renewable(&self) -> bool {
        self.affiliate_id.is_some() && self.standing == OrderKind::First
    }

    /// Whether the customer's earlier orders have a say in this one.
    pub fn may_renew(&self, config: &Config) -> bool {
        self.sale.is_recurring || config.renews_by_customer()
    }

    /// `are_all` says whether the customer has no first orders besides `others`.
    pub fn renewable_among(&self, others: &[Order], are_all: bool, config: &Config) -> Option<Renewable> {
        let is_earlier =
            |other: &&Order| other.id != self.id && other.sale.converted_at <= self.sale.converted_at;
        let mut firsts: Vec<&Order> =
            others.iter().filter(is_earlier).filter(|it| it.is_renewable()).collect();
        firsts.sort_by_key(|first| (first.sale.converted_at, first.id));
        let sharing = firsts.iter().rfind(|first| self.sale.shares_a_product_with(&first.sale));
        let certain = sharing
            .or(firsts.first().filter(|_| are_all && firsts.len() == 1))
            .filter(|_| self.sale.is_recurring);
        let earliest = firsts.iter().find(|first| !first.sale.order_total.is_zero()).or(firsts.first());
        let first = certain.or(earliest.filter(|first| {
            let program = first.program_id.as_ref().and_then(|name| config.programs.get(name));
            program.is_some_and(|program| program.recurring.scope == RecurringScope::Customer)
        }))?;
        // A free order is like a trial: the first payment is still to come.
        let is_trial = certain.is_none() && first.sale.order_total.is_zero();
        let tie = ReferredSubscription {
            affiliate_id: first.affiliate_id?,
            click: None,
            first_period: Some(first.sale.period_start).filter(|_| !is_trial),
            refusal: first.refusal.filter(|refusal| !is_trial && *refusal != Refusal::ExchangeRateMissing),
            rests_on_lead: is_trial && first.attributed_by == Some(AttributedBy::Lead),
            first_order: Some(first.id),
        };
        Some(Renewable { order: first.id, tie, is_certain: certain.is_some() })
    }
}
