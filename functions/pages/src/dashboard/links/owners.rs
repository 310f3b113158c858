//! The affiliate that a link or a coupon belongs to: choosing one, and naming one.

use std::collections::HashMap;

use tributary_app::affiliates::AffiliateFilter;
use tributary_app::runtime::paging::Paging;
use tributary_app::{Error, affiliates};
use tributary_domain::affiliates::Affiliate;
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::id;
use tributary_domain::inputs;

use crate::prelude::*;
use crate::ui::field::{Field, Options};

/// With more affiliates than this, the id is typed.
const MOST_CHOICES: u64 = 200;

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

pub struct Choices {
    options: Options,
    is_complete: bool,
}

impl Choices {
    /// `chosen` is among them even if it is deleted, or too new to be listed.
    pub async fn load(v: &PageRequest, chosen: Option<AffiliateId>) -> Result<Self> {
        let filter = AffiliateFilter::default();
        let paging = Paging { per_page: MOST_CHOICES, ..Paging::default() };
        let page = affiliates::list(v, &filter, &paging).await?;
        let mut all = page.items;
        let unlisted = chosen.filter(|chosen| all.iter().all(|it| it.id != *chosen));
        if let Some(chosen) = unlisted {
            let found = affiliates::by_id(v, vec![chosen]).await?;
            all.extend(found.into_values());
        }
        all.sort_by_cached_key(|it| it.profile.name.to_lowercase());
        let label = |it: &Affiliate| format!("{} ({})", it.profile.name, it.profile.referral_code);
        let options = all.iter().map(|it| (it.id.to_string(), label(it))).collect();
        Ok(Self { options, is_complete: page.meta.last_page == 1 })
    }

    /// `form`, or where to begin if there is nobody to choose.
    pub fn or_first_step(&self, v: &PageRequest, form: Markup) -> Markup {
        if !self.options.is_empty() {
            return form;
        }
        html! {
            p.empty {
                "Every link belongs to an affiliate. "
                (v.link("/dashboard/affiliates", "Add your first affiliate"))
                ", then come back."
            }
        }
    }

    pub fn field(&self, f: &FormView, blank: &str) -> Field {
        if self.is_complete {
            return f.select("affiliate_id", "Affiliate", self.options.clone()).or_blank(blank);
        }
        f.text("affiliate_id", "Affiliate ID")
            .suggesting(self.options.clone())
            .hint("The number at the end of the address of the affiliate's page.")
    }
}

pub struct Names(HashMap<AffiliateId, Affiliate>);

impl Names {
    pub async fn load(v: &PageRequest, mut ids: Vec<AffiliateId>) -> Result<Self> {
        ids.sort();
        ids.dedup();
        Ok(Self(affiliates::by_id(v, ids).await?))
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
