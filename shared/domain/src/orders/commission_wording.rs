//! The explanation of a commission of any kind.

use super::{Basis, Commission, CommissionDetail, OrderAction, OrderStatus};
use crate::commissions::wording::show;
use crate::commissions::{Audience, MilestoneMetric};
use crate::exact::Exact;
use crate::ids::AffiliateId;
use crate::money::percent;

impl CommissionDetail {
    /// `name_of` says what the reader calls an affiliate.
    pub fn explained(
        &self,
        audience: Audience,
        name_of: impl Fn(AffiliateId) -> Option<String>,
    ) -> Vec<String> {
        match &self.order {
            Some(order) => order.explained(audience, name_of),
            None => self.commission.explained(audience, name_of),
        }
    }
}

impl Commission {
    /// A few words that name it in a list.
    pub fn title(&self) -> String {
        match &self.basis {
            Basis::Sale(_) => "Sale".into(),
            Basis::Lead { was_qualified: true, .. } => "Qualified lead".into(),
            Basis::Lead { .. } => "Lead".into(),
            Basis::Milestone(it, _) => format!("Milestone: {}", it.metric.told(it.threshold, self.currency)),
            Basis::Recruit { .. } => "Share of a recruit's sale".into(),
        }
    }

    pub fn flag_evidence(&self) -> Vec<String> {
        let noun = if self.lead_id().is_some() { "sign-up" } else { "order" };
        self.suspicions.iter().map(|it| it.evidence_against(noun)).collect()
    }

    fn explained(&self, audience: Audience, name_of: impl Fn(AffiliateId) -> Option<String>) -> Vec<String> {
        let name = |id| name_of(id).unwrap_or_else(|| format!("affiliate {id}"));
        let (amount, is_cancelled) = (self.currency.show(self.amount), self.status == OrderStatus::Cancelled);
        let has_had = |action| self.history.iter().any(|entry| entry.action == action);
        let sentences = match &self.basis {
            Basis::Sale(_) => Vec::new(),
            Basis::Lead { was_qualified, .. } => vec![
                Some(match has_had(OrderAction::Reassigned) {
                    true => format!("The lead was given to {} by hand, with its reward.", name(self.affiliate_id)),
                    false => format!("A new customer signed up through {}.", name(self.affiliate_id)),
                }),
                Some(format!("The program paid {amount} for each {}lead.", if *was_qualified { "qualified " } else { "" })),
                is_cancelled.then(|| {
                    "The reward is cancelled: the customer was a subscriber already, or is the affiliate.".into()
                }),
            ],
            Basis::Milestone(milestone, _) => vec![
                Some(format!(
                    "An approved order brought {} to {}.",
                    name(self.affiliate_id),
                    milestone.metric.told(milestone.threshold, self.currency)
                )),
                Some(match milestone.metric {
                    MilestoneMetric::Customers => "Each customer with an approved, paid order counts once.".into(),
                    MilestoneMetric::Revenue => format!("Approved orders in {} count, less refunds.", self.currency),
                }),
                Some(format!("The program paid a bonus of {amount} for that, once.")),
                has_had(OrderAction::Cancelled).then(|| match is_cancelled {
                    true => "A refund or a void took the count back under the threshold, so the bonus is cancelled \
                             until it is reached again."
                        .into(),
                    false => "The count fell under the threshold for a time, and has reached it again.".into(),
                }),
            ],
            Basis::Recruit { recruit, percentage, of, .. } => {
                let seller = match audience {
                    Audience::Merchant => format!("{}, who was recruited by {}", name(*recruit), name(self.affiliate_id)),
                    Audience::Affiliate => "an affiliate whom you recruited".into(),
                };
                let arithmetic = of.map(|of| {
                    let exact = &Exact::of(of) * &Exact::percent(*percentage);
                    let rounding = if exact == Exact::of(self.amount) { String::new() } else { format!(", rounded half up to {amount}") };
                    let (rate, of, exact) = (percent(*percentage), self.currency.show(of), show(&self.currency, &exact));
                    format!("{rate} of their commission of {of} is {exact}{rounding}.")
                });
                vec![
                    Some(format!("A sale was credited to {seller}.")),
                    arithmetic,
                    Some(match of {
                        Some(_) => "It is paid on top, and follows that sale's status and refunds.".into(),
                        None => "The sale has since gone to another affiliate, so this share is cancelled.".into(),
                    }),
                ]
            }
        };
        sentences.into_iter().flatten().collect()
    }
}
