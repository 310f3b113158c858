//! The rules of orders and payouts over again, in whole cents. It shares no code with the product.

use std::collections::BTreeSet;

pub const CURRENCIES: [&str; 2] = ["USD", "EUR"];
/// Each affiliate's percentage. The affiliate at index 0 has the id 1.
pub const RATES: [i64; 3] = [10, 15, 25];
/// The percentages of two flows, which outrank those: for orders from a marketplace, and else for renewals.
pub const MARKETPLACE_RATE: i64 = 40;
pub const RENEWAL_RATE: i64 = 5;
/// Orders of this many US cents and more are approved automatically. Euros have no rate, so they wait.
pub const AUTOMATIC_FROM: i64 = 40_000;

/// An affiliate's index, and a currency.
pub type Account = (usize, &'static str);
/// Pending, available, in payout and paid.
pub type Balance = [i64; 4];

pub trait Record: Clone + Ord {
    type Verb: Copy;

    /// Carries the verb out if the state allows it, and returns the status that the API must answer.
    fn apply(&mut self, verb: Self::Verb) -> u16;
}

/// What a round's requests say about one record.
#[derive(Clone, Debug)]
pub struct Evidence<V> {
    /// Each was handled once, with this status if that is known.
    pub answered: Vec<(V, Option<u16>)>,
    /// Each may have been handled any number of times, or never.
    pub doubtful: Vec<V>,
}

impl<V> Default for Evidence<V> {
    fn default() -> Self {
        Self { answered: Vec::new(), doubtful: Vec::new() }
    }
}

/// Every state that the requests can have left, had they come one at a time in some order.
pub fn outcomes<R: Record>(start: &R, evidence: &Evidence<R::Verb>) -> BTreeSet<R> {
    let mut open = vec![(start.clone(), (0..evidence.answered.len()).collect::<BTreeSet<_>>())];
    let mut seen = BTreeSet::new();
    while let Some((state, left)) = open.pop() {
        if !seen.insert((state.clone(), left.clone())) {
            continue;
        }
        for index in &left {
            let ((verb, status), mut next) = (evidence.answered[*index], state.clone());
            let expected = next.apply(verb);
            if status.is_none_or(|status| status == expected) {
                open.push((next, left.iter().copied().filter(|other| other != index).collect()));
            }
        }
        for verb in &evidence.doubtful {
            let mut next = state.clone();
            next.apply(*verb);
            open.push((next, left.clone()));
        }
    }
    seen.into_iter().filter(|(_, left)| left.is_empty()).map(|(state, _)| state).collect()
}

#[derive(Clone, Copy, Debug)]
pub enum OrderVerb {
    Approve,
    Reject,
    Reassign(usize),
    Void,
    /// Its id, and its amount unless it is for all that is left.
    Refund(u32, Option<i64>),
    /// Its id, and the line that comes back.
    Return(u32, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order {
    pub number: u64,
    pub affiliate: Option<usize>,
    pub currency: &'static str,
    pub total: i64,
    pub status: &'static str,
    pub refunded: i64,
    pub refunds: BTreeSet<u32>,
    /// The prices of its two lines, if it has any.
    pub lines: Option<[i64; 2]>,
    /// Whether the second line is a product that earns nothing.
    pub has_card: bool,
    pub returned: BTreeSet<usize>,
    pub is_from_marketplace: bool,
    /// Its subscription, which belongs to its affiliate.
    pub subscription: Option<u64>,
    pub is_renewal: bool,
    pub customer: Option<u64>,
}

/// What a commission in this status adds to a balance.
pub fn owed(status: &str, amount: i64) -> Balance {
    match status {
        "pending" => [amount, 0, 0, 0],
        "approved" => [0, amount, 0, 0],
        _ => [0; 4],
    }
}

pub fn half_up(numerator: i64, denominator: i64) -> i64 {
    (2 * numerator + denominator) / (2 * denominator)
}

impl Order {
    pub fn commission(&self) -> i64 {
        let rate = match self.affiliate {
            None => 0,
            Some(_) if self.is_from_marketplace => MARKETPLACE_RATE,
            Some(_) if self.is_renewal => RENEWAL_RATE,
            Some(affiliate) => RATES[affiliate],
        };
        let lines = self.lines.unwrap_or([self.total, 0]);
        let earning = [lines[0], if self.has_card { 0 } else { lines[1] }];
        let returned = |prices: [i64; 2]| self.returned.iter().map(|line| prices[*line]).sum::<i64>();
        let (eligible, left) = (earning[0] + earning[1], self.total - self.refunded);
        if left == 0 {
            return 0;
        }
        // What the lines that were kept earned, less the share of their money that has gone back.
        let original = half_up(eligible * rate, 100);
        half_up(original * (eligible - returned(earning)) * left, eligible * (self.total - returned(lines)))
    }

    fn give_back(&mut self, id: u32, amount: i64) -> u16 {
        let left = self.total - self.refunded;
        if left == 0 || amount > left {
            return 422;
        }
        self.refunds.insert(id);
        self.refunded += amount;
        if amount == left && self.status != "rejected" {
            self.status = "cancelled";
        }
        200
    }

    pub fn is_automatic(&self) -> bool {
        self.currency == "USD" && self.total >= AUTOMATIC_FROM
    }

    pub fn balance(&self) -> Balance {
        owed(self.status, self.commission())
    }
}

impl Record for Order {
    type Verb = OrderVerb;

    fn apply(&mut self, verb: OrderVerb) -> u16 {
        let left = self.total - self.refunded;
        match (verb, self.status) {
            (OrderVerb::Approve, "pending") => self.status = "approved",
            (OrderVerb::Reject, "pending") => self.status = "rejected",
            (OrderVerb::Void, "approved") => self.status = "rejected",
            (OrderVerb::Reassign(affiliate), status)
                if left > 0 && (status != "approved" || self.affiliate.is_none()) =>
            {
                (self.affiliate, self.status) = (Some(affiliate), "pending");
            }
            (OrderVerb::Refund(id, _) | OrderVerb::Return(id, _), _) if self.refunds.contains(&id) => {}
            (OrderVerb::Refund(id, amount), _) => return self.give_back(id, amount.unwrap_or(left)),
            (OrderVerb::Return(id, line), _) => {
                let Some(lines) = self.lines.filter(|_| !self.returned.contains(&line)) else { return 422 };
                let status = self.give_back(id, lines[line]);
                self.returned.extend((status == 200).then_some(line));
                return status;
            }
            _ => return 409,
        }
        200
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Payout {
    pub account: Account,
    pub amount: i64,
    pub status: &'static str,
}

impl Payout {
    pub fn balance(&self) -> Balance {
        match self.status {
            "pending" => [0, -self.amount, self.amount, 0],
            "completed" => [0, -self.amount, 0, self.amount],
            _ => [0; 4],
        }
    }
}

impl Record for Payout {
    /// The status that it is to end in.
    type Verb = &'static str;

    fn apply(&mut self, ending: &'static str) -> u16 {
        if self.status != "pending" {
            return 409;
        }
        self.status = ending;
        200
    }
}

/// As the API writes it.
pub fn money(cents: i64) -> String {
    format!("{}{}.{:02}", if cents < 0 { "-" } else { "" }, cents.abs() / 100, cents.abs() % 100)
}

pub fn cents(amount: &serde_json::Value) -> i64 {
    amount.as_str().unwrap().replace('.', "").parse().unwrap()
}

#[test]
fn two_endings_that_both_succeed_have_no_explanation() {
    let payout = Payout { account: (0, "USD"), amount: 100, status: "pending" };
    let ends = |answered: &[(&'static str, Option<u16>)], doubtful: &[&'static str]| {
        let evidence = Evidence { answered: answered.to_vec(), doubtful: doubtful.to_vec() };
        outcomes(&payout, &evidence).into_iter().map(|end| end.status).collect::<Vec<_>>()
    };

    assert!(ends(&[("completed", Some(200)), ("failed", Some(200))], &[]).is_empty());
    assert_eq!(ends(&[("completed", Some(409)), ("failed", Some(200))], &[]), ["failed"]);
    assert_eq!(ends(&[("completed", Some(409))], &["completed"]), ["completed"]);
    assert_eq!(ends(&[], &["failed"]), ["failed", "pending"]);
}
