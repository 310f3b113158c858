//! Approval and rejection, by hand and after the hold.

use super::{Act, Order, OrderAction, OrderStatus};
use crate::commissions::guards::Refusal;
use crate::commissions::{Config, Program};
use crate::denial::{Denial, WrongStatus};
use crate::time::Timestamp;

impl Order {
    fn program<'a>(&self, config: &'a Config) -> Option<&'a Program> {
        config.programs.get(self.program_id.as_ref()?)
    }

    fn check_pending(&self, outcome: OrderStatus) -> Result<(), Denial> {
        if self.status == OrderStatus::Pending {
            return Ok(());
        }
        Err(Denial::InvalidStatus(WrongStatus::Verdict { outcome, status: self.status }))
    }

    fn check_approvable(&self, config: &Config) -> Result<(), Denial> {
        self.check_pending(OrderStatus::Approved)?;
        let obstacle = if self.refusal == Some(Refusal::ExchangeRateMissing) {
            WrongStatus::ApprovalWithoutRate(self.sale.currency)
        } else if !self.sale.paid
            && self.program(config).is_some_and(|program| program.fraud.require_paid_order)
        {
            WrongStatus::ApprovalUnpaid
        } else {
            return Ok(());
        };
        Err(Denial::InvalidStatus(obstacle))
    }

    pub fn approve(&mut self, config: &Config, act: Act, note: Option<String>) -> Result<(), Denial> {
        self.check_approvable(config)?;
        self.status = OrderStatus::Approved;
        self.record(OrderAction::Approved, act, note);
        Ok(())
    }

    pub fn reject(&mut self, act: Act, note: Option<String>) -> Result<(), Denial> {
        self.check_pending(OrderStatus::Rejected)?;
        self.status = OrderStatus::Rejected;
        self.record(OrderAction::Rejected, act, note);
        Ok(())
    }

    /// Rejects an order that was approved, even if its commission has been paid out.
    pub fn void(&mut self, act: Act, reason: &str) -> Result<(), Denial> {
        if self.status != OrderStatus::Approved {
            return Err(Denial::InvalidStatus(WrongStatus::Voiding(self.status)));
        }
        self.status = OrderStatus::Rejected;
        self.record(OrderAction::Voided, act, Some(reason.into()));
        Ok(())
    }

    /// When the order is to be approved automatically, if it is.
    pub fn approval_time(&self, config: &Config) -> Option<Timestamp> {
        let program = self.program(config).filter(|_| !self.is_flagged())?;
        self.check_approvable(config).ok()?;
        let (min, max) = (
            config.general.settings.auto_approve_min_amount,
            config.general.settings.auto_approve_max_amount,
        );
        if min.is_some() || max.is_some() {
            let total = self.sale.exchange(config).to_business(self.sale.order_total).ok()?;
            if min.is_some_and(|min| total < min) || max.is_some_and(|max| total > max) {
                return None;
            }
        }
        program.payout.end_of_hold(self.sale.converted_at)
    }
}
