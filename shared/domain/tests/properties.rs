//! Pricing and refunds, held against a model that knows only integers.
//!
//! Amounts here are minor units, and rates are millionths: 10% is 100,000.

use std::collections::HashMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tributary_domain::Decimal;
use tributary_domain::affiliates::{Affiliate, Group, Terms};
use tributary_domain::commissions::guards::GuardFacts;
use tributary_domain::commissions::{
    AmountTier, Config, CountTier, Flow, LineItem, LinkRule, LinkRules, Platform, PricingFacts, Product,
    Program, ProgramCommission, ProgramCommissionKind, Sale, Source,
};
use tributary_domain::money::Currency;
use tributary_domain::names::Named;
use tributary_domain::orders::{Act, Facts, Order, OrderStatus, RefundRequest, RefundedLine};
use tributary_domain::tally::Counts;
use tributary_domain::time::Timestamp;

const WHOLE: i128 = 1_000_000;

fn half_up(numerator: i128, denominator: i128) -> i128 {
    (2 * numerator + denominator) / (2 * denominator)
}

fn cents(units: i128) -> Decimal {
    Decimal::from_i128_with_scale(units, 2)
}

fn percent(millionths: i128) -> Decimal {
    Decimal::from_i128_with_scale(millionths, 4)
}

fn sale(base: i128) -> Sale {
    Sale { subtotal: cents(base), order_total: cents(base), ..Sale::default() }
}

fn line(product: &str, quantity: u64, total: i128) -> LineItem {
    LineItem { product_id: Some(product.into()), quantity, total: cents(total), ..LineItem::default() }
}

#[derive(Default)]
struct Rules {
    config: Config,
    platform: Platform,
    program: Program,
    affiliate: Affiliate,
    products: HashMap<String, Product>,
    link: LinkRules,
}

impl Rules {
    fn paying(rate: i128) -> Self {
        let mut rules = Self::default();
        rules.config.general.settings.commission_rate = Some(percent(rate));
        rules
    }

    fn product(&mut self, id: &str, eligible: bool, commission: Option<Terms>) {
        self.products.insert(id.into(), Product { eligible, commission, ..Product::default() });
    }

    fn program_pays(&mut self, rate: Decimal, max_commission: Option<Decimal>) {
        let (kind, percentage) = (Some(ProgramCommissionKind::Percentage), Some(rate));
        self.program.commission =
            ProgramCommission { kind, percentage, max_commission, ..Default::default() };
    }

    /// Puts one kind of rule in force for every order of the product `item`.
    fn add(&mut self, source: Source, rate: Decimal) {
        let (terms, tier) = (Some(Terms::percentage(rate)), AmountTier { rate, ..AmountTier::default() });
        match source {
            Source::LinkRule => self.link.place(LinkRule { rate, is_active: true, ..LinkRule::default() }),
            Source::Flow => {
                let flow = Flow { action_value: rate, active: true, ..Flow::default() };
                self.config.flows.insert(String::new(), flow);
            }
            Source::Affiliate => self.affiliate.profile.commission_override = terms,
            Source::Product => self.product("item", true, terms),
            Source::Group => {
                let group = Group { commission: terms, ..Group::default() };
                self.affiliate.profile.group_id = Some(group.id);
                self.config.groups.insert(group.id, group);
            }
            Source::Program => self.program_pays(rate, None),
            Source::BusinessTier => self.config.general.tiers.push(tier),
            Source::BusinessRate => self.config.general.settings.commission_rate = Some(rate),
            Source::PlatformTier => self.platform.tiers.push(tier),
            Source::PlatformBase => self.platform.base_rate = rate,
        }
    }

    fn order(&self, sale: Sale) -> Order {
        let (mut order, uses) = (Order { sale, ..Order::default() }, Counts::default());
        let pricing = PricingFacts {
            config: &self.config,
            platform: &self.platform,
            program: &self.program,
            affiliate: &self.affiliate,
            products: &self.products,
            link_rules: Some((&self.link, &uses)),
            earlier_orders: 0,
            is_renewal: false,
            months_in: 0,
            coupon_code: None,
        };
        order.assess(&Facts { pricing, guards: GuardFacts::default(), inherited: None });
        order
    }
}

