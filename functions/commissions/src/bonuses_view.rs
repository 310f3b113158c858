//! What a program pays besides commission on sales, as it is written.

use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::commissions::{LeadReward, Milestone, MilestoneMetric, RecruiterShare};
use tributary_domain::money::DecimalNumber;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct LeadRewardView {
    /// In major units of the business's currency.
    value: DecimalNumber,
    /// Whether it is earned only when the lead is qualified.
    qualified_only: bool,
}

impl From<LeadReward> for LeadRewardView {
    fn from(LeadReward { value, qualified_only }: LeadReward) -> Self {
        Self { value: DecimalNumber(value), qualified_only }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct MilestoneView {
    /// Distinct `customers` with an approved, paid order, or the `revenue` of approved orders less refunds.
    metric: MilestoneMetric,
    /// The count, or the revenue in major units of the business's currency, that earns the bonus.
    threshold: DecimalNumber,
    /// In major units of the business's currency.
    bonus: DecimalNumber,
}

impl From<Milestone> for MilestoneView {
    fn from(Milestone { metric, threshold, bonus }: Milestone) -> Self {
        Self { metric, threshold: DecimalNumber(threshold), bonus: DecimalNumber(bonus) }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct RecruiterShareView {
    /// The percentage of each sale's commission that the recruiter earns on top.
    percentage: DecimalNumber,
    /// For how many calendar months after the recruit joined. Null is for ever.
    months: Option<u32>,
}

impl From<RecruiterShare> for RecruiterShareView {
    fn from(RecruiterShare { percentage, months }: RecruiterShare) -> Self {
        Self { percentage: DecimalNumber(percentage), months }
    }
}
