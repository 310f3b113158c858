//! Rules as they would be after a change that has not been saved.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::accounts::Settings;
use crate::affiliates::{Affiliate, Group, ScheduledTerms};
use crate::commissions::{
    AmountTier, Condition, Config, Flow, General, LinkRule, LinkRules, Product, Program,
    ProgramCommissionKind, ProgramInput,
};
use crate::denial::Denial;
use crate::ids::{AffiliateId, GroupId, RuleId};
use crate::input::{Edit, Fields, Input, dictionary, edit, list, object};
use crate::limits;
use crate::money::{Currency, percent};

const NONE: &str = "None";

/// One rule, in words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RuleChange {
    pub rule: String,
    pub before: String,
    pub after: String,
}

/// Each rule here takes the place of the stored one, or is added.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    general: Option<General>,
    programs: Vec<Program>,
    groups: Vec<Group>,
    flows: Vec<Flow>,
    pub products: Vec<Product>,
    own_terms: Vec<(AffiliateId, Option<ScheduledTerms>)>,
    pub link_rules: Vec<LinkRules>,
    pub changes: Vec<RuleChange>,
    /// A sentence for each change that a backtest cannot show the cost of.
    pub untested: Vec<String>,
}

fn told_program(program: &Program, currency: Currency) -> String {
    let commission = &program.commission;
    let rate = match commission.kind {
        None => return "The business's tiers and rate".into(),
        Some(ProgramCommissionKind::Tiered) => {
            let tiers = commission
                .tiers
                .iter()
                .map(|it| format!("{} from {} orders", percent(it.percentage), it.min));
            tiers.collect::<Vec<_>>().join(", ")
        }
        Some(_) => commission.terms(0).unwrap_or_default().told(currency),
    };
    let cap = commission.max_commission.map(|cap| format!(", at most {}", currency.show(cap)));
    rate + &commission.schedule.told(currency) + &cap.unwrap_or_default()
}

fn told_all<T>(all: impl IntoIterator<Item = T>, told: impl Fn(T) -> String) -> String {
    let all: Vec<String> = all.into_iter().map(told).collect();
    if all.is_empty() { NONE.into() } else { all.join(", ") }
}

impl Proposal {
    fn note(&mut self, rule: String, [before, after]: [String; 2], is_changed: bool) {
        if is_changed {
            let after = if before == after { format!("{after}, on other conditions") } else { after };
            self.changes.push(RuleChange { rule, before, after });
        }
    }

    fn note_if_other(&mut self, rule: String, told: [String; 2]) {
        let is_changed = told[0] != told[1];
        self.note(rule, told, is_changed);
    }

    pub fn change_general(&mut self, config: &Config, new: General) {
        let (both, currency) = ([&config.general, &new], config.currency);
        let tier = |it: &AmountTier| {
            let end = it.max_amount.map(|most| format!(" to {}", currency.show(most))).unwrap_or_default();
            format!("{} from {}{end}", percent(it.rate), currency.show(it.min_amount))
        };
        self.note_if_other(
            "Default commission".into(),
            both.map(|it| told_all(it.settings.commission_rate, percent)),
        );
        self.note_if_other("Tiers".into(), both.map(|it| told_all(&it.tiers, tier)));
        let rates = both.map(|it| told_all(&it.rates.0, |(code, rate)| format!("{code} at {rate}")));
        self.note_if_other("Exchange rates".into(), rates);
        self.general = Some(new);
    }

    pub fn change_settings(&mut self, config: &Config, new: Settings) {
        if new.cookie_duration != config.settings().cookie_duration {
            self.untested
                .push("The change to the click window is not priced: each order keeps its affiliate.".into());
        }
        self.change_general(config, General { settings: new.own, ..config.general.clone() });
    }

