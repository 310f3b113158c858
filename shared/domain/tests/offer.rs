//! An offer, held against the pricing of orders under the same rules.

use std::collections::HashMap;

use proptest::collection::{btree_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tributary_domain::Decimal;
use tributary_domain::affiliates::{Affiliate, Group, Schedule, ScheduleStep, Terms, TermsKind};
use tributary_domain::commissions::{
    AmountTier, Condition, ConditionField, Config, CountTier, Flow, FlowEvent, Operator, Platform,
    PricingFacts, Program, ProgramCommission, ProgramCommissionKind, Sale, price,
};
use tributary_domain::exact::Exact;
use tributary_domain::recruiting::{Offer, OfferedRate, RateCondition};

/// Bounds and orders share these few amounts, so that orders land on bounds and beside them.
fn cents() -> impl Strategy<Value = i64> {
    (1..=5_i64, -1..=1_i64).prop_map(|(hundreds, off)| hundreds * 10_000 + off)
}

fn rates() -> impl Strategy<Value = Decimal> {
    (1..=400_i64).prop_map(|tenths| Decimal::new(tenths, 1))
}

fn terms() -> impl Strategy<Value = Terms> {
    prop_oneof![rates().prop_map(Terms::percentage), rates().prop_map(Terms::flat)]
}

fn schedules() -> impl Strategy<Value = Schedule> {
    (btree_set(0..4_u32, 0..3), vec(terms(), 2)).prop_map(|(months, terms)| {
        Schedule(
            months
                .into_iter()
                .zip(terms)
                .map(|(after_months, terms)| ScheduleStep { after_months, terms })
                .collect(),
        )
    })
}

/// Neighbours share an end, lie a cent apart or leave a gap.
fn amount_tiers() -> impl Strategy<Value = Vec<AmountTier>> {
    (btree_set(0..=5_i64, 0..4), vec((rates(), 0..3_i64), 4), any::<bool>()).prop_map(
        |(starts, more, is_open)| {
            let starts: Vec<i64> = starts.into_iter().map(|hundreds| hundreds * 10_000).collect();
            let tier = |(place, (rate, gap)): (usize, (Decimal, i64))| {
                let end = starts.get(place + 1).copied().or((!is_open).then_some(starts[place] + 10_000));
                let max_amount = end.map(|end| Decimal::new(end - gap, 2));
                AmountTier {
                    min_amount: Decimal::new(starts[place], 2),
                    max_amount,
                    rate,
                    ..AmountTier::default()
                }
            };
            more.into_iter().take(starts.len()).enumerate().map(tier).collect()
        },
    )
}

fn commissions() -> impl Strategy<Value = ProgramCommission> {
    use ProgramCommissionKind::{Flat, Percentage, Tiered};
    let kinds = option::of(prop_oneof![Just(Flat), Just(Percentage), Just(Tiered)]);
    (kinds, rates(), rates(), (0..2_u64, 2..4_u64, option::of(4..6_u64)), option::of(rates())).prop_map(
        |(kind, one, other, (from, next, to), max_commission)| ProgramCommission {
            kind,
            flat_amount: Some(one),
            percentage: Some(one),
            tiers: vec![
                CountTier { min: next, max: to, percentage: other },
                CountTier { min: from, max: Some(1), percentage: one },
            ],
            max_commission,
            ..ProgramCommission::default()
        },
    )
}

fn flows() -> impl Strategy<Value = Flow> {
    use Operator::{Eq, Gt, Gte, Lt, Lte, Neq};
    let condition = |field, op, value: String| Condition { field, op, value, ..Condition::default() };
    let comparison = || prop_oneof![Just(Gt), Just(Lt), Just(Gte), Just(Lte), Just(Eq), Just(Neq)];
    let equality = || prop_oneof![Just(Eq), Just(Neq)];
    let on_amount = (comparison(), cents())
        .prop_map(move |(op, it)| condition(ConditionField::Amount, op, it.to_string()));
    let on_month = (comparison(), 1..5_u32)
        .prop_map(move |(op, it)| condition(ConditionField::SubscriptionMonth, op, it.to_string()));
    let on_group = (equality(), 0..2_u32)
        .prop_map(move |(op, it)| condition(ConditionField::GroupId, op, it.to_string()));
    let on_partner = (equality(), prop_oneof![Just("jane"), Just("bob")])
        .prop_map(move |(op, who)| condition(ConditionField::PartnerSlug, op, who.into()));
    let conditions = vec(prop_oneof![on_amount, on_month, on_group, on_partner], 0..3);
    (conditions, 1..40_i64, 0..3_i64, any::<[bool; 3]>()).prop_map(
        |(conditions, value, priority, [active, is_flat, is_for_renewals])| Flow {
            event: if is_for_renewals {
                FlowEvent::SubscriptionRenewed
            } else {
                FlowEvent::TransactionCompleted
            },
            action_type: if is_flat { TermsKind::Flat } else { TermsKind::Percentage },
            action_value: value.into(),
            conditions,
            priority,
            active,
            ..Flow::default()
        },
    )
}

/// As a reader of the offer would judge it.
fn meets(condition: RateCondition, sale: &Sale, earlier_orders: u64, months_in: u32) -> bool {
    let compares = |actual: Decimal, operator, limit| match operator {
        Operator::Gt => actual > limit,
        Operator::Gte => actual >= limit,
        Operator::Lt => actual < limit,
        Operator::Lte => actual <= limit,
        Operator::Neq => actual != limit,
        _ => actual == limit,
    };
    match condition {
        RateCondition::Total(operator, limit) => compares(sale.order_total, operator, limit),
        RateCondition::Month(operator, month) => compares((months_in + 1).into(), operator, month),
        RateCondition::Subtotal(from, to, is_within) => {
            from <= sale.subtotal
                && to.is_none_or(|to| sale.subtotal < to || is_within && sale.subtotal == to)
        }
        RateCondition::EarlierOrders(from, to) => (from..=to.unwrap_or(u64::MAX)).contains(&earlier_orders),
    }
}

fn promised(rates: &[OfferedRate], sale: &Sale, earlier_orders: u64, months_in: u32) -> Option<Decimal> {
    let rate = rates
        .iter()
        .find(|rate| rate.conditions.iter().all(|it| meets(*it, sale, earlier_orders, months_in)))?;
    let step = rate
        .schedule
        .0
        .iter()
        .filter(|step| step.after_months <= months_in)
        .max_by_key(|step| step.after_months);
    let terms = step.map_or(rate.terms, |step| step.terms);
    let share = |rate| (&Exact::of(sale.subtotal) * &Exact::percent(rate)).round(2);
    Some(terms.rate().map_or(terms.value, share).min(rate.cap.unwrap_or(Decimal::MAX)))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_order_earns_what_the_offer_says(
        flows in vec(flows(), 0..4),
        (own, of_group) in (option::weighted(0.2, terms()), option::weighted(0.2, terms())),
        (commission, tiers, rate) in (commissions(), amount_tiers(), option::of(rates())),
        (platform_tiers, base_rate) in (amount_tiers(), rates()),
        (subtotal, tax, earlier_orders, is_renewal) in (cents(), 0..2_i64, 0..7_u64, any::<bool>()),
        (schedules, months_in) in ([schedules(), schedules(), schedules()], 0..5_u32),
    ) {
        let ([own_schedule, groups_schedule, schedule], months_in) = (schedules, if is_renewal { months_in } else { 0 });
        let (mut config, mut affiliate) = (Config::default(), Affiliate::default());
        let group = Group { commission: of_group, schedule: groups_schedule, ..Group::default() };
        affiliate.profile.tracking_id = "jane".into();
        (affiliate.profile.commission_override, affiliate.profile.group_id) = (own, Some(group.id));
        affiliate.profile.schedule = own_schedule;
        config.groups.insert(group.id, group);
        config.flows = flows.into_iter().enumerate().map(|(place, flow)| (place.to_string(), flow)).collect();
        (config.general.tiers, config.general.settings.commission_rate) = (tiers, rate);
        let mut program = Program { commission: ProgramCommission { schedule, ..commission }, ..Program::default() };
        program.recurring.months = None;
        let platform = Platform { base_rate, tiers: platform_tiers };
        let (subtotal, order_total) = (Decimal::new(subtotal, 2), Decimal::new(subtotal + tax, 2));
        let sale = Sale { subtotal, order_total, ..Sale::default() };
        let facts = PricingFacts {
            config: &config,
            platform: &platform,
            program: &program,
            affiliate: &affiliate,
            products: &HashMap::new(),
            link_rules: None,
            earlier_orders,
            is_renewal,
            months_in,
            coupon_code: None,
        };

        let offer = Offer::of(&config, &platform, &program, Some(&affiliate));

        let rates = if is_renewal { &offer.renewals } else { &offer.first_orders };
        let paid = price(&sale, &facts, &mut Vec::new()).ok().map(|price| price.amount);
        prop_assert_eq!(promised(rates, &sale, earlier_orders, months_in), paid);
        prop_assert!(paid.is_some() && !offer.has_unlisted_rules);
    }
}
