//! The precedence among the rule systems, and the arithmetic, told step by step.

use std::collections::HashMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{
    AmountTier, ConditionFacts, Config, Exchange, FlowEvent, LinkRules, Platform, Product, Program,
    ProgramCommissionKind, RateMissing, RuleStatus, Sale, Step, TierOwner, WinningRule,
};
use crate::affiliates::{Affiliate, Schedule, Terms};
use crate::exact::Exact;
use crate::ids::{LinkId, RuleId};
use crate::tally::{Counts, Metric};

/// How many rules or items an explanation names one by one before it counts the rest.
const NAMED_IN_FULL: usize = 10;

named! {
    /// The rule that priced an order, from the strongest to the weakest.
    pub enum Source {
        LinkRule = "link_rule",
        Flow = "flow",
        Affiliate = "affiliate",
        Product = "product",
        Group = "group",
        Program = "program",
        BusinessTier = "business_tier",
        BusinessRate = "business_rate",
        PlatformTier = "platform_tier",
        PlatformBase = "platform_base",
    }
}

impl Source {
    fn of(rule: &WinningRule) -> Self {
        match rule {
            WinningRule::LinkRule { .. } => Self::LinkRule,
            WinningRule::Flow { .. } => Self::Flow,
            WinningRule::Affiliate => Self::Affiliate,
            WinningRule::Group { .. } => Self::Group,
            WinningRule::Program { .. } | WinningRule::ProgramTier { .. } => Self::Program,
            WinningRule::Tier { owner: TierOwner::Business, .. } => Self::BusinessTier,
            WinningRule::BusinessRate => Self::BusinessRate,
            WinningRule::Tier { owner: TierOwner::Platform, .. } => Self::PlatformTier,
            WinningRule::PlatformBase => Self::PlatformBase,
        }
    }
}

/// Everything that a price depends on.
pub struct PricingFacts<'a> {
    pub config: &'a Config,
    pub platform: &'a Platform,
    pub program: &'a Program,
    pub affiliate: &'a Affiliate,
    pub products: &'a HashMap<String, Product>,
    /// The rules of the order's link, and how often each was used.
    pub link_rules: Option<(&'a LinkRules, &'a Counts)>,
    /// The affiliate's earlier orders that are pending or approved.
    pub earlier_orders: u64,
    pub is_renewal: bool,
    /// For a renewal, the whole months since its first paid period.
    pub months_in: u32,
    pub coupon_code: Option<&'a str>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Price {
    /// The commission before any refund.
    pub amount: Decimal,
    pub rate: Decimal,
    /// The base without the shares of ineligible products.
    pub base: Decimal,
    pub source: Option<Source>,
    pub link_rule: Option<(LinkId, RuleId)>,
    /// Each line item's part of the commission. They add up to 1 unless the commission is 0.
    pub line_parts: Vec<Exact>,
}

/// A rule that applies.
struct Choice {
    source: Source,
    terms: Terms,
    cap: Option<Decimal>,
    link_rule: Option<(LinkId, RuleId)>,
}

/// A line item, or the whole order if it has none.
struct Line {
    share: Exact,
    quantity: u64,
    own_terms: Option<Terms>,
    earned: Exact,
}

struct Pricer<'a> {
    sale: &'a Sale,
    facts: &'a PricingFacts<'a>,
    exchange: Exchange,
    steps: &'a mut Vec<Step>,
}

/// Prices a sale, and adds to `steps` what was considered and why it won or lost.
pub fn price(sale: &Sale, facts: &PricingFacts, steps: &mut Vec<Step>) -> Result<Price, RateMissing> {
    Pricer { sale, facts, exchange: sale.exchange(facts.config), steps }.price()
}

