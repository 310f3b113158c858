//! What a program pays one person, read from the rules that price their orders.
//!
//! It follows the precedence of `commissions::price`, and a property test holds the two together.

use rust_decimal::Decimal;

use crate::affiliates::{Affiliate, Group, Schedule, Terms};
use crate::commissions::{
    AmountTier, Condition, ConditionField, Config, FlowEvent, LinkRule, Operator, Platform, Program,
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
    /// The subscription's month, counted from 1.
    Month(Operator, Decimal),
}

#[derive(Clone, Debug, PartialEq)]
pub struct OfferedRate {
    pub conditions: Vec<RateCondition>,
    pub terms: Terms,
    pub cap: Option<Decimal>,
    /// Empty for first orders.
    pub schedule: Schedule,
}

impl OfferedRate {
    fn on(conditions: impl IntoIterator<Item = RateCondition>, terms: Terms) -> Self {
        Self { conditions: conditions.into_iter().collect(), terms, cap: None, schedule: Schedule::default() }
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

/// Whether the condition holds, where the affiliate and the kind of order settle that. A newcomer has no
/// tracking id and no group yet.
fn settled(
    condition: &Condition,
    (affiliate, group): (Option<&Affiliate>, Option<&Group>),
    is_renewal: bool,
) -> Option<bool> {
    Some(match condition.field {
        ConditionField::PartnerSlug => {
            condition.holds_of_text(affiliate.map(|it| it.profile.tracking_id.as_str()))
        }
        ConditionField::GroupId => condition.holds_of_number(group.map(|group| group.id.0.into())),
        ConditionField::SubscriptionMonth if !is_renewal => condition.holds_of_number(Some(Decimal::ONE)),
        _ => return None,
    })
}

/// `None` if the condition is none of the affiliate's business, or is a list.
fn shown(condition: &Condition, currency: Currency) -> Option<RateCondition> {
    let value = parse_decimal(&condition.value)?;
    match condition.field {
        ConditionField::Amount => Some(RateCondition::Total(condition.op, currency.major_units(value))),
        ConditionField::SubscriptionMonth => Some(RateCondition::Month(condition.op, value)),
        _ => None,
    }
}

/// Adds a program's own commission, and returns whether it prices every order.
fn add_program(rates: &mut Vec<OfferedRate>, program: &Program) -> bool {
    let commission = &program.commission;
    let capped =
        |rate| OfferedRate { cap: commission.max_commission, schedule: commission.schedule.clone(), ..rate };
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
        offer.first_orders.iter_mut().for_each(|rate| rate.schedule.0.clear());
        if program.recurring.months != Some(0) {
            offer.renewals = offer.rates(config, platform, affiliate, true);
            let is_reached = |after: u32| program.recurring.months.is_none_or(|months| after < months);
            offer
                .renewals
                .iter_mut()
                .for_each(|rate| rate.schedule.0.retain(|step| is_reached(step.after_months)));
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
        let group = affiliate.and_then(|it| config.group_of(it));
        for flow in config.flows_of(&self.program.name) {
            let settled = |condition| settled(condition, (affiliate, group), is_renewal);
            let is_for_others = flow.conditions.iter().any(|it| settled(it) == Some(false));
            if !flow.active || is_for_others || flow.event == FlowEvent::SubscriptionRenewed && !is_renewal {
                continue;
            }
            let open = flow.conditions.iter().filter(|it| settled(it).is_none());
            let Some(conditions) = open.map(|it| shown(it, self.currency)).collect::<Option<Vec<_>>>() else {
                self.has_unlisted_rules = true;
                continue;
            };
            let is_last = conditions.is_empty();
            rates.push(OfferedRate::on(conditions, flow.terms(self.currency)));
            if is_last {
                return rates;
            }
        }
        let own = affiliate.and_then(|it| it.profile.own_terms());
        let last = if let Some(own) = own.or_else(|| group?.terms()) {
            rates.push(OfferedRate { schedule: own.schedule, ..OfferedRate::on([], own.terms) });
            None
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
