//! The precedence among the rule systems, and the arithmetic, told step by step.

use std::collections::HashMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{
    AmountTier, Config, Exchange, FlowEvent, LinkRules, Platform, Product, Program, ProgramCommissionKind,
    RateMissing, RuleStatus, Sale,
};
use crate::affiliates::{Affiliate, Terms};
use crate::exact::Exact;
use crate::ids::{LinkId, RuleId};
use crate::money::{Currency, printed_rate};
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

const MORE_FLOWS: &str = "more flow(s) do not apply";

/// A flow that lost may be another affiliate's deal, so the portal leaves these steps out.
pub fn tells_of_losing_flow(step: &str) -> bool {
    step.starts_with("Flow \"") && step.contains("\" does not apply: ") || step.contains(MORE_FLOWS)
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
    steps: &'a mut Vec<String>,
}

/// Prices a sale, and adds to `steps` what was considered and why it won or lost.
pub fn price(sale: &Sale, facts: &PricingFacts, steps: &mut Vec<String>) -> Result<Price, RateMissing> {
    Pricer { sale, facts, exchange: sale.exchange(facts.config), steps }.price()
}

/// An unrounded amount, with enough decimals to show why it rounds as it does.
fn show(currency: Currency, amount: &Exact) -> String {
    let close = amount.round(currency.digits() + 4).normalize();
    match (Exact::of(close) == *amount, currency.holds(close)) {
        (true, true) => currency.show(close),
        (true, false) => format!("{close} {currency}"),
        (false, _) => format!("about {close} {currency}"),
    }
}

