//! Referral links.

use serde::{Deserialize, Serialize};

use super::{Discount, coupon_code};
use crate::ids::{AffiliateId, CouponId, LinkId};
use crate::input::{
    Fields, Input, Metadata, amount, boolean, choice, code, count, id, metadata, time, trimmed, web_address,
};
use crate::limits;
use crate::tally::{Metric, Scope, Tally};
use crate::time::Timestamp;

pub const SLUG_CHARS: usize = 100;

/// The fields that a merchant edits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkDetails {
    /// Empty until one is given or generated.
    pub slug: String,
    pub destination_url: String,
    pub campaign: Option<String>,
    pub is_active: bool,
    pub metadata: Option<Metadata>,
    pub discount_code_id: Option<CouponId>,
}

/// A coupon to attach by its code, made first if there is none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CouponRequest {
    pub code: String,
    /// Whether the affiliate's referral code is to follow `code`.
    pub is_prefix: bool,
    /// `None` where the coupon must exist already.
    pub discount: Option<Discount>,
}

impl CouponRequest {
    pub fn code_for(&self, referral_code: &str) -> String {
        if self.is_prefix {
            format!("{}-{}", self.code, referral_code.to_uppercase())
        } else {
            self.code.clone()
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkTemplate {
    pub details: LinkDetails,
    pub coupon: Option<CouponRequest>,
}

impl Input for LinkTemplate {
    fn read(&mut self, f: &Fields) {
        let details = &mut self.details;
        f.required(
            "destination_url",
            web_address().about(
                "The `http` or `https` address that visitors are sent to. The redirect adds the click id \
                 to it as `tclid`.",
            ),
            &mut details.destination_url,
        );
        f.optional(
            "slug",
            code(SLUG_CHARS).about(
                "The end of `/r/{slug}`, generated unless sent. It ignores case, and is unique across all \
                 businesses.",
            ),
            &mut details.slug,
        );
        f.nullable(
            "campaign",
            trimmed(limits::TEXT_CHARS)
                .about("A label of your own that lists filter by and reports group clicks under."),
            &mut details.campaign,
        );
        details.is_active |= f.is_new();
        f.optional(
            "is_active",
            boolean().about("Whether the link redirects, by default true. An inactive one answers 404."),
            &mut details.is_active,
        );
        f.nullable(
            "metadata",
            metadata().about("A JSON object of your own, of up to 16 KiB. An edit replaces it whole."),
            &mut details.metadata,
        );
        f.nullable(
            "discount_code_id",
            id().about(
                "An existing discount code for the link to carry. Send at most one of this, `coupon_code` \
                 and `coupon_code_prefix`.",
            ),
            &mut details.discount_code_id,
        );
        self.coupon = read_coupon(f);
    }
}

fn read_coupon(f: &Fields) -> Option<CouponRequest> {
    let (mut whole, mut prefix, mut discount) = (None, None, Discount::default());
    f.nullable(
        "coupon_code",
        coupon_code().about(
            "A discount code for the link to carry. A new one is made for the affiliate from `coupon_type` \
             and `coupon_value`. An existing one keeps its owner and terms.",
        ),
        &mut whole,
    );
    f.nullable(
        "coupon_code_prefix",
        code(30).about(
            "Gives the link the code `PREFIX-REFERRALCODE`, made if it does not exist. It needs \
             `coupon_type` and `coupon_value`.",
        ),
        &mut prefix,
    );
    f.optional(
        "coupon_type",
        choice().about("Whether a new code's `coupon_value` is a percentage or a fixed amount."),
        &mut discount.kind,
    );
    f.optional(
        "coupon_value",
        discount.kind.value_rule().about(
            "What a new code takes off: percent (10 is 10%) for `percentage`, or major units of the \
             business's currency for `fixed`.",
        ),
        &mut discount.value,
    );
    f.nullable(
        "coupon_min_order",
        amount().about(
            "The least amount that a new code is valid for, in major units of the business's currency. By \
             default there is no minimum.",
        ),
        &mut discount.min_order,
    );
    f.nullable(
        "coupon_max_uses",
        count(1).about("How many orders a new code is valid for. By default there is no limit."),
        &mut discount.max_uses,
    );
    f.nullable(
        "coupon_expires_at",
        time().about("When a new code stops being valid, which must be in the future. By default never."),
        &mut discount.expires_at,
    );
    if discount.expires_at.is_some_and(|expiry| expiry <= f.now()) {
        f.reject("coupon_expires_at", "must be in the future");
    }
    let ways: Vec<&str> = ["discount_code_id", "coupon_code", "coupon_code_prefix"]
        .into_iter()
        .filter(|way| f.has(way))
        .collect();
    if ways.len() > 1 {
        ways.iter().for_each(|way| f.report(way, &format!("Send only one of {}.", ways.join(" and "))));
    }
    let is_described = f.has("coupon_code_prefix")
        || f.has("coupon_code") && (f.has("coupon_type") || f.has("coupon_value"));
    if is_described {
        ["coupon_type", "coupon_value"]
            .into_iter()
            .filter(|name| !f.has(name))
            .for_each(|name| f.reject_missing(name));
    }
    if !is_described {
        for name in
            ["coupon_type", "coupon_value", "coupon_min_order", "coupon_max_uses", "coupon_expires_at"]
        {
            f.ignore(
                name,
                "Terms need a coupon_code or coupon_code_prefix, with coupon_type and coupon_value.",
            );
        }
    }
    Some(CouponRequest {
        is_prefix: prefix.is_some(),
        code: prefix.or(whole)?,
        discount: is_described.then_some(discount),
    })
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub id: LinkId,
    pub affiliate_id: AffiliateId,
    pub details: LinkDetails,
    pub created_at: Timestamp,
    /// Set on deletion, to the clicks that the link had then.
    pub retired_with: Option<u64>,
    /// Whether the affiliate made it in the portal. Storage format 1 does not say.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_self_made: bool,
}

impl Link {
    pub fn is_deleted(&self) -> bool {
        self.retired_with.is_some()
    }

    pub fn is_live(&self) -> bool {
        self.details.is_active && !self.is_deleted()
    }

    pub fn tally(&self, tally: &mut Tally) {
        if let Some(clicks) = self.retired_with {
            tally.add(Scope::LinkClicks(self.id), Metric::Retired, 1);
            tally.add(Scope::Business, Metric::RetiredClicks, clicks);
            return;
        }
        tally.add(Scope::Affiliate(self.affiliate_id), Metric::Links, 1);
        for scope in [Scope::Business, Scope::Campaign(self.details.campaign.clone().unwrap_or_default())] {
            tally.add(scope.clone(), Metric::Links, 1);
            tally.add(scope, Metric::ActiveLinks, u8::from(self.details.is_active));
        }
    }
}