    pub fn change_program(&mut self, old: &Program, new: Program, currency: Currency) {
        self.note_if_other(
            format!("Program “{}”", old.title),
            [old, &new].map(|it| told_program(it, currency)),
        );
        let (keeps, stays) = ("each order keeps its affiliate", "only sales are priced again");
        for (is_changed, what, why) in [
            (old.status != new.status, "status", keeps),
            (old.attribution != new.attribution, "attribution", keeps),
            (old.recurring != new.recurring, "which renewals earn", keeps),
            (old.fraud != new.fraud, "the fraud guards", "each order keeps its status"),
            (
                old.commission.skips_renewals != new.commission.skips_renewals,
                "what tiers count",
                "each order keeps its count",
            ),
            (old.lead_reward != new.lead_reward, "the lead reward", stays),
            (old.milestones != new.milestones, "milestones", stays),
            (old.recruiter_share != new.recruiter_share, "the recruiter's share", stays),
            (old.reward != new.reward, "the customer's reward", stays),
            (old.payout != new.payout, "approval and payouts", "it changes no amount"),
        ] {
            self.untested.extend(
                is_changed.then(|| format!("The change to {what} in “{}” is not priced: {why}.", old.title)),
            );
        }
        self.programs.push(new);
    }

    pub fn change_group(&mut self, old: &Group, new: Group, currency: Currency) {
        let told = [old, &new].map(|it| told_all(it.terms(), |terms| terms.told(currency)));
        self.note_if_other(format!("Group “{}”", old.name), told);
        self.groups.push(new);
    }

    /// Without an old one, it comes after all flows of its priority.
    pub fn change_flow(
        &mut self,
        old: Option<&Flow>,
        mut new: Flow,
        currency: Currency,
        condition: impl Fn(&Condition) -> String,
    ) {
        if old.is_none() {
            new.sequence = RuleId(limits::INTEGER + self.flows.len() as u64);
            new.id = format!("proposed {}", new.sequence);
        }
        let told = |flow: &Flow| {
            let conditions = flow.conditions.iter().map(&condition).collect::<Vec<_>>().join(" and ");
            format!(
                "{}{}{conditions}",
                flow.terms(currency).told(currency),
                if conditions.is_empty() { "" } else { " if: " }
            )
        };
        let told = [old, Some(&new)].map(|it| told_all(it.filter(|it| it.active), told));
        let is_changed = old.is_none_or(|old| *old != Flow { name: old.name.clone(), ..new.clone() });
        self.note(format!("Flow “{}”", new.name), told, is_changed);
        self.flows.push(new);
    }

    pub fn change_product(&mut self, old: Option<&Product>, new: Product, currency: Currency) {
        let told = [old, Some(&new)].map(|product| match product {
            Some(Product { eligible: false, .. }) => "Earns nothing".into(),
            product => product
                .and_then(|it| it.commission)
                .map_or("The usual commission".into(), |it| it.told(currency)),
        });
        self.note_if_other(format!("Product “{}”", new.name.as_ref().unwrap_or(&new.product_id)), told);
        self.products.push(new);
    }

    pub fn change_own_terms(
        &mut self,
        affiliate: &Affiliate,
        new: Option<ScheduledTerms>,
        currency: Currency,
    ) {
        let told =
            [affiliate.profile.own_terms(), new.clone()].map(|it| told_all(it, |terms| terms.told(currency)));
        self.note_if_other(format!("The own commission of affiliate {}", affiliate.id), told);
        self.own_terms.push((affiliate.id, new));
    }

    /// `rules` are all that the link has now. A rule that is not among them is added.
    pub fn change_link_rule(&mut self, mut rules: LinkRules, new: LinkRule) {
        let old = rules.rules.iter().position(|it| it.id == new.id).map(|place| rules.rules.remove(place));
        let new = if old.is_some() { new } else { LinkRule { id: RuleId(limits::INTEGER), ..new } };
        let told = [old.as_ref(), Some(&new)]
            .map(|it| told_all(it.filter(|it| it.is_active), |it| percent(it.rate)));
        let is_changed = old.is_none_or(|old| old != LinkRule { label: old.label.clone(), ..new.clone() });
        self.note(format!("A rule of link {}", rules.link_id), told, is_changed);
        if new.valid_from.is_some() || new.valid_until.is_some() {
            let why = "This rule prices only the orders of its own days. To see what it would cost on others, clear its dates.";
            self.untested.push(why.into());
        }
        rules.place(new);
        self.link_rules.push(rules);
    }