impl Pricer<'_> {
    fn price(mut self) -> Result<Price, RateMissing> {
        let currency = self.sale.currency;
        let mut lines = self.lines();
        let base: Exact = lines.iter().map(|line| line.share.clone()).sum();
        if base.is_zero() {
            self.steps.push(Step::NoBase);
            return Ok(Price::default());
        }

        let mut choice = self.above_products()?;
        // The percentage that each part was priced at, or `None` for a flat or capped part.
        let mut rates = Vec::new();
        if choice.is_some() {
            lines.iter_mut().for_each(|line| line.own_terms = None);
        } else {
            self.price_products(&mut lines, &mut rates)?;
        }
        let has_products = !rates.is_empty();
        let rest: Exact =
            lines.iter().filter(|line| line.own_terms.is_none()).map(|line| line.share.clone()).sum();
        if !rest.is_zero() {
            let choice = match &mut choice {
                Some(choice) => choice,
                none => none.insert(self.below_products()?),
            };
            let (earned, rate) = self.apply(choice, &rest)?;
            rates.push(rate);
            for line in lines.iter_mut().filter(|line| line.own_terms.is_none()) {
                line.earned = &earned * &line.share.over(&rest);
            }
        }

        let total: Exact = lines.iter().map(|line| line.earned.clone()).sum();
        let amount = total.round(currency.digits());
        self.steps.push(Step::Total { currency, unrounded: total.clone() });
        let is_whole = base == Exact::of(self.sale.base());
        let single_rate = rates[0].filter(|_| is_whole && rates.iter().all(|rate| *rate == rates[0]));
        let base = base.round(currency.digits());
        Ok(Price {
            amount,
            rate: single_rate.unwrap_or_else(|| Exact::of(amount).percentage_of(&Exact::of(base), 2)),
            base,
            source: if has_products {
                Some(Source::Product)
            } else {
                choice.as_ref().map(|choice| choice.source)
            },
            link_rule: choice.and_then(|choice| choice.link_rule),
            line_parts: lines
                .iter()
                .take(self.sale.line_items.len())
                .map(|line| line.earned.over(&total))
                .collect(),
        })
    }

    /// Shares out the base. An ineligible product's line gets none of it.
    fn lines(&mut self) -> Vec<Line> {
        let (sale, currency) = (self.sale, self.sale.currency);
        self.steps.push(Step::Base { currency, subtotal: sale.subtotal, discount: sale.discount_applied });
        let line = |share, quantity, own_terms| Line { share, quantity, own_terms, earned: Exact::default() };
        if sale.line_items.is_empty() {
            return vec![line(Exact::of(sale.base()), 1, None)];
        }
        let (mut dropped, mut dropped_share) = (0, Exact::default());
        let mut lines = Vec::new();
        for (item, share) in sale.line_items.iter().zip(sale.shares()) {
            let product = item.product_id.as_ref().and_then(|id| self.facts.products.get(id));
            if !item.earns(product) {
                (dropped, dropped_share) = (dropped + 1, &dropped_share + &share);
                lines.push(line(Exact::default(), item.quantity, None));
            } else {
                lines.push(line(share, item.quantity, product.and_then(|product| product.commission)));
            }
        }
        if dropped > 0 {
            self.steps.push(Step::Ineligible { currency, items: dropped, share: dropped_share });
        }
        lines
    }

    fn price_products(
        &mut self,
        lines: &mut [Line],
        rates: &mut Vec<Option<Decimal>>,
    ) -> Result<(), RateMissing> {
        let (currency, mut told) = (self.sale.currency, Vec::new());
        for (line, item) in lines.iter_mut().zip(1..) {
            let Some(terms) = line.own_terms else { continue };
            told.push(match terms.rate() {
                Some(rate) => {
                    line.earned = &line.share * &Exact::percent(rate);
                    let (share, earned) = (line.share.clone(), line.earned.clone());
                    Step::ItemPercentage { currency, item, rate, share, earned }
                }
                None if self.sale.is_proration => Step::FlatOnProration,
                None => {
                    line.earned = &self.exchange.to_order(terms.value)? * &Exact::of(line.quantity);
                    let (each, earned) = (self.exchange.rule_amount(terms.value), line.earned.clone());
                    Step::ItemFlat { currency, item, quantity: line.quantity, each, earned }
                }
            });
            rates.push(terms.rate());
        }
        told.dedup();
        self.tell(told, Step::MoreItems);
        Ok(())
    }

    fn tell(&mut self, mut steps: Vec<Step>, rest: fn(usize) -> Step) {
        let untold = steps.len().saturating_sub(NAMED_IN_FULL);
        steps.truncate(NAMED_IN_FULL);
        self.steps.append(&mut steps);
        if untold > 0 {
            self.steps.push(rest(untold));
        }
    }

    fn choose(&mut self, rule: WinningRule, terms: Terms) -> Choice {
        let source = Source::of(&rule);
        self.steps.push(Step::Applies(rule));
        Choice { source, terms, cap: None, link_rule: None }
    }

    /// [`Self::choose`] for a rule whose schedule may replace its terms.
    fn choose_by_month(&mut self, rule: WinningRule, terms: Terms, schedule: &Schedule) -> Choice {
        let (choice, months) = (self.choose(rule, terms), self.facts.months_in);
        let Some(step) = schedule.reached(months).filter(|_| self.facts.is_renewal) else { return choice };
        self.steps.push(Step::Scheduled { month: months + 1, after_months: step.after_months });
        Choice { terms: step.terms, ..choice }
    }

    fn above_products(&mut self) -> Result<Option<Choice>, RateMissing> {
        if let Some(choice) = self.link_rule() {
            return Ok(Some(choice));
        }
        if let Some(choice) = self.flow()? {
            return Ok(Some(choice));
        }
        let own = &self.facts.affiliate.profile;
        Ok(own
            .commission_override
            .map(|terms| self.choose_by_month(WinningRule::Affiliate, terms, &own.schedule)))
    }

    fn link_rule(&mut self) -> Option<Choice> {
        let (rules, uses) = self.facts.link_rules?;
        let (mut losers, mut winner) = (Vec::new(), None);
        for rule in &rules.rules {
            let status = rule.status(uses.count(Metric::RuleUses(rule.id)), self.sale.converted_at);
            if status == RuleStatus::Active {
                winner = Some(rule);
                break;
            }
            losers.push(Step::LinkRuleLost { id: rule.id, label: rule.label.clone(), status });
        }
        self.tell(losers, Step::MoreLinkRulesLost);
        let rule = winner?;
        let named = WinningRule::LinkRule { id: rule.id, label: rule.label.clone() };
        let choice = self.choose(named, Terms::percentage(rule.rate));
        Some(Choice { link_rule: Some((rules.link_id, rule.id)), ..choice })
    }

    fn flow(&mut self) -> Result<Option<Choice>, RateMissing> {
        let PricingFacts { config, program, affiliate, is_renewal, months_in, coupon_code, .. } = *self.facts;
        let tested = ConditionFacts {
            sale: self.sale,
            exchange: self.exchange,
            tracking_id: &affiliate.profile.tracking_id,
            group: config.group_of(affiliate).map(|group| group.id),
            coupon_code,
            subscription_month: months_in + 1,
        };
        let (mut losers, mut winner) = (Vec::new(), None);
        for flow in config.flows_of(&program.name).into_iter().filter(|flow| flow.active) {
            let name = flow.name.clone();
            if flow.event == FlowEvent::SubscriptionRenewed && !is_renewal {
                losers.push(Step::FlowLost { name, unmet: None });
            } else if let Some(unmet) = flow.first_unmet(tested)? {
                losers.push(Step::FlowLost { name, unmet: Some(unmet.field) });
            } else {
                winner = Some((WinningRule::Flow { name }, flow.terms(config.currency)));
                break;
            }
        }
        self.tell(losers, Step::MoreFlowsLost);
        Ok(winner.map(|(rule, terms)| self.choose(rule, terms)))
    }

    fn below_products(&mut self) -> Result<Choice, RateMissing> {
        let PricingFacts { config, platform, affiliate, .. } = self.facts;
        self.steps.push(Step::NoRuleAboveProducts);
        if let Some(group) = config.group_of(affiliate)
            && let Some(terms) = group.commission
        {
            return Ok(self.choose_by_month(
                WinningRule::Group { name: group.name.clone() },
                terms,
                &group.schedule,
            ));
        }
        if let Some(choice) = self.program() {
            return Ok(choice);
        }
        if let Some(choice) = self.tier(TierOwner::Business, &config.general.tiers)? {
            return Ok(choice);
        }
        if let Some(rate) = config.general.settings.commission_rate {
            return Ok(self.choose(WinningRule::BusinessRate, Terms::percentage(rate)));
        }
        if let Some(choice) = self.tier(TierOwner::Platform, &platform.tiers)? {
            return Ok(choice);
        }
        Ok(self.choose(WinningRule::PlatformBase, Terms::percentage(platform.base_rate)))
    }

    fn program(&mut self) -> Option<Choice> {
        let PricingFacts { program, earlier_orders, .. } = *self.facts;
        let (name, commission) = (program.name.clone(), &program.commission);
        let rule = match (commission.kind?, commission.tier(earlier_orders)) {
            (ProgramCommissionKind::Tiered, None) => {
                self.steps.push(Step::NoProgramTier { program: name });
                return None;
            }
            (ProgramCommissionKind::Tiered, Some(tier)) => {
                WinningRule::ProgramTier { name, from: tier.min, to: tier.max }
            }
            _ => WinningRule::Program { name },
        };
        let choice = self.choose_by_month(rule, commission.terms(earlier_orders)?, &commission.schedule);
        Some(Choice { cap: commission.max_commission, ..choice })
    }

    fn tier(&mut self, owner: TierOwner, tiers: &[AmountTier]) -> Result<Option<Choice>, RateMissing> {
        if tiers.is_empty() {
            return Ok(None);
        }
        let base = self.exchange.rule_amount(self.exchange.to_business(self.sale.base())?);
        let Some(tier) = AmountTier::holding(tiers, base.amount) else {
            self.steps.push(Step::NoTier { owner, base });
            return Ok(None);
        };
        let rule = WinningRule::Tier { owner, from: tier.min_amount, base };
        Ok(Some(self.choose(rule, Terms::percentage(tier.rate))))
    }

    /// What the rule pays on `base`, and its percentage if that alone decided.
    fn apply(&mut self, choice: &Choice, base: &Exact) -> Result<(Exact, Option<Decimal>), RateMissing> {
        let (currency, terms) = (self.sale.currency, choice.terms);
        let earned = match terms.rate() {
            Some(rate) => base * &Exact::percent(rate),
            None if self.sale.is_proration => {
                self.steps.push(Step::FlatOnProration);
                return Ok((Exact::default(), None));
            }
            None => self.exchange.to_order(terms.value)?,
        };
        self.steps.push(match terms.rate() {
            Some(rate) => Step::Percentage { currency, rate, base: base.clone(), earned: earned.clone() },
            None => Step::Flat {
                currency,
                amount: self.exchange.rule_amount(terms.value),
                earned: earned.clone(),
            },
        });
        if let Some(cap) = choice.cap.filter(|_| !earned.is_zero()) {
            let most = self.exchange.to_order(cap)?;
            if earned > most {
                self.steps.push(Step::Capped(self.exchange.rule_amount(cap)));
                return Ok((most, None));
            }
        }
        Ok((earned, terms.rate()))
    }
}
