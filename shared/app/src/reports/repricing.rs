//! One step of a backtest: reads some orders and all that their price depends on, and prices each twice.

use std::collections::{BTreeSet, HashMap};

use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::{Config, LinkRules, OrderKind, PricingFacts, Product, Source, Step};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, JobId, LinkId, RuleId};
use tributary_domain::orders::{Order, OrderStatus};
use tributary_domain::reports::{Backtest, BacktestRow, BacktestSteps, Proposal, Repriced};
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_store::records::{BacktestBlock, OrderRow};
use tributary_store::{At, Draft, keys};

use crate::commissions::assess;
use crate::runtime::jobs::JobStep;
use crate::runtime::listing::Selection;
use crate::runtime::totals;
use crate::{Cx, Error, Result};

const ORDERS_PER_STEP: usize = 400;
/// Well within an item.
const BLOCK_BYTES: usize = 300 * 1024;

/// One side of the comparison, as far as these orders need it.
#[derive(Default)]
struct Rules {
    /// By program, each with its own flows.
    configs: HashMap<String, Config>,
    affiliates: HashMap<AffiliateId, Affiliate>,
    products: HashMap<String, Product>,
    links: HashMap<LinkId, LinkRules>,
    uses: HashMap<LinkId, Counts>,
}

impl Rules {
    async fn load(cx: &Cx, orders: &[Order]) -> Result<Self> {
        let affiliates: BTreeSet<_> = orders.iter().filter_map(|it| it.affiliate_id).collect();
        let links: BTreeSet<_> = orders.iter().filter_map(|it| it.link_id).collect();
        let items = orders.iter().flat_map(|it| &it.sale.line_items);
        let products: BTreeSet<_> = items.filter_map(|item| item.product_id.as_ref()).collect();
        let (affiliates, products, links) = futures::try_join!(
            cx.table().get_all(affiliates.into_iter().map(|id| keys::affiliate(cx.t, id)).collect()),
            cx.table().get_all(products.into_iter().map(|id| keys::product(cx.t, id)).collect()),
            cx.table().get_all(links.into_iter().map(|id| keys::link_rules(cx.t, id)).collect()),
        )?;
        let uses = totals::each(cx, links.iter().map(|it| Scope::RuleUses(it.link_id)).collect()).await?;
        let mut configs = HashMap::new();
        for program in affiliates.iter().map(|it| &it.profile.program_id).collect::<BTreeSet<_>>() {
            configs.insert(program.clone(), Config::clone(&*cx.rules_of(program).await?));
        }
        Ok(Self {
            configs,
            affiliates: affiliates.into_iter().map(|it| (it.id, it)).collect(),
            products: products.into_iter().map(|it| (it.product_id.clone(), it)).collect(),
            uses: links.iter().map(|it| it.link_id).zip(uses).collect(),
            links: links.into_iter().map(|it| (it.link_id, it)).collect(),
        })
    }

    fn with(&self, proposal: &Proposal) -> Self {
        let (mut products, mut links) = (self.products.clone(), self.links.clone());
        products.extend(proposal.products.iter().map(|it| (it.product_id.clone(), it.clone())));
        links.extend(proposal.link_rules.iter().map(|it| (it.link_id, it.clone())));
        Self {
            configs: self
                .configs
                .iter()
                .map(|(name, it)| (name.clone(), proposal.config(it.clone())))
                .collect(),
            affiliates: self
                .affiliates
                .iter()
                .map(|(id, it)| (*id, proposal.affiliate(it.clone())))
                .collect(),
            products,
            links,
            uses: self.uses.clone(),
        }
    }

    /// `further` counts the uses of capped link rules beyond those that orders really had.
    fn price(
        &self,
        cx: &Cx,
        order: &mut Order,
        further: &mut HashMap<RuleId, u64>,
    ) -> Result<(Repriced, Vec<Step>)> {
        let affiliate = order
            .affiliate_id
            .and_then(|id| self.affiliates.get(&id))
            .ok_or(Denial::NotFound("Affiliate"))?;
        let config = &self.configs[&affiliate.profile.program_id];
        let (rules, had) = (order.link_id.and_then(|id| self.links.get(&id)), order.rules_used.clone());
        let capped = || {
            let all = rules.into_iter().flat_map(|it| it.rules.iter().map(|rule| (it.link_id, rule)));
            all.filter(|(link, rule)| rule.max_conversions.is_some() && !had.contains(&(*link, rule.id)))
        };
        let mut uses = Counts::default();
        for (link, rule) in capped() {
            let metric = Metric::RuleUses(rule.id);
            let count =
                self.uses.get(&link).map_or(0, |it| it.count(metric)) + further.get(&rule.id).unwrap_or(&0);
            uses.add_named(&metric.to_string(), count.into());
        }
        let coupon_code = order.coupon_code.clone();
        let priced = order.reprice(PricingFacts {
            config,
            platform: &cx.app.platform,
            program: config.programs.get(&affiliate.profile.program_id).ok_or(Denial::NotFound("Program"))?,
            affiliate,
            products: &self.products,
            link_rules: rules.map(|rules| (rules, &uses)),
            earlier_orders: order.earlier_orders,
            is_renewal: order.standing == OrderKind::Renewal,
            months_in: order.months_in.unwrap_or(0),
            coupon_code: coupon_code.as_deref(),
        });
        if let Some((_, rule)) = capped().find(|(link, rule)| order.price.link_rule == Some((*link, rule.id)))
        {
            *further.entry(rule.id).or_default() += 1;
        }
        order.rules_used = had;
        match (cx.app.caches().platform_fault.get(), priced.0.source) {
            (Some(why), Some(Source::PlatformTier | Source::PlatformBase)) => Err(Error::fault(why)),
            _ => Ok(priced),
        }
    }
}

