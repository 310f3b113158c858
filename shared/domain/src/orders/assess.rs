//! Guards and pricing for an order that has its affiliate. New orders, previews, reassignments and
//! orders that waited for an exchange rate all come through here.

use super::{Order, OrderStatus};
use crate::commissions::guards::{GuardFacts, Refusal};
use crate::commissions::{AttributedBy, OrderKind, Price, PricingFacts, RateMissing, Step, guards, price};
use crate::denial::{Denial, WrongStatus};
use crate::limits;

pub struct Facts<'a> {
    pub pricing: PricingFacts<'a>,
    pub guards: GuardFacts,
    /// The guard that refused the subscription's first payment.
    pub inherited: Option<Refusal>,
}

impl Order {
    pub fn assess(&mut self, facts: &Facts) {
        self.program_id = Some(facts.pricing.program.name.clone());
        self.earlier_orders = facts.pricing.earlier_orders;
        self.months_in = facts.pricing.is_renewal.then_some(facts.pricing.months_in);
        self.skips_tiers = facts.pricing.is_renewal && facts.pricing.program.commission.skips_renewals;
        self.price = Price { base: self.sale.base(), ..Price::default() };
        self.refusal = self.decide(facts).unwrap_or(Some(Refusal::ExchangeRateMissing));
        self.steps.extend(self.refusal.map(Step::Refused));
        if self.refusal.is_some_and(|refusal| refusal != Refusal::ExchangeRateMissing) {
            self.status = OrderStatus::Rejected;
        }
        self.rules_used.extend(self.price.link_rule.filter(|rule| !self.rules_used.contains(rule)));
        self.commission = self.commission_after_refunds();
        if !self.refunds.is_empty() {
            self.explain_refunds();
        }
    }

    fn decide(&mut self, facts: &Facts) -> Result<Option<Refusal>, RateMissing> {
        let PricingFacts { affiliate, program, config, is_renewal, .. } = facts.pricing;
        if !self.sale.credit_applied.is_zero() {
            let (currency, amount) = (self.sale.currency, self.sale.credit_applied);
            self.steps.push(Step::CoveredByCredit { currency, amount });
        }
        if self.standing == OrderKind::Trial {
            self.steps.push(Step::Trial);
            return Ok(None);
        }
        if self.attributed_by != Some(AttributedBy::Manual) && self.passed_for.is_none() {
            if facts.inherited.is_some() {
                self.steps.push(Step::FirstPaymentRefused);
                return Ok(facts.inherited);
            }
            let refusal = guards::check(
                &self.sale,
                is_renewal,
                (affiliate, program),
                &facts.guards,
                self.sale.exchange(config),
            )?;
            if refusal.is_some() {
                return Ok(refusal);
            }
            self.passed_for = Some(affiliate.id);
        }
        // Half an explanation would be told twice once the rate is set.
        let mut steps = Vec::new();
        self.price = price(&self.sale, &facts.pricing, &mut steps)?;
        self.steps.append(&mut steps);
        Ok(None)
    }

    /// Takes back what the guards and a full refund decided, so that the order can be assessed as new.
    pub fn reopen(&mut self) {
        let status = self.cancelled_from.take().unwrap_or(self.status);
        self.status = if status == OrderStatus::Rejected { OrderStatus::Pending } else { status };
        self.passed_for = None;
    }

    /// An approved order without an affiliate has paid nobody, so it can still be claimed.
    pub fn is_open_to_reassignment(&self) -> bool {
        match self.status {
            OrderStatus::Pending | OrderStatus::Rejected => true,
            OrderStatus::Approved => self.affiliate_id.is_none(),
            OrderStatus::Cancelled => false,
        }
    }

    /// Each amount in a rule is within the limit, but units and exchange rates multiply them.
    pub fn check_commission(&self) -> Result<(), Denial> {
        if self.price.amount < limits::AMOUNT.into() {
            return Ok(());
        }
        let message = format!(
            "The commission would come to {} or more. Check the quantities and the exchange rate.",
            limits::AMOUNT
        );
        Err(Denial::invalid("commission_amount", message))
    }

    /// Credits the order to an affiliate by hand. It is to be assessed afterwards, which skips the guards.
    pub fn reassign(&mut self, affiliate: crate::ids::AffiliateId) -> Result<(), Denial> {
        if !self.is_open_to_reassignment() {
            return Err(Denial::InvalidStatus(WrongStatus::Reassignment(self.status)));
        }
        if self.is_refunded_in_full() {
            return Err(Denial::InvalidStatus(WrongStatus::ReassignmentOfRefunded(self.status)));
        }
        if self.affiliate_id != Some(affiliate) {
            self.pass_to(affiliate);
        }
        self.status = OrderStatus::Pending;
        self.affiliate_id = Some(affiliate);
        self.attributed_by = Some(AttributedBy::Manual);
        self.steps = vec![Step::CreditedByHand(affiliate)];
        Ok(())
    }
}
