//! What a round asks of the API.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IteratorRandom;

use super::bonuses::{Lead, LeadVerb};
use super::model::{Account, CURRENCIES, Order, OrderVerb, RATES, money};
use super::world::World;
use crate::support::*;

const NEW_ORDERS: u64 = 4;
const OTHER_ACTIONS: usize = 14;
const LEAD_ACTIONS: usize = 4;
/// Requests keep to this many of the latest orders and payouts, so that they race for them.
const LATEST: usize = 8;
const ATTEMPTS: usize = 200;

#[derive(Clone, Debug)]
pub enum Action {
    Report(Order),
    /// The order's id, its number in the shop, and what to do.
    Change(u64, u64, OrderVerb),
    ApproveAll(Vec<u64>),
    ListPending,
    SignUp(Lead),
    /// The lead's id, its reward's once that is known, and what to do.
    ChangeLead(u64, String, LeadVerb),
    Adjust(Account, i64),
    Pay(Account, Option<i64>),
    /// The payout's id, and the status that it is to end in.
    Conclude(u64, &'static str),
    StartRun(&'static str),
    CompleteRun(u64),
}

pub struct Reply {
    pub answer: Answer,
    /// Whether an earlier attempt failed, and so may have taken effect unheard.
    pub was_repeated: bool,
}

pub fn round(dice: &mut StdRng, world: &World) -> Vec<Action> {
    let mut actions = Vec::new();
    for offset in 0..NEW_ORDERS {
        let order = new_order(dice, world.orders.len() as u64 + offset);
        actions.extend(vec![Action::Report(order); if dice.random_ratio(1, 4) { 2 } else { 1 }]);
    }
    for _ in 0..OTHER_ACTIONS {
        let action = pick(dice, world);
        // Twins race each other.
        actions.extend(action.clone().filter(|_| dice.random_ratio(1, 6)));
        actions.extend(action);
    }
    let lead = Lead { number: world.leads.len() as u64, affiliate: account(dice).0, reward: None };
    actions.extend(vec![Action::SignUp(lead); 2]);
    actions.extend((0..LEAD_ACTIONS).filter_map(|_| pick_for_lead(dice, world)));
    actions
}

fn pick_for_lead(dice: &mut StdRng, world: &World) -> Option<Action> {
    let id = world.leads.keys().rev().take(2).choose(dice)?;
    let reward = world.rewards.get(id);
    let verb = match dice.random_range(0..6) {
        0..2 => LeadVerb::Move(account(dice).0),
        2 if reward.is_some() => LeadVerb::Judge("rejected"),
        3 if reward.is_some() => LeadVerb::Judge("approved"),
        _ => LeadVerb::Qualify,
    };
    Some(Action::ChangeLead(*id, reward.cloned().unwrap_or_default(), verb))
}

fn new_order(dice: &mut StdRng, number: u64) -> Order {
    let ((affiliate, currency), prices) = (account(dice), [(); 2].map(|()| dice.random_range(1..=30_000)));
    // A few at a time, so that a subscription's payments race to be its first.
    let subscription = dice.random_ratio(2, 5).then(|| number / (2 * NEW_ORDERS) + dice.random_range(0..2));
    let has_lines = dice.random_ratio(2, 3);
    Order {
        number,
        affiliate: subscription
            .map(|id| id as usize % RATES.len())
            .or(dice.random_ratio(4, 5).then_some(affiliate)),
        currency,
        total: prices[0] + prices[1],
        status: "pending",
        refunded: 0,
        refunds: BTreeSet::new(),
        lines: has_lines.then_some(prices),
        has_card: has_lines && dice.random_ratio(1, 2),
        returned: BTreeSet::new(),
        is_from_marketplace: dice.random_ratio(1, 5),
        subscription,
        is_renewal: false,
        customer: dice.random_ratio(2, 3).then(|| dice.random_range(1..=6)),
    }
}

fn account(dice: &mut StdRng) -> Account {
    (dice.random_range(0..RATES.len()), CURRENCIES[usize::from(dice.random_ratio(1, 4))])
}

/// `None` if there is nothing yet for the action to act on.
fn pick(dice: &mut StdRng, world: &World) -> Option<Action> {
    let latest = || world.orders.iter().rev().take(LATEST);
    let (id, order) = latest().choose(dice)?;
    let change = |verb| Action::Change(*id, order.number, verb);
    Some(match dice.random_range(0..31) {
        0..4 => change(OrderVerb::Approve),
        4 => change(OrderVerb::Reject),
        // That would move the subscription, and its other orders would depend on the race.
        5..7 if order.subscription.is_some() => return None,
        5..7 => change(OrderVerb::Reassign(account(dice).0)),
        7..11 => {
            let amount = dice.random_range(1..=order.total);
            change(OrderVerb::Refund(dice.random(), dice.random_ratio(4, 5).then_some(amount)))
        }
        11 => Action::ApproveAll(latest().map(|(id, _)| *id).sample(dice, 3)),
        12 => Action::ListPending,
        13..15 => {
            let sign = if dice.random_ratio(1, 4) { -1 } else { 1 };
            Action::Adjust(account(dice), sign * dice.random_range(1..5_000_i64))
        }
        15..19 => {
            let amount = dice.random_range(1..3_000);
            Action::Pay(account(dice), dice.random_ratio(1, 2).then_some(amount))
        }
        19..22 => {
            let id = world.payouts.keys().rev().take(LATEST).choose(dice)?;
            Action::Conclude(*id, if dice.random_ratio(1, 3) { "failed" } else { "completed" })
        }
        22 => Action::StartRun(account(dice).1),
        23..26 => change(OrderVerb::Void),
        26..30 => change(OrderVerb::Return(dice.random(), dice.random_range(0..2))),
        _ => Action::CompleteRun(*world.runs.keys().choose(dice)?),
    })
}

impl Action {
    /// A path, and a body unless it is a `GET`.
    fn request(&self) -> (String, Option<Value>) {
        let (path, body) = match self {
            Self::Report(order) => {
                let products = ["mug", if order.has_card { "card" } else { "tea" }];
                let lines = order.lines.iter().flatten().zip(products);
                let body = json!({
                    "order_id": order.number, "order_total": money(order.total), "currency": order.currency,
                    "referral_code": order.affiliate.map_or("NOBODY".into(), World::code),
                    "line_items": lines.map(|(price, id)| json!({"product_id": id, "price": money(*price)})).collect::<Value>(),
                    "provider": if order.is_from_marketplace { "marketplace" } else { "shop" },
                    "subscription_id": order.subscription.map(|id| format!("sub_{id}")),
                    "customer": order.customer.map(|id| json!({"id": id})),
                });
                ("conversions".into(), body)
            }
            Self::Change(id, _, OrderVerb::Approve) => (format!("orders/{id}/approve"), json!({})),
            Self::Change(id, _, OrderVerb::Reject) => (format!("orders/{id}/reject"), json!({})),
            Self::Change(id, _, OrderVerb::Reassign(to)) => {
                (format!("orders/{id}/reassign"), json!({"affiliate_id": to + 1}))
            }
            Self::Change(_, number, OrderVerb::Refund(id, amount)) => {
                let body = json!({"order_id": number, "refund_id": id, "amount": amount.map(money)});
                ("conversions/refund".into(), body)
            }
            Self::Change(id, _, OrderVerb::Void) => (format!("orders/{id}/void"), json!({"reason": "Fraud"})),
            Self::Change(_, number, OrderVerb::Return(id, line)) => (
                "conversions/refund".into(),
                json!({"order_id": number, "refund_id": id, "line_items": [{"index": line}]}),
            ),
            Self::SignUp(Lead { number, affiliate, .. }) => (
                "leads".into(),
                json!({"customer": {"id": format!("lead-{number}")}, "referral_code": World::code(*affiliate)}),
            ),
            Self::ChangeLead(id, _, LeadVerb::Qualify) => (format!("leads/{id}/qualify"), json!({})),
            Self::ChangeLead(id, _, LeadVerb::Move(to)) => {
                (format!("leads/{id}"), json!({"affiliate_id": to + 1}))
            }
            Self::ChangeLead(_, id, LeadVerb::Judge("approved")) => {
                (format!("commissions/{id}/approve"), json!({}))
            }
            Self::ChangeLead(_, id, LeadVerb::Judge(_)) => (format!("commissions/{id}/reject"), json!({})),
            Self::ApproveAll(ids) => ("orders/bulk-approve".into(), json!({"ids": ids})),
            Self::ListPending => return ("/v1/orders?status=pending".into(), None),
            Self::Adjust((affiliate, currency), amount) => (
                format!("affiliates/{}/adjustments", affiliate + 1),
                json!({"amount": money(*amount), "currency": currency, "reason": "Correction"}),
            ),
            Self::Pay((affiliate, currency), amount) => (
                "payouts".into(),
                json!({"affiliate_id": affiliate + 1, "currency": currency, "amount": amount.map(money)}),
            ),
            Self::Conclude(id, "failed") => (format!("payouts/{id}/fail"), json!({})),
            Self::Conclude(id, _) => (format!("payouts/{id}/complete"), json!({})),
            Self::StartRun(currency) => ("payout-runs".into(), json!({"currency": currency})),
            Self::CompleteRun(id) => (format!("payout-runs/{id}/complete"), json!({})),
        };
        (format!("/v1/{path}"), Some(body))
    }

    /// Repeats the request until it is answered, as a client should. Orders and refunds carry ids of
    /// their own, so only what has none gets the `Idempotency-Key`.
    pub async fn send(&self, shop: &Shop, key: String) -> Reply {
        let needs_key = matches!(self, Self::Adjust(..) | Self::Pay(..) | Self::StartRun(_));
        let client = if needs_key { shop.with("idempotency-key", &key) } else { Client::clone(shop) };
        let (path, body) = self.request();
        for attempt in 0..ATTEMPTS {
            let answer = match &body {
                Some(body) if matches!(self, Self::ChangeLead(.., LeadVerb::Move(_))) => {
                    client.patch(&path, body.clone()).await
                }
                Some(body) => client.post(&path, body.clone()).await,
                None => client.get(&path).await,
            };
            if answer.status < 500 {
                return Reply { answer, was_repeated: attempt > 0 };
            }
        }
        panic!("{self:?} was never answered");
    }
}
