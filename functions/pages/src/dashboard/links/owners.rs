//! The affiliate that a link or a coupon belongs to: naming them, and whether they earn.

use std::collections::HashMap;
use std::sync::Arc;

use tributary_app::{Error, affiliates};
use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::Config;
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::id;
use tributary_domain::inputs;
use tributary_domain::tracking::{Coupon, Discount};

use crate::earning::{self, Obstacle};
use crate::prelude::*;

inputs! {
    pub struct Owner {
        affiliate_id: AffiliateId = required(id()),
    }

    struct Preset {
        affiliate_id: Option<AffiliateId> = nullable(id()),
    }
}

/// The affiliate that the page's address names.
pub fn preset(v: &PageRequest) -> Result<Option<AffiliateId>, Denial> {
    Ok(v.asked::<Preset>()?.affiliate_id)
}

/// Shows an unknown affiliate as a problem of the field that named it.
pub fn at_field(error: Error) -> Error {
    match error {
        Error::Denied(denial) if denial == affiliates::NOT_FOUND => {
            Denial::invalid("affiliate_id", "There is no affiliate with this id.").into()
        }
        other => other,
    }
}

pub struct Names(HashMap<AffiliateId, Affiliate>, Arc<Config>);

impl Names {
    pub async fn load(v: &PageRequest, mut ids: Vec<AffiliateId>) -> Result<Self> {
        ids.sort();
        ids.dedup();
        Ok(Self(affiliates::by_id(v, ids).await?, v.rules().await?))
    }

    pub fn with_code(&self, referral_code: &str) -> Option<AffiliateId> {
        self.0
            .values()
            .find(|it| it.profile.referral_code.eq_ignore_ascii_case(referral_code))
            .map(|it| it.id)
    }

    pub fn obstacle(&self, owner: AffiliateId) -> Option<Obstacle> {
        self.0.get(&owner).map_or(Some(Obstacle::Deleted), |it| Obstacle::of(&self.1, it))
    }

    /// The badge of a link or a coupon of theirs that is switched on, with the reason if it earns nothing.
    pub fn working(&self, owner: AffiliateId) -> Markup {
        let obstacle = self.obstacle(owner);
        html! { (earning::working(obstacle)) @if let Some(it) = obstacle { small.muted { (it.for_merchant()) } } }
    }

    /// What a link of `owner` does not get by carrying a coupon that exists already.
    pub fn surprises(
        &self,
        coupon: &Coupon,
        owner: Option<AffiliateId>,
        wanted: Option<&Discount>,
    ) -> Vec<String> {
        let (code, mut surprises) = (&coupon.code, Vec::new());
        if wanted.is_some_and(|wanted| *wanted != coupon.discount) {
            let terms = discount_in_full(self.1.currency, &coupon.discount);
            surprises.push(format!("The coupon {code} exists already, and keeps its own terms: {terms}."));
        }
        surprises.extend(match coupon.affiliate_id {
            None => {
                Some(format!("The coupon {code} belongs to nobody, so orders that use it credit nobody."))
            }
            Some(other) if owner.is_some_and(|owner| owner != other) => {
                let name = self.0.get(&other).map_or("", |it| &it.profile.name);
                Some(format!(
                    "The coupon {code} belongs to {name}, so orders that use it are credited to them."
                ))
            }
            Some(_) => coupon
                .credits_nobody
                .then(|| format!("The coupon {code} is switched off, so it credits nobody.")),
        });
        surprises
    }

    pub fn link(&self, v: &PageRequest, owner: AffiliateId) -> Markup {
        match self.0.get(&owner).filter(|it| !it.is_deleted()) {
            Some(it) => v.link(&format!("/dashboard/affiliates/{owner}"), &it.profile.name),
            None => html! { span.muted { "Deleted affiliate" } },
        }
    }

    /// Says that a list holds one affiliate's records alone, and leads to the rest.
    pub fn narrowed(&self, v: &PageRequest, owner: Option<AffiliateId>) -> Markup {
        let everyone = filters(v).without(&["affiliate_id"]).at(&v.path);
        html! {
            @if let Some(owner) = owner {
                div.actions {
                    span { "Only those of " (self.link(v, owner)) }
                    a.button.small href=(everyone) { "Show everyone's" }
                }
            }
        }
    }
}
