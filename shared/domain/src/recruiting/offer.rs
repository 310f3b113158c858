//! What a program pays one person, read from the rules that price their orders.
//!
//! It follows the precedence of `commissions::price`, and a property test holds the two together.

use rust_decimal::Decimal;

use crate::affiliates::{Affiliate, Terms};
use crate::commissions::{
    AmountTier, Condition, ConditionField, Config, Flow, FlowEvent, LinkRule, Operator, Platform, Program,
    ProgramCommissionKind,
};
use crate::money::{Currency, parse_decimal};

/// What an order must be like to earn a rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RateCondition {
    Total(Operator, Decimal),
    /// The subtotal after discount. The last value says whether the upper bound is within it.
    Subtotal(Decimal, Option<Decimal>, bool),
    /// How many orders the affiliate has had before it, with both bounds.
    EarlierOrders(u64, Option<u64>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct OfferedRate {
    pub conditions: Vec<RateCondition>,
    pub terms: Terms,
    pub cap: Option<Decimal>,
}

impl OfferedRate {
    fn on(conditions: impl IntoIterator<Item = RateCondition>, terms: Terms) -> Self {
        Self { conditions: conditions.into_iter().collect(), terms, cap: None }
    }
}

/// The rule in force on one of the affiliate's own links.
#[derive(Clone, Debug)]
pub struct LinkDeal {
    pub slug: String,
    pub rule: LinkRule,
    pub uses: u64,
}

#[derive(Clone, Debug)]
pub struct Offer {
    pub currency: Currency,
    pub program: Program,
    /// An order earns the first rate whose conditions it meets, and it always meets one's.
    pub first_orders: Vec<OfferedRate>,
    pub renewals: Vec<OfferedRate>,
    /// Whether a rule that cannot be shown, such as one that names a customer, may price an order.
    pub has_unlisted_rules: bool,
    /// Whether the deployment's fallback rates are among those offered.
    pub uses_platform: bool,
    /// Whether some orders wait for a person although the program approves automatically.
    pub has_approval_bounds: bool,
    /// These two are not in the configuration, so the caller fills them in.
    pub has_product_rules: bool,
    pub link_deals: Vec<LinkDeal>,
}

/// A newcomer has no tracking id yet, so no flow names them.
fn is_for(flow: &Flow, affiliate: Option<&Affiliate>) -> bool {
    let tracking_id = affiliate.map(|it| it.profile.tracking_id.as_str());
    let mut on_partner = flow.conditions.iter().filter(|it| it.field == ConditionField::PartnerSlug);
    flow.active && on_partner.all(|condition| condition.holds_of_text(tracking_id))
}

/// `None` if a condition is none of the affiliate's business.
fn conditions_of(flow: &Flow, currency: Currency) -> Option<Vec<RateCondition>> {
    let on_order = flow.conditions.iter().filter(|it| it.field != ConditionField::PartnerSlug);
    let shown = |condition: &Condition| {
        let minor = parse_decimal(&condition.value).filter(|_| condition.field == ConditionField::Amount)?;
        Some(RateCondition::Total(condition.op, currency.major_units(minor)))
    };
    on_order.map(shown).collect()
}

/// Adds a program's own commission, and returns whether it prices every order.
fn add_program(rates: &mut Vec<OfferedRate>, program: &Program) -> bool {
    let commission = &program.commission;
    let capped = |rate| OfferedRate { cap: commission.max_commission, ..rate };
    if commission.kind != Some(ProgramCommissionKind::Tiered) {
        rates.extend(commission.terms(0).map(|terms| capped(OfferedRate::on([], terms))));
        return commission.terms(0).is_some();
    }
    let (mut tiers, mut uncovered) = (commission.tiers.clone(), Some(0));
    tiers.sort_by_key(|tier| tier.min);
    for tier in tiers {
        let range = Some(RateCondition::EarlierOrders(tier.min, tier.max));
        let range = range.filter(|_| (tier.min, tier.max) != (0, None));
        rates.push(capped(OfferedRate::on(range, Terms::percentage(tier.percentage))));
        if uncovered == Some(tier.min) {
            uncovered = tier.max.map(|max| max + 1);
        }
    }
    uncovered.is_none()
}

/// Adds tiers that are in ascending order, and returns whether they price every order.
fn add_tiers(rates: &mut Vec<OfferedRate>, tiers: &[AmountTier], currency: Currency) -> bool {
    let cent = currency.major_units(Decimal::ONE);
    let mut uncovered = Some(cent);
    for (place, tier) in tiers.iter().enumerate() {
        let shares_end = tiers.get(place + 1).is_some_and(|next| Some(next.min_amount) == tier.max_amount);
        let range = Some(RateCondition::Subtotal(tier.min_amount, tier.max_amount, !shares_end));
        let range = range.filter(|_| !tier.min_amount.is_zero() || tier.max_amount.is_some());
        rates.push(OfferedRate::on(range, Terms::percentage(tier.rate)));
        if uncovered.is_some_and(|from| tier.min_amount <= from) {
            uncovered = tier.max_amount.map(|max| max + cent);
        }
    }
    uncovered.is_none()
}

impl Offer {
    /// `config` must hold the program's flows. Without an affiliate, it is what a newcomer gets.
    pub fn of(
        config: &Config,
        platform: &Platform,
        program: &Program,
        affiliate: Option<&Affiliate>,
    ) -> Self {
        let settings = &config.general.settings;
        let mut offer = Self {
            currency: config.currency,
            program: program.clone(),
            first_orders: Vec::new(),
            renewals: Vec::new(),
            has_unlisted_rules: false,
            uses_platform: false,
            has_approval_bounds: settings
                .auto_approve_min_amount
                .or(settings.auto_approve_max_amount)
                .is_some(),
            has_product_rules: false,
            link_deals: Vec::new(),
        };
        offer.first_orders = offer.rates(config, platform, affiliate, false);
        if program.recurring.months != Some(0) {
            offer.renewals = offer.rates(config, platform, affiliate, true);
        }
        offer
    }

    fn rates(
        &mut self,
        config: &Config,
        platform: &Platform,
        affiliate: Option<&Affiliate>,
        is_renewal: bool,
    ) -> Vec<OfferedRate> {
        let mut rates = Vec::new();
        for flow in config.flows_of(&self.program.name) {
            if !is_for(flow, affiliate) || flow.event == FlowEvent::SubscriptionRenewed && !is_renewal {
                continue;
            }
            let Some(conditions) = conditions_of(flow, self.currency) else {
                self.has_unlisted_rules = true;
                continue;
            };
            let is_last = conditions.is_empty();
            rates.push(OfferedRate::on(conditions, flow.terms(self.currency)));
            if is_last {
                return rates;
            }
        }
        let own = affiliate.and_then(|it| it.profile.commission_override);
        let of_group = || config.groups.get(&affiliate?.profile.group_id?)?.commission;
        let last = if let Some(terms) = own.or_else(of_group) {
            Some(terms)
        } else if add_program(&mut rates, &self.program)
            || add_tiers(&mut rates, &config.general.tiers, self.currency)
        {
            None
        } else if let Some(rate) = config.general.settings.commission_rate {
            Some(Terms::percentage(rate))
        } else {
            self.uses_platform = true;
            let is_covered = add_tiers(&mut rates, &platform.tiers, self.currency);
            (!is_covered).then_some(Terms::percentage(platform.base_rate))
        };
        rates.extend(last.map(|terms| OfferedRate::on([], terms)));
        rates
    }
}
