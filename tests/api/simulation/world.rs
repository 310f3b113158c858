//! The shop under test, and what the model makes of the answers so far.

use std::collections::{BTreeMap, BTreeSet};

use super::bonuses::*;
use super::model::*;
use super::plan::{Action, Reply};
use crate::support::*;

pub struct World {
    pub shop: Shop,
    /// By id.
    pub orders: BTreeMap<u64, Order>,
    /// By id, as are the ids of their rewards.
    pub leads: BTreeMap<u64, Lead>,
    pub rewards: BTreeMap<u64, String>,
    /// By id. Those that runs make join them at the end.
    pub payouts: BTreeMap<u64, Payout>,
    pub adjustments: Vec<(Account, i64)>,
    /// By id: the currency, and the status that the run's payouts are to end in.
    pub runs: BTreeMap<u64, (&'static str, &'static str)>,
}

fn id_of(record: &Value) -> u64 {
    record["id"].as_u64().unwrap()
}

fn note<V: Copy>(evidence: &mut Evidence<V>, verb: V, status: Option<u16>, is_doubtful: bool) {
    evidence.answered.push((verb, status));
    evidence.doubtful.extend(is_doubtful.then_some(verb));
}

fn is_shown_as(order: &Order, shown: &Value) -> bool {
    let refunds = shown["refunds"].as_array().unwrap().iter();
    let refunds: BTreeSet<u32> =
        refunds.map(|refund| refund["refund_id"].as_str().unwrap().parse().unwrap()).collect();
    shown["status"] == order.status
        && shown["affiliate"]["id"].as_u64() == order.affiliate.map(|index| index as u64 + 1)
        && cents(&shown["refunded_amount"]) == order.refunded
        && cents(&shown["commission_amount"]) == order.commission()
        && order.refunds == refunds
}

impl World {
    pub fn code(affiliate: usize) -> String {
        format!("CODE{affiliate}")
    }

    pub async fn new() -> Self {
        let shop = TestApp::start().await.shop().await;
        let automatic =
            json!({"auto_approve_enabled": true, "auto_approve_min_amount": money(AUTOMATIC_FROM)});
        shop.put("/v1/settings", automatic).await.is(200);
        for (index, rate) in RATES.iter().enumerate() {
            let code = Self::code(index);
            let fields = json!({"referral_code": code, "commission_rate": rate, "payout_method": "manual", "recruited_by": (index > 0).then_some(index)});
            assert_eq!(shop.affiliate_with(&format!("A{index}"), fields).await.id, index as u64 + 1);
        }
        let milestone = |(metric, threshold, bonus)| {
            let threshold = if metric == "revenue" { json!(money(threshold)) } else { json!(threshold) };
            json!({"metric": metric, "threshold": threshold, "bonus": money(bonus)})
        };
        let bonuses = json!({
            "leadReward": {"value": money(LEAD_REWARD), "qualifiedOnly": true},
            "milestones": MILESTONES.map(milestone), "recruiterShare": {"percentage": RECRUITER_RATE},
        });
        shop.put("/affiliate/programs/default", bonuses).await.is(200);
        shop.put("/v1/products/card", json!({"affiliateEligible": false})).await.is(200);
        let marketplace = json!([{"field": "provider", "op": "eq", "value": "marketplace"}]);
        for (event, rate, conditions) in [
            ("transaction_completed", MARKETPLACE_RATE, marketplace),
            ("subscription_renewed", RENEWAL_RATE, json!([])),
        ] {
            let flow = json!({"name": event, "event": event, "action_type": "percentage", "action_value": rate, "conditions": conditions});
            shop.post("/api/v1/flows", flow).await.is(201);
        }
        let (orders, leads, rewards, payouts, adjustments, runs) = Default::default();
        Self { shop, orders, leads, rewards, payouts, adjustments, runs }
    }

