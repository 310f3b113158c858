//! The part of a program's form that pays for leads, milestones and recruiting.

use serde_json::Value;
use tributary_domain::commissions::Program;
use tributary_domain::money::Currency;

use crate::changes::SHOWN;
use crate::prelude::*;

const MILESTONES: &str = "milestones";

pub fn fill(values: Values, program: &Program) -> Values {
    let (reward, share) = (program.lead_reward, program.recruiter_share);
    let mut values = values
        .maybe("leadReward.value", reward.map(|it| it.value))
        .with("leadReward.qualifiedOnly", reward.is_some_and(|it| it.qualified_only))
        .maybe("recruiterShare.percentage", share.map(|it| it.percentage))
        .maybe("recruiterShare.months", share.and_then(|it| it.months));
    for (index, milestone) in program.milestones.iter().enumerate() {
        values = values
            .with(&format!("{MILESTONES}.{index}.metric"), milestone.metric)
            .with(&format!("{MILESTONES}.{index}.threshold"), milestone.threshold)
            .with(&format!("{MILESTONES}.{index}.bonus"), milestone.bonus);
    }
    values
}

pub fn fields(f: &FormView, currency: Currency) -> Markup {
    let revenue = format!("Sales in {currency}");
    let milestone = |row: &str| {
        let metrics = pairs(&[("customers", "Paying customers"), ("revenue", &revenue)]);
        html! {
            (f.select(&format!("{row}.metric"), "Counts", metrics).or_blank("Choose"))
            (f.number(&format!("{row}.threshold"), "On reaching"))
            (f.number(&format!("{row}.bonus"), &format!("Bonus ({currency})")))
        }
    };
    html! {
        h2.wide { "Lead reward" }
        (f.number("leadReward.value", &format!("Reward for each lead ({currency})"))
            .hint("For a sign-up that your app reports. Blank pays nothing."))
        (f.check("leadReward.qualifiedOnly", "Only once the lead is qualified")
            .hint("You qualify one on the customer's page, or through the API."))
        h2.wide { "Milestones" }
        p.muted.wide {
            "Each affiliate earns a bonus once, when an approved order takes them to it. "
            "Somebody who is past it already does not."
        }
        div.stack.tight.wide { (f.rows_and(2, MILESTONES, "Milestone", milestone)) }
        h2.wide { "Recruiter's share" }
        (f.number("recruiterShare.percentage", "Share of a recruit's commission (%)")
            .hint("Paid on top, to whoever recruited the seller. Blank pays nothing."))
        (f.number("recruiterShare.months", "Months after the recruit joins").hint("Blank is for ever."))
    }
}

/// Blanks and missing rows clear what was set. A new tick or a duration without an amount is left to be refused.
pub fn clear_blanks(values: &Values, sent: &mut Value) {
    let had_reward = !Values::parse(values.get(SHOWN).as_bytes()).get("leadReward.value").is_empty();
    if values.get("leadReward.value").trim().is_empty()
        && (had_reward || values.get("leadReward.qualifiedOnly") != "true")
    {
        sent["leadReward"] = Value::Null;
    }
    if values.rows(MILESTONES) == 0 {
        sent[MILESTONES] = Value::Null;
    }
}