fn refund(order: &mut Order, request: RefundRequest) {
    let request = RefundRequest { refund_id: order.refunds.len().to_string(), ..request };
    order.refund(&request, Act { actor: "test", at: Timestamp::default() }).unwrap();
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Plain,
    Ineligible,
    Percentage(i128),
    PerUnit(i128),
}

/// Any rate, and often a round one, since those land on half cents.
fn rates() -> impl Strategy<Value = i128> {
    prop_oneof![0..=WHOLE, (0..=20_i128).prop_map(|steps| steps * 50_000)]
}

/// Each item's kind, quantity and total.
fn baskets() -> impl Strategy<Value = Vec<(Kind, u64, i128)>> {
    let kinds = prop_oneof![
        Just(Kind::Plain),
        Just(Kind::Ineligible),
        rates().prop_map(Kind::Percentage),
        (0..10_000_i128).prop_map(Kind::PerUnit),
    ];
    vec((kinds, 1..10_u64, 1..100_000_i128), 1..7)
}

/// The order, what each of its lines earns as a numerator, and their common denominator.
fn order_basket(basket: &[(Kind, u64, i128)], base: i128, rate: i128) -> (Order, Vec<i128>, i128) {
    let denominator = WHOLE * basket.iter().map(|(_, _, total)| total).sum::<i128>();
    let (mut rules, mut sale, mut parts) = (Rules::paying(rate), sale(base), Vec::new());
    for (index, &(kind, quantity, total)) in basket.iter().enumerate() {
        let (terms, part) = match kind {
            Kind::Plain => (None, base * total * rate),
            Kind::Ineligible => (None, 0),
            Kind::Percentage(own) => (Some(Terms::percentage(percent(own))), base * total * own),
            Kind::PerUnit(each) => {
                (Some(Terms::flat(cents(each))), each * i128::from(quantity) * denominator)
            }
        };
        rules.product(&index.to_string(), !matches!(kind, Kind::Ineligible), terms);
        sale.line_items.push(line(&index.to_string(), quantity, total));
        parts.push(part);
    }
    (rules.order(sale), parts, denominator)
}

/// What one refund names. Each number is a thousandth of what is left of that kind.
#[derive(Clone, Copy, Debug)]
enum Returned {
    Units { line: usize, units: u64, money: Option<i128> },
    Extras { goods: i128, tax: i128, shipping: i128 },
    Money(i128),
}

fn returns() -> impl Strategy<Value = Vec<Returned>> {
    let part = || prop_oneof![0..400_i128, 0..=1000_i128];
    let units = (0..7_usize, 1..10_u64, proptest::option::of(part()));
    let kinds = prop_oneof![
        units.prop_map(|(line, units, money)| Returned::Units { line, units, money }),
        (part(), part(), part()).prop_map(|(goods, tax, shipping)| Returned::Extras { goods, tax, shipping }),
        part().prop_map(Returned::Money),
    ];
    vec(kinds, 1..7)
}

fn in_cents(amount: Decimal) -> i128 {
    (amount * Decimal::ONE_HUNDRED).normalize().mantissa()
}

/// Makes those of the refunds that the order takes, and returns them with their amounts stated.
fn refund_all(order: &mut Order, returns: &[Returned]) -> Vec<RefundRequest> {
    let mut taken = Vec::new();
    for (number, returned) in returns.iter().enumerate() {
        let of = |whole: Decimal, part: i128| Some(cents(in_cents(whole) * part / 1000));
        let (sale, left) = (&order.sale, order.sale.order_total - order.refunded());
        let mut request = RefundRequest { refund_id: number.to_string(), ..Default::default() };
        match *returned {
            Returned::Units { line, units, money } => {
                let index = line % sale.line_items.len();
                request.lines =
                    vec![RefundedLine { index, quantity: units.min(sale.line_items[index].quantity) }];
                request.amount = money.and_then(|part| of(left, part));
            }
            Returned::Extras { goods, tax, shipping } => {
                (request.tax, request.shipping) = (of(sale.tax, tax), of(sale.shipping, shipping));
                request.amount = [of(left, goods), request.tax, request.shipping].into_iter().sum();
            }
            Returned::Money(part) => request.amount = of(left, part),
        }
        if order.refund(&request, Act { actor: "test", at: Timestamp::default() }).is_ok() {
            taken.push(RefundRequest { amount: order.refunds.last().map(|refund| refund.amount), ..request });
        }
    }
    taken
}

