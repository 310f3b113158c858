//! Where an order came from, what looks wrong about that, and what it adds to the breakdowns.

use super::{Order, OrderAction, OrderClick, OrderStatus};
use crate::commissions::{Flag, FraudRules, Loss, LossReason, OrderKind, Suspicion};
use crate::facts::{Dimensions, Measures};
use crate::ids::AffiliateId;
use crate::limits;
use crate::tally::{Counts, Metric, Scope, Tally};
use crate::tracking::{CustomerProfile, CustomerStatus, Provenance, Purchase, Traffic};

impl Order {
    /// That of its click or its first order, or else what the shop told.
    pub fn traffic(&self) -> &Traffic {
        self.provenance.as_ref().map_or(&self.sale.traffic, |it| &it.traffic)
    }

    pub fn awaited_click(&self) -> Option<crate::tracking::Click> {
        self.provenance.as_ref()?.awaited
    }

    /// What a later order of its subscription or its customer takes over.
    pub fn provenance_to_pass_on(&self) -> Provenance {
        self.provenance.clone().unwrap_or_else(|| Provenance::known(self.sale.traffic.clone()))
    }

    pub fn flags(&self) -> Vec<Flag> {
        self.suspicions.iter().map(Suspicion::flag).collect()
    }

    pub fn is_flagged(&self) -> bool {
        !self.suspicions.is_empty()
    }

    /// Sets its flags: its own, and those of the order that it follows if nobody has approved that.
    pub fn screen(&mut self, rules: &FraudRules, first: Option<&Self>) {
        let is_judged_afresh = self.standing != OrderKind::Renewal && first.is_none();
        let click = self.click.as_ref().map(|it| it.click);
        self.suspicions = if is_judged_afresh {
            rules.suspect(click, self.traffic(), self.sale.converted_at)
        } else {
            Vec::new()
        };
        let was_approved = |first: &&Self| first.history.iter().any(|it| it.action == OrderAction::Approved);
        if let Some(first) = first.filter(|first| !was_approved(first)) {
            self.suspicions.extend(first.flags().into_iter().map(|flag| Suspicion::Follows(first.id, flag)));
        }
    }

    /// Adds to the losses that earlier evidence showed. Whoever has the order has not lost it.
    pub fn note_losses(&mut self, mut losses: Vec<Loss>, winner: Option<AffiliateId>) {
        self.losses.retain(|old| losses.iter().all(|new| new.affiliate_id != old.affiliate_id));
        losses.append(&mut self.losses);
        losses.retain(|loss| Some(loss.affiliate_id) != winner.or(self.affiliate_id));
        losses.truncate(limits::LOSERS_PER_ORDER);
        self.losses = losses;
    }

    /// What the shop saw of the visit may hold the labels and the site of an affiliate who lost the order.
    pub fn hide_losers_traffic(&mut self) {
        if self.provenance.is_none() && self.affiliate_id.is_some() && !self.losses.is_empty() {
            self.provenance = Some(self.whereabouts());
        }
    }

    /// The part of its traffic that is about the customer alone.
    fn whereabouts(&self) -> Provenance {
        let Traffic { country, device, .. } = self.traffic().clone();
        Provenance::known(Traffic { country, device, ..Traffic::default() })
    }

    /// For an order that goes to another affiliate. Each one's click and traffic stay their own, and only
    /// the traffic comes back with the order: a link's rules do not price a reassigned one.
    pub(super) fn pass_to(&mut self, affiliate: AffiliateId) {
        let regained = self.losses.iter().find(|loss| loss.affiliate_id == affiliate).map(|loss| loss.click);
        self.provenance = match regained {
            Some(click) => {
                let traffic = Traffic { link_id: click.link_id, ..Traffic::default() };
                Some(Provenance { traffic, awaited: Some(click) })
            }
            None => self.affiliate_id.map(|_| self.whereabouts()),
        };
        self.losses.retain(|loss| loss.affiliate_id != affiliate);
        if let Some(OrderClick { click, .. }) = self.click.take() {
            self.losses
                .insert(0, Loss { affiliate_id: click.affiliate_id, reason: LossReason::Reassigned, click });
            self.losses.truncate(limits::LOSERS_PER_ORDER);
        }
        (self.link_id, self.suspicions) = (None, Vec::new());
    }

    fn measures(&self) -> Measures {
        let is_customer = self.standing == OrderKind::First;
        Measures {
            orders: 1,
            customers: is_customer.into(),
            customers_by_click: (is_customer && self.click.is_some()).into(),
            revenue: self.sale.order_total - self.refunded(),
            commission: self.commission,
            ..Measures::default()
        }
    }

    /// What it adds to its customer's sums.
    pub fn sums(&self) -> Counts {
        let (mut sums, currency) = (Counts::default(), self.sale.currency);
        if self.earner().is_some() {
            let Measures { revenue, commission, .. } = self.measures();
            sums.add_named(&Metric::Revenue(currency).to_string(), revenue);
            sums.add_named(&Metric::Earned(currency).to_string(), commission);
        }
        if let Some(affiliate) = self.affiliate_id.filter(|_| self.is_approved_and_paid()) {
            sums.add_named(&Metric::PaidOrdersWith(affiliate).to_string(), 1.into());
        }
        sums
    }

    /// Brings a credited order into its customer's profile. The orders may come in any sequence. Names that
    /// it has told before are not learnt again, since they may have been erased.
    pub fn show_in(&self, profile: &mut CustomerProfile, has_new_names: bool) {
        let (at, purchase) = (self.sale.converted_at, Purchase::new(self.sale.converted_at, self.id));
        let is_new = !profile.purchases.contains(&purchase);
        profile.note_purchase(purchase);
        if has_new_names {
            profile.learn(&self.sale.customer, is_new && profile.purchases.last() == Some(&purchase));
        }
        profile.since = profile.since.min(at);
        let is_trial = self.standing == OrderKind::Trial;
        profile.status =
            profile.status.max(if is_trial { CustomerStatus::Trial } else { CustomerStatus::Customer });
        if let Some(affiliate_id) = self.affiliate_id.filter(|_| profile.purchases.first() == Some(&purchase))
        {
            (profile.affiliate_id, profile.traffic) = (affiliate_id, self.traffic().clone());
        }
    }

    /// What storage format 1 did not count.
    pub(super) fn tally_provenance(&self, tally: &mut Tally) {
        let Some(affiliate) = self.earner().filter(|_| tally.is_filed()) else { return };
        let (at, measures) = (self.sale.converted_at, self.measures());
        let dimensions = self.traffic().dimensions(affiliate, self.coupon_code.as_deref());
        tally.add_fact(
            at,
            Dimensions { currency: Some(self.sale.currency.code().into()), ..dimensions },
            measures,
        );
        tally.add_on(tally.day(at), Scope::Business, Metric::CustomersByClick, measures.customers_by_click);
        tally.add(
            Scope::Business,
            Metric::Flagged,
            u8::from(self.is_flagged() && self.status == OrderStatus::Pending),
        );
    }
}