impl Pricer<'_> {
    fn price(mut self) -> Result<Price, RateMissing> {
        let currency = self.sale.currency;
        let mut lines = self.lines();
        let base: Exact = lines.iter().map(|line| line.share.clone()).sum();
        if base.is_zero() {
            self.steps.push("Nothing is left to pay commission on, so the commission is 0.".into());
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
        self.steps.push(if Exact::of(amount) == total {
            format!("The commission is {}.", currency.show(amount))
        } else {
            format!(
                "The commission is {}, rounded half up to {}.",
                show(currency, &total),
                currency.show(amount)
            )
        });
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
        let mut base = format!("The base is the subtotal of {}", currency.show(sale.subtotal));
        if !sale.discount_applied.is_zero() {
            let (discount, rest) = (currency.show(sale.discount_applied), currency.show(sale.base()));
            base += &format!(" less the discount of {discount}: {rest}");
        }
        self.steps.push(format!("{base}. Tax and shipping earn nothing."));
        let line = |share, quantity, own_terms| Line { share, quantity, own_terms, earned: Exact::default() };
        if sale.line_items.is_empty() {
            return vec![line(Exact::of(sale.base()), 1, None)];
        }
        let (mut dropped, mut dropped_share) = (0, Exact::default());
        let mut lines = Vec::new();
        for (item, share) in sale.line_items.iter().zip(sale.shares()) {
            let product = item.product_id.as_ref().and_then(|id| self.facts.products.get(id));
            if product.is_some_and(|product| !product.eligible) {
                (dropped, dropped_share) = (dropped + 1, &dropped_share + &share);
                lines.push(line(Exact::default(), item.quantity, None));
            } else {
                lines.push(line(share, item.quantity, product.and_then(|product| product.commission)));
            }
        }
        if dropped > 0 {
            let share = show(currency, &dropped_share);
            self.steps.push(match dropped {
                1 => format!("1 item is not eligible, so its share of {share} drops out."),
                _ => format!("{dropped} items are not eligible, so their share of {share} drops out."),
            });
        }
        lines
    }

    fn price_products(
        &mut self,
        lines: &mut [Line],
        rates: &mut Vec<Option<Decimal>>,
    ) -> Result<(), RateMissing> {
        let mut told = Vec::new();
        for (index, line) in lines.iter_mut().enumerate() {
            let Some(terms) = line.own_terms else { continue };
            let how = match terms.rate() {
                Some(rate) => {
                    line.earned = &line.share * &Exact::percent(rate);
                    format!(
                        "{}% of its share of {}",
                        printed_rate(rate),
                        show(self.sale.currency, &line.share)
                    )
                }
                None => {
                    line.earned = &self.exchange.to_order(terms.value)? * &Exact::of(line.quantity);
                    format!("{} × {}", line.quantity, self.exchange.show_rule_amount(terms.value))
                }
            };
            rates.push(terms.rate());
            let earned = show(self.sale.currency, &line.earned);
            told.push(format!("Item {} has its product's own commission: {how} is {earned}.", index + 1));
        }
        self.tell(told, "more item(s) have their product's own commission");
        Ok(())
    }

    fn tell(&mut self, mut sentences: Vec<String>, rest: &str) {
        let untold = sentences.len().saturating_sub(NAMED_IN_FULL);
        sentences.truncate(NAMED_IN_FULL);
        self.steps.append(&mut sentences);
        if untold > 0 {
            self.steps.push(format!("{untold} {rest}."));
        }
    }

    fn choose(&mut self, source: Source, terms: Terms, why: String) -> Choice {
        self.steps.push(why);
        Choice { source, terms, cap: None, link_rule: None }
    }

    fn above_products(&mut self) -> Result<Option<Choice>, RateMissing> {
        if let Some(choice) = self.link_rule() {
            return Ok(Some(choice));
        }
        if let Some(choice) = self.flow()? {
            return Ok(Some(choice));
        }
        let terms = self.facts.affiliate.profile.commission_override;
        Ok(terms.map(|terms| {
            self.choose(Source::Affiliate, terms, "The affiliate's own commission applies.".into())
        }))
    }

    fn link_rule(&mut self) -> Option<Choice> {
        let (rules, uses) = self.facts.link_rules?;
        let (mut losers, mut winner) = (Vec::new(), None);
        for rule in &rules.rules {
            let name = rule
                .label
                .as_ref()
                .map_or(format!("Link rule {}", rule.id), |label| format!("Link rule \"{label}\""));
            let why = match rule.status(uses.count(Metric::RuleUses(rule.id)), self.sale.converted_at) {
                RuleStatus::Active => {
                    winner = Some((rule, name));
                    break;
                }
                RuleStatus::Disabled => "it is disabled",
                RuleStatus::Scheduled => "it had not started",
                RuleStatus::Expired => "it had expired",
                RuleStatus::Exhausted => "it has reached its cap",
            };
            losers.push(format!("{name} does not apply: {why}."));
        }
        self.tell(losers, "more link rule(s) do not apply");
        let (rule, name) = winner?;
        let choice = self.choose(Source::LinkRule, Terms::percentage(rule.rate), format!("{name} applies."));
        Some(Choice { link_rule: Some((rules.link_id, rule.id)), ..choice })
    }

    fn flow(&mut self) -> Result<Option<Choice>, RateMissing> {
        let facts = self.facts;
        let (mut losers, mut winner) = (Vec::new(), None);
        for flow in facts.config.flows_of(&facts.program.name).into_iter().filter(|flow| flow.active) {
            if flow.event == FlowEvent::SubscriptionRenewed && !facts.is_renewal {
                losers.push(format!("Flow \"{}\" does not apply: it is for renewals.", flow.name));
            } else if let Some(unmet) =
                flow.unmet(self.sale, &facts.affiliate.profile.tracking_id, self.exchange)?
            {
                // The value stays out of the sentence: it may be a person's email.
                losers.push(format!(
                    "Flow \"{}\" does not apply: its condition on {} is not met.",
                    flow.name, unmet.field
                ));
            } else {
                winner = Some(flow);
                break;
            }
        }
        self.tell(losers, MORE_FLOWS);
        let terms = |flow: &super::Flow| flow.terms(facts.config.currency);
        Ok(winner
            .map(|flow| self.choose(Source::Flow, terms(flow), format!("Flow \"{}\" applies.", flow.name))))
    }

    fn below_products(&mut self) -> Result<Choice, RateMissing> {
        let PricingFacts { config, platform, affiliate, .. } = self.facts;
        self.steps.push("No link rule, flow or commission of the affiliate's own applies.".into());
        let group = affiliate.profile.group_id.and_then(|id| config.groups.get(&id));
        if let Some((name, terms)) = group.and_then(|group| Some((&group.name, group.commission?))) {
            return Ok(self.choose(
                Source::Group,
                terms,
                format!("The commission of the group \"{name}\" applies."),
            ));
        }
        if let Some(choice) = self.program() {
            return Ok(choice);
        }
        if let Some(choice) = self.tier(Source::BusinessTier, &config.general.tiers, "business")? {
            return Ok(choice);
        }
        if let Some(rate) = config.general.settings.commission_rate {
            return Ok(self.choose(
                Source::BusinessRate,
                Terms::percentage(rate),
                "The business's rate applies.".into(),
            ));
        }
        if let Some(choice) = self.tier(Source::PlatformTier, &platform.tiers, "platform")? {
            return Ok(choice);
        }
        let why = "The business has no rate, so the platform's base rate applies.".into();
        Ok(self.choose(Source::PlatformBase, Terms::percentage(platform.base_rate), why))
    }

    fn program(&mut self) -> Option<Choice> {
        let (name, commission) = (&self.facts.program.name, &self.facts.program.commission);
        let mut why = format!("The commission of the program \"{name}\" applies");
        if commission.kind? == ProgramCommissionKind::Tiered {
            let Some(tier) = commission.tier(self.facts.earlier_orders) else {
                self.steps.push(format!(
                    "No tier of the program \"{name}\" holds the affiliate's count of earlier orders."
                ));
                return None;
            };
            let end = tier.max.map_or("or more".into(), |max| format!("to {max}"));
            why += &format!(", at its tier for {} {end} earlier orders", tier.min);
        }
        let choice = self.choose(Source::Program, commission.terms(self.facts.earlier_orders)?, why + ".");
        Some(Choice { cap: commission.max_commission, ..choice })
    }

    fn tier(
        &mut self,
        source: Source,
        tiers: &[AmountTier],
        owner: &str,
    ) -> Result<Option<Choice>, RateMissing> {
        if tiers.is_empty() {
            return Ok(None);
        }
        let base = self.exchange.to_business(self.sale.base())?;
        let shown = self.exchange.show_rule_amount(base);
        let Some(tier) = AmountTier::holding(tiers, base) else {
            self.steps.push(format!("No {owner} tier holds a base of {shown}."));
            return Ok(None);
        };
        let why = format!(
            "The {owner} tier from {} holds a base of {shown}.",
            self.exchange.business.show(tier.min_amount)
        );
        Ok(Some(self.choose(source, Terms::percentage(tier.rate), why)))
    }

    /// What the rule pays on `base`, and its percentage if that alone decided.
    fn apply(&mut self, choice: &Choice, base: &Exact) -> Result<(Exact, Option<Decimal>), RateMissing> {
        let currency = self.sale.currency;
        let (earned, how) = match choice.terms.rate() {
            Some(rate) => {
                (base * &Exact::percent(rate), format!("{}% of {}", printed_rate(rate), show(currency, base)))
            }
            None => (
                self.exchange.to_order(choice.terms.value)?,
                format!(
                    "A flat {}, paid once per order,",
                    self.exchange.show_rule_amount(choice.terms.value)
                ),
            ),
        };
        self.steps.push(format!("{how} is {}.", show(currency, &earned)));
        if let Some(cap) = choice.cap.filter(|_| !earned.is_zero()) {
            let most = self.exchange.to_order(cap)?;
            if earned > most {
                self.steps.push(format!("The program caps that at {}.", self.exchange.show_rule_amount(cap)));
                return Ok((most, None));
            }
        }
        Ok((earned, choice.terms.rate()))
    }
}
