//! Tiers by order amount, and a program's own commission with its tiers by order count.

use std::ops::RangeInclusive;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::affiliates::{Schedule, Terms};
use crate::denial::{Cause, Denial};
use crate::ids::TierId;
use crate::input::{Fields, Input, amount, boolean, choice, count, list, object, rate};
use crate::limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AmountTier {
    pub id: TierId,
    pub min_amount: Decimal,
    pub max_amount: Option<Decimal>,
    pub rate: Decimal,
}

impl Input for AmountTier {
    fn read(&mut self, f: &Fields) {
        f.required(
            "min_amount",
            amount().about(
                "The least subtotal after discount that the tier holds, in major units of the business's \
                 currency. A boundary that two tiers share belongs to the higher.",
            ),
            &mut self.min_amount,
        );
        f.nullable(
            "max_amount",
            amount().about("The greatest such amount that the tier holds. Null is no upper bound."),
            &mut self.max_amount,
        );
        f.required(
            "rate",
            rate().about("What an order in the tier earns on its whole base, in percent (10 is 10%)."),
            &mut self.rate,
        );
        if self.max_amount.is_some_and(|max| max < self.min_amount) {
            f.reject("max_amount", "must not be less than the min amount");
        }
    }
}

impl AmountTier {
    /// Sharing a boundary is no overlap. Sharing a start is, since neither tier would be the higher.
    fn overlaps(&self, other: &Self) -> bool {
        let starts_before_end = |a: &Self, b: &Self| b.max_amount.is_none_or(|end| a.min_amount < end);
        self.min_amount == other.min_amount
            || starts_before_end(self, other) && starts_before_end(other, self)
    }

    /// The tier that holds `amount`. A shared boundary belongs to the higher one.
    pub fn holding(tiers: &[Self], amount: Decimal) -> Option<&Self> {
        let holds =
            |tier: &&Self| tier.min_amount <= amount && tier.max_amount.is_none_or(|max| amount <= max);
        tiers.iter().filter(holds).max_by_key(|tier| tier.min_amount)
    }
}

/// Adds the tier, or replaces the one with its id, and keeps the list in ascending order.
pub fn place_tier(tiers: &mut Vec<AmountTier>, tier: AmountTier) -> Result<(), Denial> {
    tiers.retain(|other| other.id != tier.id);
    if let Some(other) = tiers.iter().find(|other| other.overlaps(&tier)) {
        let end = other.max_amount.map_or("unlimited".into(), |max| max.to_string());
        return Err(Denial::invalid(
            "min_amount",
            format!("This range overlaps the tier from {} to {end}.", other.min_amount),
        ));
    }
    if tiers.len() >= limits::TIERS {
        return Err(Denial::invalid("min_amount", format!("There can be at most {} tiers.", limits::TIERS)));
    }
    tiers.push(tier);
    tiers.sort_by_key(|tier| tier.min_amount);
    Ok(())
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CountTier {
    pub min: u64,
    pub max: Option<u64>,
    pub percentage: Decimal,
}

impl CountTier {
    fn range(&self) -> RangeInclusive<u64> {
        self.min..=self.max.unwrap_or(u64::MAX)
    }
}

impl Input for CountTier {
    fn read(&mut self, f: &Fields) {
        f.required(
            "minConversions",
            count(0).about(
                "The fewest earlier pending or approved orders that put an affiliate in the tier. Their \
                 first order has a count of 0.",
            ),
            &mut self.min,
        );
        f.nullable(
            "maxConversions",
            count(0).about("The most such orders that the tier holds. Null is no upper bound."),
            &mut self.max,
        );
        f.required(
            "percentage",
            rate().about("What an order in the tier earns, in percent (10 is 10%)."),
            &mut self.percentage,
        );
        if self.range().is_empty() {
            f.reject("maxConversions", "must not be less than minConversions");
        }
    }
}

named! {
    pub enum ProgramCommissionKind {
        Percentage = "percentage",
        Flat = "flat",
        Tiered = "tiered",
    }
}

/// Edits merge into it, so it keeps the values of the kinds that are not in force.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ProgramCommission {
    /// `None` where the program has no commission of its own.
    pub kind: Option<ProgramCommissionKind>,
    pub flat_amount: Option<Decimal>,
    pub percentage: Option<Decimal>,
    pub tiers: Vec<CountTier>,
    pub max_commission: Option<Decimal>,
    /// The opposite of the API's `countRenewals`.
    #[serde(default)]
    pub skips_renewals: bool,
    #[serde(default, skip_serializing_if = "Schedule::is_empty")]
    pub schedule: Schedule,
}

