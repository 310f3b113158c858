//! Discount codes.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::exact::Exact;
use crate::ids::{AffiliateId, CouponId};
use crate::input::{
    Fields, Input, Rule, amount, boolean, choice, count, id, identifier, rate, time, trimmed,
};
use crate::money::{Currency, DecimalText};
use crate::time::Timestamp;

named! {
    pub enum DiscountKind {
        Percentage = "percentage",
        Fixed = "fixed",
    }
}

impl DiscountKind {
    /// A value of this kind, as it is printed.
    pub fn text(self, value: Decimal, currency: Currency) -> DecimalText {
        match self {
            Self::Percentage => DecimalText::rate(value),
            Self::Fixed => currency.text(value),
        }
    }

    pub fn value_rule(self) -> Rule<Decimal> {
        match self {
            Self::Percentage => rate(),
            Self::Fixed => amount(),
        }
        .at_least(Decimal::new(1, 2))
        .described_as(amount)
    }
}

named! {
    /// Why a checkout should not accept a code.
    pub enum CouponRefusal {
        NotFound = "not_found",
        Inactive = "inactive",
        Expired = "expired",
        Exhausted = "exhausted",
        BelowMinimum = "below_minimum",
    }
}

/// What a code takes off, and within which limits. Amounts are in the business's currency.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Discount {
    pub kind: DiscountKind,
    pub value: Decimal,
    pub min_order: Option<Decimal>,
    pub max_uses: Option<u64>,
    pub expires_at: Option<Timestamp>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Coupon {
    pub id: CouponId,
    pub code: String,
    pub discount: Discount,
    pub affiliate_id: Option<AffiliateId>,
    /// The shop's own id for the code, such as a Stripe promotion code's.
    pub external_id: Option<String>,
    pub is_active: bool,
    /// The opposite of the API's `credits_owner`.
    #[serde(default)]
    pub credits_nobody: bool,
    pub created_at: Timestamp,
}

/// Long enough for a prefix, a dash and a referral code.
pub fn coupon_code() -> Rule<String> {
    trimmed(150).check(|code| !code.contains(char::is_control), "must not contain control characters")
}

impl Input for Coupon {
    fn read(&mut self, f: &Fields) {
        let discount = &mut self.discount;
        let kind = discount.kind;
        f.required(
            "code",
            coupon_code().about(
                "What the customer types at checkout. It ignores case, and is unique in the business.",
            ),
            &mut self.code,
        );
        f.required(
            "type",
            choice().about("Whether `value` is a percentage or a fixed amount."),
            &mut discount.kind,
        );
        f.required(
            "value",
            discount.kind.value_rule().about(
                "Percent off (10 is 10%) for `percentage`, or major units of the business's currency off \
                 for `fixed`. Send it whenever `type` changes.",
            ),
            &mut discount.value,
        );
        f.require_anew("value", discount.kind != kind);
        f.nullable(
            "min_order",
            amount().about(
                "The least amount that validation accepts, in major units of the business's currency. Null \
                 is no minimum.",
            ),
            &mut discount.min_order,
        );
        f.nullable(
            "max_uses",
            count(1)
                .about("How many orders may use the code before validation refuses it. Null is no limit."),
            &mut discount.max_uses,
        );
        f.nullable(
            "expires_at",
            time().about(
                "After this time validation refuses the code. A bare date is the start of that day in UTC, \
                 and null is never.",
            ),
            &mut discount.expires_at,
        );
        f.nullable(
            "affiliate_id",
            id().about("The affiliate whom orders with the code credit. Null is nobody."),
            &mut self.affiliate_id,
        );
        f.nullable(
            "external_id",
            identifier().about(
                "The shop's own id for the code. Stripe's events name a promotion code only by its id, so \
                 put that here.",
            ),
            &mut self.external_id,
        );
        self.is_active |= f.is_new();
        f.optional(
            "is_active",
            boolean()
                .about("Whether validation accepts the code, by default true. It does not affect crediting."),
            &mut self.is_active,
        );
        f.optional(
            "credits_owner",
            boolean().map(|credits| !credits).about(
                "Whether orders with the code credit its affiliate, even past its limits or expiry. By \
                 default true.",
            ),
            &mut self.credits_nobody,
        );
    }
}

impl Coupon {
    /// What the code takes off an order of `amount`.
    pub fn redeem(
        &self,
        amount: Decimal,
        uses: u64,
        currency: Currency,
        now: Timestamp,
    ) -> Result<Decimal, CouponRefusal> {
        let discount = &self.discount;
        if !self.is_active {
            Err(CouponRefusal::Inactive)
        } else if discount.expires_at.is_some_and(|expiry| now > expiry) {
            Err(CouponRefusal::Expired)
        } else if discount.max_uses.is_some_and(|max| uses >= max) {
            Err(CouponRefusal::Exhausted)
        } else if discount.min_order.is_some_and(|min| amount < min) {
            Err(CouponRefusal::BelowMinimum)
        } else {
            Ok(match discount.kind {
                DiscountKind::Percentage => {
                    (&Exact::of(amount) * &Exact::percent(discount.value)).round(currency.digits())
                }
                DiscountKind::Fixed => discount.value.min(amount),
            })
        }
    }

    pub fn summary(&self) -> CouponSummary {
        let (capped, credits_nobody) = (self.discount.max_uses.is_some(), self.credits_nobody);
        CouponSummary { id: self.id, owner: self.affiliate_id, capped, credits_nobody }
    }

    /// What a link of this affiliate, which asked for this discount, does not get by carrying the code.
    pub fn surprises(&self, affiliate: AffiliateId, wanted: Option<&Discount>) -> Vec<String> {
        let (code, mut surprises) = (&self.code, Vec::new());
        if wanted.is_some_and(|wanted| *wanted != self.discount) {
            surprises.push(format!("The code {code} exists already, and keeps its own terms."));
        }
        match self.affiliate_id {
            Some(owner) if owner == affiliate && self.credits_nobody => {
                surprises.push(format!("The code {code} is switched off, so it credits nobody."));
            }
            Some(owner) if owner == affiliate => {}
            Some(owner) => surprises.push(format!("The code {code} stays with affiliate {owner}.")),
            None => surprises.push(format!("The code {code} stays without an owner, so it credits nobody.")),
        }
        surprises
    }
}

/// All that an order needs to know of a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CouponSummary {
    pub id: CouponId,
    pub owner: Option<AffiliateId>,
    /// A capped code's uses are counted with the order, and the others' afterwards.
    pub capped: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub credits_nobody: bool,
}