    /// Whether all that it changes is beyond a backtest.
    pub fn is_unpriced(&self) -> bool {
        self.changes.is_empty() && !self.untested.is_empty()
    }

    /// What a list calls it.
    pub fn title(&self) -> Option<String> {
        let first = self
            .changes
            .first()
            .map(|it| format!("{}: {}", it.rule, it.after.chars().take(100).collect::<String>()));
        first.or_else(|| self.is_unpriced().then(|| "A change that cannot be priced".into()))
    }

    pub fn config(&self, mut config: Config) -> Config {
        config.general = self.general.clone().unwrap_or(config.general);
        config.programs.extend(self.programs.iter().map(|it| (it.name.clone(), it.clone())));
        config.groups.extend(self.groups.iter().map(|it| (it.id, it.clone())));
        config.flows.extend(self.flows.iter().map(|it| (it.id.clone(), it.clone())));
        config
    }

    pub fn affiliate(&self, mut affiliate: Affiliate) -> Affiliate {
        if let Some((_, terms)) = self.own_terms.iter().find(|(id, _)| *id == affiliate.id) {
            affiliate.profile.set_own_terms(terms.clone());
        }
        affiliate
    }
}

/// A proposal as the API takes it.
#[derive(Clone, Debug, Default)]
pub struct RuleChanges {
    settings: Option<Edit<Settings>>,
    programs: BTreeMap<String, Edit<ProgramInput>>,
    groups: BTreeMap<String, Edit<Group>>,
    flows: Vec<Flow>,
}

impl Input for RuleChanges {
    fn read(&mut self, f: &Fields) {
        f.nullable("settings", edit().about("What `PUT /v1/settings` would be sent."), &mut self.settings);
        let about = "By a program's `name`: what `PUT /affiliate/programs/{name}` would be sent.";
        f.optional("programs", dictionary(edit()).about(about), &mut self.programs);
        let about = "By a group's id: what `PATCH /v1/program/groups/{id}` would be sent.";
        f.optional("groups", dictionary(edit()).about(about), &mut self.groups);
        let about = "Flows to add, as `POST /api/v1/flows` takes them.";
        f.optional("flows", list(object(), 0, limits::BACKTEST_FLOWS).about(about), &mut self.flows);
    }
}

impl RuleChanges {
    /// Refuses what saving the changes would refuse.
    pub fn proposal(&self, config: &Config) -> Result<Proposal, Denial> {
        let (mut proposal, currency) = (Proposal::default(), config.currency);
        let no_program = |path: &str| Denial::invalid(path, "There is no program with this name.");
        if let Some(edit) = &self.settings {
            proposal.change_settings(config, edit.apply(config.settings())?);
        }
        for (name, edit) in &self.programs {
            let old =
                config.programs.get(name).ok_or_else(|| no_program(&format!("changes.programs.{name}")))?;
            let new = edit.apply(ProgramInput { program: old.clone(), ..ProgramInput::default() })?;
            proposal.change_program(old, new.program, currency);
        }
        for (id, edit) in &self.groups {
            let unknown =
                || Denial::invalid(&format!("changes.groups.{id}"), "There is no group with this id.");
            let old = id.parse().ok().and_then(|id| config.groups.get(&GroupId(id))).ok_or_else(unknown)?;
            proposal.change_group(old, edit.apply(old.clone())?, currency);
        }
        for (index, flow) in self.flows.iter().enumerate() {
            if !config.programs.contains_key(&flow.program_id) {
                return Err(no_program(&format!("changes.flows.{index}.program_id")));
            }
            config.check_groups_in(flow, &format!("changes.flows.{index}."))?;
            let condition = |it: &Condition| format!("{} {} {}", it.field, it.op, it.values().join(", "));
            proposal.change_flow(None, flow.clone(), currency, condition);
        }
        Ok(proposal)
    }
}
