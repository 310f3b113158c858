//! An offer in the words that the landing page, the mail and the portal share.

use rust_decimal::Decimal;

use super::{LinkDeal, Offer, OfferedRate, RateCondition};
use crate::commissions::{Milestone, Operator, RecurringScope};
use crate::money::percent;

/// One part of an offer.
#[derive(Clone, Debug, PartialEq)]
pub struct OfferPart {
    pub label: &'static str,
    pub sentences: Vec<String>,
}

fn counted(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Offer {
    pub fn headline(&self) -> String {
        let of_links = self.link_deals.iter().map(|deal| Some(deal.rule.rate));
        let percentages: Option<Vec<Decimal>> =
            self.first_orders.iter().map(|rate| rate.terms.rate()).chain(of_links).collect();
        let range = percentages.and_then(|all| all.iter().copied().min().zip(all.iter().copied().max()));
        match (range, &self.first_orders[..]) {
            (_, [only]) if self.link_deals.is_empty() => format!("Earn {}", self.rate_text(only, true)),
            (Some((least, most)), _) if least == most => format!("Earn {} of each sale", percent(most)),
            (Some((least, most)), _) => format!("Earn {} to {} of each sale", percent(least), percent(most)),
            (None, _) => "Earn on each sale that you refer".into(),
        }
    }

    /// The rate, how long it lasts, the click window, any bonuses, the hold and the minimum.
    pub fn parts(&self) -> Vec<OfferPart> {
        [
            ("Commission", self.commission()),
            ("Repeat business", self.duration()),
            ("Leads", self.lead_reward()),
            ("Bonuses", self.milestones()),
            ("Recruiting", self.recruiter_share()),
            ("Click window", vec![self.window()]),
            ("Approval", vec![self.hold()]),
            ("Payouts", vec![self.minimum()]),
        ]
        .into_iter()
        .filter(|(_, sentences)| !sentences.is_empty())
        .map(|(label, sentences)| OfferPart { label, sentences })
        .collect()
    }

    fn lead_reward(&self) -> Vec<String> {
        let Some(reward) = self.program.lead_reward else { return Vec::new() };
        let when = if reward.qualified_only { "and is accepted as a qualified lead" } else { "through you" };
        let mut sentences =
            vec![format!("{} for each new customer who signs up {when}.", self.currency.show(reward.value))];
        if self.program.fraud.max_referrals_per_day > 0 {
            sentences.push(format!(
                "You can earn on {} a day.",
                counted(self.program.fraud.max_referrals_per_day, "lead")
            ));
        }
        sentences
    }

    fn milestones(&self) -> Vec<String> {
        let mut all = self.program.milestones.clone();
        all.sort_by_key(|it| (it.metric, it.threshold));
        let told = |it: &Milestone| {
            format!(
                "{} when you reach {}.",
                self.currency.show(it.bonus),
                it.metric.told(it.threshold, self.currency)
            )
        };
        let terms =
            (!all.is_empty()).then(|| "Each is paid once. Approved orders count, less any refunds.".into());
        all.iter().map(told).chain(terms).collect()
    }

    fn recruiter_share(&self) -> Vec<String> {
        let Some(share) = self.program.recruiter_share else { return Vec::new() };
        let time = share
            .months
            .map_or("for life".into(), |months| format!("for {} after they join", counted(months, "month")));
        vec![format!(
            "When an affiliate whom you recruit to this program makes a sale, you earn {} of their commission, {time}. \
             They keep all of theirs.",
            percent(share.percentage)
        )]
    }

    fn condition_text(&self, condition: RateCondition) -> String {
        let money = |amount| self.currency.show(amount);
        match condition {
            RateCondition::Total(Operator::Gt, limit) => format!("with a total over {}", money(limit)),
            RateCondition::Total(Operator::Lt, limit) => format!("with a total under {}", money(limit)),
            RateCondition::Total(Operator::Neq, limit) => format!("with a total other than {}", money(limit)),
            RateCondition::Total(Operator::Gte, limit) => format!("with a total of {} or more", money(limit)),
            RateCondition::Total(Operator::Lte, limit) => format!("with a total of up to {}", money(limit)),
            RateCondition::Total(_, limit) => format!("with a total of {}", money(limit)),
            RateCondition::Month(Operator::Gt, month) => format!("after month {month}"),
            RateCondition::Month(Operator::Gte, month) => format!("from month {month} on"),
            RateCondition::Month(Operator::Lt, month) => format!("before month {month}"),
            RateCondition::Month(Operator::Lte, month) => format!("up to month {month}"),
            RateCondition::Month(Operator::Neq, month) => format!("outside month {month}"),
            RateCondition::Month(_, month) => format!("in month {month}"),
            RateCondition::Subtotal(from, None, _) => format!("of {} or more", money(from)),
            RateCondition::Subtotal(from, Some(to), is_within) => match (from.is_zero(), is_within) {
                (true, true) => format!("of up to {}", money(to)),
                (true, false) => format!("under {}", money(to)),
                (false, true) => format!("from {} to {}", money(from), money(to)),
                (false, false) => format!("from {} to under {}", money(from), money(to)),
            },
            RateCondition::EarlierOrders(0, Some(0)) => "that is your first".into(),
            RateCondition::EarlierOrders(0, Some(last)) => format!("among your first {}", last + 1),
            RateCondition::EarlierOrders(from, None) => format!("once you have made {from}"),
            RateCondition::EarlierOrders(from, Some(last)) => {
                format!("from your number {} to {}", from + 1, last + 1)
            }
        }
    }

    fn rate_text(&self, rate: &OfferedRate, is_only: bool) -> String {
        let share = match rate.terms.rate() {
            Some(rate) => format!("{} of", percent(rate)),
            None => {
                format!("{} for", self.currency.show(rate.terms.value.min(rate.cap.unwrap_or(Decimal::MAX))))
            }
        };
        let conditions: Vec<String> = rate.conditions.iter().map(|it| self.condition_text(*it)).collect();
        let sale = match (conditions.is_empty(), is_only) {
            (true, true) => "each sale".into(),
            (true, false) => "any other sale".into(),
            (false, _) => format!("a sale {}", conditions.join(" and ")),
        };
        let later = rate.schedule.told(self.currency);
        match rate.cap.filter(|_| rate.terms.rate().is_some() || !later.is_empty()) {
            Some(cap) => format!("{share} {sale}{later}, up to {}", self.currency.show(cap)),
            None => format!("{share} {sale}{later}"),
        }
    }

    fn rate_sentences(&self, rates: &[OfferedRate]) -> Vec<String> {
        let mut sentences: Vec<String> =
            rates.iter().map(|rate| format!("{}.", self.rate_text(rate, rates.len() == 1))).collect();
        // Tiers of one kind exclude each other. Anything else can overlap.
        let conditions: Vec<_> = rates.iter().filter_map(|rate| rate.conditions.first()).collect();
        let may_overlap = |pair: &[&RateCondition]| {
            matches!(pair[0], RateCondition::Total(..) | RateCondition::Month(..))
                || std::mem::discriminant(pair[0]) != std::mem::discriminant(pair[1])
        };
        if conditions.windows(2).any(may_overlap) {
            sentences.push("The first of these that fits applies.".into());
        }
        sentences
    }

    fn link_text(LinkDeal { slug, rule, uses }: &LinkDeal) -> String {
        let limits = [
            rule.max_conversions
                .map(|most| format!(", for {}", counted(most.saturating_sub(*uses), "more sale"))),
            rule.valid_until.map(|end| format!(", until {} UTC", end.plain())),
        ];
        let limits: String = limits.into_iter().flatten().collect();
        format!("A sale through your link /r/{slug} earns {} instead{limits}.", percent(rule.rate))
    }

    fn commission(&self) -> Vec<String> {
        let mut sentences = self.rate_sentences(&self.first_orders);
        sentences.extend(self.link_deals.iter().map(Self::link_text));
        if self.first_orders.iter().any(|rate| rate.terms.rate().is_some()) {
            sentences.push("A sale counts after discounts, without tax and shipping.".into());
        }
        let least = self.program.fraud.min_order_amount;
        if !least.is_zero() {
            sentences.push(format!("Orders under {} earn nothing.", self.currency.show(least)));
        }
        if self.program.fraud.require_unique_email {
            sentences.push("A customer who was referred before earns nothing, except by a renewal.".into());
        }
        if self.program.fraud.max_referrals_per_day > 0 {
            let most = counted(self.program.fraud.max_referrals_per_day, "new order");
            sentences.push(format!("You can earn on {most} a day."));
        }
        if self.has_product_rules {
            sentences.push("Some products may earn a different commission, or none.".into());
        }
        if self.has_unlisted_rules {
            sentences.push("Some orders may earn a different commission.".into());
        }
        sentences
    }

    fn duration(&self) -> Vec<String> {
        let recurring = self.program.recurring;
        let later = match recurring.scope {
            RecurringScope::Subscription => "Subscription renewals",
            RecurringScope::Customer => "A customer's later orders and renewals",
        };
        let mut sentences = vec![match recurring.months {
            Some(0) => return vec!["The first order earns, and its renewals do not.".into()],
            Some(months) => format!("{later} earn for {}.", counted(months, "month")),
            None => format!("{later} earn for life."),
        }];
        if self.renewals != self.first_orders {
            let is_by_month = self.renewals.iter().any(|rate| !rate.schedule.is_empty());
            sentences.push(
                if is_by_month {
                    "The rate follows the months since their first payment:"
                } else {
                    "They have their own commission:"
                }
                .into(),
            );
            sentences.extend(self.rate_sentences(&self.renewals));
        }
        sentences
    }

    fn window(&self) -> String {
        let (window, kept) = (self.program.attribution.window_days, self.program.cookie_days);
        let sentence = format!("An order counts for {} after a click on your link.", counted(window, "day"));
        if kept < window {
            return format!("{sentence} A browser remembers the click for {}.", counted(kept, "day"));
        }
        sentence
    }

    fn hold(&self) -> String {
        let payout = self.program.payout;
        let sentence = match (payout.auto_credit, payout.hold_days) {
            (false, _) => return "Each commission is reviewed before it can be paid.".into(),
            (true, 0) => "A commission is approved as soon as the order is paid.".into(),
            (true, days) => format!("A commission is approved {} after the order.", counted(days, "day")),
        };
        if self.has_approval_bounds {
            format!("{sentence} Some orders are reviewed first.")
        } else {
            sentence
        }
    }

    fn minimum(&self) -> String {
        match self.program.payout.min_payout {
            least if least.is_zero() => "There is no minimum.".into(),
            least => format!("You are paid once you have at least {}.", self.currency.show(least)),
        }
    }
}