fn with_extras(mut order: Order, (tax, shipping): (i128, i128)) -> Order {
    (order.sale.tax, order.sale.shipping) = (cents(tax), cents(shipping));
    order.sale.order_total += cents(tax + shipping);
    order
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 256,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_percentage_rounds_half_up_in_every_currency(
        base in prop_oneof![1..1000_i128, 1..1_000_000_000_000_i128],
        rate in rates(),
    ) {
        for (code, digits) in [("JPY", 0), ("USD", 2), ("KWD", 3)] {
            let amount = |units| Decimal::from_i128_with_scale(units, digits);
            let (currency, subtotal) = (Currency::parse(code).unwrap(), amount(base));
            let order = Rules::paying(rate).order(Sale { currency, subtotal, ..Sale::default() });
            prop_assert_eq!(order.commission, amount(half_up(base * rate, WHOLE)));
            prop_assert_eq!(order.price.rate, percent(rate));
        }
    }

    #[test]
    fn the_parts_of_a_basket_are_summed_exactly_and_rounded_once(
        basket in baskets(), base in 1..10_000_000_i128, rate in rates(),
    ) {
        let (order, parts, denominator) = order_basket(&basket, base, rate);
        prop_assert_eq!(order.commission, cents(half_up(parts.iter().sum(), denominator)));
    }

    /// 30% of a third, 70% of a seventh and so on are a tenth, and each base here ends in 5.
    #[test]
    fn a_share_with_no_decimal_form_does_not_tip_a_half_cent(tens in 0..1_000_000_i128) {
        for shares in [3, 6, 7, 9] {
            let mut rules = Rules::paying(shares * 100_000);
            rules.product("gift", false, None);
            let line_items = vec![line("tea", 1, 100), line("gift", 1, 100 * (shares - 1))];
            let order = rules.order(Sale { line_items, ..sale(10 * tens + 5) });
            prop_assert_eq!(order.commission, cents(tens + 1));
        }
    }

    #[test]
    fn a_cap_is_converted_and_holds_only_what_is_above_it(
        base in 1..100_000_i128,
        rate in rates(),
        cap in 0..50_000_i128,
        exchange in prop_oneof![Just(10_000_i128), 1..40_000_i128],
    ) {
        let mut rules = Rules::paying(0);
        rules.program_pays(percent(rate), Some(cents(cap)));
        let currency = Currency::parse("EUR").unwrap();
        let exchange_rate = Some(Decimal::from_i128_with_scale(exchange, 4));
        let order = rules.order(Sale { currency, exchange_rate, ..sale(base) });

        let (uncapped, most) = (half_up(base * rate, WHOLE), half_up(cap * 10_000, exchange));
        prop_assert_eq!(order.commission, cents(uncapped.min(most)));
        if most < uncapped {
            prop_assert_eq!(order.price.rate, percent(100 * half_up(most * 10_000, base)));
        }
    }

    #[test]
    fn the_strongest_rule_in_force_prices_the_order_whatever_the_others_pay(
        offers in vec((proptest::bool::weighted(0.25), rates()), 10), base in 1..1_000_000_i128,
    ) {
        let (mut rules, mut strongest) = (Rules::default(), None);
        for (name, (is_set, rate)) in [
            "link_rule", "flow", "affiliate", "product", "group", "program",
            "business_tier", "business_rate", "platform_tier", "platform_base",
        ].into_iter().zip(offers) {
            if is_set || name == "platform_base" {
                rules.add(Source::from_name(name).unwrap(), percent(rate));
                strongest = strongest.or(Some((name, cents(half_up(base * rate, WHOLE)))));
            }
        }
        let order = rules.order(Sale { line_items: vec![line("item", 1, base)], ..sale(base) });
        prop_assert_eq!(order.price.source.map(|source| (source.name(), order.commission)), strongest);
    }

    /// An order commits on this range, so it must hold no count that would have been priced otherwise.
    #[test]
    fn every_count_in_an_orders_tier_range_is_priced_alike(
        spans in vec((0..3_u64, 0..4_u64), 1..6), count in 0..40_u64,
    ) {
        let (mut tiers, mut next) = (Vec::new(), 0_u64);
        for (gap, length) in spans {
            let (min, max) = (next + gap, next + gap + length);
            tiers.push(CountTier { min, max: Some(max), percentage: min.into() });
            next = max + 1;
        }
        let kind = Some(ProgramCommissionKind::Tiered);
        let commission = ProgramCommission { kind, tiers, ..Default::default() };
        let range = commission.same_tier(count).unwrap();
        prop_assert!(range.contains(&count));
        for other in (0..50).filter(|other| range.contains(other)) {
            prop_assert_eq!(commission.terms(other), commission.terms(count));
        }
    }

    #[test]
    fn refunds_by_amount_never_pile_up_rounding_and_end_at_zero(
        amounts in vec(1..10_000_i128, 1..8), rate in rates(),
    ) {
        let total: i128 = amounts.iter().sum();
        let (mut order, mut left) = (Rules::paying(rate).order(sale(total)), total);
        for amount in amounts {
            prop_assert_eq!(order.status, OrderStatus::Pending);
            refund(&mut order, RefundRequest { amount: Some(cents(amount)), ..Default::default() });
            left -= amount;
            prop_assert_eq!(order.commission, cents(half_up(half_up(total * rate, WHOLE) * left, total)));
        }
        prop_assert_eq!(order.status, OrderStatus::Cancelled);
    }

    #[test]
    fn a_set_of_refunds_gives_one_result_in_any_order(
        basket in baskets(), base in 1..1_000_000_i128, rate in rates(),
        extras in (0..20_000_i128, 0..5000_i128), returns in returns(), keys in vec(any::<u8>(), 7),
    ) {
        let start = with_extras(order_basket(&basket, base, rate).0, extras);
        let (mut first, mut second) = (start.clone(), start);
        let mut requests = refund_all(&mut first, &returns);
        // An order that is refunded in full takes no more, not even units for no money.
        requests.sort_by_key(|request| (request.amount > Some(Decimal::ZERO), keys[request.refund_id.parse::<usize>().unwrap()]));
        for request in requests {
            let before = second.commission;
            refund(&mut second, request);
            prop_assert!(Decimal::ZERO <= second.commission && second.commission <= before);
        }
        prop_assert_eq!((second.commission, second.status), (first.commission, first.status));
    }

    /// Whatever the refunds name, the commission is at most that on the goods for which the shop still has money.
    #[test]
    fn no_commission_is_left_on_money_that_went_back(
        basket in baskets(), base in 1..1_000_000_i128, rate in rates(),
        extras in (0..20_000_i128, 0..5000_i128), returns in returns(),
    ) {
        let plain = |(kind, units, total)| (if let Kind::Ineligible = kind { kind } else { Kind::Plain }, units, total);
        let basket: Vec<_> = basket.into_iter().map(plain).collect();
        let mut order = with_extras(order_basket(&basket, base, rate).0, extras);
        refund_all(&mut order, &returns);
        let kept = in_cents(order.sale.order_total - order.refunded());
        // The original commission, the units' shares and the result are each rounded once.
        prop_assert!(in_cents(order.commission) <= half_up(kept * rate, WHOLE) + 2, "{order:#?}");
    }

    #[test]
    fn refunded_shipping_takes_nothing_back(
        kept in 1..100_000_i128, goods in 0..100_000_i128, shipping in 1..5000_i128, rate in rates(),
    ) {
        let base = kept + goods;
        let shipped = Sale { shipping: cents(shipping), order_total: cents(base + shipping), ..sale(base) };
        let mut order = Rules::paying(rate).order(shipped);
        let (amount, shipping) = (Some(cents(goods + shipping)), Some(cents(shipping)));
        refund(&mut order, RefundRequest { amount, shipping, ..Default::default() });
        prop_assert_eq!(order.commission, cents(half_up(half_up(base * rate, WHOLE) * kept, base)));
    }

    #[test]
    fn a_refunded_unit_takes_back_the_part_that_it_earned(
        basket in baskets(), base in 1..10_000_000_i128, rate in rates(),
    ) {
        let (mut order, parts, denominator) = order_basket(&basket, base, rate);
        // Shipping keeps the order from being refunded in full.
        order.sale.order_total += Decimal::ONE;
        let lines = vec![RefundedLine { index: 0, quantity: 1 }];
        refund(&mut order, RefundRequest { lines, ..Default::default() });

        let earned: i128 = parts.iter().sum();
        let whole = (earned * i128::from(basket[0].1)).max(1);
        let expected = half_up(half_up(earned, denominator) * (whole - parts[0]), whole);
        prop_assert_eq!(order.commission, cents(expected));
    }
}