impl Input for ProgramCommission {
    fn read(&mut self, f: &Fields) {
        let (kind, cap) = (self.kind, self.max_commission);
        f.required(
            "type",
            choice().map(Some).about(
                "Which of `percentage`, `flatAmount` and `tiers` prices orders. That one must be set.",
            ),
            &mut self.kind,
        );
        f.nullable(
            "flatAmount",
            amount().about("For `flat`: what each order earns, in major units of the business's currency."),
            &mut self.flat_amount,
        );
        f.nullable(
            "percentage",
            rate().about("For `percentage`: the percent (10 is 10%) of the subtotal after discount."),
            &mut self.percentage,
        );
        f.optional(
            "tiers",
            list(object(), 0, limits::TIERS).about(
                "For `tiered`: percentages by the affiliate's number of earlier orders. They may not \
                 overlap, and an edit replaces them all.",
            ),
            &mut self.tiers,
        );
        f.nullable(
            "maxCommission",
            amount().about(
                "The most that this commission pays on one order, in major units of the business's \
                 currency. It outlasts a change of `type`. Null is no cap.",
            ),
            &mut self.max_commission,
        );
        f.optional(
            "countRenewals",
            boolean()
                .map(|counts| !counts)
                .about("Whether renewals count as orders towards `tiers`. By default true."),
            &mut self.skips_renewals,
        );
        self.schedule.read(f);
        if let Some(cap) = cap.filter(|_| self.kind != kind && self.max_commission == cap) {
            let cap = f.currency().show(cap);
            f.warn(
                "maxCommission",
                &format!("The commission's type has changed, and its cap of {cap} still holds."),
            );
        }
        match self.kind {
            None => f.reject_missing("type"),
            Some(ProgramCommissionKind::Flat) if self.flat_amount.is_none() => f.reject_missing("flatAmount"),
            Some(ProgramCommissionKind::Percentage) if self.percentage.is_none() => {
                f.reject_missing("percentage")
            }
            Some(ProgramCommissionKind::Tiered) if self.tiers.is_empty() => f.reject_missing("tiers"),
            Some(_) => {}
        }
        if !f.are_valid(&["tiers"]) {
            return;
        }
        for (index, tier) in self.tiers.iter().enumerate() {
            let overlaps =
                |other: &CountTier| other.range().contains(&tier.min) || tier.range().contains(&other.min);
            if let Some(other) = self.tiers[..index].iter().position(overlaps) {
                f.refuse("tiers", Cause::TiersOverlap(index, other));
            }
        }
    }
}

impl ProgramCommission {
    /// The terms for an affiliate with this many earlier orders.
    pub fn terms(&self, earlier_orders: u64) -> Option<Terms> {
        match self.kind? {
            ProgramCommissionKind::Flat => self.flat_amount.map(Terms::flat),
            ProgramCommissionKind::Percentage => self.percentage.map(Terms::percentage),
            ProgramCommissionKind::Tiered => {
                self.tier(earlier_orders).map(|tier| Terms::percentage(tier.percentage))
            }
        }
    }

    pub fn tier(&self, earlier_orders: u64) -> Option<&CountTier> {
        self.tiers.iter().find(|tier| tier.range().contains(&earlier_orders))
    }

    /// The counts that price as `earlier_orders` does: its tier, or the gap that it lies in.
    /// An order commits on this range, so racing orders retry only when they cross a boundary.
    pub fn same_tier(&self, earlier_orders: u64) -> Option<RangeInclusive<u64>> {
        if self.kind != Some(ProgramCommissionKind::Tiered) {
            return None;
        }
        let edges =
            self.tiers.iter().flat_map(|tier| [Some(tier.min), tier.max.map(|max| max + 1)]).flatten();
        let start = edges.clone().filter(|edge| *edge <= earlier_orders).max().unwrap_or(0);
        Some(start..=edges.filter(|edge| *edge > earlier_orders).min().map_or(u64::MAX, |edge| edge - 1))
    }
}
