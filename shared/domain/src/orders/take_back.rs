//! How much of a commission an order's refunds take back. They count as one set, whatever their order.

use rust_decimal::Decimal;

use super::{Order, Refund, RefundedLine};
use crate::exact::Exact;

/// How much one kind of refund gave back, of how much.
pub(super) struct Portion {
    pub part: Exact,
    pub whole: Exact,
}

impl Portion {
    /// What is left of 1 once the part is gone. Nothing of nothing leaves it all.
    pub fn kept(&self) -> Exact {
        let Self { part, whole } = self;
        if part.is_zero() {
            Exact::of(1)
        } else if part >= whole {
            Exact::default()
        } else {
            (whole - part).over(whole)
        }
    }
}

impl Order {
    pub(super) fn refunded_lines(&self) -> impl Iterator<Item = &RefundedLine> {
        self.refunds.iter().flat_map(|refund| &refund.lines)
    }

    /// What these units come to, given what each whole line does.
    pub(super) fn units_of<'a>(
        &self,
        wholes: &[Exact],
        lines: impl Iterator<Item = &'a RefundedLine>,
    ) -> Exact {
        let part = |line: &RefundedLine| {
            let units =
                Exact::of(line.quantity).over(&Exact::of(self.sale.line_items.get(line.index)?.quantity));
            Some(wholes.get(line.index)? * &units)
        };
        lines.filter_map(part).sum()
    }

    /// Always from the original and all refunds together, so that rounding cannot pile up.
    pub(super) fn commission_after_refunds(&self) -> Decimal {
        if self.is_refunded_in_full() {
            return Decimal::ZERO;
        } else if self.refunds.is_empty() {
            return self.price.amount;
        }
        let left =
            self.refunded_portions().iter().fold(Exact::of(self.price.amount), |left, it| &left * &it.kept());
        left.round(self.sale.currency.digits())
    }

    /// The more a refund says, the earlier it counts: units, then goods beside named tax or shipping, then
    /// amounts alone. Each kind takes its part of what the ones before it left.
    pub(super) fn refunded_portions(&self) -> [Portion; 3] {
        let sum = |is_of_kind: fn(&Refund) -> bool, part: fn(&Refund) -> Decimal| {
            Exact::of(self.refunds.iter().filter(|refund| is_of_kind(refund)).map(part).sum::<Decimal>())
        };
        let names_extras_alone = |refund: &Refund| refund.is_itemised() && refund.lines.is_empty();
        let for_units = sum(|refund| !refund.lines.is_empty(), |refund| refund.amount);
        let with_extras = sum(names_extras_alone, |refund| refund.amount);
        let named_extras = sum(names_extras_alone, Refund::extras);
        let alone = sum(|refund| !refund.is_itemised(), |refund| refund.amount);

        let sale = &self.sale;
        let shares = self.units_of(&sale.shares(), self.refunded_lines());
        // Units may have gone back with their tax and shipping. Money beyond that is an amount alone, unless it
        // only rounds their shares to a cent.
        let other_extras =
            (&Exact::of(sale.tax + sale.duties + sale.shipping) - &named_extras).max(Exact::default());
        let rounded_shares = Exact::of(shares.round(sale.currency.digits()));
        let excess = (&(&for_units - &rounded_shares) - &other_extras).max(Exact::default());
        let itemised = &(&for_units - &excess) + &with_extras;

        [
            Portion {
                part: self.units_of(&self.price.line_parts, self.refunded_lines()),
                whole: Exact::of(1),
            },
            Portion { part: &with_extras - &named_extras, whole: &Exact::of(sale.base()) - &shares },
            Portion { part: &alone + &excess, whole: &Exact::of(sale.order_total) - &itemised },
        ]
    }
}