    /// Takes in a round. Each order and payout must now be as some sequence of its requests explains.
    pub async fn learn(&mut self, replies: Vec<(Action, Reply)>) {
        let mut orders = BTreeMap::<u64, Evidence<OrderVerb>>::new();
        let mut payouts = BTreeMap::<u64, Evidence<&'static str>>::new();
        let mut leads = BTreeMap::<u64, Evidence<LeadVerb>>::new();
        for (action, Reply { answer, was_repeated }) in replies {
            let (status, data) = (answer.status, &answer.json["data"]);
            match (action, status) {
                (Action::Report(order), 200 | 201) => {
                    let twin = self.orders.iter().find(|(_, other)| other.number == order.number);
                    assert!(twin.is_none_or(|(id, _)| *id == id_of(data)), "{order:?} was stored twice");
                    // Which payment won the race is the product's to say. The reckoning checks that only one did.
                    let is_renewal = data["attributed_by"] == "subscription";
                    self.orders.insert(id_of(data), Order { is_renewal, ..order });
                    orders.entry(id_of(data)).or_default();
                }
                (Action::Change(id, _, verb), _) => {
                    // With no ledger entry to know its own write by, a function that loses a reply
                    // may decide again, just as a client would repeat.
                    let is_doubtful =
                        was_repeated || self.orders[&id].has_card || self.orders[&id].commission() == 0;
                    note(orders.entry(id).or_default(), verb, Some(status), is_doubtful);
                }
                (Action::ApproveAll(ids), 200) => {
                    for id in ids {
                        note(orders.entry(id).or_default(), OrderVerb::Approve, None, was_repeated);
                    }
                }
                (Action::SignUp(lead), 200 | 201) => {
                    let twin = self.leads.iter().find(|(_, other)| other.number == lead.number);
                    assert!(twin.is_none_or(|(id, _)| *id == id_of(data)), "{lead:?} was stored twice");
                    self.leads.insert(id_of(data), lead);
                }
                (Action::ChangeLead(id, _, verb), _) => {
                    let is_doubtful = was_repeated || matches!(verb, LeadVerb::Move(_));
                    note(leads.entry(id).or_default(), verb, Some(status), is_doubtful);
                }
                (Action::ListPending, 200) => {
                    assert!(data["items"].as_array().unwrap().iter().all(|it| it["status"] == "pending"));
                }
                (Action::Adjust(account, amount), 201) => self.adjustments.push((account, amount)),
                (Action::Pay(account, asked), 201) => {
                    let amount = asked.unwrap_or(cents(&data["amount"]));
                    self.payouts.insert(id_of(data), Payout { account, amount, status: "pending" });
                }
                (Action::Conclude(id, ending), _) => {
                    note(payouts.entry(id).or_default(), ending, Some(status), was_repeated);
                }
                (Action::StartRun(currency), 202) => {
                    self.runs.insert(id_of(data), (currency, "pending"));
                }
                (Action::CompleteRun(id), 202) => self.runs.get_mut(&id).unwrap().1 = "completed",
                (Action::Pay(..) | Action::CompleteRun(_), 409) => {}
                (action, _) => panic!("{action:?} was answered with {}", answer.text),
            }
        }
        for (id, order) in &mut self.orders {
            let mut evidence = orders.remove(id);
            // The workers may have approved it at any moment.
            if order.is_automatic() && (evidence.is_some() || order.status == "pending") {
                evidence.get_or_insert_default().doubtful.push(OrderVerb::Approve);
            }
            let Some(evidence) = evidence else { continue };
            let shown = self.shop.read(&format!("/v1/orders/{id}")).await;
            let end = outcomes(&*order, &evidence).into_iter().find(|end| is_shown_as(end, &shown));
            assert!(end.is_some(), "{evidence:?} cannot turn {order:?} into {shown:#}");
            *order = end.unwrap();
        }
        self.learn_of_leads(leads).await;
        for (id, evidence) in payouts {
            let (payout, shown) = (&self.payouts[&id], self.shop.read(&format!("/v1/payouts/{id}")).await);
            let end = outcomes(payout, &evidence).into_iter().find(|end| shown["status"] == end.status);
            assert!(end.is_some(), "{evidence:?} cannot turn {payout:?} into {shown:#}");
            self.payouts.insert(id, end.unwrap());
        }
    }

    async fn learn_of_leads(&mut self, mut evidence: BTreeMap<u64, Evidence<LeadVerb>>) {
        let listed = self.shop.read("/v1/leads?per_page=100").await;
        for (id, lead) in self.leads.iter_mut().rev().take(100) {
            let shown = listed["items"].as_array().unwrap().iter().find(|it| it["id"] == *id).unwrap();
            let mut reward = Value::Null;
            if let Some(own) = shown["commission_id"].as_str() {
                assert_eq!(
                    self.rewards.entry(*id).or_insert(own.into()),
                    own,
                    "{lead:?} has a second reward"
                );
                reward = self.shop.read(&format!("/v1/commissions/{own}")).await;
            }
            // The workers may have approved it at any moment.
            let mut evidence = evidence.remove(id).unwrap_or_default();
            evidence.doubtful.push(LeadVerb::Judge("approved"));
            let is_shown = |end: &Lead| {
                let earning = end.reward.map(|(earner, status)| json!([earner + 1, status]));
                shown["affiliate_id"] == end.affiliate + 1
                    && earning.unwrap_or(json!([null, null]))
                        == json!([reward["affiliate_id"], reward["status"]])
            };
            let end = outcomes(&*lead, &evidence).into_iter().find(is_shown);
            assert!(end.is_some(), "{evidence:?} cannot turn {lead:?} into {shown:#} with {reward:#}");
            *lead = end.unwrap();
        }
    }

    /// Lets all delayed work be done, and takes in what it must have come to.
    pub async fn finish(&mut self) {
        self.shop.app.catch_up().await;
        for order in self.orders.values_mut().filter(|it| it.is_automatic() && it.affiliate.is_some()) {
            order.apply(OrderVerb::Approve);
        }
        for lead in self.leads.values_mut() {
            lead.apply(LeadVerb::Judge("approved"));
        }
        for (id, &(currency, status)) in &self.runs {
            let made = self.shop.read(&format!("/v1/payouts?run_id={id}")).await;
            // By affiliate, so that a second payout to one of them does not add up.
            let mut amounts = BTreeMap::new();
            for payout in made["items"].as_array().unwrap() {
                let affiliate = payout["affiliate_id"].as_u64().unwrap() as usize - 1;
                let amount = cents(&payout["amount"]);
                amounts.insert(affiliate, amount);
                self.payouts.insert(id_of(payout), Payout { account: (affiliate, currency), amount, status });
            }
            let total = money(amounts.values().sum());
            assert_has(
                &self.shop.read(&format!("/v1/payout-runs/{id}")).await,
                json!({"status": "completed", "payout_count": amounts.len(), "total_amount": total}),
            );
        }
    }
}