/// Storage format 1 does not say in which month a renewal was.
async fn fill_in_months(cx: &Cx, orders: &mut [Order]) -> Result<()> {
    let mut undated: Vec<_> =
        orders.iter_mut().filter(|it| it.standing == OrderKind::Renewal && it.months_in.is_none()).collect();
    let at = |order: &Order| order.sale.subscription_id.as_ref().map(|id| keys::subscription(cx.t, id));
    let mut draft = cx.draft();
    draft.load(undated.iter().filter_map(|order| Some(at(order)?.key())).collect()).await?;
    for order in &mut undated {
        let first = at(order).map(|at| draft.peek(at)).transpose()?.flatten().and_then(|it| it.first_period);
        order.months_in = Some(assess::months_in(cx, &mut draft, order, first).await?);
    }
    Ok(())
}

/// Halves the orders until each block fits an item. `rows` says where each stands.
fn store<T>(
    draft: &mut Draft,
    (rows, content): (&[BacktestRow], &[T]),
    pack: &impl Fn(&[T]) -> Result<BacktestBlock>,
    key: &impl Fn(&str) -> At<BacktestBlock>,
) -> Result<()> {
    let Some(last) = rows.last() else { return Ok(()) };
    let (block, half) = (pack(content)?, rows.len() / 2);
    if block.bytes() <= BLOCK_BYTES || half == 0 {
        return draft.put(key(&keys::position(last.converted_at, last.id.0)), &block);
    }
    store(draft, (&rows[..half], &content[..half]), pack, key)?;
    store(draft, (&rows[half..], &content[half..]), pack, key)
}

/// Without what no price depends on, since an order can be a megabyte.
fn slimmed(mut order: Order) -> Order {
    (order.steps, order.history, order.sale.metadata) = Default::default();
    order
}

pub(crate) async fn reprice_next(
    cx: &Cx,
    draft: &mut Draft,
    position: &mut Option<String>,
    id: JobId,
    state: &mut Backtest,
) -> Result<JobStep> {
    let version = cx.config_version.as_ref().map_or("", |it| it.as_str());
    state.has_mixed_rules |= state.rules_version.get_or_insert_with(|| version.into()) != version;
    let walk = cx.table().walk(keys::orders(cx.t)).within_days_of(cx.business.timezone, state.days.into());
    let (entries, stored) = futures::try_join!(
        walk.after(position.take()).take(ORDERS_PER_STEP),
        cx.table().get(keys::proposal(cx.t, id))
    )?;
    let stored = stored.ok_or(Denial::NotFound("Backtest"))?;
    *position = entries.last().map(|entry| entry.position.clone());

    let mut wanted = Vec::new();
    for entry in &entries {
        let row: OrderRow = entry.row()?;
        let earns =
            row.affiliate.is_some() && matches!(row.status, OrderStatus::Pending | OrderStatus::Approved);
        wanted.extend(earns.then(|| entry.at::<Order>()));
    }
    let (mut selection, mut orders) = (Selection::new(keys::orders(cx.t), wanted), Vec::new());
    while let Some(chunk) = selection.next_chunk_of(cx, slimmed).await? {
        orders.extend(chunk.into_iter().filter(|order| order.earner().is_some()));
    }
    fill_in_months(cx, &mut orders).await?;

    let today = Rules::load(cx, &orders).await?;
    let changed = today.with(&stored.proposal);
    let mut further = std::mem::take(&mut state.further_uses).map(HashMap::from_iter);
    let (mut rows, mut steps) = (Vec::new(), Vec::new());
    for mut order in orders {
        let actual = order.commission;
        let (current, told) = today.price(cx, &mut order, &mut further[0])?;
        let (proposed, retold) = changed.price(cx, &mut order, &mut further[1])?;
        steps.push(BacktestSteps {
            id: order.id,
            proposed: (retold != told).then_some(retold),
            current: told,
        });
        let (affiliate_id, sale) = (order.affiliate_id.unwrap_or_default(), order.sale);
        let (order_id, converted_at, currency) = (sale.order_id, sale.converted_at, sale.currency);
        rows.push(BacktestRow {
            id: order.id,
            order_id,
            affiliate_id,
            converted_at,
            currency,
            actual,
            current,
            proposed,
        });
    }
    state.further_uses = further.map(Vec::from_iter);
    state.add(&rows);

    let until = stored.expires_at;
    store(draft, (&rows, &rows), &|it| BacktestBlock::of_rows(it, until), &|last| {
        keys::backtest_rows_until(cx.t, id, last)
    })?;
    store(draft, (&rows, &steps), &|it| BacktestBlock::of_steps(it, until), &|last| {
        keys::backtest_steps_until(cx.t, id, last)
    })?;
    Ok(if entries.len() < ORDERS_PER_STEP { JobStep::EndOfPass } else { JobStep::More })
}
