//! The link and coupon that a program gives each new affiliate.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{CouponRequest, Discount, DiscountKind, LinkDetails, LinkTemplate};
use crate::input::{Fields, Input, choice, code, web_address};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StarterCoupon {
    pub prefix: String,
    pub kind: DiscountKind,
    pub value: Decimal,
}

impl Input for StarterCoupon {
    fn read(&mut self, f: &Fields) {
        let before = self.clone();
        f.required(
            "prefix",
            code(30).about("Each affiliate's code is `PREFIX-REFERRALCODE`."),
            &mut self.prefix,
        );
        f.required(
            "type",
            choice().about("Whether `value` is a percentage or a fixed amount."),
            &mut self.kind,
        );
        f.required(
            "value",
            self.kind.value_rule().about(
                "Percent off (10 is 10%) for `percentage`, or major units of the business's currency off for \
                 `fixed`. Send it whenever `type` changes.",
            ),
            &mut self.value,
        );
        if before == Self::default() {
            f.require_all(&["prefix", "type", "value"]);
        } else {
            f.require_anew("value", self.kind != before.kind);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Starter {
    pub destination_url: String,
    pub coupon: Option<StarterCoupon>,
}

impl Input for Starter {
    fn read(&mut self, f: &Fields) {
        if self.destination_url.is_empty() {
            f.require_all(&["destinationUrl"]);
        }
        f.required(
            "destinationUrl",
            web_address().about("Where the link leads. Affiliates may make more links to its host."),
            &mut self.destination_url,
        );
        f.nested_or_none("coupon", &mut self.coupon);
        f.about("coupon", "A discount code that comes with the link. Null is none.");
    }
}

impl Starter {
    pub fn template(&self) -> LinkTemplate {
        let request = |coupon: &StarterCoupon| CouponRequest {
            code: coupon.prefix.clone(),
            is_prefix: true,
            discount: Some(Discount { kind: coupon.kind, value: coupon.value, ..Discount::default() }),
        };
        let destination_url = self.destination_url.clone();
        LinkTemplate {
            details: LinkDetails { destination_url, is_active: true, ..LinkDetails::default() },
            coupon: self.coupon.as_ref().map(request),
        }
    }
}
