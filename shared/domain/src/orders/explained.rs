//! An order's explanation as the pages show it: with names, and with the arithmetic of its refunds.

use super::Order;
use crate::commissions::guards::Refusal;
use crate::commissions::wording::show;
use crate::commissions::{Audience, Step, format_1};
use crate::exact::Exact;
use crate::ids::AffiliateId;

impl Order {
    /// `name_of` says what the reader calls an affiliate.
    pub fn explained(
        &self,
        audience: Audience,
        name_of: impl Fn(AffiliateId) -> Option<String>,
    ) -> Vec<String> {
        let is_priced = self.refusal != Some(Refusal::ExchangeRateMissing);
        let is_outdated = |step: &Step| match step {
            Step::Refused(Refusal::ExchangeRateMissing) => is_priced,
            Step::Refunded { .. } => true,
            Step::Sentence(text) => {
                format_1::tells_of_refunds(text) || is_priced && format_1::tells_of_missing_rate(text)
            }
            _ => false,
        };
        let told = self.steps.iter().filter(|step| !is_outdated(step));
        let told = told.filter(|step| audience == Audience::Merchant || step.concerns(self.affiliate_id));
        let mut sentences: Vec<String> =
            told.map(|step| step.worded(step.affiliate().and_then(&name_of).as_deref())).collect();
        sentences.dedup();
        if !self.refunds.is_empty() && !self.price.amount.is_zero() {
            sentences.extend(self.refund_arithmetic());
            sentences.push(self.refund_step().to_string());
        }
        sentences
    }

    /// Nothing for a full refund, or for a stored commission that today's rule would not give.
    fn refund_arithmetic(&self) -> Vec<String> {
        if self.is_refunded_in_full() || self.commission != self.commission_after_refunds() {
            return Vec::new();
        }
        let money = |amount: &Exact| show(&self.sale.currency, amount);
        let (mut left, mut sentences) = (Exact::of(self.price.amount), Vec::new());
        for (kind, portion) in
            self.refunded_portions().into_iter().enumerate().filter(|(_, it)| !it.part.is_zero())
        {
            let after = &left * &portion.kept();
            let (taken, part, whole) =
                (money(&(&left - &after)), money(&portion.part), money(&portion.whole));
            let share = format!("the same share of {}, which is {taken}", money(&left));
            sentences.push(match kind {
                0 => format!("The refunded units had earned {taken}, which is taken back."),
                1 => format!(
                    "Goods for {part} of the remaining {whole} were refunded. That takes back {share}."
                ),
                _ => format!(
                    "{part} of the remaining {whole} was refunded as an amount. That takes back {share}."
                ),
            });
            left = after;
        }
        sentences
    }
}
